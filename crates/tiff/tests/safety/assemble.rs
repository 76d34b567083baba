//! A little-endian TIFF, put together piece by piece, and what becomes of it.

use std::io::{Cursor, Read};

use flate2::Compression;
use flate2::read::ZlibEncoder;
use lzwkit_tiff::{Codec, Error, Hazard, Measurement, Settings, Tiff, compare};

pub(crate) const ASCII: u16 = 2;
pub(crate) const SHORT: u16 = 3;
pub(crate) const LONG: u16 = 4;
pub(crate) const UNDEFINED: u16 = 7;

/// The width and height of [`pixels`].
pub(crate) const SIDE: u32 = 128;

/// Tag, type, count, and the value or its offset.
pub(crate) type Entry = (u16, u16, u32, u32);

#[derive(Clone)]
pub(crate) struct File(pub Vec<u8>);

pub(crate) struct Rewritten {
    pub bytes: Vec<u8>,
    pub measurement: Measurement,
}

pub(crate) fn pixels() -> Vec<u8> {
    (0..SIDE * SIDE).map(|at| (at % SIDE / 8 + at / 512 + 1) as u8).collect()
}

pub(crate) fn lzw(plain: &[u8]) -> Vec<u8> {
    weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(plain).unwrap()
}

pub(crate) fn packed(plain: &[u8]) -> Vec<u8> {
    plain.chunks(128).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect()
}

/// Each compression number with the stored bytes. PackBits, which has no end mark, comes first.
pub(crate) fn in_every_codec(plain: &[u8]) -> Vec<(u32, Vec<u8>)> {
    let mut deflated = Vec::new();
    ZlibEncoder::new(plain, Compression::fast()).read_to_end(&mut deflated).unwrap();
    let zstd = cfg!(feature = "zstd").then(|| (50_000, zstd::encode_all(plain, 1).unwrap()));
    [(32773, packed(plain)), (5, lzw(plain)), (8, deflated)].into_iter().chain(zstd).collect()
}

pub(crate) fn noise(length: usize) -> Vec<u8> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(11));
    std::iter::successors(Some(1 << 40), next).take(length).map(|it| (it >> 56) as u8).collect()
}

pub(crate) fn differences(one: &File, other: &File) -> Vec<String> {
    let found = compare(&Tiff::open(&one.0).unwrap(), &Tiff::open(&other.0).unwrap());
    found.unwrap().iter().map(ToString::to_string).collect()
}

/// `entries` with each of `changes` in place of the entry of its tag, or added; sorted.
pub(crate) fn with(entries: &[Entry], changes: &[Entry]) -> Vec<Entry> {
    let others = entries.iter().filter(|entry| changes.iter().all(|change| change.0 != entry.0));
    let mut entries: Vec<Entry> = others.chain(changes).copied().collect();
    entries.sort_by_key(|entry| entry.0);
    entries
}

impl File {
    pub(crate) fn new() -> Self {
        Self(b"II*\0\0\0\0\0".to_vec())
    }

    /// A file that so far holds the uncompressed [`pixels`], and the entries that describe them.
    pub(crate) fn with_pixels() -> (Self, Vec<Entry>) {
        let mut file = Self::new();
        let entries = file.strip(1, &pixels());
        (file, entries)
    }

    /// Appends bytes, and returns their offset.
    pub(crate) fn put(&mut self, bytes: &[u8]) -> u32 {
        self.0.extend(bytes);
        (self.0.len() - bytes.len()) as u32
    }

    pub(crate) fn value(&mut self, tag: u16, kind: u16, bytes: &[u8]) -> Entry {
        (tag, kind, bytes.len() as u32, self.put(bytes))
    }

    pub(crate) fn longs(&mut self, tag: u16, numbers: &[u32]) -> Entry {
        let bytes: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        (tag, LONG, numbers.len() as u32, self.put(&bytes))
    }

    /// Appends the one strip of a grey image, and returns the entries that describe it.
    pub(crate) fn strip(&mut self, compression: u32, stored: &[u8]) -> Vec<Entry> {
        vec![
            (256, LONG, 1, SIDE),
            (257, LONG, 1, SIDE),
            (258, SHORT, 1, 8),
            (259, SHORT, 1, compression),
            (262, SHORT, 1, 1),
            (273, LONG, 1, self.put(stored)),
            (278, LONG, 1, SIDE),
            (279, LONG, 1, stored.len() as u32),
        ]
    }

    pub(crate) fn directory(&mut self, entries: &[Entry], next: u32) -> u32 {
        let offset = self.put(&(entries.len() as u16).to_le_bytes());
        for &(tag, kind, count, value) in entries {
            self.put([tag, kind].map(u16::to_le_bytes).as_flattened());
            self.put([count, value].map(u32::to_le_bytes).as_flattened());
        }
        self.put(&next.to_le_bytes());
        offset
    }

    /// Appends a directory, and makes it the first page.
    pub(crate) fn first_page(&mut self, entries: &[Entry], next: u32) {
        let offset = self.directory(entries, next);
        self.0[4..8].copy_from_slice(&offset.to_le_bytes());
    }

    pub(crate) fn try_rewrite(&self, codec: Codec) -> Result<Rewritten, Error> {
        let mut settings = Settings::default();
        settings.codec = codec;
        self.try_rewrite_with(&settings)
    }

    #[track_caller]
    pub(crate) fn without_unused(&self) -> Rewritten {
        let mut settings = Settings::default();
        settings.drop_unused = true;
        self.try_rewrite_with(&settings).unwrap()
    }

    /// What verification accepts, `compare` must accept too.
    pub(crate) fn try_rewrite_with(&self, settings: &Settings) -> Result<Rewritten, Error> {
        let (tiff, mut output) = (Tiff::open(&self.0)?, Cursor::new(Vec::new()));
        let rewrite = tiff.rewrite(settings, &mut output)?;
        rewrite.verify(output.get_ref())?;
        assert_eq!(compare(&tiff, &Tiff::open(output.get_ref())?)?, []);
        Ok(Rewritten { bytes: output.into_inner(), measurement: rewrite.measurement().clone() })
    }

    /// The result in LZW. In every codec, rewriting the result again must change nothing.
    #[track_caller]
    pub(crate) fn rewritten(&self) -> Rewritten {
        let [.., in_lzw] = [Codec::None, Codec::Deflate, Codec::Lzw].map(|codec| {
            let result = self.try_rewrite(codec).unwrap();
            let again = Self(result.bytes.clone()).try_rewrite(codec).unwrap();
            assert!(again.bytes == result.bytes, "a second rewrite in {codec:?} differs");
            result
        });
        in_lzw
    }

    #[track_caller]
    pub(crate) fn hazard(&self) -> Hazard {
        match self.try_rewrite(Codec::Lzw).err() {
            Some(Error::Skip(hazard)) => hazard,
            other => panic!("not skipped: {other:?}"),
        }
    }
}

impl Rewritten {
    #[track_caller]
    pub(crate) fn assert_notes(&self, text: &str) {
        let notes = &self.measurement.notes;
        assert!(notes.iter().any(|note| note.contains(text)), "{text:?} is not in {notes:?}");
    }

    pub(crate) fn holds_at(&self, offset: u32, bytes: &[u8]) -> bool {
        self.bytes.get(offset as usize..).is_some_and(|rest| rest.starts_with(bytes))
    }

    pub(crate) fn occurrences(&self, bytes: &[u8]) -> usize {
        self.bytes.windows(bytes.len()).filter(|&window| window == bytes).count()
    }

    /// Whether the pixels, which compress well, have made the file small.
    pub(crate) fn is_small(&self) -> bool {
        self.bytes.len() < pixels().len() / 3
    }
}
