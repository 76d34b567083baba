//! The page tree, and the streams that each page uses.

use std::collections::{BTreeMap, HashSet};

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::name_maps::NameMaps;
use super::names::Names;
use crate::lookup::{Lookup, dict_of, entry};

pub(super) struct Page<'a> {
    dict: &'a Dictionary,
    /// Its own, or those that it inherits.
    resources: Option<&'a Dictionary>,
}

#[derive(Default)]
pub(super) struct Usage<'a> {
    pub pages: Vec<u32>,
    /// For content, the resources with which it is first drawn.
    pub resources: Option<&'a Dictionary>,
}

pub(super) fn list(document: &Document) -> Vec<Page<'_>> {
    let root = document.dict(&document.trailer, "Root").map(|catalog| entry(catalog, "Pages"));
    let mut pending: Vec<_> = root.map(|root| (root, None)).into_iter().collect();
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while let Some((node, inherited)) = pending.pop() {
        let Some(dict) = dict_of(document.resolve(node)) else { continue };
        let resources = document.dict(dict, "Resources").or(inherited);
        if !dict.has(b"Kids") && !dict.has_type(b"Pages") {
            pages.push(Page { dict, resources });
        } else if seen.insert(std::ptr::from_ref(dict)) {
            pending.extend(
                document.items(entry(dict, "Kids")).iter().rev().map(|kid| (kid, resources)),
            );
        }
    }
    pages
}

/// Pages often share one resource dictionary, so only the resources that content names count.
pub(super) fn usage<'a>(
    document: &'a Document,
    pages: &[Page<'a>],
    name_maps: &NameMaps,
    names: &BTreeMap<ObjectId, Names<'a>>,
) -> BTreeMap<ObjectId, Usage<'a>> {
    let mut usage = BTreeMap::<_, Usage<'a>>::new();
    for (number, page) in (1..).zip(pages) {
        let mut pending: Vec<_> = onward(page.dict).map(|value| (value, page.resources)).collect();
        let mut seen = HashSet::new();
        while let Some((object, resources)) = pending.pop() {
            let Ok((id, object)) = document.dereference(object) else { continue };
            if id.is_some_and(|id| !seen.insert(id)) {
                continue;
            }
            if let Object::Array(items) = object {
                pending.extend(items.iter().map(|item| (item, resources)));
            }
            if let Some(map) = dict_of(object).filter(|dict| name_maps.contains(dict)) {
                pending.extend(map.iter().map(|(_, value)| (value, resources)));
                continue;
            }
            let Some(dict) = dict_of(object).filter(|dict| !is_elsewhere(dict)) else { continue };
            let resources = document.dict(dict, "Resources").or(resources);
            pending.extend(onward(dict).map(|value| (value, resources)));
            if let (Some(id), Object::Stream(_)) = (id, object) {
                let usage = usage.entry(id).or_default();
                usage.pages.push(number);
                usage.resources = usage.resources.or(resources);
                let named = names.get(&id).zip(resources);
                let named =
                    named.into_iter().flat_map(|(names, all)| named_in(document, all, names));
                pending.extend(named.map(|value| (value, resources)));
            }
        }
    }
    usage
}

/// The values that belong to a dictionary's owner, as opposed to links and resources.
fn onward(dict: &Dictionary) -> impl Iterator<Item = &Object> {
    let is_link = |key: &[u8]| {
        matches!(
            key,
            b"Resources"
                | b"Parent"
                | b"P"
                | b"B"
                | b"Dest"
                | b"Kids"
                | b"Fields"
                | b"Widths"
                | b"W"
        )
    };
    dict.iter().filter(move |(key, _)| !is_link(key)).map(|(_, value)| value)
}

fn is_elsewhere(dict: &Dictionary) -> bool {
    matches!(dict.get_type(), Ok(b"Page" | b"Pages" | b"Catalog" | b"StructElem"))
}

fn named_in<'a>(
    document: &'a Document,
    resources: &'a Dictionary,
    names: &Names<'a>,
) -> impl Iterator<Item = &'a Object> {
    const IMPLIED: [&[u8]; 3] = [b"DefaultGray", b"DefaultRGB", b"DefaultCMYK"];
    let categories = resources.iter().filter_map(|(_, value)| dict_of(document.resolve(value)));
    categories.flat_map(move |category| {
        names.iter().chain(&IMPLIED).filter_map(|name| category.as_hashmap().get(*name))
    })
}
