//! Rebuilds the cross-references of a damaged file, and says where it could mean something else.
//!
//! Of the objects with one number the last counts, as in viewers. That is then held against every
//! row of the file's own tables that can still be read.

use std::collections::{BTreeMap, BTreeSet};

use lopdf::Object;

use super::index::Index;
use super::loader::{self, Packing};
use super::scan::{Found, Scan};
use super::scanner::scan;
use super::section::Listed;
use super::surviving_rows::{Row, SurvivingRows};
use super::{extent, object};
use crate::cause::Cause;
use crate::layout::{Layout, Location};
use crate::lookup::{Lookup, dict_of, entry};
use crate::store::Store;
use crate::syntax::token_start;
use crate::{Error, Options, Problem};

/// The document, and what lies around its objects. `chain` is the file's own index.
pub(super) fn repair<'a>(
    bytes: &'a [u8],
    chain: Option<&Index>,
    options: &Options<'a>,
) -> Result<(Store<'a>, Scan), Error> {
    let whole = scan(bytes, [], &options.memory)?;
    let (mut index, mut replaced) = (Index::default(), BTreeSet::new());
    for found in whole.objects.iter().filter(|found| found.id.0 > 0) {
        if index.entries.insert(found.id.0, Listed::At(found.span.start)).is_some() {
            replaced.insert(found.id.0);
        }
    }
    index.trailer = whole.trailer.clone();
    let (mut store, replaced_by_members) = loader::run(bytes, &index, Packing::Latest, options)?;
    replaced.extend(replaced_by_members);
    store.layout.is_repaired = true;

    let surviving = SurvivingRows::gather(bytes, &whole, options);
    let mut review = Review { whole: &whole, surviving: &surviving, chain, doubts: Vec::new() };
    review.check_updates(&store.layout, &replaced);
    review.check_rows(&store.layout);
    let freed = review.free(&mut store);
    review.find_catalogue(&mut store);
    review.check_dropped(&store);
    report_lost(&mut store, &review, &freed);

    let rest =
        scan(bytes, store.layout.loose().into_iter().map(|(_, span)| span), &options.memory)?;
    review.check_streams(&store.layout, &rest);
    store.layout.doubts = review.doubts;
    Ok((store, rest))
}

/// Holds the objects that were found against the surviving rows, and collects the doubts.
struct Review<'t> {
    whole: &'t Scan,
    surviving: &'t SurvivingRows,
    chain: Option<&'t Index>,
    doubts: Vec<String>,
}

impl Review<'_> {
    /// Only an update's table can tell what it deleted, and whether it was ever finished.
    fn check_updates(&mut self, layout: &Layout<'_>, replaced: &BTreeSet<u32>) {
        let (revisions, with_table) = (&self.whole.revisions, &self.surviving.revisions);
        let stated: BTreeSet<_> = revisions.iter().filter_map(|it| it.startxref).collect();
        for (number, revision) in revisions.iter().enumerate().skip(1) {
            let section = revision.table_start.or(revision.streams.last().copied());
            let is_unread =
                (section.is_some() || revision.implies_table) && !with_table.contains(&number);
            // `/Prev` leads into the update itself if the end of the one before it is gone.
            let hides_another = revision.previous.is_some_and(|at| {
                revision.start < at
                    && Some(at) < section
                    && !stated.contains(&at)
                    && !revision.streams.contains(&at)
            });
            if is_unread || hides_another {
                let at = revision.start;
                self.doubts
                    .push(format!("the update near byte {at} has lost its cross-references"));
            }
        }
        let has_table = |&&number: &&u32| {
            layout
                .position(number)
                .is_none_or(|at| with_table.contains(&self.whole.revision_of(at)))
        };
        if let Some(number) = replaced.iter().find(|number| !has_table(number)) {
            self.doubts.push(format!("no table says which object {number} is the current one"));
        }
    }

    /// Each row must lead to the object that was taken, or to none.
    fn check_rows(&mut self, layout: &Layout<'_>) {
        let leads_elsewhere = |number, listed| match (listed, layout.locations.get(&number)) {
            (Listed::At(at), Some(_)) => {
                let start = token_start(layout.bytes, at);
                object::stands_at(layout.bytes, at, number)
                    && layout.position(number) != Some(start)
            }
            (Listed::Packed(listed), Some(Location::Packed { container, .. })) => {
                listed != *container
            }
            (Listed::Packed(_), Some(Location::Loose { .. })) => true,
            _ => false,
        };
        let by_rows = self.surviving.rows.iter().filter(|&(&number, row)| {
            let Some(at) = layout.position(number) else { return false };
            let revision = self.whole.revision_of(at);
            // An update lists a version of its own, and only an older one was found.
            let is_stale = row.since > revision && matches!(row.listed, Listed::At(it) if it != at);
            is_stale || row.revision >= revision && leads_elsewhere(number, row.listed)
        });
        let chain = self.chain.into_iter().flat_map(|chain| &chain.entries);
        let by_chain = chain.filter(|&(&number, &listed)| leads_elsewhere(number, listed));
        if let Some(number) = by_rows.map(|it| it.0).chain(by_chain.map(|it| it.0)).next() {
            self.doubts.push(format!("object {number} is not the one that its table lists"));
        }
    }

    /// Takes out the objects that were freed, and returns their numbers.
    fn free(&mut self, store: &mut Store<'_>) -> BTreeSet<u32> {
        let revision_of = |number| Some(self.whole.revision_of(store.layout.position(number)?));
        let is_freed = |&(&number, row): &(&u32, &Row)| match row.listed {
            Listed::Free => Some(row.revision) >= revision_of(number),
            listed => listed == Listed::Nowhere && Some(row.revision) > revision_of(number),
        };
        let mut freed: BTreeSet<_> =
            self.surviving.rows.iter().filter(is_freed).map(|it| *it.0).collect();
        for (&number, location) in &store.layout.locations {
            if matches!(location, Location::Packed { container, .. } if freed.contains(container)) {
                freed.insert(number);
            }
        }
        let removed =
            freed.iter().copied().filter(|&number| revision_of(number).is_some()).collect();
        store.layout.locations.retain(|number, _| !freed.contains(number));
        store.layout.lost.retain(|problem| !freed.contains(&problem.place.object));
        store.document.to_mut().objects.retain(|id, _| !freed.contains(&id.0));
        // A viewer that repairs the file brings it back, and one that need not does not.
        if let Some(number) = store.missing_numbers().intersection(&removed).next() {
            self.doubts.push(format!("object {number} is listed as deleted, and is still in use"));
        }
        freed
    }

    fn find_catalogue(&mut self, store: &mut Store<'_>) {
        let document = store.document.to_mut();
        let is_catalogue =
            |value: &Object| dict_of(value).is_some_and(|it| it.has_type(b"Catalog"));
        let chain = self.chain.filter(|chain| document.dict(&chain.trailer, "Root").is_some());
        let is_open = if document.dict(&document.trailer, "Root").is_some() {
            chain.is_some_and(|it| entry(&it.trailer, "Root") != entry(&document.trailer, "Root"))
        } else {
            let mut catalogues = document.objects.iter().filter(|(_, value)| is_catalogue(value));
            let (last, is_open) =
                (catalogues.next_back().map(|it| *it.0), catalogues.next().is_some());
            last.into_iter().for_each(|id| document.trailer.set("Root", id));
            is_open
        };
        if is_open {
            self.doubts.push("it has more than one catalogue".into());
        }
    }

    /// A revision without `/Prev` stands alone, and has dropped what it does not list.
    fn check_dropped(&mut self, store: &Store<'_>) {
        let SurvivingRows { rows, revisions } = self.surviving;
        let first = revisions.iter().rfind(|&&it| self.whole.revisions[it].previous.is_none());
        let is_dropped = |number: &&u32| {
            let revision = store.layout.position(**number).map(|at| self.whole.revision_of(at));
            let listed = rows.get(number).map(|row| row.revision);
            revision.is_some() && revision.max(listed) < first.copied()
        };
        if let Some(number) = store.referenced_numbers().iter().find(is_dropped) {
            self.doubts.push(format!("only a revision that was given up has object {number}"));
        }
    }

    /// No object may have been taken for a stream's data.
    fn check_streams(&mut self, layout: &Layout<'_>, rest: &Scan) {
        let was_found = |start: &usize| {
            self.whole.objects.binary_search_by_key(start, |found| found.span.start).is_ok()
        };
        let is_overlong =
            |found: &&Found| extent::swallows_objects(&layout.bytes[found.data.clone()]);
        let overlong = self.whole.objects.iter().find(is_overlong);
        let overlooked = rest.objects.iter().find(|found| !was_found(&found.span.start));
        if let Some(found) = overlong.or(overlooked) {
            self.doubts.push(format!("it is unclear where object {} starts or ends", found.id.0));
        }
    }
}

fn report_lost(store: &mut Store<'_>, review: &Review<'_>, freed: &BTreeSet<u32>) {
    let missing = &store.missing_numbers() - freed;
    // The offsets of a table that the chain does not lead to cannot excuse an unused number.
    let used = review.surviving.rows.iter().filter(|(number, _)| missing.contains(number));
    let mut listed: BTreeMap<_, _> = used.map(|(&number, row)| (number, row.listed)).collect();
    listed.extend(review.chain.into_iter().flat_map(|chain| &chain.entries));
    listed.retain(|number, _| !freed.contains(number));
    loader::report_absent(store, &listed);
    // A reference to nothing is legal, and only other signs make it a loss.
    if review.whole.shows_loss {
        let lost = |number| Problem::new((number, 0), &Cause::Missing);
        store.layout.lost.extend(missing.into_iter().map(lost));
    }
}
