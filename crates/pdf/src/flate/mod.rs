//! Replacing LZW with Flate.

mod compare;
mod swap;
mod table;
mod write;

use std::collections::BTreeMap;

use lopdf::{Object, ObjectId};
use lzwkit_filter::Oddity;

pub(crate) use self::compare::{compare, in_result};
pub(crate) use self::swap::{Reach, swap};
pub(crate) use self::table::is_structural;
pub(crate) use self::write::write;
use crate::chain::{self, FLATE, LZW};
use crate::file::{Leftovers, Location, MAX_JUNK};
use crate::lookup::{Lookup, dict_of, entry, name_of};
use crate::store::Store;
use crate::{Decoded, Error, LzwStream};

/// What a rewrite wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite {
    /// The size of the result in bytes.
    pub size: u64,
    /// What else is different, in sentences for a person. No viewer shows any of it.
    pub notes: Vec<String>,
}

/// The objects that do not stay as they are.
pub(crate) struct Plan {
    changes: BTreeMap<ObjectId, Change>,
}

enum Change {
    Swap(Reach),
    /// A filter name in an object of its own, which would otherwise go on naming LZW.
    Replace(Object),
    /// It describes the old file's layout.
    Drop,
}

impl Plan {
    pub(crate) fn new(store: &Store<'_>, streams: &[LzwStream]) -> Self {
        let (document, mut changes) = (&store.document, BTreeMap::new());
        let is_loose = |id: ObjectId| {
            matches!(store.layout.locations.get(&id.0), Some(Location::Loose { .. }))
        };
        changes.extend(swaps(streams).into_iter().map(|(id, reach)| (id, Change::Swap(reach))));
        for (_, dict) in store.streams() {
            let filter = entry(dict, chain::filter_key(dict));
            for object in document.items(filter).iter().chain([filter]) {
                if let Ok((Some(id), value)) = document.dereference(object)
                    && is_loose(id)
                    && let renamed = rename(value)
                    && renamed != *value
                {
                    changes.insert(id, Change::Replace(renamed));
                }
            }
        }
        let is_layout = |object| dict_of(object).is_some_and(|dict| dict.has_type(b"XRef"));
        let layout =
            document.objects.iter().filter(|(_, object)| is_layout(object)).map(|(&id, _)| id);
        changes.extend(layout.chain(linearisation(store)).map(|id| (id, Change::Drop)));
        Self { changes }
    }

    fn drops(&self, id: ObjectId) -> bool {
        matches!(self.changes.get(&id), Some(Change::Drop))
    }
}

/// The stream objects that have LZW, or hold an image that has.
pub(crate) fn swaps(streams: &[LzwStream]) -> BTreeMap<ObjectId, Reach> {
    let reach =
        |stream: &LzwStream| if stream.inline.is_some() { Reach::Content } else { Reach::Filters };
    // A holder comes before its images, and the last entry counts.
    streams.iter().map(|stream| (stream.place.id(), reach(stream))).collect()
}

fn linearisation(store: &Store<'_>) -> Option<ObjectId> {
    let (id, _) = crate::file::header(store.layout.bytes, 0)?;
    store.document.get_dictionary(id).is_ok_and(|dict| dict.has(b"Linearized")).then_some(id)
}

/// What a rewrite changes beside the filters; an error if it would leave out more than junk.
pub(crate) fn side_effects(store: &Store<'_>, decoded: &[Decoded]) -> Result<Vec<String>, Error> {
    let (layout, (least, feature)) = (&store.layout, least_version(store));
    let Leftovers { objects, has_other_pdf, trailing_len } = layout.leftovers();
    if has_other_pdf {
        return Err(Error::ForeignData("another PDF in the same file".into()));
    }
    if trailing_len > MAX_JUNK {
        return Err(Error::ForeignData(format!(
            "the {trailing_len} bytes after the document's end"
        )));
    }
    let left_out = |count: usize, what| (count > 0).then(|| format!("left out {what}: {count}"));
    let with_junk = decoded.iter().filter(|it| it.oddities.contains(Oddity::JunkAfterEnd));
    let notes = [
        (store.document.version.as_str() < least)
            .then(|| format!("the version is now {least}, which {feature} needs")),
        linearisation(store).map(|_| "it is no longer linearised (fast web view)".into()),
        layout.is_repaired.then(|| "its damaged cross-reference table was rebuilt".into()),
        left_out(layout.junk_len, "the bytes of junk before its header"),
        left_out(trailing_len, "the bytes of junk after its end"),
        left_out(with_junk.count(), "the junk after the end code of LZW streams"),
        left_out(objects, "the objects that its latest revision does not use"),
    ];
    Ok(notes.into_iter().flatten().collect())
}

/// The lowest version that the result may claim, and the reason.
fn least_version(store: &Store<'_>) -> (&'static str, &'static str) {
    if store.layout.locations.values().any(|at| matches!(at, Location::Packed { .. })) {
        ("1.5", "its cross-reference stream")
    } else {
        ("1.2", "Flate")
    }
}

fn rename(filter: &Object) -> Object {
    match filter {
        Object::Array(items) => items.iter().map(rename).collect::<Vec<_>>().into(),
        name if chain::full_name(name_of(name)) == LZW => Object::Name(FLATE.into()),
        other => other.clone(),
    }
}
