//! The objects that a rewrite does not copy as they are.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Object, ObjectId};

use crate::LzwStream;
use crate::chain::{self, FLATE};
use crate::file::header;
use crate::layout::Location;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::survey::Survey;

pub(crate) struct Plan {
    pub(super) changes: BTreeMap<ObjectId, Change>,
    /// The objects that [`shrink`](super::shrink::shrink) has turned into their text.
    pub(super) as_text: BTreeSet<ObjectId>,
    /// The decoded length of each stream that may hold inline images.
    content_lens: BTreeMap<ObjectId, u64>,
}

pub(super) enum Change {
    Swap(Scope),
    /// A filter name in an object of its own, which would otherwise go on naming LZW.
    Replace(Object),
    /// It describes the old file's layout.
    Drop,
}

/// What has to change in a stream.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Filters,
    /// Its inline images, and any LZW among its own filters.
    Content,
    /// The PDF that it holds, and any LZW among its own filters.
    Attachment,
}

impl Plan {
    pub(crate) fn new(
        store: &Store<'_>,
        survey: &Survey,
        attachments: impl IntoIterator<Item = ObjectId>,
    ) -> Self {
        let (document, mut changes) = (&store.document, BTreeMap::new());
        let attachments = attachments.into_iter().map(|id| (id, Scope::Attachment));
        let swaps = swaps(&survey.streams).into_iter().chain(attachments);
        changes.extend(swaps.map(|(id, scope)| (id, Change::Swap(scope))));

        let (mut own, mut external) = (BTreeSet::new(), BTreeSet::new());
        for (_, dict) in store.streams() {
            for (key, ids) in [(chain::filter_key(dict), &mut own), ("FFilter", &mut external)] {
                let parts = document.items(entry(dict, key)).iter().chain([entry(dict, key)]);
                ids.extend(parts.filter_map(|part| document.dereference(part).ok()?.0));
            }
        }
        // The data in an external file stays as it is, and so must the name of its filter.
        for id in own.difference(&external) {
            let is_loose =
                matches!(store.layout.locations.get(&id.0), Some(Location::Loose { .. }));
            if let Some(value) = document.objects.get(id).filter(|_| is_loose)
                && let renamed = rename(value, FLATE)
                && renamed != *value
            {
                changes.insert(*id, Change::Replace(renamed));
            }
        }

        let tables = document.objects.iter().filter(|(_, object)| is_table(object));
        let layout = tables.map(|(&id, _)| id).chain(linearisation(store));
        changes.extend(layout.map(|id| (id, Change::Drop)));
        Self { changes, as_text: BTreeSet::new(), content_lens: survey.image_holders.clone() }
    }

    /// The memory that it takes to write or to compare an object, where that may be much.
    pub(super) fn cost(&self, id: ObjectId) -> u64 {
        match self.changes.get(&id) {
            Some(Change::Swap(Scope::Content)) => self.content_lens.get(&id).map_or(0, |it| 2 * it),
            Some(Change::Swap(Scope::Attachment)) => u64::MAX,
            _ => 0,
        }
    }

    pub(super) fn drops(&self, id: ObjectId) -> bool {
        matches!(self.changes.get(&id), Some(Change::Drop))
    }
}

/// The stream objects that have LZW, or hold an image that has.
pub(crate) fn swaps(streams: &[LzwStream]) -> BTreeMap<ObjectId, Scope> {
    let scope =
        |stream: &LzwStream| if stream.inline.is_some() { Scope::Content } else { Scope::Filters };
    // A holder comes before its images, and the last entry counts.
    streams.iter().map(|stream| (stream.place.id(), scope(stream))).collect()
}

pub(super) fn is_table(object: &Object) -> bool {
    object.as_stream().is_ok_and(|stream| stream.dict.has_type(b"XRef"))
}

pub(super) fn linearisation(store: &Store<'_>) -> Option<ObjectId> {
    let (id, _) = header(store.layout.bytes, 0)?;
    store.document.get_dictionary(id).is_ok_and(|dict| dict.has(b"Linearized")).then_some(id)
}

/// The lowest version that the result may claim, and the reason.
pub(super) fn least_version(store: &Store<'_>) -> (&'static str, &'static str) {
    if store.layout.locations.values().any(|at| matches!(at, Location::Packed { .. })) {
        ("1.5", "its cross-reference stream")
    } else {
        ("1.2", "Flate")
    }
}

/// A filter, or an array of them, with `flate` in place of LZW.
pub(super) fn rename(filter: &Object, flate: &[u8]) -> Object {
    match filter {
        Object::Array(items) => Object::Array(items.iter().map(|it| rename(it, flate)).collect()),
        name if chain::is_lzw(name) => Object::Name(flate.into()),
        other => other.clone(),
    }
}
