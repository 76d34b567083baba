//! Which results get an undo record, and what `restore` says was added since.

use lzwkit_tiff::{Codec, Measurement, Note, Settings, Tiff, Undo, UndoOutcome};

use crate::assemble::*;

const SECRET: &[u8] = b"52.2 N, 0.1 E\0";

fn settings(undo: Undo) -> Settings {
    let mut settings = Settings::default();
    settings.undo = undo;
    settings
}

/// A page in each of these codecs, by their positions in [`in_every_codec`].
fn pages(codecs: &[usize]) -> File {
    let (mut file, stored, mut next) = (File::new(), in_every_codec(&pixels()), 0);
    for &codec in codecs.iter().rev() {
        let entries = file.strip(stored[codec].0, &stored[codec].1);
        let text = file.value(270, ASCII, SECRET);
        next = file.directory(&with(&entries, &[text]), next);
    }
    file.0[4..8].copy_from_slice(&next.to_le_bytes());
    file
}

/// The result, whose measurement must have been forecast to the last field.
#[track_caller]
fn rewrite(file: &File, settings: &Settings) -> (File, Measurement) {
    let Rewritten { bytes, measurement } = file.try_rewrite_with(settings).unwrap();
    let forecast = Tiff::open(&file.0).unwrap().measure(settings).unwrap();
    assert_eq!(format!("{forecast:?}"), format!("{measurement:?}"));
    assert_eq!(bytes.len() as u64, forecast.size);
    (File(bytes), measurement)
}

/// The original, and the edits that it lacks.
#[track_caller]
fn restore(file: &File) -> (Vec<u8>, Vec<String>) {
    let (tiff, mut original) = (Tiff::open(&file.0).unwrap(), Vec::new());
    let restored = tiff.restore(&tiff.undo_record().unwrap().unwrap(), &mut original).unwrap();
    let edits = restored.verify(&original).unwrap();
    (original, edits.iter().map(ToString::to_string).collect())
}

#[test]
fn there_is_a_record_if_every_recoded_image_can_be_rebuilt() {
    let file = pages(&[0, 1]);
    let (result, measurement) = rewrite(&file, &settings(Undo::IfPossible));
    assert_eq!(measurement.undo, UndoOutcome::Added);
    assert!(restore(&result) == (file.0, Vec::new()));
    for undo in [Undo::Preserve, Undo::IfPossible] {
        assert_eq!(rewrite(&result, &settings(undo)).1.undo, UndoOutcome::Preserved);
    }
}

#[test]
fn a_page_in_deflate_makes_the_rewrite_one_way_unless_it_has_to_be_reversible() {
    let (file, mut settings) = (pages(&[0, 2]), settings(Undo::IfPossible));
    let (result, measurement) = rewrite(&file, &settings);
    assert_eq!((measurement.undo, measurement.recoded_images), (UndoOutcome::Impossible, 2));
    let why = Note::OneWay { place: "page 2".into(), codec: "Deflate".into() };
    assert_eq!(measurement.remarks, [why]);
    assert_eq!(Tiff::open(&result.0).unwrap().undo_record().unwrap(), None);

    (settings.reversible, settings.undo) = (true, Undo::Remove);
    let (result, measurement) = rewrite(&file, &settings);
    assert_eq!((measurement.undo, measurement.recoded_images), (UndoOutcome::Added, 1));
    assert!(restore(&result).0 == file.0);
}

#[test]
fn a_record_is_removed_whichever_byte_is_damaged_or_wherever_it_is_cut() {
    let mut file = pages(&[0]);
    file.put(b"a trailer that no tag describes");
    let plain = rewrite(&file, &Settings::default()).0;
    let (reversible, measurement) = rewrite(&file, &settings(Undo::IfPossible));
    let record = plain.0.len()..measurement.size as usize;
    let flipped = record.clone().map(|at| {
        let mut damaged = reversible.clone();
        damaged.0[at] ^= 0x40;
        damaged
    });
    let cut = (record.start + 12..=record.end).map(|end| File(reversible.0[..end].to_vec()));
    for damaged in flipped.chain(cut) {
        let (result, measurement) = rewrite(&damaged, &settings(Undo::Remove));
        assert_eq!(measurement.undo, UndoOutcome::Removed);
        assert!(result.0 == plain.0);
    }
}

/// Two strips, of which the last is sparse.
fn half_empty() -> File {
    let (mut file, half) = (File::new(), lzw(&pixels()[..pixels().len() / 2]));
    let entries = file.strip(5, &half);
    let (offsets, counts) = (file.longs(273, &[8, 0]), file.longs(279, &[half.len() as u32, 0]));
    file.first_page(&with(&entries, &[offsets, counts, (278, LONG, 1, SIDE / 2)]), 0);
    file
}

/// Where the last number of a table is, in the first directory of a result.
fn last_of_table(file: &File, tag: u16) -> usize {
    let entry = (10..).step_by(12).find(|&at| file.0[at..at + 2] == tag.to_le_bytes()).unwrap();
    u32::from_le_bytes(file.0[entry + 8..][..4].try_into().unwrap()) as usize + 4
}

#[test]
fn a_sparse_chunk_that_was_filled_is_an_edit_even_if_with_zeros() {
    for fill in [0, 9] {
        let mut result = rewrite(&half_empty(), &settings(Undo::IfPossible)).0;
        let stored = lzw(&vec![fill; pixels().len() / 2]);
        for (tag, number) in [(273, result.put(&stored)), (279, stored.len() as u32)] {
            let at = last_of_table(&result, tag);
            result.0[at..at + 4].copy_from_slice(&number.to_le_bytes());
        }
        let (original, edits) = restore(&result);
        assert!(original == half_empty().0);
        assert_eq!(edits.last().unwrap(), "page 1, strip 2: it was empty, and has been filled");
    }
}

#[test]
fn a_new_page_and_appended_data_are_both_edits_also_after_another_rewrite() {
    let mut result = rewrite(&pages(&[0]), &settings(Undo::IfPossible)).0;
    let entries = result.strip(1, &pixels());
    let (link, page) = (10 + 12 * usize::from(result.0[8]), result.directory(&entries, 0));
    result.0[link..link + 4].copy_from_slice(&page.to_le_bytes());
    result.put(b"signed: the conservator");
    let mut again = Settings::default();
    again.codec = Codec::Deflate;
    for file in [rewrite(&result, &again).0, result] {
        let edits = restore(&file).1;
        assert_eq!(edits[0], "page 2: only in the second file");
        assert!(edits.len() == 2 && edits[1].ends_with("added or changed"), "{edits:?}");
    }
}

#[test]
fn a_change_to_pinned_data_is_an_edit() {
    let mut file = pages(&[0]);
    let offset = file.put(b"exposure: 25 ms, gain: 2");
    let mut result = rewrite(&file, &settings(Undo::IfPossible)).0;
    assert_eq!(restore(&result).1, [""; 0]);
    result.0[offset as usize + 10] = b'7';
    assert_eq!(restore(&result).1.len(), 1);
}
