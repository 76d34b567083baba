//! The page tree.

use std::collections::HashSet;

use lopdf::{Dictionary, Document};

use crate::lookup::{Lookup, dict_of, entry};

pub(super) struct Page<'a> {
    pub dict: &'a Dictionary,
    /// Its own, or those that it inherits.
    pub resources: Option<&'a Dictionary>,
}

pub(super) fn list(document: &Document) -> Vec<Page<'_>> {
    let root = document.dict(&document.trailer, "Root").map(|catalog| entry(catalog, "Pages"));
    let mut pending: Vec<_> = root.map(|root| (root, None)).into_iter().collect();
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while let Some((node, inherited)) = pending.pop() {
        let Some(dict) = dict_of(document.resolve(node)) else { continue };
        let resources = document.dict(dict, "Resources").or(inherited);
        let kids = document.items(entry(dict, "Kids"));
        if !dict.has(b"Kids") && !dict.has_type(b"Pages") {
            pages.push(Page { dict, resources });
        } else if seen.insert(kids.as_ptr()) {
            pending.extend(kids.iter().rev().map(|kid| (kid, resources)));
        }
    }
    pages
}
