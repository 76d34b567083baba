//! Decoding a zlib stream. Its wrapper is read here, since the library would not tell a stream that
//! is cut short from one that lacks only its checksum.

use std::io::Read;

use flate2::{Decompress, FlushDecompress, Status};
use zlib_rs::adler32::adler32;

use crate::stream::BLOCK;
use crate::{Error, Flow, Oddity, OddityLog, Stream, from_blocks};

pub(super) const NAME: &str = "Deflate";
const HEADER_LEN: u64 = 2;
/// How a stream ends whose writer flushed it, and never closed it.
const FLUSH: u32 = 0x0000_FFFF;

pub(super) fn decoder<'a>(mut stored: Stream<'a>, log: &OddityLog) -> Stream<'a> {
    log.await_checksum();
    let (mut inflater, log) = (Decompress::new(false), log.clone());
    let (mut is_begun, mut sum, mut last_bytes) = (false, 1, u32::MAX);
    from_blocks(move |block| {
        if !std::mem::replace(&mut is_begun, true) {
            check_header(&next_bytes(&mut stored, HEADER_LEN)?)?;
        }
        block.reserve(BLOCK);
        let (input, start) = (stored.fill_buf()?, inflater.total_in());
        let is_starved = input.is_empty();
        let status = inflater.decompress_vec(input, block, FlushDecompress::None);
        let used = (inflater.total_in() - start) as usize;
        for &byte in &input[used.saturating_sub(4)..used] {
            last_bytes = last_bytes << 8 | u32::from(byte);
        }
        stored.consume(used);
        sum = adler32(sum, block);
        let position = HEADER_LEN + inflater.total_in();
        match status {
            Ok(Status::StreamEnd) => {
                check_sum(&next_bytes(&mut stored, 4)?, sum, position, &log).map(|()| Flow::End)
            }
            Ok(_) if !is_starved || !block.is_empty() => Ok(Flow::More),
            Ok(_) if last_bytes == FLUSH => check_sum(&[], sum, position, &log).map(|()| Flow::End),
            Ok(_) => Err(Error::Truncated { filter: NAME }),
            Err(error) => Err(invalid(error.message().unwrap_or("corrupt stream"), position)),
        }
    })
}

fn next_bytes(stored: &mut Stream<'_>, count: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    stored.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// RFC 1950: method 8, a window of at most 32 KiB, and no dictionary.
fn check_header(header: &[u8]) -> Result<(), Error> {
    let &[method, flags] = header else { return Err(Error::Truncated { filter: NAME }) };
    let is_right = u16::from_be_bytes([method, flags]).is_multiple_of(31)
        && method & 0x8F == 8
        && flags & 0x20 == 0;
    if is_right { Ok(()) } else { Err(invalid("incorrect header check", HEADER_LEN)) }
}

fn check_sum(found: &[u8], sum: u32, position: u64, log: &OddityLog) -> Result<(), Error> {
    let is_short = found.len() < 4;
    // In a PDF, a line end may stand where the checksum is missing.
    let is_line_end = is_short && found.iter().all(u8::is_ascii_whitespace);
    if !sum.to_be_bytes().starts_with(found) && !is_line_end {
        return Err(invalid("the Adler-32 checksum is wrong", position));
    }
    if is_short {
        log.note(Oddity::NoEndCode);
    }
    Ok(())
}

fn invalid(cause: &str, position: u64) -> Error {
    Error::Invalid { filter: NAME, detail: format!("{cause} at byte {position}") }
}
