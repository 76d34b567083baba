//! How an image's strips are cut for its new codec. Tiles are never cut anew.

use std::ops::{Range, RangeInclusive};

use super::bands::SIDE_BY_SIDE;
use super::settings::{Settings, Strips};
use crate::image::{Decoding, Geometry, Shape};
use crate::rows::RowReader;
use crate::{Effort, Image, Layout, Tiff, compression};

/// Every strip starts with an empty table and takes an offset and a count, so small ones cost.
const TINY_STRIP: u64 = 64 << 10;
const JOINED_STRIP: RangeInclusive<u64> = 128 << 10..=256 << 10;
/// Deflate and ZSTD gain as much by joining strips this short as by a thorough search.
const SHORT_STRIP: u64 = 12 << 10;
/// What those come to. Joining goes by whole strips, so it can overshoot by one.
const LIGHT_STRIP: Range<u64> = *JOINED_STRIP.start()..*JOINED_STRIP.end() + SHORT_STRIP;
/// What other strips are joined to for those codecs, so that a second run can tell them apart.
const THOROUGH_STRIP: u64 = 512 << 10;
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

pub(super) fn may_be_light(settings: &Settings) -> bool {
    settings.strips != Strips::Keep && settings.effort == Effort::Normal
}

/// Whether an image whose result has this geometry gets only a light search. It goes by the result
/// alone, so that a second run does the same.
pub(super) fn are_light(image: &Image, result: &Geometry, compression: u16) -> bool {
    let rows = result.planes[0].chunk_rows;
    has_levels(compression)
        && may_regroup(image)
        && rows < image.height()
        && LIGHT_STRIP.contains(&(rows * longest_row(result)))
}

fn has_levels(compression: u16) -> bool {
    [compression::DEFLATE, compression::ZSTD].contains(&compression)
}

fn may_regroup(image: &Image) -> bool {
    !image.shape.is_tiled()
        && image.shape.subsampling.is_none()
        && image.distinct_chunks().count() == image.chunks.len()
}

fn longest_row(geometry: &Geometry) -> u64 {
    geometry.planes.iter().map(|plane| plane.row_len).max().unwrap_or(1)
}

/// The result is never regrouped again, so that a second run changes nothing.
fn regrouped_rows(
    image: &Image,
    decoding: &Decoding,
    compression: u16,
    settings: &Settings,
) -> Option<u64> {
    let Layout::Strips { rows } = image.layout() else { return None };
    if !may_regroup(image) || settings.strips == Strips::Keep || compression == compression::NONE {
        return None;
    }
    let row_len = longest_row(&decoding.geometry);
    let (strip_len, is_fast) = (row_len * rows, settings.effort == Effort::Fast);
    let joined_to = |length: u64| Some((length.div_ceil(strip_len) * rows).min(image.height()));
    let is_light_already =
        image.compression == compression && are_light(image, &decoding.geometry, compression);
    if compression == compression::WEBP {
        let least = WEBP_STRIP.div_ceil(row_len).min(WEBP_ROWS);
        let new = if rows > 2 * least { least } else { least.next_multiple_of(rows) };
        Some(new.min(image.height()))
    } else if compression == compression::GROUP_4 && !is_fast {
        // The first row of a strip has none above it to refer to.
        Some(image.height())
    } else if let Some(parts) = parts(strip_len, row_len * image.height(), compression, is_fast) {
        Some(image.height().div_ceil(parts))
    } else if is_fast || is_light_already {
        None
    } else if has_levels(compression) && (SHORT_STRIP + 1..LIGHT_STRIP.end).contains(&strip_len) {
        joined_to(THOROUGH_STRIP)
    } else if strip_len < TINY_STRIP {
        // Enough strips for threads and lanes come first, and then longer ones.
        joined_to((row_len * image.height() / 8).clamp(*JOINED_STRIP.start(), *JOINED_STRIP.end()))
    } else {
        None
    }
}

/// Into how many equal strips a plane with long ones is cut, for the threads.
///
/// That costs LZW and Deflate next to nothing, since one starts its table afresh anyway and the
/// other looks back only 32 KiB. ZSTD looks back 4 MiB, unless it is to be fast.
fn parts(strip_len: u64, plane_len: u64, compression: u16, is_fast: bool) -> Option<u64> {
    let (longest, parts) = match compression {
        compression::LZW => {
            (768 << 10, plane_len.div_ceil(384 << 10).next_multiple_of(SIDE_BY_SIDE))
        }
        compression::ZSTD if !is_fast => (RowReader::MAX_WHOLE, plane_len / (4 << 20)),
        _ => (2 << 20, plane_len.div_ceil(1 << 20)),
    };
    (strip_len > longest).then_some(parts)
}
