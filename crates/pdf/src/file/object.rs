//! One indirect object in a file, up to its stream's data.

use lopdf::{Dictionary, Object, ObjectId, Stream};
use memchr::memmem;

use crate::memory::Memory;
use crate::syntax::{Lexer, is_space};

pub(super) struct Parsed {
    /// A stream comes without its data.
    pub value: Object,
    /// Where the value ends or, for a stream, where its data starts.
    pub end: usize,
}

pub(super) const END: &[u8] = b"endstream";

/// Reads `12 0 obj` at `at`, and says where it ends.
pub(crate) fn header(bytes: &[u8], at: usize) -> Option<(ObjectId, usize)> {
    let mut lexer = Lexer::new(bytes, at);
    let id = (lexer.unsigned()?, lexer.unsigned()?);
    lexer.eat("obj").then_some((id, lexer.at))
}

/// Whether the object with this number starts at `at`.
pub(super) fn stands_at(bytes: &[u8], at: usize, number: u32) -> bool {
    header(bytes, at).is_some_and(|(id, _)| id.0 == number)
}

/// Whether a stream holds objects. Not every writer gives it its type.
pub(super) fn is_container(dict: &Dictionary) -> bool {
    dict.has(b"First") && dict.has(b"N")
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
pub(super) fn parse(bytes: &[u8], at: usize, memory: &Memory) -> Option<Parsed> {
    let mut lexer = Lexer::new(bytes, at);
    if lexer.eat("endobj") {
        return Some(Parsed { value: Object::Null, end: at });
    }
    let (value, end) = (lexer.value(memory)?, lexer.at);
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

/// The line end after `stream`, which some writers put spaces before or leave out.
fn line_end_len(rest: &[u8]) -> usize {
    let spaces = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    match rest[spaces..] {
        [b'\r', b'\n', ..] => spaces + 2,
        [b'\r' | b'\n', ..] => spaces + 1,
        _ => spaces.min(1),
    }
}
