//! A filter of your own: read LZW data that a writer has wrapped in a private encoding.
//!
//! ```text
//! cargo run -p lzwkit-pdf --example own_filter
//! ```

use std::io::{BufRead, Write};

use lzwkit_pdf::filter::{Error, Filter, Flow, OddityLog, Stream, from_blocks};
use lzwkit_pdf::{Options, Pdf};

/// Every byte with its bits inverted.
struct Inverted;

impl Filter for Inverted {
    fn name(&self) -> &'static str {
        "inverted"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        from_blocks(move |plain| {
            plain.extend(stored.fill_buf()?.iter().map(|byte| !byte));
            stored.consume(plain.len());
            Ok(if plain.is_empty() { Flow::End } else { Flow::More })
        })
    }

    /// Only rewriting needs this, to wrap the Flate data as the LZW data was.
    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        std::io::copy(&mut self.decoder(Box::new(plain), &OddityLog::default()), stored)?;
        Ok(())
    }
}

const FILE: &[u8] = b"%PDF-1.4
1 0 obj << /Filter [/ASCIIHexDecode /InvertedDecode /LZWDecode] /Length 19 >> stream
7FF49FAFDDF3F37AFE>
endstream endobj
2 0 obj << /Type /Catalog >> endobj
%%EOF";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    options.register("InvertedDecode", Inverted);
    let pdf = Pdf::open_with(FILE, &options)?;

    for stream in pdf.lzw_streams() {
        let mut text = Vec::new();
        pdf.decode(stream, &mut text)?;
        println!("{} {:?}: {}", stream.place, stream.filters, text.escape_ascii());
    }

    let mut result = Vec::new();
    pdf.write_with_flate(&mut result)?;
    pdf.verify_flate(&result)?;
    println!("rewritten with Flate, in {} bytes", result.len());
    Ok(())
}
