//! `decode --trace`: a line for each code, printed as it is read.

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::ops::Range;

use lzwkit_codec::trace::{Meaning, Tracer};
use lzwkit_codec::{Dialect, Oddities, Oddity};
use lzwkit_textbook::stream;

/// Lists a stream of bare codes.
pub(super) fn bare(
    source: impl BufRead,
    dialect: Dialect,
    sink: &mut dyn Write,
) -> anyhow::Result<Oddities> {
    let (mut listing, mut failure, mut last) = (Listing::start(sink)?, None, None);
    let bytes = source.bytes().map_while(|byte| byte.map_err(|error| failure = Some(error)).ok());
    let mut tracer = Tracer::new(dialect, bytes);
    while let Some(code) = tracer.next_code()? {
        let completes = code.completes.map_or(0..0, |entry| entry.into()..u32::from(entry) + 1);
        let place = (code.bit_position, code.width);
        listing.line(place, code.value.into(), code.meaning, completes, code.bytes)?;
        last = Some(code.meaning);
    }
    match failure {
        Some(error) => Err(error.into()),
        None if last == Some(Meaning::End) => Ok(Oddities::default()),
        None => Ok(Oddity::NoEndCode.into()),
    }
}

/// Lists a stream that has a header.
pub(super) fn headed(
    mut reader: stream::Reader<impl Read>,
    sink: &mut dyn Write,
) -> io::Result<()> {
    let mut listing = Listing::start(sink)?;
    while let Some((code, bytes)) = reader.next_code()? {
        let place = (code.bit_position, code.width);
        listing.line(place, code.value, code.meaning, code.completes, bytes)?;
    }
    Ok(())
}

/// Dropping it writes the last lines, and the sink remembers if that fails.
struct Listing<'a> {
    lines: BufWriter<&'a mut dyn Write>,
    offset: u64,
}

const BYTES_SHOWN: usize = 24;

impl<'a> Listing<'a> {
    fn start(sink: &'a mut dyn Write) -> io::Result<Self> {
        let mut lines = BufWriter::new(sink);
        writeln!(lines, "       Bit  Width     Code  Meaning      Offset  Completes  Bytes")?;
        Ok(Self { lines, offset: 0 })
    }

    fn line(
        &mut self,
        (bit, width): (u64, u8),
        code: u32,
        meaning: Meaning,
        completes: Range<u32>,
        bytes: &[u8],
    ) -> io::Result<()> {
        let Self { lines, offset } = self;
        let meaning = match meaning {
            Meaning::Clear => "clear",
            Meaning::End => "end",
            Meaning::Literal => "literal",
            Meaning::SelfReference => "self-ref",
            _ => "entry",
        };
        write!(lines, "{bit:>10}  {width:>5}  {code:>7}  ")?;
        if bytes.is_empty() {
            return writeln!(lines, "{meaning}");
        }
        let completes = match completes.len() {
            0 => "-".into(),
            1 => completes.start.to_string(),
            _ => format!("{}-{}", completes.start, completes.end - 1),
        };
        let shown = bytes[..bytes.len().min(BYTES_SHOWN)].escape_ascii();
        write!(lines, "{meaning:<8}  {offset:>9}  {completes:>9}  \"{shown}\"")?;
        *offset += bytes.len() as u64;
        if bytes.len() > BYTES_SHOWN {
            write!(lines, "... ({} bytes)", bytes.len())?;
        }
        writeln!(lines)
    }
}
