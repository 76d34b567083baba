//! Changes a few numbers in a list, and no other byte.

use std::collections::BTreeMap;
use std::ops::Range;

use super::format::Entry;
use super::list::{FirstVersion, List};

/// New text for some places, by where each starts. Two entries may share a size.
#[derive(Default)]
pub(crate) struct Edits(BTreeMap<usize, (usize, Vec<u8>)>);

impl Edits {
    pub(crate) fn set(&mut self, place: &Range<usize>, new: impl Into<Vec<u8>>) {
        self.0.insert(place.start, (place.end, new.into()));
    }

    /// Gives an entry the very digits that it had in a first version.
    pub(crate) fn revert(&mut self, entry: &Entry, old: &Entry, first: &FirstVersion) {
        self.set(&entry.digits, &first.contents.text[old.digits.clone()]);
        if let Some((size, old)) = entry.size.as_ref().zip(old.size.clone()) {
            self.set(size, &first.contents.text[old]);
        }
    }

    pub(crate) fn apply(&self, text: &[u8]) -> Vec<u8> {
        let (mut edited, mut done) = (Vec::with_capacity(text.len()), 0);
        for (&start, (end, new)) in &self.0 {
            if start >= done {
                edited.extend([&text[done..start], new].into_iter().flatten());
                done = *end;
            }
        }
        edited.extend(&text[done..]);
        edited
    }
}

/// The first versions from which a list differs only in the numbers of these entries, and in the
/// size of a payload.
pub(crate) fn origins<'a>(list: &'a List, entries: &[usize]) -> Vec<&'a FirstVersion> {
    let contents = &list.contents;
    let is_origin = |first: &&FirstVersion| {
        let mut edits = Edits::default();
        for &index in entries {
            if let Some(old) = first.counterpart(index) {
                edits.revert(&contents.entries[index], old, first);
            }
        }
        if let (Some(size), Some(old)) = (&contents.payload_size, &first.contents.payload_size) {
            edits.set(size, &first.contents.text[old.clone()]);
        }
        edits.apply(&contents.text) == first.contents.text
    };
    list.first_versions.iter().filter(is_origin).collect()
}

/// Encodes `new` in whichever way turns `old` into `stored`.
pub(crate) fn encode_like(stored: &[u8], old: &[u8], new: &[u8]) -> Option<Vec<u8>> {
    type Encoder = fn(&str) -> Vec<u8>;
    const WIDE: [Encoder; 4] = [
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        |text| text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
    ];
    let with_mark = |old: &[u8], new: &[u8]| Some([stored.strip_suffix(old)?, new].concat());
    with_mark(old, new).or_else(|| {
        let (old, new) = (str::from_utf8(old).ok()?, str::from_utf8(new).ok()?);
        WIDE.iter().find_map(|encode| with_mark(&encode(old), &encode(new)))
    })
}
