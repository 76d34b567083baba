//! Follows an index to the objects, and searches the file for those that it misplaces.

use std::collections::BTreeSet;

use lopdf::Object;

use super::index::{self, Index, Listed};
use super::loader::{Loader, Packing};
use super::scan::scan;
use super::{find_header, object};
use crate::lookup::{Lookup, find_last, visit_all};
use crate::store::Store;
use crate::{Error, Options, Problem};

pub(crate) fn load<'a>(file: &'a [u8], options: &Options<'a>) -> Result<Store<'a>, Error> {
    let junk_len = find_header(file).ok_or(Error::NotPdf)?;
    let bytes = &file[junk_len..];
    let listed = index::read(bytes, options).map(|index| load_listed(bytes, index, options));
    let mut store = match listed.transpose()? {
        Some(store) if store.document.dict(&store.document.trailer, "Root").is_some() => store,
        _ => load_scanned(bytes, options)?,
    };
    if store.document.objects.is_empty() {
        return Err(Error::NotPdf);
    }
    store.layout.junk_len = junk_len;
    store.layout.lost.sort_by_key(|problem| problem.place);
    store.layout.lost.dedup_by_key(|problem| problem.place.object);
    Ok(store)
}

fn load_listed<'a>(
    bytes: &'a [u8],
    mut index: Index,
    options: &Options<'a>,
) -> Result<Store<'a>, Error> {
    let store = Loader::run(bytes, &index, Packing::Listed, options);
    let is_misplaced = |number, at| object::header(bytes, at).is_none_or(|(id, _)| id.0 != number);
    let mut wanted: Vec<_> = (index.entries.iter())
        .filter(|&(&number, listed)| matches!(*listed, Listed::At(at) if is_misplaced(number, at)))
        .map(|(&number, _)| number)
        .collect();
    if let Ok(store) = &store {
        let missing = missing_numbers(store).into_iter();
        wanted.extend(missing.filter(|number| !index.entries.contains_key(number)));
    }
    if wanted.is_empty() {
        return store;
    }
    let mut found = scan(bytes).index.entries;
    let found: Vec<_> = wanted.iter().filter_map(|number| found.remove_entry(number)).collect();
    if found.is_empty() {
        return store;
    }
    drop(store);
    index.entries.extend(found);
    let mut store = Loader::run(bytes, &index, Packing::Listed, options)?;
    store.layout.is_repaired = true;
    Ok(store)
}

fn load_scanned<'a>(bytes: &'a [u8], options: &Options<'a>) -> Result<Store<'a>, Error> {
    let scan = scan(bytes);
    let mut store = Loader::run(bytes, &scan.index, Packing::Latest, options)?;
    store.layout.is_repaired = true;
    let document = store.document.to_mut();
    if document.dict(&document.trailer, "Root").is_none()
        && let Some(id) = find_last(document, |dict| dict.has_type(b"Catalog"))
    {
        document.trailer.set("Root", id);
    }
    // A reference to nothing is legal, and only other signs make it a loss.
    if scan.shows_loss {
        let lost =
            |number| Problem::new((number, 0), "it is missing: the file is damaged or cut short");
        let missing = missing_numbers(&store);
        store.layout.lost.extend(missing.into_iter().map(lost));
    }
    Ok(store)
}

/// The numbers that references name and no object has.
fn missing_numbers(store: &Store<'_>) -> BTreeSet<u32> {
    let mut missing = BTreeSet::new();
    visit_all(&store.document, |object| {
        if let Object::Reference((number @ 1.., _)) = object
            && !store.layout.locations.contains_key(number)
        {
            missing.insert(*number);
        }
    });
    missing
}
