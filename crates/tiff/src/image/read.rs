//! From tags to [`Image`]s, as generously as libtiff.

use std::cell::OnceCell;

use super::chunks::find_repeats;
use super::{Chunk, Coding, Decoding, Geometry, Image, Layout, NO_PREDICTOR, Shape, predictor_for};
use crate::structure::{Directory, Tree, compression, tag};
use crate::{Effort, Error, Options};

pub(crate) fn read_images(tree: &Tree<'_>, options: &Options<'_>) -> Result<Vec<Image>, Error> {
    let mut reader = Reader { tree, options, boundaries: OnceCell::new(), table_entries: 0 };
    let directories = tree.directories.iter().enumerate();
    let with_pixels =
        directories.filter(|(_, directory)| directory.get_any(&tag::CHUNK_OFFSETS).is_some());
    with_pixels.map(|(index, directory)| reader.image(index, directory)).collect()
}

const MAX_CHUNKS: u64 = 1 << 26;
const MAX_ROW_LEN: u64 = 256 << 20;
const YCBCR: u16 = 6;

struct Reader<'a> {
    tree: &'a Tree<'a>,
    options: &'a Options<'a>,
    /// Sorted offsets at which something other than a chunk starts.
    boundaries: OnceCell<Vec<u64>>,
    table_entries: u64,
}

impl Reader<'_> {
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
            chunks: Vec::new(),
            repeats: Default::default(),
            coding: Coding::Opaque(format!(
                "{} is a codec that is not decoded here",
                compression::name(compression)
            )),
            quirks: Vec::new(),
        };
        if [compression::NONE, compression::PACK_BITS].contains(&compression)
            && image.predictor != NO_PREDICTOR
        {
            image.predictor = NO_PREDICTOR;
            image.quirks.push("stale-predictor");
        }
        let has_counts = self.locate_chunks(directory, &mut image)?;

        if let Some(filter) = self.options.filter(compression, Effort::default()) {
            let mirrored = self.small_number(directory, tag::FILL_ORDER)? == Some(2);
            image.quirks.extend(mirrored.then_some("fill-order-2"));
            image.coding = match Geometry::new(&image.shape, self.tree.format.order) {
                Some(geometry) => {
                    self.judge(directory, &image, Decoding { filter, geometry, mirrored })?
                }
                None => Coding::Damaged(impossible_size(&image.shape)),
            };
            self.settle_lengths(&mut image, has_counts);
            self.settle_subsampling(&mut image);
        }
        if let Coding::Opaque(why) = &image.coding
            && (!has_counts || compression == compression::OLD_JPEG)
        {
            image.coding = Coding::Fixed(why.clone());
            // Old JPEG writers give offset 0 to strips that are only in the interchange stream.
            let header = self.tree.format.header_len();
            image.chunks.iter_mut().filter(|it| it.offset < header).for_each(|it| it.len = 0);
        }
        image.repeats =
            find_repeats(&image.chunks, image.decoding().map(|decoding| &decoding.geometry));
        image.quirks.extend((!has_counts).then_some("no-byte-counts"));
        image.quirks.extend(image.chunks.iter().any(Chunk::is_sparse).then_some("sparse-chunks"));
        image.quirks.extend((!image.repeats.is_empty()).then_some("shared-chunks"));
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

    /// Returns whether the byte counts are given. If not, each chunk reaches to whatever is next.
    fn locate_chunks(&mut self, directory: &Directory, image: &mut Image) -> Result<bool, Error> {
        let mut tags = [tag::CHUNK_OFFSETS, tag::CHUNK_BYTE_COUNTS];
        if !image.shape.is_tiled() {
            tags.iter_mut().for_each(|tags| tags.reverse());
        }
        let [offsets, counts] = tags.map(|tags| directory.get_any(&tags));
        let count = offsets.map_or(0, |entry| entry.count);
        self.count_table_entries(directory, count)?;
        let [offsets, counts] =
            [offsets, counts].map(|entry| entry.map(|entry| self.tree.numbers(entry, count)));
        let (offsets, counts) =
            (offsets.transpose()?.unwrap_or_default(), counts.transpose()?.unwrap_or_default());

        let all_sparse = offsets.iter().all(|&offset| offset == 0);
        let has_counts =
            counts.len() == offsets.len() && (all_sparse || counts.iter().any(|&len| len > 0));
        if has_counts {
            image.chunks = offsets
                .into_iter()
                .zip(counts)
                .map(|(offset, len)| Chunk { offset, len })
                .collect();
            return Ok(true);
        }

        let mut sorted = offsets.clone();
        sorted.sort_unstable();
        let boundaries = self.boundaries.get_or_init(|| {
            let mut starts: Vec<u64> = self.tree.ranges().map(|range| range.start).collect();
            starts.push(self.tree.bytes.size);
            starts.sort_unstable();
            starts
        });
        let extent = |offset: u64| {
            let next = |sorted: &[u64]| {
                sorted.get(sorted.partition_point(|&other| other <= offset)).copied()
            };
            let end = next(boundaries).into_iter().chain(next(&sorted)).min();
            Chunk { offset, len: if offset == 0 { 0 } else { end.map_or(1, |end| end - offset) } }
        };
        image.chunks = offsets.into_iter().map(extent).collect();
        Ok(false)
    }

    fn judge(
        &self,
        directory: &Directory,
        image: &Image,
        decoding: Decoding,
    ) -> Result<Coding, Error> {
        let (geometry, predictor) = (&decoding.geometry, image.predictor);
        let (needed, listed) = (geometry.chunk_count(), image.chunks.len() as u64);
        let Shape { width, height, .. } = image.shape;
        let miscount = || {
            format!(
                "{width} x {height} pixels take {needed} strips or tiles, but {listed} are listed"
            )
        };
        let has_predictor =
            |plane| predictor == NO_PREDICTOR || predictor_for(predictor, plane).is_some();

        Ok(if self.tree.number_of(directory, tag::DEPTH)? > Some(1) {
            Coding::Opaque("it is a volume, which is not decoded here".into())
        } else if listed > needed || (listed < needed && image.shape.subsampling.is_some()) {
            Coding::Opaque(miscount())
        } else if listed < needed {
            Coding::Damaged(miscount())
        } else if geometry.planes.iter().any(|plane| plane.row_len > MAX_ROW_LEN) {
            Coding::Oversized(format!(
                "a row of {width} pixels is longer than the limit of {MAX_ROW_LEN} bytes"
            ))
        } else if !geometry.planes.iter().all(has_predictor) {
            Coding::Opaque(format!(
                "readers do not agree on predictor {predictor} for such samples"
            ))
        } else {
            Coding::Readable(decoding)
        })
    }

    /// Finds the true length of chunks whose byte counts are missing or plainly wrong.
    fn settle_lengths(&self, image: &mut Image, has_counts: bool) {
        let is_uncompressed = image.is_uncompressed();
        let Coding::Readable(decoding) = &image.coding else { return };
        let is_single = image.chunks.len() == 1;
        for (index, chunk) in image.chunks.iter_mut().enumerate() {
            let expected = decoding.geometry.chunk_len(index);
            if !has_counts && is_uncompressed {
                chunk.len = chunk.len.min(expected);
            } else if !has_counts && !chunk.is_sparse() {
                chunk.len = decoding.measure(self.tree.bytes, *chunk, expected).0.max(1);
            } else if is_uncompressed && is_single && (1..expected).contains(&chunk.len) {
                let whole = self.tree.bytes.range(chunk.offset, expected);
                let overlaps = |whole: &std::ops::Range<u64>| {
                    self.tree.ranges().any(|other| whole.contains(&other.start))
                };
                if whole.is_some_and(|whole| !overlaps(&whole)) {
                    chunk.len = expected;
                    image.quirks.push("wrong-byte-count");
                }
            }
        }
    }

    /// Some writers declare subsampling, or leave it to the default, and store every sample anyway.
    fn settle_subsampling(&self, image: &mut Image) {
        let (Coding::Readable(decoding), Some(_)) = (&mut image.coding, image.shape.subsampling)
        else {
            return;
        };
        let unsubsampled = Shape { subsampling: None, ..image.shape.clone() };
        let Some(full) = Geometry::new(&unsubsampled, self.tree.format.order) else { return };
        let probe = if image.shape.planar { full.chunks_per_plane as usize } else { 0 };
        let full_len = full.chunk_len(probe);
        if full_len > decoding.geometry.chunk_len(probe)
            && decoding.measure(self.tree.bytes, image.chunks[probe], full_len).1 == full_len
        {
            decoding.geometry = full;
            image.quirks.push("subsampling-not-applied");
        }
    }
}

fn saturate(number: u64) -> u16 {
    number.try_into().unwrap_or(u16::MAX)
}

fn impossible_size(shape: &Shape) -> String {
    let (Shape { width, height, bits, .. }, (across, down)) = (shape, shape.chunk_size());
    format!(
        "impossible size: {width} x {height} pixels of {}-bit samples, in chunks of {across} x {down}",
        bits[0]
    )
}
