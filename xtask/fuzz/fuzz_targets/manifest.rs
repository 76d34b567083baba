//! A checksum list. Each digest stands where the reader says, since `update-checksums` writes
//! there, and an entry reads the same when `md5sum` writes it again.

#![no_main]

// The reader is private to its crate, which would also bring the C codecs into every target.
#[path = "../../../crates/jobs/src/fixity/algorithm.rs"]
#[allow(dead_code)]
mod algorithm;
#[path = "../../../crates/jobs/src/fixity/format/mod.rs"]
#[allow(dead_code)]
mod format;
#[path = "../../../crates/jobs/src/input.rs"]
#[allow(dead_code)]
mod input;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = format::parse(data.into(), format::BAG_INFO);
    let contents = format::parse(data.into(), "scan.tif.md5").unwrap_or_default();
    for entry in contents.entries {
        assert_eq!(hex::decode(&contents.text[entry.digits]).unwrap(), *entry.digest);
        assert!(entry.size.is_none_or(|size| contents.text.get(size).is_some()));
        if entry.name.contains(&0) || entry.name.is_empty() {
            continue;
        }
        let digits = hex::encode(&entry.digest);
        let escaped = entry.name.iter().flat_map(|&byte| match byte {
            b'\n' => b"\\n".to_vec(),
            b'\r' => b"\\r".to_vec(),
            b'\\' => b"\\\\".to_vec(),
            _ => vec![byte],
        });
        let line =
            [b"\\MD5 (".to_vec(), escaped.collect(), format!(") = {digits}\n").into()].concat();
        let again = format::parse(line, "MD5SUMS").unwrap().entries.remove(0);
        assert_eq!((again.name, again.digest), (entry.name, entry.digest));
    }
});
