//! What the owner of a file should know about its pixels after a rewrite.

use std::collections::HashMap;

use super::plan::Plan;
use super::tails;
use crate::account::Account;
use crate::{Error, Image, Note, Oddities, Oddity};

/// What decoding showed, and what of it is dropped.
pub(super) fn on_chunks(
    plan: &Plan<'_>,
    account: &Account,
    oddities: Oddities,
) -> Result<Vec<Note>, Error> {
    let mut notes = Vec::new();
    notes.extend((!oddities.is_empty()).then_some(Note::Oddities(oddities)));
    notes.extend(oddities.contains(Oddity::SurplusData).then_some(Note::DroppedSurplus));
    if oddities.contains(Oddity::JunkAfterEnd) || oddities.contains(Oddity::SurplusData) {
        let images = plan.tiff.images.iter().enumerate();
        let recoded = images.filter(|(index, _)| plan.geometry(*index).is_some()).map(|it| it.1);
        if let bytes @ 1.. = tails::dropped_len(plan.tiff, account, recoded)? {
            notes.push(Note::DroppedJunk { bytes });
        }
    }
    Ok(notes)
}

/// Which images are carried over, and which tags are not taken at their word.
pub(super) fn on_images(plan: &Plan<'_>) -> Vec<Note> {
    let images = |recoded| {
        let all = plan.tiff.images.iter().zip(plan.are_recoded());
        all.filter(move |&(_, is_recoded)| is_recoded == recoded).map(|(image, _)| image)
    };
    let carried = images(false).map(|it| (it, it.unreadable_because().unwrap_or(FOR_UNDO_RECORD)));
    let carried = grouped(carried).map(|(place, why)| Note::CarriedOver { place, why: why.into() });
    let quirks = images(true).flat_map(|it| it.quirks().iter().map(move |&quirk| (it, quirk)));
    let mended = grouped(quirks).filter_map(|(place, quirk)| match quirk {
        "wrong-byte-count" => Some(Note::CorrectedByteCounts { place }),
        "spare-chunks" => Some(Note::DroppedSpareChunks { place }),
        "stale-predictor" => Some(Note::IgnoredPredictor { place }),
        _ => None,
    });
    let tree = &plan.tiff.tree;
    let last_links = tree.directories.iter().filter(|directory| tree.links_to_end(directory));
    let cleared = last_links.take(1).map(|it| Note::ClearedLastLink { place: it.place.clone() });
    carried.chain(mended).chain(cleared).collect()
}

pub(super) fn left_alone_because(plan: &Plan<'_>) -> Option<String> {
    let mut known =
        plan.tiff.images.iter().filter(|image| plan.tiff.options.has_filter(image.compression));
    let (image, why) = known.find_map(|image| Some((image, image.unreadable_because()?)))?;
    Some(format!("{} is left as it is: {why}", image.place()))
}

const FOR_UNDO_RECORD: &str =
    "the undo record can rebuild only uncompressed, LZW and PackBits data";

/// Each text once, in order, with the images that it is about.
fn grouped<'a>(
    texts: impl Iterator<Item = (&'a Image, &'a str)>,
) -> impl Iterator<Item = (String, &'a str)> {
    let (mut firsts, mut counts) = (Vec::new(), HashMap::<&str, usize>::new());
    for (image, text) in texts {
        let count = counts.entry(text).or_default();
        firsts.extend((*count == 0).then_some((image.place(), text)));
        *count += 1;
    }
    firsts.into_iter().map(move |(place, text)| match counts[text] - 1 {
        0 => (place.to_owned(), text),
        more => (format!("{place} and {more} more"), text),
    })
}
