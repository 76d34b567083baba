//! One indirect object in a file, and where its stream's data ends.

use std::ops::Range;

use lopdf::{Object, ObjectId, Stream};
use memchr::memmem;

use crate::syntax::{Lexer, is_space};

pub(super) struct Parsed {
    /// A stream comes without its data.
    pub value: Object,
    /// Where the value ends or, for a stream, where its data starts.
    pub end: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub data: Range<usize>,
    /// Past `endstream`.
    pub end: usize,
    pub fit: Fit,
}

/// How a stream's `/Length` fits its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Exact,
    WrongLength,
    MissingLength,
    /// Nothing closes the data.
    CutOff,
}

/// Reads `12 0 obj` at `at`, and says where it ends.
pub(crate) fn header(bytes: &[u8], at: usize) -> Option<(ObjectId, usize)> {
    let mut lexer = Lexer::new(bytes, at);
    let id = (lexer.unsigned()?, lexer.unsigned()?);
    lexer.eat("obj").then_some((id, lexer.at))
}

/// Where the next `12 0 obj` starts.
pub(super) fn next_header(bytes: &[u8], from: usize) -> Option<usize> {
    let rest = &bytes[from..];
    let back_over = |at: usize, wanted: fn(u8) -> bool| {
        at - rest[..at].iter().rev().take_while(|&&byte| wanted(byte)).count()
    };
    let back_over_number = |at| back_over(back_over(at, is_space), |byte| byte.is_ascii_digit());
    memmem::find_iter(rest, b"obj").find_map(|keyword| {
        let start = back_over_number(back_over_number(keyword));
        header(&rest[..keyword + 3], start).map(|_| from + start)
    })
}

/// Reads the value that follows a header.
pub(super) fn parse(bytes: &[u8], at: usize) -> Option<Parsed> {
    let mut lexer = Lexer::new(bytes, at);
    if lexer.eat("endobj") {
        return Some(Parsed { value: Object::Null, end: at });
    }
    let (value, end) = (lexer.value()?, lexer.at);
    match value {
        Object::Dictionary(dict) if lexer.eat("stream") => {
            let end = lexer.at + line_end_len(lexer.rest());
            Some(Parsed { value: Stream::with_position(dict, end).into(), end })
        }
        _ if lexer.eat("endobj") || header(bytes, end).is_some() => Some(Parsed { value, end }),
        // Stray bytes stay with the object, unless they show that a stream has lost its start.
        value => {
            let next = next_header(bytes, end).unwrap_or(bytes.len());
            let stray = memmem::find(&bytes[end..next], b"endobj").unwrap_or(0);
            let was_stream = memmem::find(&bytes[end..next], END).is_some();
            (!was_stream).then_some(Parsed { value, end: end + stray })
        }
    }
}

/// A value that cannot be parsed, as null with its text kept, if it is closed and no stream.
pub(super) fn opaque(bytes: &[u8], at: usize) -> Option<Parsed> {
    let end = at + memmem::find(&bytes[at..], b"endobj")?;
    memmem::find(&bytes[at..end], END).is_none().then_some(Parsed { value: Object::Null, end })
}

/// Trusts `length` only if `endstream` follows. `bytes` ends where the next object starts.
pub(super) fn extent(bytes: &[u8], start: usize, length: Option<usize>) -> Extent {
    let closed_at = |end: usize| {
        let space = bytes.get(end..)?.iter().take_while(|&&byte| is_space(byte)).count();
        bytes[end + space..].starts_with(END).then_some(end + space + END.len())
    };
    let stated_end = length.and_then(|length| start.checked_add(length));
    if let Some((data_end, end)) = stated_end.and_then(|at| Some((at, closed_at(at)?))) {
        return Extent { data: start..data_end, end, fit: Fit::Exact };
    }
    let close = match find_close(&bytes[start..]) {
        Ok(len) => start + len,
        Err(len) => return Extent { data: start..start + len, end: start + len, fit: Fit::CutOff },
    };
    let line_end = match &bytes[start..close] {
        [.., b'\r', b'\n'] => 2,
        [.., b'\r' | b'\n'] => 1,
        _ => 0,
    };
    let fit = if length.is_some() { Fit::WrongLength } else { Fit::MissingLength };
    let data = start..close - line_end;
    Extent { end: closed_at(close).unwrap_or(data.end), data, fit }
}

const END: &[u8] = b"endstream";

/// The last `endstream`, or else `endobj`, before the next object; failing that, where the data
/// breaks off.
fn find_close(data: &[u8]) -> Result<usize, usize> {
    // An attached PDF that is stored as it is has objects of its own.
    let ends_attachment = |at: &usize| data[at + 5..].trim_ascii_start().starts_with(END);
    let attachment =
        data.starts_with(b"%PDF-").then(|| memmem::find_iter(data, b"%%EOF").find(ends_attachment));
    let mut from = attachment.flatten().unwrap_or(0);
    loop {
        let next = next_header(data, from).unwrap_or(data.len());
        let last = |word| memmem::rfind(&data[from..next], word).map(|at| from + at);
        if let Some(close) = last(END).or_else(|| last(b"endobj")) {
            return Ok(close);
        }
        // In the middle of a line, a header is only text.
        match header(data, next) {
            Some((_, body)) if !matches!(data[..next], [.., b'\r' | b'\n']) => from = body,
            _ => return Err(next),
        }
    }
}

/// The line end after `stream`, which some writers put spaces before or leave out.
fn line_end_len(rest: &[u8]) -> usize {
    let spaces = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    match rest[spaces..] {
        [b'\r', b'\n', ..] => spaces + 2,
        [b'\r' | b'\n', ..] => spaces + 1,
        _ => spaces.min(1),
    }
}
