//! What stands between a file's objects.

use std::ops::Range;

use lopdf::{Dictionary, Object};
use memchr::memmem;

use super::section::{self, Rows};
use crate::layout::MAX_JUNK;
use crate::memory::Memory;
use crate::syntax::{Lexer, is_space, line_len};

pub(super) enum Piece {
    /// Such as `%PDF-1.4`.
    Header,
    Comment,
    EndObj,
    /// A whole cross-reference table.
    Table(Rows),
    /// A part of a table that cannot be read as a whole.
    BrokenTable,
    Trailer(Dictionary),
    StartXref(Option<usize>),
    Eof,
    /// A word that is none of these.
    Stray,
}

/// The pieces up to the end of a slice, and where each stands.
pub(super) struct Gap<'a> {
    bytes: &'a [u8],
    memory: &'a Memory,
    at: usize,
    is_in_table: bool,
    /// No table starts before this, as an attempt to read one has shown.
    tried_to: usize,
    /// The bytes of the comments inside tables and trailers.
    pub comment_len: usize,
}

impl<'a> Gap<'a> {
    pub(super) fn new(bytes: &'a [u8], at: usize, memory: &'a Memory) -> Self {
        Self { bytes, memory, at, is_in_table: false, tried_to: 0, comment_len: 0 }
    }

    /// The piece that `rest` starts with, and its length.
    fn read(&mut self, rest: &[u8]) -> Option<(Piece, usize)> {
        let word = |word: &str| rest.starts_with(word.as_bytes()).then_some(word.len());
        if let Some(len) = word("endobj") {
            Some((Piece::EndObj, len))
        } else if let Some(len) = word("%%EOF") {
            Some((Piece::Eof, len))
        } else if let Some(len) = word("%PDF-") {
            Some((Piece::Header, rest.len().min(len + "1.4".len())))
        } else if word("%").is_some() {
            Some((Piece::Comment, line_len(rest)))
        } else if let Some(len) = word("startxref") {
            let digits = rest[len..].trim_ascii_start();
            let count = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let offset = Lexer::new(&digits[..count], 0).unsigned();
            Some((Piece::StartXref(offset), rest.len() - digits.len() + count))
        } else if let Some(len) = word("trailer") {
            self.read_trailer(rest, len)
        } else if self.is_in_table && word("<<").is_some() {
            self.read_trailer(&rest[..rest.len().min(MAX_JUNK)], 0)
        } else {
            self.read_table(rest, word("xref").unwrap_or(0))
        }
    }

    fn read_trailer(&mut self, rest: &[u8], from: usize) -> Option<(Piece, usize)> {
        // A string that does not end must not lead through the rest of the file again and again.
        let next = memmem::find(&rest[1..], b"trailer").map_or(rest.len(), |at| at + 1);
        let mut lexer = Lexer::new(&rest[..next], from);
        self.is_in_table = false;
        let Object::Dictionary(trailer) = lexer.value(self.memory)? else { return None };
        self.comment_len += lexer.comment_len;
        Some((Piece::Trailer(trailer), lexer.at))
    }

    /// A table may have lost its keyword, but a rest of one is not a table.
    fn read_table(&mut self, rest: &[u8], keyword_len: usize) -> Option<(Piece, usize)> {
        let first_line = &rest[..line_len(&rest[..rest.len().min(2 * ROW_LEN)])];
        let is_head = first_line.iter().all(|byte| matches!(byte, b'0'..=b'9' | b' '))
            && is_row(rest[first_line.len()..].trim_ascii_start());
        if (keyword_len > 0 || is_head && !self.is_in_table) && self.at >= self.tried_to {
            let mut lexer = Lexer::new(rest, keyword_len);
            if let Some(rows) = section::read_rows(&mut lexer) {
                self.comment_len += lexer.comment_len;
                return Some((Piece::Table(rows), lexer.at));
            }
            self.tried_to = self.at + lexer.at;
        }
        let is_keyword = first_line.trim_ascii_end() == b"xref";
        let len = if is_keyword || is_head { first_line.len() } else { ROW_LEN };
        (is_keyword || is_head || is_row(rest)).then_some((Piece::BrokenTable, len))
    }
}

impl Iterator for Gap<'_> {
    type Item = (Piece, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        // 0x1A ends a file in DOS.
        let is_padding = |byte: u8| is_space(byte) || byte == 0x1A;
        self.at += self.bytes[self.at..].iter().position(|&byte| !is_padding(byte))?;
        let (start, rest) = (self.at, &self.bytes[self.at..]);
        let (piece, len) = self.read(rest).unwrap_or_else(|| {
            let more = rest[1..].iter().take_while(|&&byte| !is_padding(byte) && byte != b'%');
            (Piece::Stray, 1 + more.count())
        });
        match piece {
            Piece::Table(_) | Piece::BrokenTable => self.is_in_table = true,
            Piece::StartXref(_) | Piece::Eof => self.is_in_table = false,
            _ => {}
        }
        self.at += len;
        Some((piece, start..self.at))
    }
}

/// Without its line end.
const ROW_LEN: usize = 18;

/// Whether `text` starts like `0000000015 00000 n`.
fn is_row(text: &[u8]) -> bool {
    text.get(..ROW_LEN).is_some_and(|row| {
        row[..10].iter().chain(&row[11..16]).all(u8::is_ascii_digit)
            && matches!([row[10], row[16], row[17]], [b' ', b' ', b'n' | b'f'])
    })
}
