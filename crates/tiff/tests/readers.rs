//! What a rewrite chooses for its readers. That the table is true is for `cargo xtask verify-readers`.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::sync::Mutex;

use lzwkit_tiff::Reader::{self, BioFormats, ImageJ, Java, Jhove, Libtiff, OpenCv, Tifffile};
use lzwkit_tiff::{
    Codec, Effort, Error, Hazard, Measurement, Observer, Options, PredictorChoice, Settings, Tiff,
};
use tiff::encoder::colortype::{
    ColorType, Gray8, Gray16, Gray32, Gray32Float, RGB8, RGB16, RGBA16,
};
use tiff::encoder::{TiffEncoder, TiffValue};
use tiff::tags::Tag;

const SIDE: u32 = 128;

#[derive(Clone, Copy)]
enum Maker {
    Anybody,
    Gdal,
    LosingExif,
    LeavingPredictor,
    Describing(&'static str),
}

const BY_IMAGEJ: Maker = Maker::Describing("ImageJ=1.54g\n");
const AS_OME: Maker = Maker::Describing(r#"<?xml version="1.0"?><OME xmlns="">"#);

/// An uncompressed ramp, on which every predictor pays.
fn ramp<C: ColorType>(maker: Maker, sample: fn(u32) -> C::Inner) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let count = SIDE * SIDE * C::BITS_PER_SAMPLE.len() as u32;
    let samples: Vec<C::Inner> = (0..count).map(|at| sample(at * 3 + at / SIDE)).collect();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<C>(SIDE, SIDE).unwrap();
    match maker {
        Maker::Anybody => Ok(()),
        Maker::Gdal => image.encoder().write_tag(Tag::ModelPixelScaleTag, &[1.0, 1.0, 0.0][..]),
        Maker::LosingExif => image.encoder().write_tag(Tag::ExifDirectory, 900_000u32),
        Maker::LeavingPredictor => image.encoder().write_tag(Tag::Predictor, 2u16),
        Maker::Describing(text) => image.encoder().write_tag(Tag::ImageDescription, text),
    }
    .unwrap();
    image.write_data(&samples).unwrap();
    file.into_inner()
}

fn floats(maker: Maker) -> Vec<u8> {
    ramp::<Gray32Float>(maker, |at| at as f32 / 8.0)
}

fn settings(codec: Codec, readers: &[Reader]) -> Settings {
    let mut settings = Settings::default();
    (settings.codec, settings.readers) = (codec, readers.iter().copied().collect());
    settings
}

fn keeping(mut settings: Settings) -> Settings {
    settings.predictor = PredictorChoice::Keep;
    settings
}

/// The result, or why a reader stands against it.
fn rewrite(file: &Vec<u8>, settings: &Settings) -> Result<(Vec<u8>, Measurement), String> {
    let (tiff, mut output) = (Tiff::open(file).unwrap(), Cursor::new(Vec::new()));
    let measurement = match tiff.rewrite(settings, &mut output) {
        Err(Error::Skip(Hazard::FailsReader(fault))) => return Err(fault.to_string()),
        rewrite => rewrite.unwrap().measurement().clone(),
    };
    Ok((output.into_inner(), measurement))
}

/// The predictor, and who is at risk.
fn choice(file: &Vec<u8>, settings: &Settings) -> (u16, Vec<Reader>) {
    let (result, measurement) = rewrite(file, settings).unwrap();
    let predictor = Tiff::open(&result).unwrap().images()[0].predictor();
    (predictor, measurement.readers_at_risk.into_iter().collect())
}

fn in_lzw(file: &Vec<u8>, readers: &[Reader]) -> (u16, Vec<Reader>) {
    choice(file, &settings(Codec::Lzw, readers))
}

#[test]
fn by_default_only_the_customary_predictors_are_added_and_their_risk_is_told() {
    let anybody = Maker::Anybody;
    assert_eq!(in_lzw(&ramp::<Gray8>(anybody, |at| at as u8), &[]), (2, vec![]));
    assert_eq!(in_lzw(&ramp::<RGB8>(anybody, |at| at as u8), &[]), (2, vec![]));
    assert_eq!(in_lzw(&ramp::<Gray16>(anybody, |at| at as u16), &[]), (2, vec![Java]));
    assert_eq!(in_lzw(&ramp::<RGB16>(anybody, |at| at as u16), &[]), (2, vec![ImageJ, Java]));
    assert_eq!(in_lzw(&ramp::<Gray32>(anybody, |at| at), &[]), (1, vec![]));
    assert_eq!(in_lzw(&floats(anybody), &[]), (1, vec![]));
    assert_eq!(in_lzw(&floats(Maker::Gdal), &[]), (3, vec![ImageJ, BioFormats, Java, Jhove]));
}

#[test]
fn named_readers_get_the_smallest_setting_that_they_read_and_others_do_not_count() {
    let floats = floats(Maker::Gdal);
    assert_eq!(in_lzw(&floats, &[Jhove]), (2, vec![ImageJ, Java]));
    assert_eq!(in_lzw(&floats, &[Jhove, ImageJ]), (1, vec![]));
    assert_eq!(
        in_lzw(&ramp::<Gray32>(Maker::Anybody, |at| at), &[Libtiff]),
        (2, vec![ImageJ, Java])
    );

    let grey = ramp::<Gray8>(Maker::Anybody, |at| at as u8);
    assert_eq!(in_lzw(&grey, Reader::ALL), (2, vec![]));
    assert_eq!(choice(&grey, &settings(Codec::Deflate, &[])), (2, vec![ImageJ]));
    assert_eq!(choice(&grey, &settings(Codec::Deflate, &[ImageJ])), (1, vec![]));
    assert_eq!(
        rewrite(&grey, &settings(Codec::Zstd, &[OpenCv])).unwrap_err(),
        "OpenCV refuses ZSTD"
    );
}

#[test]
fn those_who_obey_a_predictor_on_uncompressed_pixels_are_at_risk() {
    let file = ramp::<Gray8>(Maker::LeavingPredictor, |at| at as u8);
    assert_eq!(in_lzw(&file, &[]), (2, vec![BioFormats, Tifffile]));
    let objection = rewrite(&file, &settings(Codec::Lzw, &[Tifffile])).unwrap_err();
    assert!(objection.contains("uncompressed pixels with a Predictor tag"), "{objection}");
}

#[test]
fn setting_a_stale_pointer_to_zero_is_a_risk_like_any_other() {
    let file = ramp::<Gray8>(Maker::LosingExif, |at| at as u8);
    assert_eq!(in_lzw(&file, &[]), (2, vec![BioFormats, Java, Jhove]));
    let objection = rewrite(&file, &settings(Codec::Lzw, &[Java])).unwrap_err();
    assert!(objection.contains("an EXIF pointer of 0"), "{objection}");
}

#[test]
fn a_files_own_reader_counts_whoever_is_named() {
    assert_eq!(in_lzw(&floats(BY_IMAGEJ), &[Libtiff]).0, 1);
    assert_eq!(in_lzw(&floats(AS_OME), &[Libtiff]).0, 2);
    let four_channels = ramp::<RGBA16>(BY_IMAGEJ, |at| at as u16);
    let objection = rewrite(&four_channels, &Settings::default()).unwrap_err();
    assert!(objection.starts_with("ImageJ misreads compressed 16-bit"), "{objection}");
}

#[test]
fn a_kept_predictor_yields_to_the_own_reader_and_is_refused_for_a_named_one() {
    let in_deflate = |maker, readers| {
        let (source, _) =
            rewrite(&ramp::<Gray8>(maker, |at| at as u8), &Settings::default()).unwrap();
        let (result, _) = rewrite(&source, &keeping(settings(Codec::Deflate, readers)))?;
        Ok::<_, String>(Tiff::open(&result).unwrap().images()[0].predictor())
    };
    assert_eq!(in_deflate(Maker::Anybody, &[]), Ok(2));
    assert_eq!(in_deflate(BY_IMAGEJ, &[]), Ok(1));
    let objection = "ImageJ before 1.54 misreads Deflate with predictor 2";
    assert_eq!(in_deflate(Maker::Anybody, &[ImageJ]), Err(objection.into()));
}

#[test]
fn a_predictor_that_is_there_may_stay_and_naming_its_victim_mends_the_file() {
    let (spoilt, _) = rewrite(&floats(Maker::Gdal), &Settings::default()).unwrap();
    let readers = |file: &Vec<u8>| -> BTreeSet<Reader> {
        Tiff::open(file).unwrap().reader_faults().unwrap().iter().map(|it| it.reader()).collect()
    };
    assert_eq!(readers(&spoilt), [ImageJ, BioFormats, Java, Jhove].into());
    assert_eq!(in_lzw(&spoilt, &[]), (3, vec![ImageJ]));
    for reader in [ImageJ, Java] {
        let (mended, _) = rewrite(&spoilt, &settings(Codec::Lzw, &[reader])).unwrap();
        assert_eq!(readers(&mended), [].into());
    }
}

#[test]
fn a_survey_tells_for_each_codec_what_a_rewrite_would() {
    let (file, codecs) = (floats(Maker::Anybody), [Codec::Lzw, Codec::Zstd, Codec::None]);
    let survey =
        Tiff::open(&file).unwrap().survey(&settings(Codec::Lzw, &[Java]), &codecs).unwrap();
    let objections: Vec<_> =
        survey.iter().map(|it| it.objection.map(|it| it.to_string())).collect();
    assert_eq!(objections, [None, Some("JDK refuses ZSTD".into()), None]);
}

#[test]
fn the_forgone_saving_is_about_what_naming_libtiff_saves() {
    let file = floats(Maker::Anybody);
    let [safe, bold] =
        [&[][..], &[Libtiff]].map(|it| rewrite(&file, &settings(Codec::Lzw, it)).unwrap().1);
    let saving = safe.size - bold.size;
    assert!(
        safe.forgone_saving.abs_diff(saving) < saving / 4,
        "{} for {saving}",
        safe.forgone_saving
    );
    assert_eq!(bold.forgone_saving, 0);
}

#[test]
fn minding_the_readers_takes_no_pass_over_the_pixels() {
    struct Passes(Mutex<f64>);
    impl Observer for Passes {
        fn advance(&self, share: f64) {
            *self.0.lock().unwrap() += share;
        }
    }
    let file = floats(Maker::Anybody);
    for (effort, readers) in
        [(Effort::Normal, &[Libtiff][..]), (Effort::Normal, &[]), (Effort::Max, &[])]
    {
        let (passes, mut options) = (Passes(Mutex::new(0.0)), Options::default());
        options.observer = Some(&passes);
        let mut settings = settings(Codec::Lzw, readers);
        settings.effort = effort;
        Tiff::open_with(&file, &options).unwrap().measure(&settings).unwrap();
        assert_eq!(passes.0.lock().unwrap().round(), 1.0);
    }
}
