//! Any bytes as a PDF: nothing panics, and a rewrite that succeeds holds what its source does.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| fuzz::exercise_pdf(file, None));
