//! The chunks that `tiffcp` would compress: the source's own.
//!
//! At the default effort, Deflate and ZSTD work just hard enough to be smaller than that.

use super::plan::{Plan, Target, could_be_joined};
use super::transcode::first_band_is_unchanged;
use crate::compression;
use crate::{Effort, Error, Layout};

/// Tells the target's filter how long those chunks are. Its predictors must be chosen.
pub(super) fn aim(plan: &Plan<'_>, target: &mut Target, effort: Effort) -> Result<(), Error> {
    let has_levels = [compression::DEFLATE, compression::ZSTD].contains(&target.compression);
    if effort != Effort::Normal || !has_levels {
        return Ok(());
    }
    let against = |length| {
        let filter = plan.tiff.options.filter(target.compression, effort, Some(length));
        Target { filter: filter.unwrap_or_else(|| target.filter.clone()), ..target.clone() }
    };
    let length = usize::try_from(longest_chunk(plan)).unwrap_or(usize::MAX);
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

/// Among the recoded images, thumbnails aside.
fn longest_chunk(plan: &Plan<'_>) -> u64 {
    let images = plan.tiff.images.iter().zip(plan.are_recoded());
    let recoded = images.filter_map(|(image, is_recoded)| {
        Some((image.decoded_len()?, image.decoding().filter(|_| is_recoded)?.geometry.chunk_len(0)))
    });
    let sizes: Vec<(u64, u64)> = recoded.collect();
    let largest = sizes.iter().map(|&(whole, _)| whole).max().unwrap_or(0);
    let chunks = sizes.iter().filter(|&&(whole, _)| whole >= largest / 16).map(|&(_, chunk)| chunk);
    chunks.max().unwrap_or(0)
}

/// Whether the source is in the target's codec, and its strips could have been joined by us.
fn may_be_ours(plan: &Plan<'_>, target: &Target) -> bool {
    let mut recoded = plan.are_recoded().enumerate().filter(|&(_, is_recoded)| is_recoded);
    could_be_joined(longest_chunk(plan))
        && recoded.all(|(index, _)| {
            let image = &plan.tiff.images[index];
            image.compression == target.compression
                && matches!(image.layout(), Layout::Strips { .. })
                && !plan.is_regrouped(index)
        })
}
