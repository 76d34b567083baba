//! What the targets for PDF share.

use std::io::{self, Cursor};

use lzwkit_pdf::{Options, Pdf};

/// Lists, decodes and draws every LZW stream, and panics if a rewrite does not verify.
pub fn exercise_pdf(file: &[u8], password: Option<&str>) {
    let mut options = Options::default();
    (options.password, options.max_decoded) = (password, 1 << 20);
    let Ok(pdf) = Pdf::open_with(file, &options) else { return };
    for stream in pdf.lzw_streams() {
        let _ = pdf.decode(stream, &mut io::sink());
        pdf.image_notes(stream);
        let _ = pdf.picture(stream).and_then(|picture| picture.write(Cursor::new(Vec::new())));
    }
    let mut result = Vec::new();
    if pdf.write_with_flate(&mut result).is_ok() {
        pdf.verify_flate(&result).unwrap();
    }
}
