//! Where a stream's data ends. It may hold a whole PDF, whose objects are not the file's.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use lopdf::{Object, ObjectId};
use memchr::memmem;

use super::object::{END, header, next_header};
use crate::layout::{Extent, Fit};
use crate::syntax::{Lexer, is_space, space_len};

/// Trusts `length` only if `endstream` follows.
pub(super) fn measure(bytes: &[u8], start: usize, length: Option<usize>) -> Extent {
    if let Some(exact) = length.and_then(|length| exact(bytes, start, length)) {
        return exact;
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
    Extent { end: closed_at(bytes, close).unwrap_or(data.end), data, fit }
}

/// Whether `data` runs on past the end of its own object, into the next.
pub(super) fn swallows_objects(data: &[u8]) -> bool {
    unmatched_end(data).is_some_and(|at| {
        let mut lexer = Lexer::new(data, at + END.len());
        lexer.eat("endobj") && next_header(data, lexer.at).is_some()
    })
}

/// Measures streams while it is not yet known which objects are the file's own.
pub(super) struct StreamEnds<'a> {
    bytes: &'a [u8],
    /// Every integer that stands as an object anywhere, in earlier revisions and attachments too.
    integers: OnceCell<BTreeMap<ObjectId, BTreeSet<usize>>>,
}

impl<'a> StreamEnds<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, integers: OnceCell::new() }
    }

    /// A `length` that is a reference counts if just one of its meanings leads to an `endstream`.
    pub(super) fn measure(&self, start: usize, length: &Object) -> Extent {
        const MOST_MEANINGS: usize = 64;
        let length = match length {
            Object::Reference(id) => {
                let meanings = self.integers.get_or_init(|| integers(self.bytes)).get(id);
                let meanings = meanings.into_iter().flatten().copied().take(MOST_MEANINGS);
                let mut fitting = meanings.filter(|&len| exact(self.bytes, start, len).is_some());
                fitting.next().filter(|_| fitting.next().is_none())
            }
            direct => direct.as_i64().ok().and_then(|length| length.try_into().ok()),
        };
        measure(self.bytes, start, length)
    }
}

fn integers(bytes: &[u8]) -> BTreeMap<ObjectId, BTreeSet<usize>> {
    /// Room for the digits and the space before them.
    const TEXT: usize = 64;
    let (mut integers, mut at) = (BTreeMap::<_, BTreeSet<_>>::new(), 0);
    while let Some((id, body)) = next_header(bytes, at).and_then(|start| header(bytes, start)) {
        if let Some(value) = Lexer::new(&bytes[..bytes.len().min(body + TEXT)], body).unsigned() {
            integers.entry(id).or_default().insert(value);
        }
        at = body;
    }
    integers
}

fn exact(bytes: &[u8], start: usize, length: usize) -> Option<Extent> {
    let data = start..start.checked_add(length)?;
    Some(Extent { end: closed_at(bytes, data.end)?, data, fit: Fit::Exact })
}

/// The end of the `endstream` that comes next.
fn closed_at(bytes: &[u8], at: usize) -> Option<usize> {
    /// Many lengths may point into one long stretch of padding.
    const MOST_SPACE: usize = 1024;
    let rest = bytes.get(at..)?;
    let space = space_len(&rest[..rest.len().min(MOST_SPACE)]);
    rest[space..].starts_with(END).then_some(at + space + END.len())
}

/// The last `endstream`, or else `endobj`, before the next object; failing that, where the data
/// breaks off.
fn find_close(data: &[u8]) -> Result<usize, usize> {
    let mut from = 0;
    loop {
        let next = next_header(data, from).unwrap_or(data.len());
        let last = |word: &[u8]| memmem::rfind(&data[from..next], word).map(|at| from + at);
        if let Some(close) = last(END).or_else(|| last(b"endobj")) {
            return Ok(close);
        }
        if last(b"%PDF-").or_else(|| last(b"%FDF-")).is_some() {
            return unmatched_end(data).ok_or(data.len());
        }
        // In the middle of a line, a header is only text.
        match header(data, next) {
            Some((_, body)) if !matches!(data[..next], [.., b'\r' | b'\n']) => from = body,
            _ => return Err(next),
        }
    }
}

/// The first `endstream` that closes no stream that begins within `data`.
fn unmatched_end(data: &[u8]) -> Option<usize> {
    let mut depth = 0_usize;
    for at in memmem::find_iter(data, b"stream") {
        let before = &data[..at];
        let space = before.iter().rev().take_while(|&&byte| is_space(byte)).count();
        if before[..at - space].ends_with(b">>") {
            depth += 1;
        } else if let Some(before) = before.strip_suffix(b"end") {
            let Some(outer) = depth.checked_sub(1) else { return Some(before.len()) };
            depth = outer;
        }
    }
    None
}
