//! Bytes that a chunk's count takes in, but that lie past the end of its compressed data.
//!
//! They show only in decoding, when it is too late to pin them. A few are a writer's sloppiness,
//! and are dropped with a note. Many, or any that a tag may point to, are data that the count was
//! stretched to cover.

use rayon::prelude::*;

use crate::account::Account;
use crate::{Error, Hazard, Image, Tiff};

/// How many bytes a rewrite drops in the tails of `images`, where they hold more than zeros.
pub(super) fn dropped_len<'a>(
    tiff: &Tiff<'_>,
    account: &Account,
    images: impl Iterator<Item = &'a Image>,
) -> Result<u64, Error> {
    let chunks: Vec<(&Image, usize)> = (images
        .filter(|it| !it.is_uncompressed() && it.shaped.is_none()))
    .flat_map(|image| image.distinct_chunks().map(move |chunk| (image, chunk)))
    .collect();
    let tails = chunks.par_iter().map(|&(image, chunk)| junk_len(tiff, account, image, chunk));
    // The first error must not depend on the threads.
    tails.collect::<Vec<_>>().into_iter().sum()
}

const LONGEST_DROPPED: u64 = 4096;

fn junk_len(tiff: &Tiff<'_>, account: &Account, image: &Image, index: usize) -> Result<u64, Error> {
    tiff.advance(0)?;
    let (bytes, chunk, decoding) =
        (tiff.tree.bytes, image.chunks[index], image.require_decoding()?);
    let (used, decoded) = decoding.measure(bytes, chunk, decoding.excessive_len(index));
    let tail = chunk.offset + used..chunk.range().end.min(bytes.size);
    // PackBits has no end, so there a tail decodes as surplus, from at most two bytes for each.
    let surplus = decoded.saturating_sub(decoding.geometry.padded_chunk_len(index));
    let is_junk = !tail.is_empty() && !bytes.is_zero(tail.clone())?;
    let dropped = tail.start - used.min(2 * surplus)..tail.end;
    if account.is_pointed_into(&dropped) || (is_junk && tail.end - tail.start > LONGEST_DROPPED) {
        return Err(Hazard::UndescribedPixels { place: image.chunk_place(index) }.into());
    }
    Ok(if is_junk { tail.end - tail.start } else { 0 })
}
