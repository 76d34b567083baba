//! Strips and searches follow the original's strips, and yet a second run changes nothing.

use std::io::{self, Cursor};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use lzwkit_tiff::{Codec, Layout, Settings, Source, Strips, Tiff};

use crate::assemble::*;

const WIDTH: u32 = 1024;

fn grey_image(pixels: &[u8], strip_rows: u32) -> File {
    let mut file = File::new();
    let entries = file.strip(1, pixels);
    let height = pixels.len() as u32 / WIDTH;
    let counts: Vec<u32> =
        pixels.chunks((strip_rows * WIDTH) as usize).map(|strip| strip.len() as u32).collect();
    let offsets: Vec<u32> = (0..counts.len() as u32).map(|at| 8 + at * counts[0]).collect();
    let mut changes =
        vec![(256, LONG, 1, WIDTH), (257, LONG, 1, height), (278, LONG, 1, strip_rows)];
    if counts.len() > 1 {
        changes.extend([file.longs(273, &offsets), file.longs(279, &counts)]);
    }
    file.first_page(&with(&entries, &changes), 0);
    file
}

/// Words of a small vocabulary, in which a longer search finds more.
fn phrases(length: usize) -> Vec<u8> {
    let letters = noise(400);
    let word = |number: u8| &letters[usize::from(number % 64) * 6..][..3 + usize::from(number % 4)];
    noise(length).into_iter().flat_map(word).copied().take(length).collect()
}

#[test]
#[cfg(all(feature = "libdeflate", feature = "zstd"))]
fn joined_strips_get_a_lighter_search_also_in_a_second_run() {
    let pixels = phrases(1 << 20);
    for codec in [Codec::Deflate, Codec::Zstd] {
        let rewrite = |file: &File| File(file.try_rewrite(codec).unwrap().bytes);
        let [short, long] = [2, 128].map(|rows| rewrite(&grey_image(&pixels, rows)));
        assert!(long.0.len() < short.0.len(), "{codec:?}");
        for rows in [1, 12, 13, 127, 128, 267, 268, 600, 1024] {
            let result = rewrite(&grey_image(&pixels, rows));
            assert!(rewrite(&result).0 == result.0, "{codec:?} from strips of {rows} rows");
        }
    }
}

#[test]
#[cfg(feature = "zstd")]
fn each_codec_cuts_a_huge_strip_its_own_way_and_a_survey_knows() {
    let height = 9 << 10;
    let file = grey_image(&pixels().repeat(height / 16), height as u32);
    let codecs = [Codec::Lzw, Codec::Deflate, Codec::Zstd];
    let survey = Tiff::open(&file.0).unwrap().survey(&Settings::default(), &codecs).unwrap();
    for ((codec, rows), forecast) in codecs.into_iter().zip([384, 1024, 4608]).zip(survey) {
        let result = file.try_rewrite(codec).unwrap().bytes;
        let layout = Tiff::open(&result).unwrap().images()[0].layout();
        assert_eq!(layout, Layout::Strips { rows });
        assert_eq!(forecast.size, result.len() as u64);
    }
}

fn rewrite_on(threads: usize, file: &[u8], settings: &Settings) -> Vec<u8> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| {
        let (tiff, mut result) = (Tiff::open(&file).unwrap(), Cursor::new(Vec::new()));
        tiff.rewrite(settings, &mut result).unwrap().verify(result.get_ref()).unwrap();
        result.into_inner()
    })
}

#[test]
fn threads_that_share_one_lzw_strip_write_what_one_thread_does() {
    let mut settings = Settings::default();
    settings.strips = Strips::Keep;
    let plain = grey_image(&phrases(3 << 20), 3 << 10);
    let in_one_strip = rewrite_on(1, &plain.0, &settings);
    (settings.strips, settings.reversible) = (Strips::Regroup, true);
    for codec in [Codec::None, Codec::Lzw, Codec::Deflate] {
        settings.codec = codec;
        let [one, three] = [1, 3].map(|threads| rewrite_on(threads, &in_one_strip, &settings));
        assert!(one == three, "{codec:?}");
    }
}

struct Counted(Vec<u8>, AtomicUsize);

impl Source for Counted {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn fill_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(buffer.len(), Relaxed);
        self.0.fill_at(offset, buffer)
    }
}

#[test]
fn a_reversible_rewrite_reads_the_original_and_the_result_once() {
    let original = Counted(grey_image(&phrases(4 << 20), 8).0, 0.into());
    let (mut settings, mut result) = (Settings::default(), Cursor::new(Vec::new()));
    settings.reversible = true;
    let result = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let tiff = Tiff::open(&original).unwrap();
        let rewrite = tiff.rewrite(&settings, &mut result).unwrap();
        let result = Counted(result.into_inner(), 0.into());
        rewrite.verify(&result).unwrap();
        result
    });
    for Counted(bytes, read) in [original, result] {
        let read = read.into_inner();
        assert!(
            (bytes.len() * 99 / 100..bytes.len() * 5 / 4).contains(&read),
            "{read} of {}",
            bytes.len()
        );
    }
}
