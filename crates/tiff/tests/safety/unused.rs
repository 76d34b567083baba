//! Data that no tag accounts for goes only when that is asked for, and is then counted.

use lzwkit_tiff::{Hazard, Settings, Tiff, dropped_bytes};

use crate::assemble::*;

const RECORD: &[u8] = b"a record that a private tag points to\0";

/// As GDAL leaves a file: the first directory and the first pixels are dead.
fn updated() -> (File, u32, u64) {
    let mut file = File::new();
    let record = file.put(RECORD);
    let entries = file.strip(1, &pixels());
    let start = file.0.len();
    let old = file.strip(5, &lzw(&noise(pixels().len())));
    file.directory(&old, 0);
    let dead = (file.0.len() - start) as u64;
    file.first_page(&with(&entries, &[(65_000, LONG, 1, record)]), 0);
    (file, record, dead)
}

#[test]
fn the_forecast_is_what_dropping_gives() {
    let (file, record, dead) = updated();
    let (kept, dropped) = (file.rewritten(), file.without_unused());
    assert!(!kept.is_small() && dropped.is_small() && dropped.holds_at(record, RECORD));
    assert_eq!([&kept, &dropped].map(|it| it.measurement.unused_bytes), [dead; 2]);
    assert_eq!(kept.measurement.size_without_unused, dropped.bytes.len() as u64);
    dropped.assert_notes(&format!("dropped {dead} bytes that no tag describes"));
}

#[test]
fn dropped_bytes_are_counted_and_are_no_difference() {
    let (file, _, dead) = updated();
    for (result, dropped) in [(file.rewritten(), 0), (file.without_unused(), dead)] {
        let [source, tiff] = [&file.0, &result.bytes].map(|bytes| Tiff::open(bytes).unwrap());
        assert_eq!(dropped_bytes(&source, &tiff).unwrap(), dropped);
    }
}

#[test]
fn planes_without_directories_are_not_unused() {
    let (mut file, entries) = File::with_pixels();
    file.put(&pixels().repeat(2));
    file.first_page(&entries, 0);
    let mut settings = Settings::default();
    settings.drop_unused = true;
    let error = file.try_rewrite_with(&settings).err().unwrap();
    let planes = Hazard::UnlistedPlanes { kind: "stack", planes: 3, directories: 1 };
    assert_eq!(error.to_string(), planes.to_string());
}
