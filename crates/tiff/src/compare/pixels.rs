use std::ops::Range;

use lzwkit_io::same_bytes;

use crate::image::{Geometry, Rows};
use crate::rows::RowReader;
use crate::{Error, Image, Tiff};

type Side<'a> = (&'a Tiff<'a>, &'a Image);

/// Says how the pixels of two images differ, if they do. The padding of tiles does not count.
pub(super) fn compare(first: Side<'_>, second: Side<'_>) -> Result<Option<String>, Error> {
    // A damaged fax page is still the same as its copy.
    if first.1.shaped.is_some()
        && first.1.shape == second.1.shape
        && same_stored_chunks(first, second)?
    {
        return Ok(None);
    }
    let (Some(mut one), Some(mut other)) = (Raster::new(first), Raster::new(second)) else {
        let why =
            first.1.unreadable_because().or(second.1.unreadable_because()).unwrap_or_default();
        let detail = format!("the stored pixels differ, and cannot be compared decoded: {why}");
        return Ok((!same_stored_chunks(first, second)?).then_some(detail));
    };
    let size = |image: &Image| (image.width(), image.height(), image.shape.bits.clone());
    if size(first.1) != size(second.1) {
        return Ok(Some("the images differ in size or depth".into()));
    }
    let planes = one.geometry.planes.len();
    if planes != other.geometry.planes.len()
        || (0..planes).any(|plane| one.visible(plane) != other.visible(plane))
    {
        return Ok(Some("the samples are arranged differently, and were not compared".into()));
    }

    let swapped = if first.0.byte_order() == second.0.byte_order() {
        1
    } else {
        first.1.shape.bits[0].div_ceil(8)
    };
    for plane in 0..planes {
        let (row_bits, rows) = one.visible(plane);
        let row_len = row_bits.div_ceil(8);
        let chunk_rows =
            one.geometry.planes[plane].chunk_rows.max(other.geometry.planes[plane].chunk_rows);
        let step = (RowReader::BLOCK / row_len)
            .max(1)
            .next_multiple_of(chunk_rows)
            .min((MAX_BAND / row_len).max(1));
        for start in (0..rows).step_by(step as usize) {
            let band = start..rows.min(start + step);
            let (mut ones, others) = (one.read(plane, band.clone())?, other.read(plane, band)?);
            if swapped > 1 && first.1.shape.bits[0].is_multiple_of(8) {
                ones.chunks_mut(swapped.into()).for_each(<[u8]>::reverse);
            }
            first.0.advance(ones.len() as u64)?;
            let mut pairs = ones.chunks(row_len as usize).zip(others.chunks(row_len as usize));
            if let Some(row) = pairs.position(|(one, other)| one != other) {
                let plane =
                    if planes > 1 { format!(" of plane {}", plane + 1) } else { String::new() };
                return Ok(Some(format!(
                    "the pixels differ, first in row {}{plane}",
                    start + row as u64 + 1
                )));
            }
        }
    }
    Ok(None)
}

pub(crate) fn same_stored_chunks(
    (first, one): Side<'_>,
    (second, other): Side<'_>,
) -> Result<bool, Error> {
    let storage = |image: &Image| (image.storage(), image.layout(), image.chunks.len());
    if storage(one) != storage(other) {
        return Ok(false);
    }
    for (a, b) in one.chunks.iter().zip(&other.chunks) {
        // Where the counts are missing, the lengths are guesses.
        let is_guess =
            one.quirks.contains(&"no-byte-counts") && other.quirks.contains(&"no-byte-counts");
        // Old JPEG writers give counts that reach past the end of the file.
        let is_overlong = a == b && a.range().end > first.tree.bytes.size;
        let [a, b] = [a, b].map(|chunk| {
            if is_guess {
                chunk.offset..chunk.offset.saturating_add(a.len.min(b.len))
            } else if is_overlong {
                chunk.offset..first.tree.bytes.size
            } else {
                chunk.range()
            }
        });
        if !same_bytes(first.tree.bytes.reader(a), second.tree.bytes.reader(b))? {
            return Ok(false);
        }
        first.advance(0)?;
    }
    Ok(true)
}

pub(crate) fn same_sparse_chunks(one: &Image, other: &Image) -> bool {
    fn sparse(image: &Image) -> impl Iterator<Item = usize> {
        (0..image.chunks.len()).filter(|&chunk| image.is_sparse(chunk))
    }
    sparse(one).eq(sparse(other))
}

const MAX_BAND: u64 = 32 << 20;

/// An image as rows from edge to edge, whether it is stored in strips or in tiles.
struct Raster<'a> {
    image: &'a Image,
    geometry: &'a Geometry,
    reader: RowReader<'a>,
}

impl<'a> Raster<'a> {
    fn new((tiff, image): Side<'a>) -> Option<Self> {
        Some(Self { image, geometry: &image.decoding()?.geometry, reader: RowReader::new(tiff) })
    }

    /// The bits in a row and the number of rows, without the padding.
    fn visible(&self, index: usize) -> (u64, u64) {
        let (shape, plane, across) =
            (&self.image.shape, &self.geometry.planes[index], self.geometry.chunks_across);
        if shape.subsampling.is_some() {
            return (8 * plane.row_len * across, plane.rows / across);
        }
        let bits = if shape.planar { &shape.bits[index..=index] } else { &shape.bits[..] };
        (shape.width * bits.iter().map(|&bits| u64::from(bits)).sum::<u64>(), shape.height)
    }

    fn read(&mut self, index: usize, band: Range<u64>) -> Result<Vec<u8>, Error> {
        let (plane, across) = (&self.geometry.planes[index], self.geometry.chunks_across);
        let row_bits = self.visible(index).0;
        let (row_len, part_len) = (row_bits.div_ceil(8) as usize, plane.row_len as usize);
        let (mut pixels, mut part) =
            (vec![0; (band.end - band.start) as usize * row_len], Vec::new());
        let mut row = band.start;
        while row < band.end {
            let (down, within) = (row / plane.chunk_rows, row % plane.chunk_rows);
            let count = (plane.chunk_rows - within)
                .min(band.end - row)
                .min((MAX_BAND / plane.row_len).max(1));
            part.resize(count as usize * part_len, 0);
            for column in 0..across {
                let start = (down * across + column) * plane.chunk_rows + within;
                self.reader.read(
                    self.image,
                    &Rows { plane: index, range: start..start + count },
                    &mut part,
                )?;
                let left = (column as usize * part_len).min(row_len);
                let width = part_len.min(row_len - left);
                let rows = pixels[(row - band.start) as usize * row_len..].chunks_mut(row_len);
                rows.zip(part.chunks(part_len)).for_each(|(row, part)| {
                    row[left..left + width].copy_from_slice(&part[..width]);
                });
            }
            row += count;
        }
        let padding_mask = u8::MAX << (8 * row_len as u64 - row_bits);
        pixels.chunks_mut(row_len).for_each(|row| row[row_len - 1] &= padding_mask);
        self.reader.take_oddities();
        Ok(pixels)
    }
}
