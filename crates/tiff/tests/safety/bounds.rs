//! Absurd files are refused unread, and results past 4 GiB only with leave.

use std::io::{self, Seek, SeekFrom, Write};

use lzwkit_tiff::{Codec, Error, Hazard, Settings, Source, Tiff};

use crate::assemble::*;

#[track_caller]
fn assert_refused(file: &File, reason: &str) {
    let error = file.try_rewrite(Codec::Lzw).err().expect("it was rewritten");
    assert!(matches!(error, Error::Malformed { .. } | Error::Limit { .. }), "{error:?}");
    assert!(error.to_string().contains(reason), "{error}");
}

#[test]
fn absurd_tags_are_refused_with_the_reason() {
    let huge = u32::MAX;
    let cases: [(&[Entry], &str); 7] = [
        (&[(256, LONG, 1, 0)], "impossible size"),
        (&[(256, LONG, 1, huge)], "longer than the limit"),
        (&[(257, LONG, 1, huge)], "but 1 are listed"),
        (&[(257, LONG, 1, huge), (278, LONG, 1, huge)], "too few for"),
        (&[(273, LONG, 1, huge)], "past the end of the file"),
        (&[(273, LONG, huge, 8)], "past the end of the file"),
        (&[(270, ASCII, 100, huge)], "past the end of the file"),
    ];
    for (changes, reason) in cases {
        let mut file = File::new();
        let entries = file.strip(5, &lzw(&pixels()));
        file.first_page(&with(&entries, changes), 0);
        assert_refused(&file, reason);
    }
}

#[test]
fn loops_and_endless_nesting_are_refused() {
    let (file, entries) = File::with_pixels();
    let own = file.0.len() as u32;
    for (changes, next) in [(&[][..], own), (&[(330, LONG, 1, own)], 0)] {
        let mut file = file.clone();
        file.first_page(&with(&entries, changes), next);
        assert_refused(&file, "loop back to page 1");
    }
    let mut file = file;
    let top = (0..40).fold(0, |child, _| file.directory(&[(330, LONG, 1, child)], 0));
    file.first_page(&with(&entries, &[(330, LONG, 1, top)]), 0);
    assert_refused(&file, "nested more than");
}

#[test]
fn strips_that_share_their_bytes_cannot_make_a_bomb() {
    const STRIPS: usize = 20_000;
    let (mut file, stored) = (File::new(), lzw(&vec![0; 1 << 20]));
    let entries = file.strip(5, &stored);
    let tables = [file.longs(273, &[8; STRIPS]), file.longs(279, &[stored.len() as u32; STRIPS])];
    let size = [(256, LONG, 1, 1 << 20), (257, LONG, 1, STRIPS as u32), (278, LONG, 1, 1)];
    file.first_page(&with(&with(&entries, &tables), &size), 0);
    assert_refused(&file, "more than the limit");
}

/// A file of `size` bytes, which are zeros except for `parts`. It takes no memory.
#[derive(Default)]
struct Hollow {
    parts: Vec<(u64, Vec<u8>)>,
    size: u64,
    position: u64,
}

impl Source for Hollow {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        buffer.fill(0);
        for (at, bytes) in &self.parts {
            let start = offset.max(*at);
            let end = (offset + buffer.len() as u64).min(at + bytes.len() as u64);
            if start < end {
                buffer[(start - offset) as usize..(end - offset) as usize]
                    .copy_from_slice(&bytes[(start - at) as usize..(end - at) as usize]);
            }
        }
        Ok(())
    }
}

impl Write for Hollow {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() < 4096 {
            self.parts.push((self.position, bytes.to_vec()));
        }
        self.position += bytes.len() as u64;
        self.size = self.size.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Hollow {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(offset) = to else { return Err(io::ErrorKind::Unsupported.into()) };
        self.position = offset;
        Ok(offset)
    }
}

#[test]
fn a_result_past_4_gib_becomes_bigtiff_only_with_leave() {
    // Two strips of a fax that overlap, so that the source itself stays below 4 GiB.
    const STRIP: u32 = 2100 << 20;
    let mut file = File::new();
    let entries = file.strip(4, &[]);
    let tables = [file.longs(273, &[4096, 4098]), file.longs(279, &[STRIP, STRIP])];
    let size = [(256, LONG, 1, 1 << 20), (257, LONG, 1, 4200), (278, LONG, 1, 2100)];
    file.first_page(&with(&with(&entries, &tables), &size), 0);
    let source = Hollow { parts: vec![(0, file.0)], size: u64::from(STRIP) + 4098, position: 0 };

    let (tiff, mut output) = (Tiff::open(&source).unwrap(), Hollow::default());
    let mut settings = Settings::default();
    settings.codec = Codec::None;
    let refusal = tiff.rewrite(&settings, &mut output).unwrap_err();
    assert!(matches!(refusal, Error::Skip(Hazard::NeedsBigTiff)), "{refusal}");

    settings.allow_bigtiff = true;
    assert!(tiff.rewrite(&settings, &mut output).unwrap().size() > 2 * u64::from(STRIP));
    let result = Tiff::open(&output).unwrap();
    assert!(result.is_bigtiff());
    assert_eq!(result.images()[0].stored_len(), 2 * u64::from(STRIP));
}

#[test]
fn a_classic_file_with_data_past_4_gib_is_refused() {
    let mut file = File::new();
    let entries = file.strip(4, &[]);
    let strip = [(273, LONG, 1, 4096), (279, LONG, 1, u32::MAX)];
    file.first_page(&with(&entries, &strip), 0);
    let end = 4096 + u64::from(u32::MAX);
    let parts = vec![(0, file.0), (end, b"a plane at an offset that has wrapped".to_vec())];
    let source = Hollow { parts, size: end + 100, position: 0 };
    let hazard = Tiff::open(&source).unwrap().hazard().unwrap().unwrap();
    assert!(hazard.to_string().contains("past 4 GiB"), "{hazard}");
}

#[test]
fn unused_data_that_is_too_long_to_search_skips_the_file_unless_it_is_dropped() {
    let (mut file, entries) = File::with_pixels();
    file.first_page(&entries, 0);
    let offset = file.put(b"the first of many dead tiles");
    let source = Hollow { parts: vec![(0, file.0)], size: 257 << 20, position: 0 };
    let (tiff, mut settings) = (Tiff::open(&source).unwrap(), Settings::default());
    let place = format!("the data at offset {offset}");
    assert_eq!(tiff.hazard().unwrap(), Some(Hazard::TooMuchPrivateData { place }));
    settings.drop_unused = true;
    assert!(tiff.measure(&settings).unwrap().size < 10_000);
}
