//! The dictionaries whose keys a writer chooses: a glyph may be called `P`, and an image `Thumb`.

use std::collections::HashSet;

use lopdf::{Dictionary, Document, Object};

use crate::lookup::{Lookup, dict_of, visit_all};

/// They are known by their addresses, since most have no number.
pub(super) struct NameMaps(HashSet<usize>);

impl NameMaps {
    pub(super) fn new(document: &Document) -> Self {
        // Each owner and what it refers to, which is a name map or else `is_nested` and has them.
        let mut links = Vec::new();
        visit_all(document, |object| {
            let Some(owner) = dict_of(object) else { return };
            let direct = ["CharProcs", "Colorants", "Dests"].map(|key| (key, false));
            for (key, is_nested) in
                ["Resources", "DR", "AP"].map(|key| (key, true)).into_iter().chain(direct)
            {
                if let target @ Object::Dictionary(_) = document.value(owner, key) {
                    links.push((address(owner), target, is_nested));
                }
            }
        });
        let maps_outside = |excluded: &HashSet<usize>| {
            let mut seen = HashSet::new();
            let links = links.iter().filter(|&&(owner, target, is_nested)| {
                !excluded.contains(&owner) && seen.insert((std::ptr::from_ref(target), is_nested))
            });
            let maps =
                links.flat_map(
                    |&(_, target, is_nested)| {
                        if is_nested { values(document, target) } else { vec![target] }
                    },
                );
            maps.filter_map(|map| document.resolve(map).as_dict().ok()).map(address).collect()
        };
        // A font may be called `AP`, which makes no name maps of its parts.
        Self(maps_outside(&maps_outside(&HashSet::new())))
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

pub(super) fn address(dict: &Dictionary) -> usize {
    std::ptr::from_ref(dict).addr()
}
