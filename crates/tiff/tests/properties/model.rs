//! A document as it is meant, apart from where its parts lie in a file.

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub(crate) form: Form,
    pub(crate) pages: Vec<Directory>,
    /// Decides the order of the parts in the file, and the gaps between them.
    pub(crate) scatter: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub(crate) big_endian: bool,
    pub(crate) bigtiff: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Directory {
    pub(crate) picture: Option<Picture>,
    pub(crate) metadata: Vec<Entry>,
    pub(crate) children: Vec<(u16, Vec<Directory>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub(crate) shape: Shape,
    pub(crate) floating: bool,
    pub(crate) compression: u16,
    pub(crate) predictor: u16,
    pub(crate) mirrored: bool,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) size: [usize; 2],
    pub(crate) samples: usize,
    pub(crate) bits: usize,
    pub(crate) planar: bool,
    pub(crate) cut: Cut,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cut {
    Strips(usize),
    Tiles([usize; 2]),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) tag: u16,
    pub(crate) kind: u16,
    pub(crate) bytes: Vec<u8>,
}

/// All that a rewrite must keep of a directory.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Content {
    pub(crate) entries: Vec<Entry>,
    /// The decoded chunks, joined.
    pub(crate) pixels: Vec<u8>,
    pub(crate) children: Vec<(u16, Vec<Content>)>,
}

pub(crate) const SHORT: u16 = 3;
pub(crate) const LONG: u16 = 4;
pub(crate) const LONG8: u16 = 16;
pub(crate) const SUB_IFDS: u16 = 330;
pub(crate) const EXIF: u16 = 34665;
pub(crate) const GPS: u16 = 34853;
pub(crate) const INTEROP: u16 = 40965;

pub(crate) fn size_of_type(kind: u16) -> usize {
    match kind {
        1 | 2 | 6 | 7 => 1,
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        _ => 8,
    }
}

pub(crate) fn noise(seed: u64) -> impl Iterator<Item = u8> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(11));
    std::iter::successors(Some(seed), next).skip(1).map(|state| (state >> 56) as u8)
}

impl Form {
    pub(crate) fn offset_len(self) -> usize {
        if self.bigtiff { 8 } else { 4 }
    }

    pub(crate) fn count_len(self) -> usize {
        if self.bigtiff { 8 } else { 2 }
    }

    pub(crate) fn bytes(self, number: u64, length: usize) -> Vec<u8> {
        if self.big_endian {
            number.to_be_bytes()[8 - length..].to_vec()
        } else {
            number.to_le_bytes()[..length].to_vec()
        }
    }

    pub(crate) fn number(self, bytes: &[u8]) -> u64 {
        let push = |high: u64, &low: &u8| high << 8 | u64::from(low);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    pub(crate) fn header(self, first: usize) -> Vec<u8> {
        let magic: &[u64] = if self.bigtiff { &[43, 8, 0] } else { &[42] };
        let mut header = if self.big_endian { b"MM".to_vec() } else { b"II".to_vec() };
        header.extend(magic.iter().flat_map(|&number| self.bytes(number, 2)));
        header.extend(self.bytes(first as u64, self.offset_len()));
        header
    }

    /// An entry as it stands in a directory. `offset` counts if the value does not fit.
    pub(crate) fn entry_bytes(self, Entry { tag, kind, bytes }: &Entry, offset: usize) -> Vec<u8> {
        let wide = self.offset_len();
        let mut field =
            if bytes.len() > wide { self.bytes(offset as u64, wide) } else { bytes.clone() };
        field.resize(wide, 0);
        let count = self.bytes((bytes.len() / size_of_type(*kind)) as u64, wide);
        [self.bytes((*tag).into(), 2), self.bytes((*kind).into(), 2), count, field].concat()
    }

    pub(crate) fn entry(self, tag: u16, kind: u16, numbers: &[usize]) -> Entry {
        let bytes = numbers.iter().flat_map(|&n| self.bytes(n as u64, size_of_type(kind)));
        Entry { tag, kind, bytes: bytes.collect() }
    }
}

impl Directory {
    pub(crate) fn content(&self, form: Form) -> Content {
        let below = |list: &[Self]| list.iter().map(|child| child.content(form)).collect();
        Content {
            entries: self.lasting_entries(form),
            pixels: self.picture.iter().flat_map(Picture::chunks).flatten().collect(),
            children: self.children.iter().map(|(tag, list)| (*tag, below(list))).collect(),
        }
    }

    /// The entries that neither describe storage nor point to directories, sorted.
    pub(crate) fn lasting_entries(&self, form: Form) -> Vec<Entry> {
        let mut entries = self.metadata.clone();
        if let Some(Picture { shape, floating, .. }) = &self.picture {
            let mut short = |tag, numbers: &[usize]| entries.push(form.entry(tag, SHORT, numbers));
            short(256, &[shape.size[0]]);
            short(257, &[shape.size[1]]);
            short(258, &vec![shape.bits; shape.samples]);
            short(262, &[if shape.samples < 3 { 1 } else { 2 }]);
            short(277, &[shape.samples]);
            short(284, &[1 + usize::from(shape.planar)]);
            short(339, &vec![if *floating { 3 } else { 1 }; shape.samples]);
            if let Cut::Tiles([width, height]) = shape.cut {
                short(322, &[width]);
                short(323, &[height]);
            }
        }
        entries.sort_by_key(|entry| entry.tag);
        entries
    }
}

impl Picture {
    /// Noise, or gentle slopes for which a predictor pays.
    pub(crate) fn chunks(&self) -> Vec<Vec<u8>> {
        let step = [0xff, 3, 1, 0][self.seed as usize % 4];
        let mut bytes = noise(self.seed).scan(0_u8, |level, noise| {
            *level = level.wrapping_add(noise & step);
            Some(*level)
        });
        self.shape.chunk_lens().into_iter().map(|len| bytes.by_ref().take(len).collect()).collect()
    }
}

impl Shape {
    pub(crate) fn channels(self) -> usize {
        if self.planar { 1 } else { self.samples }
    }

    pub(crate) fn row_len(self) -> usize {
        let width = if let Cut::Tiles([width, _]) = self.cut { width } else { self.size[0] };
        (width * self.channels() * self.bits).div_ceil(8)
    }

    pub(crate) fn chunk_lens(self) -> Vec<usize> {
        let [width, height] = self.size;
        let rows: Vec<usize> = match self.cut {
            Cut::Strips(rows) => (0..height).step_by(rows).map(|y| rows.min(height - y)).collect(),
            Cut::Tiles([across, down]) => {
                vec![down; width.div_ceil(across) * height.div_ceil(down)]
            }
        };
        let planes = rows.repeat(self.samples / self.channels());
        planes.into_iter().map(|rows| rows * self.row_len()).collect()
    }
}
