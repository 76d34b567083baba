//! What the owner of a file should know about its pixels after a rewrite.

use std::collections::HashMap;

use super::plan::Plan;
use super::tails;
use crate::account::Account;
use crate::{Error, Image, Oddities, Oddity};

/// What decoding showed, and what of it is dropped.
pub(super) fn on_chunks(
    plan: &Plan<'_>,
    account: &Account,
    oddities: Oddities,
) -> Result<Vec<String>, Error> {
    let mut notes = Vec::new();
    if !oddities.is_empty() {
        let names: Vec<&str> = oddities.iter().map(|oddity| oddity.name()).collect();
        notes.push(format!("oddities: {}", names.join(", ")));
    }
    if oddities.contains(Oddity::SurplusData) {
        notes.push("dropped surplus pixels, which lie outside the image".into());
    }
    if oddities.contains(Oddity::JunkAfterEnd) || oddities.contains(Oddity::SurplusData) {
        let images = plan.tiff.images.iter().enumerate();
        let recoded = images.filter(|(index, _)| plan.geometry(*index).is_some()).map(|it| it.1);
        if let length @ 1.. = tails::dropped_len(plan.tiff, account, recoded)? {
            notes.push(format!("dropped {length} bytes of junk after the end of compressed data"));
        }
    }
    Ok(notes)
}

/// Which images are carried over, and which tags are not taken at their word.
pub(super) fn on_images(plan: &Plan<'_>) -> Vec<String> {
    let carried = grouped(carried(plan)).into_iter();
    let carried =
        carried.map(|(places, why)| format!("carried over {places} byte for byte: {why}"));
    let recoded = plan.tiff.images.iter().zip(plan.are_recoded()).filter(|it| it.1);
    let mended = recoded.flat_map(|(image, _)| {
        let found = MENDED.iter().filter(|(quirk, _)| image.quirks().contains(quirk));
        found.map(move |(_, deed)| (image, *deed))
    });
    carried
        .chain(grouped(mended).into_iter().map(|(places, deed)| format!("{places}: {deed}")))
        .collect()
}

pub(super) fn left_alone_because(plan: &Plan<'_>) -> Option<String> {
    let mut known =
        plan.tiff.images.iter().filter(|image| plan.tiff.options.has_filter(image.compression));
    let (image, why) = known.find_map(|image| Some((image, image.unreadable_because()?)))?;
    Some(format!("{} is left as it is: {why}", image.place()))
}

const FROZEN: &str = "the undo record can rebuild only uncompressed, LZW and PackBits data";

/// What a rewrite does about a quirk, where a reader could have made something else of it.
const MENDED: [(&str, &str); 3] = [
    ("wrong-byte-count", "corrected byte counts that were wrong"),
    ("spare-chunks", "left out empty strips or tiles that were listed beyond the image"),
    (
        "stale-predictor",
        "ignored a predictor on uncompressed pixels, as libtiff does and tifffile does not",
    ),
];

fn carried<'a>(plan: &'a Plan<'_>) -> impl Iterator<Item = (&'a Image, &'a str)> {
    let images =
        plan.tiff.images.iter().zip(plan.are_recoded()).filter(|(_, is_recoded)| !is_recoded);
    images.map(|(image, _)| (image, image.unreadable_because().unwrap_or(FROZEN)))
}

/// Each text once, in order, with the images that it is about.
fn grouped<'a>(texts: impl Iterator<Item = (&'a Image, &'a str)>) -> Vec<(String, &'a str)> {
    let (mut firsts, mut counts) = (Vec::new(), HashMap::<&str, usize>::new());
    for (image, text) in texts {
        let count = counts.entry(text).or_default();
        firsts.extend((*count == 0).then_some((image.place(), text)));
        *count += 1;
    }
    let group = |(place, text): (&str, &'a str)| match counts[text] - 1 {
        0 => (place.to_owned(), text),
        more => (format!("{place} and {more} more"), text),
    };
    firsts.into_iter().map(group).collect()
}
