//! What fuzzing has found, each reduced to its cause.

use crate::support::*;

/// The result's streams then ended elsewhere than the source's, and it did not verify.
#[test]
fn a_stream_whose_end_is_garbled_takes_in_nothing_that_follows() {
    let sound = Sketch::new().stream(5, "", b"five").stream(6, "", b"six").bytes();
    for number in ["five", "six"] {
        let file =
            replace(&sound, &format!("{number}\nendstream"), &format!("{number}\nendst?eam"));
        for file in [unchained(&file), file.clone()] {
            let result = check(&file, &[TEXT]);
            assert_eq!(memchr::memmem::find_iter(&result, b"0 obj").count(), 6);
        }
        let file = replace(&file, "endst?eam\nendobj", "endst?eam\nend?bj");
        assert!(refusal(&file).ends_with("its data breaks off with no endstream"));
    }
}

/// The result had no root, so that it could only be read by a repair.
#[test]
fn a_file_whose_catalogue_is_garbled_is_not_rewritten() {
    let sound = Sketch::new().bytes();
    let without_trailer = replace(&sound, "/Root", "/Ro?t");
    let beheaded = [b"%PDF-1.4\n", &without_trailer[position(&sound, "2 0 obj")..]].concat();
    for file in [replace(&without_trailer, "/Catalog", "/Cat?log"), beheaded] {
        let refused = refusal(&file);
        assert!(refused.ends_with("missing: the file is damaged or cut short"), "{refused}");
    }
}
