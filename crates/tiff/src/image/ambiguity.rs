//! Images that readers in use read in different ways.
//!
//! No rewrite is right for all of them, so such an image is carried over as it is. Each reason
//! here is one that libtiff, tifffile or Pillow shows.

use std::collections::HashMap;

use lzwkit_io::same_bytes;

use super::chunks::Decoding;
use super::geometry::{Geometry, Layout, Shape};
use super::model::{Coding, FLOATING_POINT, Image, NO_PREDICTOR, predictor_for};
use crate::compression;
use crate::structure::{Directory, Entry, Tree, kind, tag};
use crate::{ByteOrder, Error};

/// Why it is not certain where the chunks are, whatever their codec.
pub(super) fn of_tables(tree: &Tree<'_>, directory: &Directory) -> Result<Option<String>, Error> {
    for tags in [tag::CHUNK_OFFSETS, tag::CHUNK_BYTE_COUNTS] {
        if !are_alike(tree, tags.iter().flat_map(|&tag| directory.all(tag)))? {
            return Ok(Some(match tags.map(|tag| directory.get(tag)) {
                [Some(_), Some(_)] => STRIPS_OR_TILES.into(),
                [tiles, _] => repeated(tags[usize::from(tiles.is_none())]),
            }));
        }
    }
    Ok(None)
}

/// Why the tags do not settle how the chunks are decoded.
pub(super) fn of_tags(
    tree: &Tree<'_>,
    directory: &Directory,
    image: &Image,
) -> Result<Option<String>, Error> {
    for tag in SINGLE_NUMBERS.into_iter().chain(LISTS) {
        if !are_alike(tree, directory.all(tag))? {
            return Ok(Some(repeated(tag)));
        }
        let is_odd = |entry: &Entry| {
            let is_list = entry.count > 1 && !LISTS.contains(&tag);
            entry.len() > Some(0) && (is_list || !kind::is_integer(entry.kind))
        };
        if directory.get(tag).is_some_and(is_odd) {
            let name = tag::name(tag);
            return Ok(Some(format!("readers do not agree on {name} of such a type or count")));
        }
    }
    let planar = tree.number_of(directory, tag::PLANAR)?.unwrap_or(1);
    Ok(if image.shape.bits.len() > 1 && !matches!(planar, 1 | 2) {
        Some(format!("readers do not agree on PlanarConfiguration {planar}"))
    } else {
        may_be_strips(tree, directory, image)?.then(|| STRIPS_OR_TILES.into())
    })
}

/// Why readers differ on the predictor, if they do.
pub(super) fn of_predictor(image: &Image, decoding: &Decoding, order: ByteOrder) -> Option<String> {
    let (predictor, shape) = (image.predictor, &image.shape);
    let planes = &decoding.geometry.planes;
    let case = match shape.sample_format {
        _ if predictor == NO_PREDICTOR => return None,
        // libtiff ignores it there, and tifffile writes and obeys it.
        _ if image.compression == compression::PACK_BITS => "with PackBits",
        // libtiff swaps the pair as one word, and without a predictor each half.
        COMPLEX_INTEGER | COMPLEX_FLOAT if order == ByteOrder::Big => {
            "for big-endian complex samples"
        }
        format if predictor == FLOATING_POINT && format != FLOAT => "for such samples",
        _ if shape.subsampling.is_some()
            || planes.iter().any(|plane| predictor_for(predictor, plane).is_none()) =>
        {
            "for such samples"
        }
        _ => return None,
    };
    Some(format!("readers do not agree on predictor {predictor} {case}"))
}

/// Leaves alone the pages that are stored like an ambiguous one: readers of stacks take the tags
/// of one page for all of them.
pub(super) fn spread_over_stacks(images: &mut [Image]) {
    let storage = |image: &Image| {
        let Shape { width, height, bits, .. } = &image.shape;
        (
            *width,
            *height,
            bits.clone(),
            image.shape.chunk_size(),
            image.compression,
            image.predictor,
        )
    };
    let ambiguous = images.iter().rev().filter(|image| image.is_ambiguous());
    let firsts: HashMap<_, _> = ambiguous.map(|it| (storage(it), it.place.clone())).collect();
    for image in images.iter_mut().filter(|it| !firsts.is_empty() && it.decoding().is_some()) {
        if let Some(place) = firsts.get(&storage(image)) {
            let why =
                format!("it is stored like {place}, and the pages of a stack must stay alike");
            image.set_ambiguous(Coding::CarriedOver(why));
        }
    }
}

const FLOAT: u16 = 3;
const COMPLEX_INTEGER: u16 = 5;
const COMPLEX_FLOAT: u16 = 6;

const STRIPS_OR_TILES: &str =
    "it has tags for strips and for tiles, and readers differ in which they take";

/// The tags that decide how chunks are cut and decoded.
const SINGLE_NUMBERS: [u16; 9] = [
    tag::WIDTH,
    tag::HEIGHT,
    tag::FILL_ORDER,
    tag::SAMPLES_PER_PIXEL,
    tag::ROWS_PER_STRIP,
    tag::PLANAR,
    tag::PREDICTOR,
    tag::TILE_WIDTH,
    tag::TILE_HEIGHT,
];
const LISTS: [u16; 3] = [tag::BITS_PER_SAMPLE, tag::COMPRESSION, tag::SUBSAMPLING];

/// libtiff and tifffile take the first entry of a tag, and Pillow takes the last.
fn repeated(tag: u16) -> String {
    format!(
        "{} is repeated with another value, and readers differ in which they take",
        tag::name(tag)
    )
}

fn are_alike<'a>(
    tree: &Tree<'_>,
    mut entries: impl Iterator<Item = &'a Entry>,
) -> Result<bool, Error> {
    let Some(first) = entries.next() else { return Ok(true) };
    for other in entries.filter(|&other| other != first) {
        let is_alike = first.count == other.count
            && if first.kind == other.kind {
                same_bytes(tree.value(first), tree.value(other))?
            } else {
                tree.numbers(first, u64::MAX)? == tree.numbers(other, u64::MAX)?
            };
        if !is_alike {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Pillow goes by StripOffsets, and the others by the size of a tile. Old writers list tiles under
/// StripOffsets, which is clear as long as the list is of the wrong length for strips.
fn may_be_strips(tree: &Tree<'_>, directory: &Directory, image: &Image) -> Result<bool, Error> {
    if !image.shape.is_tiled() {
        return Ok(directory.get_any(&[tag::TILE_WIDTH, tag::TILE_HEIGHT]).is_some());
    }
    if directory.get(tag::STRIP_OFFSETS).is_none() {
        return Ok(false);
    }
    let rows = tree.number_of(directory, tag::ROWS_PER_STRIP)?.unwrap_or(u64::MAX);
    let layout = Layout::Strips { rows: rows.min(image.height()) };
    let strips = Geometry::new(&Shape { layout, ..image.shape.clone() }, tree.format.order);
    Ok(strips.is_some_and(|strips| strips.chunk_count() == image.chunks.len() as u64))
}
