//! Whether a document can be rewritten without loss, and what a rewrite leaves out.

use std::io;

use lzwkit_filter::Oddity;
use rayon::prelude::*;

use super::plan::{Scope, least_version, linearisation, swaps};
use crate::layout::{Leftovers, MAX_JUNK};
use crate::lookup::Lookup;
use crate::store::Store;
use crate::survey::Survey;
use crate::{Decoded, Error, LzwStream, Note, picture};

/// What a rewrite changes beside the filters; an error if it would leave out more than junk.
///
/// Only a file that `is_named_pdf` can have junk. In any other, such bytes are another format's.
pub(crate) fn check_rewrite(
    store: &Store<'_>,
    survey: &Survey,
    is_named_pdf: bool,
) -> Result<Vec<Note>, Error> {
    let decoded = check_data(store, survey)?;
    let (document, layout) = (&store.document, &store.layout);
    document.dict(&document.trailer, "Root").ok_or(Error::NoCatalogue)?;
    check_unambiguous(store)?;
    let Leftovers { stray_len, comment_len, broken_table_len, trailing_len, .. } = layout.leftovers;
    for (len, place) in [
        (layout.junk_len, "before the document's start"),
        (trailing_len, "after the document's end"),
        (stray_len, "between its objects"),
    ] {
        let why = match len {
            1..=MAX_JUNK if !is_named_pdf => ", which are junk only in a file named .pdf",
            ..=MAX_JUNK => continue,
            _ => "",
        };
        return Err(Error::ForeignData(format!("the {len} bytes {place}{why}")));
    }

    let (least, feature) = least_version(store);
    let left_out = |count: usize, note: fn(usize) -> Note| (count > 0).then(|| note(count));
    let with_junk = decoded.iter().filter(|it| it.oddities.contains(Oddity::JunkAfterEnd));
    let notes = [
        (document.version.as_str() < least).then_some(Note::VersionRaised(least, feature)),
        linearisation(store).map(|_| Note::NotLinearised),
        layout.is_repaired.then_some(Note::RebuiltXref),
        left_out(layout.junk_len, Note::JunkBeforeHeader),
        left_out(stray_len, Note::JunkBetweenObjects),
        left_out(comment_len, Note::Comments),
        left_out(broken_table_len, Note::BrokenTable),
        left_out(trailing_len, Note::JunkAfterEnd),
        left_out(with_junk.count(), Note::JunkAfterLzw),
        left_out(surplus_len(store, survey)?, Note::JunkAfterData),
        left_out(layout.leftovers.objects.len(), Note::UnusedObjects),
    ];
    Ok(notes.into_iter().flatten().collect())
}

/// Whether the objects that were read are the file's one document.
pub(crate) fn check_unambiguous(store: &Store<'_>) -> Result<(), Error> {
    if store.layout.leftovers.has_other_pdf {
        return Err(Error::ForeignData("another PDF in the same file".into()));
    }
    store.layout.doubts.first().map_or(Ok(()), |doubt| Err(Error::Ambiguous(doubt.clone())))
}

/// A rewrite must not give damaged data a clean ending, or leave anything behind.
pub(crate) fn check_data(store: &Store<'_>, survey: &Survey) -> Result<Vec<Decoded>, Error> {
    let outcomes: Vec<_> = survey.streams.par_iter().map(|it| check_lzw(store, it)).collect();
    let decoded = outcomes.into_iter().collect::<Result<_, _>>()?;
    survey.require_complete()?;
    Ok(decoded)
}

/// What lies inside the innermost LZW is carried over unread, so its faults do not count.
fn check_lzw(store: &Store<'_>, stream: &LzwStream) -> Result<Decoded, Error> {
    let encoded = store.encoded_lzw(stream)?;
    let decoded = encoded.write(encoded.lzw_depth(), &mut io::sink())?;
    // Without an end code, only what is inside can show whether the data is whole.
    if decoded.oddities.contains(Oddity::NoEndCode) {
        match picture::decode(store, stream, &mut io::sink()) {
            Err(Error::Damaged { cause: lzwkit_filter::Error::Invalid { .. }, .. })
                if picture::expected_len(store, stream).is_some_and(|len| decoded.len > len) => {}
            outcome => drop(outcome?),
        }
    }
    Ok(decoded)
}

fn surplus_len(store: &Store<'_>, survey: &Survey) -> Result<usize, Error> {
    let images = survey.streams.par_iter().filter(|stream| stream.inline.is_some());
    let of_images =
        images.map(|image| store.encoded_lzw(image).map(|it| it.surplus_len(it.lzw_depth())));
    let of_objects = swaps(&survey.streams).into_par_iter().map(|(id, scope)| {
        let encoded = store.encoded(id)?;
        let depth = if scope == Scope::Filters { encoded.lzw_depth() } else { encoded.steps.len() };
        Ok(encoded.surplus_len(depth))
    });
    of_images.chain(of_objects).sum()
}
