//! Reads the objects that an index lists.

mod packed;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Document, Object, ObjectId};

use super::index::Index;
use super::section::Listed;
use super::{extent, object};
use crate::cause::Cause;
use crate::cipher::Cipher;
use crate::layout::{Fit, Layout, Location};
use crate::lookup::{Lookup, entry};
use crate::memory::{Purpose, size_of_value};
use crate::store::Store;
use crate::syntax::{Lexer, token_start};
use crate::{Error, Options, Problem};

/// What each object takes beside its value, in the maps that hold and place it.
const OBJECT_SIZE: usize = 512;

/// Which members of object streams count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Listed,
    /// Those that nothing later in the file replaces.
    Latest,
}

/// The objects, and the numbers of those that a member of an object stream has replaced or lost to.
pub(super) fn run<'a>(
    bytes: &'a [u8],
    index: &Index,
    packing: Packing,
    options: &Options<'a>,
) -> Result<(Store<'a>, BTreeSet<u32>), Error> {
    let mut document = Document::with_version(version(bytes));
    document.trailer = index.trailer.clone();
    let (document, layout) = (Cow::Owned(document), Layout { bytes, ..Layout::default() });
    let mut loader = Loader {
        store: Store {
            document,
            layout,
            cipher: None,
            options: options.clone(),
            charge: options.memory.charge(Purpose::Objects),
        },
        index,
        packing,
        unmeasured: BTreeMap::new(),
        allowance: bytes.len().saturating_mul(100).saturating_add(8 << 20),
        replaced: BTreeSet::new(),
    };
    loader.read_loose_objects()?;
    loader.unlock()?;
    // Only the length of an object stream is sure not to be inside one.
    for id in loader.containers() {
        loader.measure(id);
        loader.unpack(id)?;
    }
    while let Some((&id, _)) = loader.unmeasured.first_key_value() {
        loader.measure(id);
    }
    loader.store.settle_crypt_filters();
    Ok((loader.store, loader.replaced))
}

/// Reports as lost what `entries` list and `store` lacks.
///
/// Some writers list a number that they never used at the place of whatever comes next. Returns
/// whether there was one.
pub(super) fn report_absent(store: &mut Store<'_>, entries: &BTreeMap<u32, Listed>) -> bool {
    let is_absent = |number| !store.layout.locations.contains_key(number);
    let absent: Vec<_> = entries.iter().filter(|(number, _)| is_absent(*number)).collect();
    let used = if absent.is_empty() { BTreeSet::new() } else { store.missing_numbers() };
    let (layout, mut has_unused) = (&mut store.layout, false);
    for (&number, listed) in absent {
        let is_taken = |at| match object::header(layout.bytes, at) {
            Some((id, _)) => id.0 != number,
            None => Lexer::new(layout.bytes, at).eat("xref"),
        };
        let cause = match *listed {
            Listed::Free | Listed::Nowhere => continue,
            Listed::At(at) if !used.contains(&number) && is_taken(at) => {
                has_unused = true;
                continue;
            }
            Listed::At(_) => Cause::NotInFile,
            Listed::Packed(container) => Cause::NotInObjectStream(container),
        };
        layout.lost.push(Problem::new((number, 0), &cause));
    }
    has_unused
}

struct Loader<'a, 'i> {
    store: Store<'a>,
    index: &'i Index,
    packing: Packing,
    /// For each stream, where its data starts and where the next object does.
    unmeasured: BTreeMap<ObjectId, (usize, usize)>,
    /// How many more bytes of object streams may be parsed.
    allowance: usize,
    replaced: BTreeSet<u32>,
}

impl Loader<'_, '_> {
    fn read_loose_objects(&mut self) -> Result<(), Error> {
        let Store { layout, document, options, charge, .. } = &mut self.store;
        let document = document.to_mut();
        let header = |(&number, listed): (&u32, &Listed)| {
            let Listed::At(at) = *listed else { return None };
            let (id, body) = object::header(layout.bytes, at).filter(|(id, _)| id.0 == number)?;
            Some((token_start(layout.bytes, at), id, body))
        };
        let mut headers: Vec<_> = self.index.entries.iter().filter_map(header).collect();
        headers.sort_unstable();
        for (position, &(start, id, body)) in headers.iter().enumerate() {
            let bound = headers.get(position + 1).map_or(layout.bytes.len(), |next| next.0);
            let bytes = &layout.bytes[..bound];
            // Old writers put titles and paths there unescaped, and no page depends on them.
            let is_info = *entry(&document.trailer, "Info") == Object::Reference(id);
            let opaque = || object::opaque(bytes, body).filter(|_| is_info);
            let Some(parsed) = object::parse(bytes, body, &options.memory).or_else(opaque) else {
                charge.add(OBJECT_SIZE)?;
                layout.lost.push(Problem::new(id, &Cause::Unparsable));
                continue;
            };
            charge.add(OBJECT_SIZE + size_of_value(&parsed.value))?;
            if matches!(parsed.value, Object::Stream(_)) {
                self.unmeasured.insert(id, (parsed.end, bound));
            }
            let location =
                Location::Loose { generation: id.1, span: start..parsed.end, extent: None };
            layout.locations.insert(id.0, location);
            document.objects.insert(id, parsed.value);
        }
        Ok(())
    }

    fn unlock(&mut self) -> Result<(), Error> {
        let document = self.store.document.to_mut();
        // Without its trailer, an encrypted file must still not be read as if it were plain.
        let is_handler = |(_, object): &(_, &Object)| {
            let keys = ["Filter", "O", "U", "P"];
            object.as_dict().is_ok_and(|dict| keys.iter().all(|key| dict.has(key.as_bytes())))
        };
        if !document.trailer.has(b"Root")
            && let Some((&id, _)) = document.objects.iter().rfind(is_handler)
        {
            document.trailer.set("Encrypt", id);
        }
        self.store.cipher = Cipher::open(document, self.store.options.password)?;
        if let Some(cipher) = &self.store.cipher {
            let handler = entry(&document.trailer, "Encrypt").as_reference().ok();
            let others = document.objects.iter_mut().filter(|(id, _)| Some(**id) != handler);
            others.for_each(|(&id, object)| cipher.decrypt_strings(id, object));
        }
        Ok(())
    }

    /// The object streams, in the order of the file.
    fn containers(&self) -> Vec<ObjectId> {
        let streams = self.store.streams();
        let containers = streams.filter(|(_, dict)| object::is_container(dict));
        let mut containers: Vec<_> = containers.map(|(id, _)| id).collect();
        containers.sort_by_key(|id| self.unmeasured.get(id));
        containers
    }

    fn measure(&mut self, id: ObjectId) {
        let Some((start, bound)) = self.unmeasured.remove(&id) else { return };
        let Ok(stream) = self.store.stream(id) else { return };
        let length = self.store.document.size(&stream.dict, "Length");
        let layout = &mut self.store.layout;
        let found = extent::measure(&layout.bytes[..bound], start, length);
        if found.fit == Fit::CutOff {
            layout.lost.push(Problem::new(id, &Cause::NoEndstream));
        }
        if let Some(Location::Loose { span, extent, .. }) = layout.locations.get_mut(&id.0) {
            span.end = found.end;
            *extent = Some(found);
        }
    }
}

fn version(bytes: &[u8]) -> String {
    let digits = bytes[b"%PDF-".len()..].iter().take(3);
    digits
        .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.'))
        .map(|&byte| char::from(byte))
        .collect()
}
