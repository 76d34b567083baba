//! From tags to [`Image`]s, as generously as libtiff.

use super::chunks::{Chunk, Decoding, find_repeats};
use super::geometry::{Geometry, Layout, Shape};
use super::lengths::Ruler;
use super::model::{Coding, Image, NO_PREDICTOR};
use super::{ambiguity, shaped};
use crate::coder::{Coder, Tuning};
use crate::compression;
use crate::structure::{Directory, Entry, Tree, tag};
use crate::{Error, Options};

pub(crate) fn read_images(tree: &Tree<'_>, options: &Options<'_>) -> Result<Vec<Image>, Error> {
    let mut reader = Reader { tree, options, table_entries: 0 };
    let with_pixels = tree.directories.iter().enumerate().filter(|it| it.1.has_pixels());
    let mut images: Vec<Image> = with_pixels
        .map(|(index, directory)| reader.image(index, directory))
        .collect::<Result<_, _>>()?;

    let ruler = Ruler::new(tree, &images, options.decoded_limit(tree.bytes.size));
    let has_counts = |image: &Image| !image.quirks.contains(&NO_BYTE_COUNTS);
    for image in &mut images {
        if !has_counts(image) {
            ruler.stretch(image);
        }
        judge_chunk_count(image, &ruler);
        ruler.settle_subsampling(image);
        if let Some(why) = ruler.ambiguity(image).filter(|_| has_counts(image)) {
            image.set_ambiguous(Coding::CarriedOver(why.into()));
        }
    }
    ambiguity::spread_over_stacks(&mut images);
    for image in &mut images {
        ruler.settle(image, has_counts(image));
        if let Coding::CarriedOver(why) = &image.coding
            && (!has_counts(image) || image.compression == compression::OLD_JPEG)
        {
            image.coding = Coding::Pinned(why.clone());
        }
        if matches!(image.coding, Coding::Pinned(_)) {
            // Old JPEG writers give offset 0 to strips that are only in the interchange stream.
            let header = tree.format.header_len();
            image.chunks.iter_mut().filter(|it| it.offset < header).for_each(|it| it.len = 0);
        }
        shaped::judge(tree, options, image)?;
        image.repeats =
            find_repeats(&image.chunks, image.decoding().map(|decoding| &decoding.geometry));
        image.quirks.extend(image.chunks.iter().any(Chunk::is_sparse).then_some("sparse-chunks"));
        image.quirks.extend((!image.repeats.is_empty()).then_some("shared-chunks"));
    }
    Ok(images)
}

const MAX_CHUNKS: u64 = 1 << 26;
const MAX_ROW_LEN: u64 = 256 << 20;
const YCBCR: u16 = 6;
const NO_BYTE_COUNTS: &str = "no-byte-counts";

struct Reader<'a> {
    tree: &'a Tree<'a>,
    options: &'a Options<'a>,
    table_entries: u64,
}

impl Reader<'_> {
    /// What the tags alone say.
    fn image(&mut self, index: usize, directory: &Directory) -> Result<Image, Error> {
        let compression =
            self.small_number(directory, tag::COMPRESSION)?.unwrap_or(compression::NONE);
        let mut image = Image {
            directory: index,
            place: directory.place.clone(),
            page: directory.page,
            shape: self.shape(directory)?,
            compression,
            predictor: self.small_number(directory, tag::PREDICTOR)?.unwrap_or(0).max(NO_PREDICTOR),
            is_mirrored: self.small_number(directory, tag::FILL_ORDER)? == Some(2),
            is_two_dimensional: compression == compression::GROUP_3
                && self.tree.number_of(directory, tag::T4_OPTIONS)?.is_some_and(|it| it & 1 == 1),
            chunks: Vec::new(),
            shaped: None,
            repeats: Default::default(),
            coding: Coding::CarriedOver(format!(
                "{} is a codec that is not decoded here",
                compression::name(compression)
            )),
            quirks: Vec::new(),
        };
        if image.is_uncompressed() && image.predictor != NO_PREDICTOR {
            image.predictor = NO_PREDICTOR;
            image.quirks.push("stale-predictor");
        }
        if let Some(why) = ambiguity::of_tables(self.tree, directory)? {
            image.chunks = self.chunks_of_every_table(directory)?;
            image.set_ambiguous(Coding::Pinned(why));
            return Ok(image);
        }
        let [offsets, counts] =
            [tag::CHUNK_OFFSETS, tag::CHUNK_BYTE_COUNTS].map(|tags| directory.get_any(&tags));
        let has_counts;
        (image.chunks, has_counts) = self.chunks(directory, offsets, counts)?;
        image.quirks.extend((!has_counts).then_some(NO_BYTE_COUNTS));
        self.judge_coding(directory, &mut image)?;
        Ok(image)
    }

    fn small_number(&self, directory: &Directory, tag: u16) -> Result<Option<u16>, Error> {
        Ok(self.tree.number_of(directory, tag)?.map(saturate))
    }

    fn shape(&mut self, directory: &Directory) -> Result<Shape, Error> {
        let number = |tag| self.tree.number_of(directory, tag);
        let (width, height) = (number(tag::WIDTH)?.unwrap_or(0), number(tag::HEIGHT)?.unwrap_or(0));
        let layout = match (number(tag::TILE_WIDTH)?, number(tag::TILE_HEIGHT)?) {
            (Some(width), Some(height)) => Layout::Tiles { width, height },
            _ => {
                let rows = number(tag::ROWS_PER_STRIP)?.filter(|&rows| rows > 0);
                Layout::Strips { rows: rows.unwrap_or(height).min(height) }
            }
        };

        let samples = self.small_number(directory, tag::SAMPLES_PER_PIXEL)?.unwrap_or(1).max(1);
        let bits = self.tree.numbers_of(directory, tag::BITS_PER_SAMPLE, samples.into())?;
        let mut bits: Vec<u16> = bits.into_iter().map(saturate).collect();
        bits.resize(samples.into(), bits.first().copied().unwrap_or(1));

        let planar = samples > 1 && number(tag::PLANAR)? == Some(2);
        let photometric = self.small_number(directory, tag::PHOTOMETRIC)?;
        let subsampling = match self.tree.numbers_of(directory, tag::SUBSAMPLING, 2)?[..] {
            _ if photometric != Some(YCBCR) || samples < 3 || (samples > 3 && !planar) => None,
            [1, 1] => None,
            [across, down] => Some((across.clamp(1, 16), down.clamp(1, 16))),
            _ => Some((2, 2)),
        };
        let sample_format = self.small_number(directory, tag::SAMPLE_FORMAT)?.unwrap_or(1);
        self.count_table_entries(directory, samples.into())?;
        Ok(Shape { width, height, bits, sample_format, photometric, planar, layout, subsampling })
    }

    fn count_table_entries(&mut self, directory: &Directory, count: u64) -> Result<(), Error> {
        self.table_entries = self.table_entries.saturating_add(count);
        // Only tables that many directories share can have more entries than the file has bytes.
        if self.table_entries > MAX_CHUNKS.min(self.tree.bytes.size + (1 << 20)) {
            return Err(Error::limit(
                &directory.place,
                "the file lists more strips or tiles than it can hold",
            ));
        }
        Ok(())
    }

    /// Also returns whether the byte counts are given. If not, only the offsets are true.
    fn chunks(
        &mut self,
        directory: &Directory,
        offsets: Option<&Entry>,
        counts: Option<&Entry>,
    ) -> Result<(Vec<Chunk>, bool), Error> {
        let count = offsets.map_or(0, |entry| entry.count);
        self.count_table_entries(directory, count)?;
        let [offsets, counts] = [offsets, counts]
            .map(|entry| entry.map_or(Ok(Vec::new()), |entry| self.tree.numbers(entry, count)));
        let (offsets, mut counts) = (offsets?, counts?);

        let all_sparse = offsets.iter().all(|&offset| offset == 0);
        let has_counts =
            counts.len() == offsets.len() && (all_sparse || counts.iter().any(|&len| len > 0));
        if !has_counts {
            counts = offsets.iter().map(|&offset| offset.min(1)).collect();
        }
        let chunks = offsets.into_iter().zip(counts).map(|(offset, len)| Chunk { offset, len });
        Ok((chunks.collect(), has_counts))
    }

    /// The chunks by the first and the last entry for strips, and by those for tiles.
    fn chunks_of_every_table(&mut self, directory: &Directory) -> Result<Vec<Chunk>, Error> {
        let mut chunks = Vec::new();
        for tags in tag::CHUNK_OFFSETS.into_iter().zip(tag::CHUNK_BYTE_COUNTS) {
            let first = (directory.get(tags.0), directory.get(tags.1));
            let last = (directory.all(tags.0).last(), directory.all(tags.1).last());
            for (offsets, counts) in [first].into_iter().chain((last != first).then_some(last)) {
                chunks.extend(self.chunks(directory, offsets, counts)?.0);
            }
        }
        Ok(chunks)
    }

    fn judge_coding(&self, directory: &Directory, image: &mut Image) -> Result<(), Error> {
        let (tree, order) = (self.tree, self.tree.format.order);
        let Some(Coder::Bytes(filter)) = self.options.coder(image.compression, Tuning::default())
        else {
            return Ok(());
        };
        let mirrored = image.is_mirrored;
        image.quirks.extend(mirrored.then_some("fill-order-2"));
        if let Some(why) = ambiguity::of_tags(tree, directory, image)? {
            image.set_ambiguous(Coding::CarriedOver(why));
            return Ok(());
        }
        let Some(geometry) = Geometry::new(&image.shape, order) else {
            image.coding = Coding::Damaged(impossible_size(&image.shape));
            return Ok(());
        };
        let declared_rows = tree.number_of(directory, tag::ROWS_PER_STRIP)?;
        let decoding = Decoding { filter, last_filter: None, geometry, mirrored, declared_rows };
        if tree.number_of(directory, tag::DEPTH)? > Some(1) {
            image.coding = Coding::CarriedOver("it is a volume, which is not decoded here".into());
        } else if decoding.geometry.planes.iter().any(|plane| plane.row_len > MAX_ROW_LEN) {
            image.coding = Coding::Oversized(format!(
                "a row of {} pixels is longer than the limit of {MAX_ROW_LEN} bytes",
                image.width()
            ));
        } else if let Some(why) = ambiguity::of_predictor(image, &decoding, order) {
            image.set_ambiguous(Coding::CarriedOver(why));
        } else {
            image.coding = Coding::Readable(decoding);
        }
        Ok(())
    }
}

/// Leaves an image readable only if it lists as many chunks as its size takes.
fn judge_chunk_count(image: &mut Image, ruler: &Ruler<'_>) {
    let Some(decoding) = image.decoding() else { return };
    let Some(why) = image.wrong_chunk_count(&decoding.geometry) else { return };
    let (needed, listed) = (decoding.geometry.chunk_count(), image.chunks.len() as u64);
    if listed > needed {
        let (used, spare) = image.chunks.split_at(needed as usize);
        let is_void = |chunk: &Chunk| used.last() == Some(chunk) || ruler.is_empty(*chunk);
        if spare.iter().all(is_void) {
            image.chunks.truncate(needed as usize);
            image.quirks.push("spare-chunks");
        } else {
            image.set_ambiguous(Coding::Pinned(why));
        }
        return;
    }
    // Where a chunk holds the rows of two, RowsPerStrip is wrong and no pixel need be missing.
    let beyond = decoding.geometry.padded_chunk_len(0) + decoding.geometry.planes[0].row_len;
    let holds_more = |&first: &Chunk| ruler.measure(decoding, first, beyond).1 == beyond;
    if image.shape.subsampling.is_some() || image.chunks.first().is_some_and(holds_more) {
        image.set_ambiguous(Coding::CarriedOver(why));
    } else {
        image.coding = Coding::Damaged(why);
    }
}

fn saturate(number: u64) -> u16 {
    number.try_into().unwrap_or(u16::MAX)
}

pub(crate) fn impossible_size(shape: &Shape) -> String {
    let (Shape { width, height, bits, .. }, (across, down)) = (shape, shape.chunk_size());
    format!(
        "impossible size: {width} x {height} pixels of {}-bit samples, in chunks of {across} x {down}",
        bits[0]
    )
}
