//! A codec of your own: store a TIFF's pixels as runs, under a private compression number.
//!
//! ```text
//! cargo run -p lzwkit-tiff --example own_codec -- corpus/tiff/map-palette.tif
//! ```

use std::io::{BufRead, Cursor, Read, Write};

use lzwkit_filter::{Error, Filter, Flow, OddityLog, Stream, from_blocks};
use lzwkit_tiff::{Codec, Options, Settings, Tiff};

/// Pairs of a count and the byte to repeat.
struct Runs;

const RUNS_COMPRESSION: u16 = 65_000;

impl Filter for Runs {
    fn name(&self) -> &'static str {
        "runs"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let filter = self.name();
        from_blocks(move |plain| {
            let mut pair = stored.by_ref().bytes();
            match (pair.next().transpose()?, pair.next().transpose()?) {
                (Some(count), Some(byte)) => plain.resize(count.into(), byte),
                (Some(_), None) => return Err(Error::Truncated { filter }),
                (None, _) => return Ok(Flow::End),
            }
            Ok(Flow::More)
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        while let block @ &[byte, ..] = plain.fill_buf()? {
            let count = block.iter().take(255).take_while(|&&next| next == byte).count();
            stored.write_all(&[count as u8, byte])?;
            plain.consume(count);
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let original = std::fs::read(std::env::args_os().nth(1).ok_or("name a TIFF file")?)?;
    let mut options = Options::default();
    options.register(RUNS_COMPRESSION, Runs);
    let mut settings = Settings::default();
    settings.codec = Codec::Registered(RUNS_COMPRESSION);

    let tiff = Tiff::open_with(&original, &options)?;
    let mut result = Cursor::new(Vec::new());
    let rewrite = tiff.rewrite(&settings, &mut result)?;
    // This decodes the result with `Runs`, as any `Tiff` opened with these options would.
    rewrite.verify(result.get_ref())?;
    println!("{} bytes, and {} as runs", original.len(), rewrite.size());
    Ok(())
}
