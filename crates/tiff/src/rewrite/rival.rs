//! The chunks that `tiffcp` would compress: the source's own.
//!
//! At the default effort, Deflate and ZSTD work just hard enough to be smaller than that.

use super::plan::Plan;
use super::strips::could_be_joined;
use super::target::Target;
use super::transcode::first_band_is_unchanged;
use crate::coder::Tuning;
use crate::{Effort, Error, Image, Layout, compression};

const WITH_LEVELS: [u16; 2] = [compression::DEFLATE, compression::ZSTD];

/// Tells the target's filters how long those chunks are. Its predictors must be chosen.
pub(super) fn aim(plan: &Plan<'_>, target: &mut Target, effort: Effort) -> Result<(), Error> {
    if effort != Effort::Normal || concerned(plan, target).next().is_none() {
        return Ok(());
    }
    let against = |length| {
        let (mut aimed, tuning) =
            (target.clone(), Tuning { rival_len: Some(length), ..Tuning::default() });
        for (&number, coder) in aimed.coders.iter_mut().filter(|it| WITH_LEVELS.contains(it.0)) {
            *coder = plan.tiff.options.coder(number, tuning).unwrap_or_else(|| coder.clone());
        }
        aimed
    };
    let length = usize::try_from(longest_chunk(plan, target)).unwrap_or(usize::MAX);
    // Our own result has long strips, but must not get a second, harder squeeze.
    if may_be_ours(plan, target) {
        for earlier in SHORT_CHUNKS.map(against) {
            if first_band_is_unchanged(plan, &earlier)? {
                *target = earlier;
                return Ok(());
            }
        }
    }
    *target = against(SHORT_CHUNKS.into_iter().find(|&short| length <= short).unwrap_or(length));
    Ok(())
}

/// Short lengths are rounded up to these, so that a second run has few to try.
const SHORT_CHUNKS: [usize; 3] = [8 << 10, 16 << 10, 32 << 10];

/// The images that get Deflate or ZSTD, with their indexes.
fn concerned<'a>(
    plan: &'a Plan<'_>,
    target: &'a Target,
) -> impl Iterator<Item = (usize, &'a Image)> {
    let images = plan.tiff.images.iter().enumerate();
    images.filter(|it| target.compressions[it.0].is_some_and(|it| WITH_LEVELS.contains(&it)))
}

/// Among those, thumbnails aside.
fn longest_chunk(plan: &Plan<'_>, target: &Target) -> u64 {
    let recoded = concerned(plan, target).filter_map(|(_, image)| {
        Some((image.decoded_len()?, image.decoding()?.geometry.chunk_len(0)))
    });
    let sizes: Vec<(u64, u64)> = recoded.collect();
    let largest = sizes.iter().map(|&(whole, _)| whole).max().unwrap_or(0);
    let chunks = sizes.iter().filter(|&&(whole, _)| whole >= largest / 16).map(|&(_, chunk)| chunk);
    chunks.max().unwrap_or(0)
}

/// Whether the source is in the target's codec, and its strips could have been joined by us.
fn may_be_ours(plan: &Plan<'_>, target: &Target) -> bool {
    could_be_joined(longest_chunk(plan, target))
        && concerned(plan, target).all(|(index, image)| {
            Some(image.compression) == target.compressions[index]
                && matches!(image.layout(), Layout::Strips { .. })
                && !plan.is_regrouped(index)
        })
}
