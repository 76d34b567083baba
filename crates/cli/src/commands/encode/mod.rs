//! `lzwkit encode`, and what it shares with `decode`.

mod draft;
pub(super) mod pipe;
mod sink;

use lzwkit_io::pour;
use lzwkit_textbook::stream;

use self::pipe::{Payload, PipeArgs};
use crate::dialect::{self, DialectArgs};
use crate::exit::{Exit, Usage};

/// Compress a file or standard input into one LZW stream
///
/// The tiff, pdf-late and gif dialects give the bare codes, as they stand inside a document.
/// The others have a header, and make files of their own.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit encode pixels.raw -o strip.lzw
  tar c notes | lzwkit encode --dialect compress > notes.tar.Z
  lzwkit encode book.txt --dialect lzap -o book.lzap

Exit status:
  0  done, or the pipe was closed
  1  a file could not be read or written, or a byte has no code
  2  bad usage; nothing was done")]
pub(crate) struct Args {
    #[command(flatten)]
    pipe: PipeArgs,

    #[command(flatten)]
    dialect: DialectArgs,

    /// The widest code: 9 to 16 for compress, 9 to 20 for lzmw and lzap [default: the most]
    #[arg(short = 'b', long, alias = "bits", value_name = "BITS")]
    max_bits: Option<u8>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    match (args.dialect.codec()?.unwrap_or_default().bare(&[]), args.max_bits) {
        (Ok(_), Some(_)) => {
            Err(Usage("--max-bits needs --dialect compress, lzmw or lzap".into()).into())
        }
        (Ok(dialect), None) => args.pipe.run(Payload::Encoded, move |source, sink| {
            let mut writer = lzwkit_codec::Writer::new(sink, dialect);
            pour(source, &mut writer)?;
            Ok(writer.finish().map(drop)?)
        }),
        (Err(kind), max_bits) => {
            let format = format(kind, max_bits)?;
            args.pipe.run(Payload::Encoded, move |source, sink| {
                let mut writer = stream::Writer::new(sink, format);
                pour(source, &mut writer)?;
                Ok(writer.finish().map(drop)?)
            })
        }
    }
}

fn format(kind: stream::Kind, max_bits: Option<u8>) -> Result<stream::Format, Usage> {
    let widest = stream::Format::new(kind);
    max_bits.map_or(Some(widest), |bits| widest.with_max_bits(bits)).ok_or_else(|| {
        let (least, most) = kind.max_bits().into_inner();
        Usage(format!("--max-bits is {least} to {most} for {}", dialect::name(kind)))
    })
}
