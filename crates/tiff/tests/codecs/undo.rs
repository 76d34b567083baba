//! Undo records of version 2.

use lzwkit_tiff::{Tiff, Undo, UndoOutcome};

use crate::assemble::File;
use crate::{corpus, document, photo, rewritten, settings, strokes};

/// The version of the file's undo record, which must lead to `original`.
#[track_caller]
fn version(file: &File, original: &File) -> u16 {
    let (tiff, mut restored) = (Tiff::open(&file.0).unwrap(), Vec::new());
    let record = tiff.undo_record().unwrap().unwrap();
    let edits = tiff.restore(&record, &mut restored).unwrap().verify(&restored).unwrap();
    assert!(restored == original.0 && edits.is_empty(), "{edits:?}");
    record.version
}

/// The version after each rewrite of a chain.
#[track_caller]
fn versions<const N: usize>(original: &File, chain: [&str; N]) -> [u16; N] {
    let mut file = original.clone();
    chain.map(|codecs| {
        let mut settings = settings(codecs);
        settings.reversible = true;
        file = File(file.try_rewrite_with(&settings).unwrap().bytes);
        version(&file, original)
    })
}

#[test]
fn version_2_is_written_only_where_it_is_needed() {
    let file = document(&[strokes(99, |_| 0), photo(60, 50, 3)]);
    let chain = ["lzw", "g4", "deflate", "webp", "none", "best"];
    assert_eq!(versions(&file, chain), [1, 2, 2, 2, 1, 2]);
    assert_eq!(versions(&document(&[photo(60, 50, 1)]), ["best"]), [1]);
}

#[test]
fn the_padding_of_rows_comes_back_after_any_chain() {
    let file = document(&[strokes(99, |y| (y * y / 3) as u8), strokes(98, |_| 7)]);
    for original in [File(rewritten(&file, "lzw").bytes), file] {
        assert_eq!(versions(&original, ["g4", "none", "lzw", "g4"]), [2; 4]);
        assert_eq!(versions(&original, ["deflate", "g4"]), [1, 2]);
        rewritten(&original, "g4").assert_notes("page 1 and 1 more: dropped the bits that fill up");
    }
}

#[test]
fn a_page_too_large_to_hold_comes_back_with_its_padding() {
    assert_eq!(versions(&document(&[strokes(66_000, |y| (y / 9) as u8)]), ["g4"]), [2]);
}

#[test]
fn a_fax_page_costs_the_undo_record_only_if_it_is_recoded() {
    let file = corpus("codecs/fax-photo-and-page.tif");
    let outcome = |file: &File, codecs| {
        let mut settings = settings(codecs);
        settings.undo = Undo::IfPossible;
        file.try_rewrite_with(&settings).unwrap().measurement.undo
    };
    assert_eq!(outcome(&file, "lzw"), UndoOutcome::Added);
    assert_eq!(outcome(&file, "best"), UndoOutcome::Impossible);
    assert_eq!(outcome(&File(rewritten(&file, "g4").bytes), "best"), UndoOutcome::Added);
    assert_eq!(versions(&file, ["lzw", "best", "none"]), [1, 2, 1]);
}

#[test]
fn a_result_of_the_last_release_with_a_fax_page_can_be_recoded() {
    let (old, original) =
        (corpus("undo/v1/fax-photo-and-page.tif"), corpus("codecs/fax-photo-and-page.tif"));
    assert_eq!(version(&old, &original), 1);
    let result = rewritten(&old, "webp,g4");
    assert_eq!(result.measurement.codecs_after, ["g3", "webp", "g4"]);
    assert_eq!(version(&File(result.bytes), &original), 2);
}
