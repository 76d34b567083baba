//! A manifest of checksums. What is read from it reads the same when `md5sum` writes it again.

#![no_main]

// The reader is private to its crate, which would also bring the C codecs into every target.
#[path = "../../../crates/jobs/src/fixity/algorithm.rs"]
#[allow(dead_code)]
mod algorithm;
#[path = "../../../crates/jobs/src/input.rs"]
#[allow(dead_code)]
mod input;
#[path = "../../../crates/jobs/src/fixity/manifest.rs"]
mod manifest;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let lines = manifest::parse(data.into(), "scan.tif.md5").unwrap_or_default();
    for entry in lines.into_iter().filter_map(|(_, entry)| entry) {
        let digits = hex::encode(&entry.digest);
        let escaped = entry.name.iter().flat_map(|&byte| match byte {
            b'\n' => b"\\n".to_vec(),
            b'\r' => b"\\r".to_vec(),
            b'\\' => b"\\\\".to_vec(),
            _ => vec![byte],
        });
        let line =
            [b"\\MD5 (".to_vec(), escaped.collect(), format!(") = {digits}\n").into()].concat();
        let again = manifest::parse(line, "MD5SUMS").unwrap().remove(0).1.unwrap();
        assert_eq!((again.name, again.digest), (entry.name, entry.digest));
    }
});
