//! Any bytes as a TIFF: nothing panics, and a rewrite that succeeds holds what its source does.

#![no_main]

use std::io::Cursor;

use libfuzzer_sys::fuzz_target;
use lzwkit_tiff::{
    Codec, Effort, Error, Hazard, Image, Options, PredictorChoice, Settings, Strips, Tiff, compare,
};

fuzz_target!(|file: &[u8]| {
    let mut options = Options::default();
    options.max_decoded = Some(256 << 10);
    let Ok(tiff) = Tiff::open_with(&file, &options) else { return };
    // Damaged fax and JPEG are carried over.
    let is_excused = |image: &Image| matches!(image.compression(), 2..=4 | 7);
    let is_sound = tiff.check().is_ok_and(|check| {
        check
            .images
            .iter()
            .zip(tiff.images())
            .all(|(it, image)| it.damage.is_empty() || is_excused(image))
    });

    let mut result = Cursor::new(Vec::new());
    let Ok(rewrite) = tiff.rewrite(&settings(file), &mut result) else { return };
    assert!(is_sound, "a damaged image was rewritten");
    let has_grown = result.get_ref().len() > file.len();
    let has_unread_image = tiff.images().iter().any(|it| it.unreadable_because().is_some());
    match rewrite.verify(result.get_ref()) {
        // The source has an undo record that no longer fits its pixels.
        Err(Error::Skip(Hazard::Irreversible { .. })) => return,
        // A strip that is listed beyond the end may lead to something in a longer result.
        Err(Error::Mismatch { .. }) if has_grown && has_unread_image => return,
        verified => verified.unwrap(),
    }
    let result = Tiff::open(result.get_ref()).unwrap();
    assert_eq!(compare(&tiff, &result).unwrap(), []);
    let has_fax =
        tiff.images().iter().chain(result.images()).any(|it| matches!(it.compression(), 2..=4));
    assert!(has_fax || tiff.pixel_sha256().unwrap() == result.pixel_sha256().unwrap());
});

/// The length chooses, so that every input stays a file that other programs can open.
fn settings(file: &[u8]) -> Settings {
    let (mut settings, choice) = (Settings::default(), file.len());
    settings.codec = [Codec::Lzw, Codec::None, Codec::Deflate][choice % 3];
    settings.predictor = [PredictorChoice::Auto, PredictorChoice::Keep][choice / 3 % 2];
    settings.strips = [Strips::Regroup, Strips::Keep][choice / 6 % 2];
    settings.effort = [Effort::Normal, Effort::Fast][choice / 12 % 2];
    settings.drop_unused = choice / 24 % 2 == 1;
    settings.alternatives.extend((choice / 48 % 2 == 1).then_some(Codec::Group4));
    settings
}
