//! Chooses between following a file's cross-references and repairing them.

use std::collections::BTreeSet;

use lopdf::Object;
use memchr::memmem;

use super::index::{self, Index};
use super::loader::{self, Packing};
use super::object;
use super::repair::repair;
use super::scan::{Found, Scan};
use super::scanner::scan;
use super::section::Listed;
use crate::layout::{Fit, Layout, Leftovers, MAX_JUNK, Unused};
use crate::lookup::Lookup;
use crate::memory::size_of_value;
use crate::store::Store;
use crate::{Error, Options};

pub(crate) const HEADER: &[u8] = b"%PDF-";
pub(crate) const ZIP: &[u8] = b"PK\x03\x04";

/// Whether a file that starts with `head` can be a PDF. Up to 1024 bytes may come before its header.
///
/// Those bytes are junk only if the file is named like a PDF: see [`Options::is_named_pdf`].
pub fn is_pdf(head: &[u8]) -> bool {
    // The first member of a zip or a tar archive would pass for a PDF after junk.
    let is_archive = head.starts_with(ZIP) || head.get(257..262) == Some(b"ustar");
    find_header(head)
        .is_some_and(|at| at == 0 || !is_archive && head.get(at + 5).is_none_or(u8::is_ascii_digit))
}

pub(crate) fn load<'a>(file: &'a [u8], options: &Options<'a>) -> Result<Store<'a>, Error> {
    let junk_len = find_header(file).ok_or(Error::NotPdf)?;
    let bytes = &file[junk_len..];
    let index = index::read(bytes, options);
    let followed = index.as_ref().map(|index| follow(bytes, index, options)).transpose()?;
    let (mut store, rest) = match followed.flatten() {
        Some(sound) => sound,
        None => repair(bytes, index.as_ref(), options)?,
    };
    if store.document.objects.is_empty() {
        return Err(Error::NotPdf);
    }
    let layout = &mut store.layout;
    layout.junk_len = junk_len;
    layout.lost.sort_by_key(|problem| problem.place);
    layout.lost.dedup_by_key(|problem| problem.place.object);
    account(layout, &rest);
    store.layout.leftovers.objects = parse_unused(&mut store, rest.objects)?;
    Ok(store)
}

fn find_header(head: &[u8]) -> Option<usize> {
    memmem::find(&head[..head.len().min(MAX_JUNK + 5)], HEADER)
}

/// The objects that `index` lists and what lies around them, unless that shows it to be wrong.
fn follow<'a>(
    bytes: &'a [u8],
    index: &Index,
    options: &Options<'a>,
) -> Result<Option<(Store<'a>, Scan)>, Error> {
    let misplaced = index.entries.iter().filter(
        |&(&number, listed)| matches!(*listed, Listed::At(at) if !object::stands_at(bytes, at, number)),
    );
    let mut wanted: BTreeSet<_> = misplaced.map(|(&number, _)| number).collect();
    let mut store = match loader::run(bytes, index, Packing::Listed, options) {
        Ok((store, _)) if store.document.dict(&store.document.trailer, "Root").is_some() => store,
        Err(error) if wanted.is_empty() => return Err(error),
        _ => return Ok(None),
    };
    let is_forgotten =
        |number: &u32| index.entries.get(number).is_none_or(|it| *it == Listed::Nowhere);
    wanted.extend(store.missing_numbers().into_iter().filter(is_forgotten));

    let rest =
        scan(bytes, store.layout.loose().into_iter().map(|(_, span)| span), &options.memory)?;
    let is_passed_over = |&Found { id: (number, _), ref span, .. }: &Found| {
        let revision = rest.revision_of(span.start);
        // Only a later update may go back to an older version.
        store.layout.position(number).is_some_and(|at| rest.revision_of(at) < revision)
            && index.updated.get(&number).is_none_or(|&at| rest.revision_of(at) <= revision)
            && !rest.revisions[revision].streams.contains(&span.start)
    };
    let may_be_wanted = |found: &Found| {
        let is_unlisted_container = found.is_container && !index.entries.contains_key(&found.id.0);
        wanted.contains(&found.id.0) || is_unlisted_container && !wanted.is_empty()
    };
    if rest.objects.iter().any(|found| may_be_wanted(found) || is_passed_over(found))
        || rest.has_overlap
        || skips_an_update(index, &rest)
    {
        return Ok(None);
    }
    store.layout.is_repaired = loader::report_absent(&mut store, &index.entries);
    Ok(Some((store, rest)))
}

/// Whether something was added to the document that the chain of sections does not lead through.
fn skips_an_update(index: &Index, rest: &Scan) -> bool {
    let reached: BTreeSet<_> = index.sections.iter().map(|&at| rest.revision_of(at)).collect();
    let tables = rest.revisions.iter().filter_map(|revision| revision.table_start);
    let additions = rest.objects.iter().map(|found| found.span.start).chain(tables);
    additions
        .map(|at| rest.revision_of(at))
        .any(|revision| Some(&revision) > reached.first() && !reached.contains(&revision))
}

/// Sorts what lies around the current objects.
fn account(layout: &mut Layout<'_>, rest: &Scan) {
    let (loose, bytes) = (layout.loose(), layout.bytes);
    // The stream before it may have been ended too soon, which makes objects of the rest.
    let is_telling = |&at: &usize| {
        let before = loose[..loose.partition_point(|(_, span)| span.start < at)].last();
        before.and_then(|(id, _)| layout.extent(id.0)).is_some_and(|extent| {
            extent.fit != Fit::Exact || memmem::find(&bytes[extent.data.clone()], b" obj").is_some()
        })
    };
    let mut stray_ends = rest.stray_ends.clone();
    stray_ends.dedup_by_key(|at| loose.partition_point(|(_, span)| span.start < *at));
    if let Some(at) = stray_ends.iter().find(|at| layout.is_repaired || is_telling(at)) {
        let at = at + layout.junk_len;
        layout.doubts.push(format!("it is unclear which stream the endstream at byte {at} closes"));
    }

    // Some writers begin an update with a header. A sound index then reaches across it.
    let (first, last) = (loose.first().map(|it| it.1.start), loose.last().map(|it| it.1.start));
    let is_update = |&at: &usize| !layout.is_repaired && first < Some(at) && Some(at) < last;
    let is_between_objects = |&&at: &&usize| {
        first.into_iter().chain(rest.objects.first().map(|it| it.span.start)).any(|it| it < at)
    };
    let has_other_pdf = !rest.objects.is_empty()
        && !rest.later_headers.iter().filter(is_between_objects).all(is_update);

    layout.leftovers = Leftovers { objects: Vec::new(), has_other_pdf, ..rest.leftovers };
    if !layout.is_repaired {
        layout.leftovers.stray_len += std::mem::take(&mut layout.leftovers.broken_table_len);
    }
}

fn parse_unused(store: &mut Store<'_>, objects: Vec<Found>) -> Result<Vec<Unused>, Error> {
    let parse = |Found { id, span, data, .. }| {
        let (text, memory) = (&store.layout.bytes[..span.end], &store.options.memory);
        let parsed =
            object::header(text, span.start).and_then(|it| object::parse(text, it.1, memory));
        let value = parsed.map_or(Object::Null, |parsed| parsed.value);
        store.charge.add(2 * size_of::<Unused>() + size_of_value(&value))?;
        Ok(Unused { id, value, data })
    };
    objects.into_iter().map(parse).collect()
}
