use std::io::{BufRead, Read, Write};

use crate::stream::BLOCK;
use crate::{Error, Filter, Flow, OddityLog, Stream, from_blocks};

/// PDF's `ASCIIHexDecode`: two digits for a byte, and `>` at the end.
///
/// The decoder accepts a missing end marker. A last digit on its own is followed by a 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiHex;

impl Filter for AsciiHex {
    fn name(&self) -> &'static str {
        "ASCIIHex"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let (filter, mut high, mut position) = (self.name(), None, 0_u64);
        from_blocks(move |block| {
            let input = stored.fill_buf()?;
            let (mut read, mut ended) = (0, input.is_empty());
            for &byte in input.iter().take(BLOCK) {
                read += 1;
                if let Some(digit) = char::from(byte).to_digit(16) {
                    match high.take() {
                        Some(high) => block.push(high | digit as u8),
                        None => high = Some((digit as u8) << 4),
                    }
                } else if byte == b'>' {
                    ended = true;
                    break;
                } else if !is_white_space(byte) {
                    let at = position + read - 1;
                    let detail = format!("unexpected {} at byte {at}", [byte].escape_ascii());
                    return Err(Error::Invalid { filter, detail });
                }
            }
            stored.consume(read as usize);
            position += read;
            if ended {
                block.extend(high);
            }
            Ok(if ended { Flow::End } else { Flow::More })
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
        encode_lines(plain, stored, 36, b">", |bytes, line| {
            line.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
        })
    }

    fn max_expansion(&self) -> u64 {
        1
    }
}

pub(crate) fn is_white_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

/// Writes a line for each `per_line` bytes, and `end` after the last.
pub(crate) fn encode_lines(
    plain: &mut dyn BufRead,
    stored: &mut dyn Write,
    per_line: usize,
    end: &[u8],
    spell: impl Fn(&[u8], &mut Vec<u8>),
) -> Result<(), Error> {
    let (mut bytes, mut line) = (Vec::new(), Vec::new());
    loop {
        bytes.clear();
        line.clear();
        let is_last = plain.take(per_line as u64).read_to_end(&mut bytes)? < per_line;
        spell(&bytes, &mut line);
        line.extend(if is_last { end } else { b"\n" });
        stored.write_all(&line)?;
        if is_last {
            return Ok(());
        }
    }
}
