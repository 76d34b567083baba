//! What the owner of a file should know about its pixels after a rewrite.

use std::collections::HashMap;
use std::hash::Hash;

use super::carried::Carried;
use super::plan::Plan;
use super::tails;
use super::target::Target;
use crate::account::Account;
use crate::padding::Padding;
use crate::{Error, Image, Note, Oddities, Oddity, compression};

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
    let carried = grouped(plan.carried())
        .map(|(place, why)| Note::CarriedOver { place, why: why.to_string() });
    let recoded = plan.tiff.images.iter().zip(plan.are_recoded()).filter(|it| it.1);
    let quirks = recoded.flat_map(|(it, _)| it.quirks().iter().map(move |&quirk| (it, quirk)));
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

/// Which images lose padding that was not all zeros.
pub(super) fn on_padding(plan: &Plan<'_>, target: &Target, padding: &Padding) -> Option<Note> {
    let padded = padding.0.keys().filter(|&&image| target.needs_shape(image));
    let (place, ()) = grouped(padded.map(|&image| (&plan.tiff.images[image], ()))).next()?;
    Some(Note::DroppedRowPadding { place })
}

pub(super) fn left_alone_because(plan: &Plan<'_>) -> Option<String> {
    let (image, why) = plan.carried().find(|&(image, why)| {
        let is_lossless = image.compression != compression::JPEG
            && plan.tiff.options.has_coder(image.compression);
        is_lossless && *why != Carried::ForUndoRecord
    })?;
    Some(format!("{} is left as it is: {why}", image.place()))
}

/// Each text once, in order, with the images that it is about.
fn grouped<'a, T: Copy + Eq + Hash>(
    texts: impl Iterator<Item = (&'a Image, T)>,
) -> impl Iterator<Item = (String, T)> {
    let (mut firsts, mut counts) = (Vec::new(), HashMap::<T, usize>::new());
    for (image, text) in texts {
        let count = counts.entry(text).or_default();
        firsts.extend((*count == 0).then_some((image.place(), text)));
        *count += 1;
    }
    firsts.into_iter().map(move |(place, text)| match counts[&text] - 1 {
        0 => (place.to_owned(), text),
        more => (format!("{place} and {more} more"), text),
    })
}
