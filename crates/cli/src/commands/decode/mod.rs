//! `lzwkit decode`.

mod trace;

use std::io::{BufRead, Read, Write};

use anyhow::{anyhow, bail};
use lzwkit_codec::{Dialect, Oddities, Oddity};
use lzwkit_io::pour;
use lzwkit_textbook::stream::{self, Kind};

use super::encode::pipe::{Payload, PipeArgs};
use crate::dialect::{self, Codec, DialectArgs};
use crate::exit::Exit;
use crate::ui::{self, Tone};

/// Decompress one LZW stream, or list its codes
///
/// Without --dialect, a compress, lzmw or lzap stream is known by its header, and anything else is
/// taken for tiff. A damaged stream gives all that comes before the damage.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit decode strip.lzw -o pixels.raw
  lzwkit decode notes.tar.Z | tar x
  lzwkit decode strip.lzw --trace | tail      the codes up to the damage

Exit status:
  0  done, or the pipe was closed
  1  the stream is damaged, or a file could not be read or written
  2  bad usage")]
pub(crate) struct Args {
    #[command(flatten)]
    pipe: PipeArgs,

    #[command(flatten)]
    dialect: DialectArgs,

    /// Instead of the data, list each code with its bit position, width and meaning
    #[arg(long)]
    trace: bool,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let (named, is_trace, name) = (args.dialect.codec()?, args.trace, args.pipe.input_name());
    args.pipe.run(Payload::Decoded, move |source, sink| {
        let mut head = Vec::new();
        source.take(Kind::MAGIC_LEN as u64).read_to_end(&mut head)?;
        let (codec, source) = (choose(named, &head)?, head.chain(source));
        let oddities = match codec.bare(&head) {
            Ok(dialect) if is_trace => trace::bare(source, dialect, sink),
            Ok(dialect) => decode_bare(source, dialect, sink),
            Err(_) => decode_headed(source, is_trace, sink).map(|()| Oddities::default()),
        };
        let oddities = oddities.map_err(|error| match container(&head) {
            Some(kind) => anyhow!("{error:#}; this is a whole {kind} file, not a bare LZW stream"),
            None => error,
        })?;
        warn(&name, oddities);
        Ok(())
    })
}

fn choose(named: Option<Codec>, head: &[u8]) -> anyhow::Result<Codec> {
    Ok(match (named, Kind::of(head)) {
        (None, Some(found)) => Codec::Headed(found),
        (None, None) => Codec::Tiff,
        (Some(Codec::Headed(kind)), Some(found)) if found != kind => {
            bail!("its header says {}, not {}", dialect::name(found), dialect::name(kind))
        }
        (Some(Codec::Headed(kind)), None) => {
            bail!("it does not start with the header of {}", dialect::name(kind))
        }
        (Some(codec), _) => codec,
    })
}

fn decode_bare(
    source: impl BufRead,
    dialect: Dialect,
    sink: &mut dyn Write,
) -> anyhow::Result<Oddities> {
    let mut reader = lzwkit_codec::Reader::new(source, dialect);
    pour(&mut reader, sink)?;
    let mut oddities = reader.oddities();
    if !reader.get_mut().fill_buf()?.is_empty() {
        oddities.insert(Oddity::JunkAfterEnd);
    }
    Ok(oddities)
}

fn decode_headed(source: impl Read, is_trace: bool, sink: &mut dyn Write) -> anyhow::Result<()> {
    let mut reader = stream::Reader::new(source)?;
    Ok(if is_trace { trace::headed(reader, sink) } else { pour(&mut reader, sink) }?)
}

/// Tells of the oddities that cast doubt on the data. The others are harmless.
fn warn(name: &str, oddities: Oddities) {
    for oddity in oddities.iter() {
        let doubt = match oddity {
            Oddity::NoEndCode => "there is no end code, so the stream may be cut short",
            Oddity::JunkAfterEnd => "the bytes after the end code were not decoded",
            _ => continue,
        };
        ui::message(Tone::Doubtful, "warning", &format!("{name}: {doubt}"));
    }
}

/// The kind of file that is easily mistaken for the stream inside it.
fn container(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'%', b'P', b'D', b'F', ..] => Some("PDF"),
        [b'G', b'I', b'F', b'8', ..] => Some("GIF"),
        [0x1f, 0x8b, ..] => Some("gzip"),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some("TIFF"),
        _ => None,
    }
}
