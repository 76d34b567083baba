//! How an image's strips are cut for its new codec. Tiles are never cut anew.

use std::ops::RangeInclusive;

use super::settings::{Settings, Strips};
use crate::image::{Decoding, Geometry, Shape};
use crate::rows::RowReader;
use crate::{Effort, Image, Layout, Tiff, compression};

/// Every strip starts with an empty table and takes an offset and a count, so small ones cost.
const TINY_STRIP: u64 = 64 << 10;
const JOINED_STRIP: RangeInclusive<u64> = 128 << 10..=256 << 10;
const HUGE_STRIP: u64 = 2 << 20;
/// Each has its own tables and predictors, which pay only on many rows.
const WEBP_STRIP: u64 = 2 << 20;
/// Twice as many still fit a WebP picture.
const WEBP_ROWS: u64 = 8191;

/// The chunks of an image in the result.
pub(super) fn cut(
    tiff: &Tiff<'_>,
    (image, decoding): (&Image, &Decoding),
    compression: u16,
    settings: &Settings,
) -> (Geometry, Layout) {
    let regrouped = regrouped_rows(image, decoding, compression, settings).and_then(|rows| {
        let shape = Shape { layout: Layout::Strips { rows }, ..image.shape.clone() };
        Some((Geometry::new(&shape, tiff.byte_order())?, shape.layout))
    });
    regrouped.unwrap_or_else(|| (decoding.geometry.clone(), image.layout()))
}

/// Joining goes by whole strips, so it can overshoot by a tiny one.
pub(super) fn could_be_joined(strip_len: u64) -> bool {
    (*JOINED_STRIP.start()..JOINED_STRIP.end() + TINY_STRIP).contains(&strip_len)
}

/// The result is never regrouped again, so that a second run changes nothing.
fn regrouped_rows(
    image: &Image,
    decoding: &Decoding,
    compression: u16,
    settings: &Settings,
) -> Option<u64> {
    let Layout::Strips { rows } = image.layout() else { return None };
    let is_plain =
        image.shape.subsampling.is_none() && image.distinct_chunks().count() == image.chunks.len();
    if !is_plain || settings.strips == Strips::Keep || compression == compression::NONE {
        return None;
    }
    let row_len = decoding.geometry.planes.iter().map(|plane| plane.row_len).max()?;
    let (strip_len, is_fast) = (row_len * rows, settings.effort == Effort::Fast);
    if compression == compression::WEBP {
        let least = WEBP_STRIP.div_ceil(row_len).min(WEBP_ROWS);
        let new = if rows > 2 * least { least } else { least.next_multiple_of(rows) };
        Some(new.min(image.height()))
    } else if compression == compression::GROUP_4 && !is_fast {
        // The first row of a strip has none above it to refer to.
        Some(image.height())
    } else if let Some(part) = split_len(strip_len, compression, settings.effort) {
        Some(part.div_ceil(row_len))
    } else if strip_len < TINY_STRIP && !is_fast {
        // Enough strips for threads and lanes come first, and then longer ones.
        let joined =
            (row_len * image.height() / 8).clamp(*JOINED_STRIP.start(), *JOINED_STRIP.end());
        Some((joined.div_ceil(strip_len) * rows).min(image.height()))
    } else {
        None
    }
}

/// The length of the parts into which a strip is split for the threads, if it is.
///
/// That costs LZW nothing, since its table starts afresh anyway. Deflate makes up for long parts
/// with a longer search. ZSTD looks back so far that it could not.
fn split_len(strip_len: u64, compression: u16, effort: Effort) -> Option<u64> {
    let (longest, part) = match (effort, compression) {
        (Effort::Fast, _) => (RowReader::MAX_WHOLE, 256 << 10),
        (_, compression::ZSTD) => return None,
        (_, compression::DEFLATE) => (RowReader::MAX_WHOLE, 4 << 20),
        _ => (HUGE_STRIP, 256 << 10),
    };
    (strip_len > longest).then_some(part)
}
