//! Bytes that a chunk's count takes in, but that lie past the end of its compressed data.
//!
//! They show only in decoding, when it is too late to pin them. A few are a writer's sloppiness,
//! and are dropped with a note. Many may be data that the count was stretched to cover.

use std::ops::Range;

use rayon::prelude::*;

use super::account::claims;
use crate::{Error, Hazard, Image, Tiff};

/// How many bytes a rewrite drops in tails that hold more than zeros.
pub(super) fn dropped_len(tiff: &Tiff<'_>) -> Result<u64, Error> {
    let chunks: Vec<(&Image, usize)> = (tiff.images.iter())
        .flat_map(|image| image.distinct_chunks().map(move |chunk| (image, chunk)))
        .collect();
    let used = chunks.par_iter().map(|&(image, chunk)| used_range(tiff, image, chunk));
    let used: Vec<Range<u64>> = used.collect::<Result<_, _>>()?;
    // A count that is too high may reach over other things, which come to no harm.
    let claimed = claims(&tiff.tree, used.iter().cloned())?;

    let mut dropped = 0;
    for (&(image, chunk), used) in chunks.iter().zip(used) {
        let end = image.chunks[chunk].range().end.min(tiff.tree.bytes.size);
        let mut length = 0;
        for part in claimed.complement(used.end..end).iter() {
            length +=
                if tiff.tree.bytes.is_zero(part.clone())? { 0 } else { part.end - part.start };
        }
        if length > LONGEST_DROPPED {
            return Err(Hazard::UndescribedPixels { place: image.chunk_place(chunk) }.into());
        }
        dropped += length;
    }
    Ok(dropped)
}

const LONGEST_DROPPED: u64 = 4096;

fn used_range(tiff: &Tiff<'_>, image: &Image, index: usize) -> Result<Range<u64>, Error> {
    tiff.advance(0)?;
    let chunk = image.chunks[index];
    let Some(decoding) = image.decoding().filter(|_| !image.is_uncompressed()) else {
        return Ok(chunk.range());
    };
    // More surplus than this has been refused already.
    let most = decoding.geometry.padded_chunk_len(index).saturating_mul(2).max(4096);
    Ok(chunk.offset..chunk.offset + decoding.measure(tiff.tree.bytes, chunk, most).0)
}
