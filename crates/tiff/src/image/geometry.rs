//! How many bytes each chunk decodes to, and which rows those are.

use std::ops::Range;

use lzwkit_filter::RowFormat;

use crate::ByteOrder;

/// How an image is cut into chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Strips of whole rows.
    Strips {
        /// The rows in each strip but the last.
        rows: u64,
    },
    /// Tiles, padded at the right and at the bottom.
    Tiles {
        /// In pixels.
        width: u64,
        /// In pixels.
        height: u64,
    },
}

/// The tags that decide the geometry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) width: u64,
    pub(crate) height: u64,
    pub(crate) bits: Vec<u16>,
    pub(crate) sample_format: u16,
    pub(crate) photometric: Option<u16>,
    pub(crate) planar: bool,
    pub(crate) layout: Layout,
    /// How many pixels across and down share their chroma.
    pub(crate) subsampling: Option<(u64, u64)>,
}

/// Each plane is one run of rows, cut into chunks. The tiles of a plane count as stacked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    pub(crate) planes: Vec<Plane>,
    pub(crate) chunks_per_plane: u64,
    pub(crate) chunks_across: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plane {
    pub(crate) row_len: u64,
    pub(crate) chunk_rows: u64,
    pub(crate) rows: u64,
    /// The rows of a chunk at the bottom that are within the image.
    bottom_rows: u64,
    pub(crate) bits: u16,
    /// `None` where a row is not a plain sequence of equal samples.
    pub(crate) format: Option<RowFormat>,
}

/// Some rows of one plane.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rows {
    pub(crate) plane: usize,
    pub(crate) range: Range<u64>,
}

impl Rows {
    pub(crate) fn count(&self) -> u64 {
        self.range.end - self.range.start
    }
}

impl Shape {
    pub(crate) fn is_tiled(&self) -> bool {
        matches!(self.layout, Layout::Tiles { .. })
    }

    /// The width and height of a full chunk, in pixels.
    pub(crate) fn chunk_size(&self) -> (u64, u64) {
        match self.layout {
            Layout::Strips { rows } => (self.width, rows),
            Layout::Tiles { width, height } => (width, height),
        }
    }
}

impl Geometry {
    /// `None` if a size is zero or the pixels cannot be counted.
    pub(crate) fn new(shape: &Shape, order: ByteOrder) -> Option<Self> {
        let (width, height) = shape.chunk_size();
        if [width, height, shape.width, shape.height].contains(&0) || shape.bits.contains(&0) {
            return None;
        }
        let chunks_across = shape.width.div_ceil(width);
        let chunks_per_plane = chunks_across.checked_mul(shape.height.div_ceil(height))?;
        let bottom = (shape.height - 1) % height + 1;
        let last_height = if shape.is_tiled() { height } else { bottom };

        let plane = |bits: &[u16], (across, down): (u64, u64)| {
            let (pixels, chunk_rows) = (width.div_ceil(across), height.div_ceil(down));
            let pixel_bits: u64 = bits.iter().map(|&bits| u64::from(bits)).sum();
            let row_len = pixels.checked_mul(pixel_bits)?.div_ceil(8);
            let rows = (chunks_per_plane - 1)
                .checked_mul(chunk_rows)?
                .checked_add(last_height.div_ceil(down))?;
            row_len.checked_mul(rows)?.checked_mul(shape.bits.len() as u64)?;
            let format = RowFormat::new(pixels.try_into().ok()?, bits.len(), bits[0].into(), order);
            let format = format.filter(|_| bits.iter().all(|&other| other == bits[0]));
            let bottom_rows = bottom.div_ceil(down);
            Some(Plane { row_len, chunk_rows, rows, bottom_rows, bits: bits[0], format })
        };
        let planes = match (shape.planar, shape.subsampling) {
            (false, None) => vec![plane(&shape.bits, (1, 1))?],
            // A row is a row of blocks: all the luma of a block, then one Cb and one Cr.
            (false, Some((across, down))) => {
                let block = vec![shape.bits[0]; (across * down + 2) as usize];
                vec![Plane { format: None, ..plane(&block, (across, down))? }]
            }
            (true, subsampling) => {
                let factors =
                    |index| subsampling.filter(|_| matches!(index, 1 | 2)).unwrap_or((1, 1));
                let planes = shape.bits.iter().enumerate();
                planes
                    .map(|(index, &bits)| plane(&[bits], factors(index)))
                    .collect::<Option<_>>()?
            }
        };
        Some(Self { planes, chunks_per_plane, chunks_across })
    }

    pub(crate) fn chunk_count(&self) -> u64 {
        self.chunks_per_plane * self.planes.len() as u64
    }

    pub(crate) fn chunk_rows(&self, chunk: usize) -> Rows {
        let (plane, index) =
            (chunk as u64 / self.chunks_per_plane, chunk as u64 % self.chunks_per_plane);
        let Plane { chunk_rows, rows, .. } = self.planes[plane as usize];
        let start = index * chunk_rows;
        Rows { plane: plane as usize, range: start..start + chunk_rows.min(rows - start) }
    }

    pub(crate) fn chunk_at(&self, plane: usize, row: u64) -> usize {
        (plane as u64 * self.chunks_per_plane + row / self.planes[plane].chunk_rows) as usize
    }

    pub(crate) fn len(&self, rows: &Rows) -> u64 {
        rows.count() * self.planes[rows.plane].row_len
    }

    pub(crate) fn chunk_len(&self, chunk: usize) -> u64 {
        self.len(&self.chunk_rows(chunk))
    }

    /// The length of a chunk's rows within the image. Some writers do not pad tiles below those.
    pub(crate) fn visible_len(&self, chunk: usize) -> u64 {
        let plane = &self.planes[self.chunk_rows(chunk).plane];
        let is_bottom =
            chunk as u64 % self.chunks_per_plane >= self.chunks_per_plane - self.chunks_across;
        plane.row_len * if is_bottom { plane.bottom_rows } else { plane.chunk_rows }
    }

    /// The length of a tile at the right edge if its rows were not padded either.
    pub(crate) fn cropped_len(&self, shape: &Shape, chunk: usize) -> Option<u64> {
        let (width, plane) = (shape.chunk_size().0, &self.planes[self.chunk_rows(chunk).plane]);
        let is_right = (chunk as u64 + 1).is_multiple_of(self.chunks_across);
        let columns = Some(shape.width % width).filter(|&columns| is_right && columns > 0)?;
        let pixel_len = plane.row_len.is_multiple_of(width).then(|| plane.row_len / width)?;
        Some(self.visible_len(chunk) / plane.row_len * columns * pixel_len)
    }

    /// The length of a chunk if it were not the last, which is what some writers pad that one to.
    pub(crate) fn padded_chunk_len(&self, chunk: usize) -> u64 {
        let plane = &self.planes[self.chunk_rows(chunk).plane];
        plane.row_len * plane.chunk_rows
    }

    /// Cuts `rows` into blocks of about `length` bytes, and at least one row.
    pub(crate) fn blocks(&self, rows: Rows, length: u64) -> impl Iterator<Item = Rows> + use<> {
        let Rows { plane, range } = rows;
        let step = (length / self.planes[plane].row_len).max(1);
        range
            .clone()
            .step_by(step as usize)
            .map(move |start| Rows { plane, range: start..range.end.min(start + step) })
    }
}
