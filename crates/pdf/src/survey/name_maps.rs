//! The dictionaries whose keys a writer chooses: a glyph may be called `P`, and an image `Thumb`.

use std::collections::HashSet;

use lopdf::{Dictionary, Document, Object};

use crate::lookup::{Lookup, dict_of, entry, visit_all};

/// They are known by their addresses, since most have no number.
pub(super) struct NameMaps(HashSet<usize>);

impl NameMaps {
    pub(super) fn new(document: &Document) -> Self {
        let mut pairs = Vec::new();
        visit_all(document, |object| {
            let Some(owner) = dict_of(object) else { return };
            let named = ["CharProcs", "Colorants", "Dests"].map(|key| entry(owner, key));
            let nested = ["Resources", "DR", "AP"].map(|key| values(document, entry(owner, key)));
            for value in nested.into_iter().flatten().chain(named) {
                if let Object::Dictionary(map) = document.resolve(value) {
                    pairs.push((address(owner), address(map)));
                }
            }
        });
        // A font may be called `AP`, which makes no name maps of its parts.
        let likely: HashSet<_> = pairs.iter().map(|&(_, map)| map).collect();
        pairs.retain(|(owner, _)| !likely.contains(owner));
        Self(pairs.into_iter().map(|(_, map)| map).collect())
    }

    pub(super) fn contains(&self, dict: &Dictionary) -> bool {
        self.0.contains(&address(dict))
    }
}

/// The values of a dictionary that is no stream's.
pub(super) fn values<'a>(document: &'a Document, object: &'a Object) -> Vec<&'a Object> {
    let Object::Dictionary(dict) = document.resolve(object) else { return Vec::new() };
    dict.iter().map(|(_, value)| value).collect()
}

fn address(dict: &Dictionary) -> usize {
    std::ptr::from_ref(dict).addr()
}
