//! Which codec each image gets.

use std::io::{BufRead, Cursor, Write};

use lzwkit_tiff::filter::{self, Filter, ImageCodec, ImageShape, OddityLog, Stream};
use lzwkit_tiff::{Codec, Effect, Error, Hazard, Options, Reader, Settings, Strips, Tiff};

use crate::assemble::{ASCII, File, noise, with};
use crate::{Page, corpus, document, photo, rewritten, settings, stored, strokes};

fn for_readers(codecs: &str, readers: &[Reader]) -> Settings {
    let mut settings = settings(codecs);
    settings.readers = readers.iter().copied().collect();
    settings
}

#[track_caller]
fn codecs(file: &File, settings: &Settings) -> String {
    let result = file.try_rewrite_with(settings).unwrap();
    assert_eq!(Tiff::open(&result.bytes).unwrap().codecs(), result.measurement.codecs_after);
    result.measurement.codecs_after.join(" ")
}

fn mixed() -> File {
    document(&[strokes(300, |_| 0), photo(200, 150, 3), photo(200, 150, 1)])
}

/// Rows that repeat, and have nothing in common with their neighbours.
fn dither() -> Page {
    Page { pixels: noise(3 * 128).repeat(100), ..strokes(1, |_| 0) }
}

#[test]
fn each_image_gets_the_smallest_that_fits_it_and_its_readers() {
    let file = mixed();
    assert_eq!(codecs(&file, &settings("lzw,g4")), "g4 lzw");
    assert_eq!(codecs(&file, &settings("best")), "g4 deflate");
    assert_eq!(codecs(&file, &for_readers("lzw,g4,webp", &[Reader::Libtiff])), "g4 webp lzw");
    assert!(codecs(&file, &for_readers("best", &[Reader::Libtiff])).starts_with("g4 webp "));
    assert_eq!(codecs(&file, &for_readers("best", &[Reader::Java])), "g4 deflate");
}

#[test]
fn an_image_that_no_codec_fits_is_carried_over() {
    let result = rewritten(&mixed(), "webp");
    assert_eq!(result.measurement.codecs_after, ["none", "webp"]);
    result
        .assert_notes("carried over page 1 and 1 more byte for byte: no codec that was asked for");
}

#[test]
fn group_4_loses_where_it_is_larger_and_like_pages_get_the_same() {
    assert_eq!(codecs(&document(&[dither()]), &settings("best")), "lzw");
    assert_eq!(codecs(&document(&[strokes(300, |_| 0), dither()]), &settings("best")), "lzw");
    assert_eq!(codecs(&document(&[strokes(299, |_| 0), dither()]), &settings("best")), "g4 lzw");
}

#[test]
fn a_second_run_changes_nothing() {
    let settings = for_readers("best", &[Reader::Libtiff]);
    let once = mixed().try_rewrite_with(&settings).unwrap().bytes;
    assert!(File(once.clone()).try_rewrite_with(&settings).unwrap().bytes == once);
}

#[test]
fn fax_is_recoded_only_when_asked_and_for_a_gain() {
    let (g3, g4) = (corpus("codecs/page-g3.tif"), corpus("codecs/page-g4.tif"));
    let recoded = |file: &File, codecs, force| {
        let mut settings = settings(codecs);
        settings.force = force;
        file.try_rewrite_with(&settings).unwrap().measurement.recoded_images
    };
    assert_eq!([recoded(&g3, "lzw", true), recoded(&g3, "lzw,g4", false)], [0, 1]);
    assert_eq!([recoded(&g4, "g4", false), recoded(&g4, "g4", true)], [0, 1]);
}

#[test]
fn webp_is_cut_to_fit_or_gives_way() {
    let (tall, wide) = (document(&[photo(2, 16_400, 3)]), document(&[photo(16_400, 2, 3)]));
    let result = rewritten(&tall, "webp").bytes;
    assert_eq!(Tiff::open(&result).unwrap().images()[0].chunk_count(), 3);
    assert_eq!(codecs(&wide, &settings("webp,deflate")), "deflate");
    let mut uncut = settings("webp");
    uncut.strips = Strips::Keep;
    assert_eq!(codecs(&tall, &uncut), "none");
}

#[test]
fn webp_preserves_the_colour_under_transparent_pixels() {
    let page = photo(50, 40, 4);
    let (pixels, webp) = (page.pixels.clone(), rewritten(&document(&[page]), "webp"));
    assert_eq!(webp.measurement.codecs_after, ["webp"]);
    assert!(stored(&rewritten(&File(webp.bytes), "none").bytes, 0) == pixels);
}

#[test]
fn a_survey_gives_the_true_sizes_and_tells_the_risks_apart() {
    let (file, all) = (
        document(&[strokes(300, |y| y as u8), photo(200, 150, 3)]),
        [Codec::ALL, &[Codec::Best]].concat(),
    );
    let mut settings = Settings::default();
    settings.reversible = true;
    let survey = Tiff::open(&file.0).unwrap().survey(&settings, &all).unwrap();
    for (&codec, surveyed) in all.iter().zip(&survey) {
        settings.codec = codec;
        let real = file.try_rewrite_with(&settings).unwrap().measurement;
        assert_eq!((surveyed.size, &surveyed.notes), (real.size, &real.notes), "{codec:?}");
    }
    let of_imagej = |round: usize| survey[round].risks.get(&Reader::ImageJ).copied();
    assert_eq!([0, 1, 5].map(of_imagej), [Some(Effect::Refuses), Some(Effect::Misreads), None]);
}

#[test]
fn an_estimate_shows_what_another_codec_would_save() {
    let file = document(&[strokes(3000, |_| 0)]);
    let tiff = Tiff::open(&file.0).unwrap();
    let [lzw, best] = ["lzw", "best"].map(|it| tiff.estimate(&settings(it)).unwrap());
    let real = rewritten(&file, "best").measurement.size;
    assert!(
        best < lzw * 4 / 5 && (real * 3 / 4..real * 5 / 4).contains(&best),
        "{lzw} {best} {real}"
    );
}

#[test]
fn best_takes_no_setting_that_a_reader_misreads() {
    let file = corpus("tiff/dem-float32-big-endian.tif");
    let Err(Error::Skip(Hazard::FailsReader(fault))) = file.try_rewrite(Codec::Best) else {
        panic!()
    };
    assert_eq!(fault.reader(), Reader::Pillow);
    assert_ne!(codecs(&file, &for_readers("best", &[Reader::Libtiff])), "none");
}

#[test]
fn an_annotated_imagej_stack_is_compressed_only_against_imagej_and_by_force() {
    let stack = |kind: &[u8; 4]| {
        let (mut file, first) = File::with_pixels();
        let second = file.strip(1, &crate::assemble::pixels());
        let description = file.value(270, ASCII, b"ImageJ=1.54g\nimages=2\nslices=2\n\0");
        let metadata = file.value(50839, 1, &[*b"JIJI", *kind, [1, 0, 0, 0], *b"a\0b\0"].concat());
        let (counts, next) = (file.longs(50838, &[12, 4]), file.directory(&second, 0));
        file.first_page(&with(&first, &[description, counts, metadata]), next);
        file
    };
    let attempt = |file: &File, readers: &[Reader], force| {
        let mut settings = for_readers("lzw", readers);
        settings.force = force;
        file.try_rewrite_with(&settings).map(|result| result.measurement.risks)
    };
    for file in [b"revo", b" ior", b"lbal", b"porp"].map(stack) {
        let refused: [(&[Reader], bool); 3] =
            [(&[], true), (&[Reader::ImageJ], true), (&[Reader::Libtiff], false)];
        for (readers, force) in refused {
            let error = attempt(&file, readers, force).unwrap_err().to_string();
            assert!(error.contains("ImageJ misreads compressed stacks with an overlay"), "{error}");
        }
        assert_eq!(
            attempt(&file, &[Reader::Libtiff], true).unwrap()[&Reader::ImageJ],
            Effect::Misreads
        );
    }
    assert!(attempt(&stack(b"ofni"), &[], false).unwrap().is_empty());
}

/// Group 4 behind a mark.
struct Own;
struct OwnFilter(Box<dyn Filter>);

impl ImageCodec for Own {
    fn filter(&self, shape: ImageShape) -> Option<Box<dyn Filter>> {
        Some(Box::new(OwnFilter(filter::FaxScheme::Group4.filter(shape)?)))
    }
}

impl Filter for OwnFilter {
    fn name(&self) -> &'static str {
        "own"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
        stored.skip_until(b'!').unwrap();
        self.0.decoder(stored, log)
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), filter::Error> {
        stored.write_all(b"own!")?;
        self.0.encode(plain, stored)
    }
}

#[test]
fn a_codec_of_ones_own_competes_and_is_checked_like_the_others() {
    let (mut options, mut settings) = (Options::default(), settings("lzw"));
    options.register_image_codec(65_000, Own);
    settings.alternatives.push(Codec::Registered(65_000));
    let (file, mut result) = (mixed(), Cursor::new(Vec::new()));
    let tiff = Tiff::open_with(&file.0, &options).unwrap();
    tiff.rewrite(&settings, &mut result).unwrap().verify(result.get_ref()).unwrap();
    assert!(stored(result.get_ref(), 0).starts_with(b"own!"));
    let result = Tiff::open_with(result.get_ref(), &options).unwrap();
    assert_eq!(result.codecs(), ["65000", "lzw"]);
    assert_eq!(result.check().unwrap().images[0].sound_chunks, 1);
}
