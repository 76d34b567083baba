//! Deflate and ZSTD follow the source's strips, and yet a second run changes nothing.

use lzwkit_tiff::{Codec, Layout, Settings, Tiff};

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
        let [joined, kept] = [2, 128].map(|rows| rewrite(&grey_image(&pixels, rows)));
        assert!(kept.0.len() < joined.0.len(), "{codec:?}");
        assert!(rewrite(&joined).0 == joined.0 && rewrite(&kept).0 == kept.0, "{codec:?}");
    }
}

#[test]
#[cfg(feature = "zstd")]
fn each_codec_cuts_a_huge_strip_its_own_way_and_a_survey_knows() {
    let height = 9 << 10;
    let file = grey_image(&pixels().repeat(height / 16), height as u32);
    let codecs = [Codec::Lzw, Codec::Deflate, Codec::Zstd];
    let survey = Tiff::open(&file.0).unwrap().survey(&Settings::default(), &codecs).unwrap();
    for ((codec, rows), forecast) in codecs.into_iter().zip([256, 4096, height]).zip(survey) {
        let result = file.try_rewrite(codec).unwrap().bytes;
        let layout = Tiff::open(&result).unwrap().images()[0].layout();
        assert_eq!(layout, Layout::Strips { rows: rows as u64 });
        assert_eq!(forecast.size, result.len() as u64);
    }
}
