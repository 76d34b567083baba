//! Follows an index to the objects, and searches the file for those that it misplaces.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::Object;

use super::index::{self, Index, Listed};
use super::loader::{Loader, Packing};
use super::scan::scan;
use super::{find_header, object};
use crate::lookup::{Lookup, find_last, visit_all};
use crate::store::Store;
use crate::syntax::Lexer;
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
    let mut store = Loader::run(bytes, &index, Packing::Listed, options);
    let misplaced = misplaced(bytes, &index);
    let mut forgotten = store.as_ref().map(missing_numbers).unwrap_or_default();
    forgotten.retain(|number| !index.entries.contains_key(number));
    if misplaced.is_empty() && forgotten.is_empty() {
        return store;
    }
    let mut found = scan(bytes).index.entries;
    let (moved, absent): (BTreeMap<_, _>, BTreeMap<_, _>) =
        misplaced.into_iter().partition(|(number, _)| found.contains_key(number));
    let is_repaired = !moved.is_empty() || forgotten.iter().any(|it| found.contains_key(it));
    if is_repaired {
        // What comes to light may use more of the same, so everything is taken at once.
        found.retain(|number, _| match index.entries.get(number) {
            None => true,
            Some(Listed::Free) => !moved.is_empty(),
            Some(_) => moved.contains_key(number),
        });
        drop(store);
        index.entries.extend(found);
        store = Loader::run(bytes, &index, Packing::Listed, options);
    }
    let mut store = store?;
    store.layout.is_repaired = is_repaired | forgive_unused(&mut store, &absent);
    Ok(store)
}

/// The numbers that are listed at an offset where their object is not.
fn misplaced(bytes: &[u8], index: &Index) -> BTreeMap<u32, usize> {
    let wrong_offset = |(&number, listed): (&u32, &Listed)| {
        let Listed::At(at) = *listed else { return None };
        object::header(bytes, at).is_none_or(|(id, _)| id.0 != number).then_some((number, at))
    };
    index.entries.iter().filter_map(wrong_offset).collect()
}

/// Some writers list a number that they never used at the place of whatever comes next.
/// Returns whether there was one.
fn forgive_unused(store: &mut Store<'_>, absent: &BTreeMap<u32, usize>) -> bool {
    let (used, layout) = (missing_numbers(store), &mut store.layout);
    let is_taken = |&at: &usize| {
        object::header(layout.bytes, at).is_some() || Lexer::new(layout.bytes, at).eat("xref")
    };
    let is_unused = |number| !used.contains(&number) && absent.get(&number).is_some_and(is_taken);
    let count = layout.lost.len();
    layout.lost.retain(|problem| !is_unused(problem.place.object));
    layout.lost.len() < count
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
