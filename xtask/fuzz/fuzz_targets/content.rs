//! Any bytes as a page's content: the inline images that are found can be swapped for Flate, and
//! the rest stays as it is.

#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let head = format!(
        "%PDF-1.4
1 0 obj << /Type /Catalog /Pages 2 0 R >> endobj
2 0 obj << /Type /Pages /Kids [3 0 R] /Count 1 >> endobj
3 0 obj << /Type /Page /Parent 2 0 R /Contents 4 0 R
  /Resources << /ColorSpace << /Cs [/Indexed /DeviceRGB 1 <000000ffffff>] >> >> >> endobj
4 0 obj << /Length {} >> stream\n",
        content.len()
    );
    let tail = b"\nendstream endobj\ntrailer << /Root 1 0 R >>\n%%EOF";
    fuzz::exercise_pdf(&[head.as_bytes(), content, tail].concat(), None);
});
