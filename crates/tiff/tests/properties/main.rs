//! Random directory trees and layouts go into a rewrite, and the same tags and pixels come out.
//!
//! The writer and the reader here share no code with the crate.

mod codecs;
mod model;
mod reader;
mod strategies;
mod web;
mod writer;

use std::io::Cursor;

use lzwkit_tiff::{Error, Settings, Tiff, compare};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(0x71ff);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

fn rewrite(file: &[u8], settings: &Settings) -> Result<Vec<u8>, Error> {
    let (tiff, mut result) = (Tiff::open(&file)?, Cursor::new(Vec::new()));
    tiff.rewrite(settings, &mut result)?.verify(result.get_ref())?;
    Ok(result.into_inner())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_rewrite_keeps_every_tag_and_pixel(
        document in strategies::document(),
        settings in strategies::settings(),
    ) {
        let original = writer::write(&document, &[]);
        let expected: Vec<_> = document.pages.iter().map(|page| page.content(document.form)).collect();
        let source = reader::read(&original);
        prop_assert!(source.pages == expected, "the test's own halves disagree");

        let result = reader::read(&rewrite(&original, &settings)?);
        prop_assert_eq!(result.form, document.form);
        prop_assert_eq!(result.pages, expected);
        // Only a value that a private number may point to stays at an odd offset.
        prop_assert!(result.offsets.iter().all(|new| new % 2 == 0 || source.offsets.contains(new)));
        let codec = strategies::compression_of(settings.codec);
        prop_assert!(result.compressions.iter().all(|&compression| compression == codec));
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn bytes_that_no_tag_points_to_stay_at_their_offset_or_the_file_is_skipped(
        document in strategies::document(),
        settings in strategies::settings(),
    ) {
        const STRAY: &[u8] = b"Some program keeps this here, and finds it again by its offset alone.";
        let find = |file: &[u8]| file.windows(STRAY.len()).position(|window| window == STRAY);
        let original = writer::write(&document, STRAY);
        match rewrite(&original, &settings) {
            Err(Error::Skip(_)) => prop_assume!(false),
            result => {
                let result = result?;
                prop_assert_eq!(find(&result), find(&original));
                prop_assert_eq!(reader::read(&result).pages, reader::read(&original).pages);
            }
        }
    }
}

proptest! {
    // A skip is safe, but must stay rare.
    #![proptest_config(ProptestConfig { max_global_rejects: 10, ..seeded(1000) })]

    #[test]
    fn every_private_pointer_leads_to_the_same_bytes_or_the_file_is_skipped(
        web in web::web(),
        mut settings in strategies::settings(),
        drop_unused in any::<bool>(),
    ) {
        settings.drop_unused = drop_unused;
        let web::Spun { file, reached } = web.spin();
        let result = match rewrite(&file, &settings) {
            Err(Error::Skip(hazard)) => return Err(TestCaseError::reject(hazard.to_string())),
            result => result?,
        };
        for range in reached {
            prop_assert_eq!(result.get(range.clone()), Some(&file[range.clone()]), "{:?}", range);
        }
        let [before, after] = [&file, &result].map(|file| {
            let mut pages = reader::read(file).pages;
            pages.iter_mut().for_each(forget_typed_pointers);
            pages
        });
        prop_assert!(before == after);
        prop_assert_eq!(compare(&Tiff::open(&file)?, &Tiff::open(&result)?)?, []);
    }
}

/// Those are understood, and so updated.
fn forget_typed_pointers(directory: &mut model::Content) {
    directory.entries.retain(|entry| entry.kind != web::IFD);
    directory.children.iter_mut().flat_map(|it| &mut it.1).for_each(forget_typed_pointers);
}
