//! Finds objects and trailers by going through the whole file, when its index cannot be trusted.

use lopdf::{Dictionary, Document, Object};
use memchr::memmem;

use super::index::{Index, Listed};
use super::object;
use crate::lookup::Lookup;
use crate::syntax::{Lexer, is_space};

#[derive(Default)]
pub(super) struct Scan {
    /// Of two objects with one number, the later.
    pub index: Index,
    /// How many objects were found, superseded ones included.
    pub found: usize,
    /// Whether an object has lost its header, or the file its end.
    pub shows_loss: bool,
    /// Where further PDF headers stand between the objects.
    pub later_headers: Vec<usize>,
    /// The bytes after the last `%%EOF`, apart from padding.
    pub trailing_len: usize,
}

/// How far past the next header a value may reach, for the sake of strings that quote one.
const OVERRUN: usize = 4096;

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let (mut scan, direct) = (Scan::default(), Document::new());
    let next_header = |from| object::next_header(bytes, from).unwrap_or(bytes.len());
    // `certain` is the next header that comes after an `endobj`. No string may swallow it.
    let (mut at, mut certain) = (0, 0);
    while let Some(start) = object::next_header(bytes, at)
        && let Some(((number, _), body)) = object::header(bytes, start)
    {
        scan.read_gap(&bytes[..start], at);
        if number > 0 {
            scan.index.entries.insert(number, Listed::At(start));
        }
        scan.found += 1;
        if certain < body {
            let endobj = memmem::find(&bytes[body..], b"endobj");
            certain = endobj.map_or(bytes.len(), |at| next_header(body + at));
        }
        at = match object::parse(&bytes[..certain.min(next_header(body) + OVERRUN)], body) {
            Some(object::Parsed { value: Object::Stream(stream), end }) => {
                let end = object::extent(bytes, end, direct.size(&stream.dict, "Length")).end;
                if stream.dict.has_type(b"XRef") {
                    scan.add_trailer(stream.dict);
                }
                end
            }
            parsed => parsed.map_or(body, |parsed| parsed.end),
        };
    }
    scan.read_gap(bytes, at);
    match memmem::rfind(&bytes[at..], b"%%EOF") {
        Some(end) => {
            // 0x1A ends a file in DOS.
            let is_data = |&&byte: &&u8| !is_space(byte) && byte != 0x1A;
            scan.trailing_len = bytes[at + end + b"%%EOF".len()..].iter().filter(is_data).count();
        }
        None => scan.shows_loss = true,
    }
    scan
}

impl Scan {
    fn read_gap(&mut self, bytes: &[u8], from: usize) {
        let gap = &bytes[from..];
        if self.found > 0 {
            self.later_headers.extend(memmem::find(gap, b"%PDF-").map(|at| from + at));
        }
        self.shows_loss |= memmem::find_iter(gap, b"endobj").count() > 1;
        let mut lexer = Lexer::new(gap, 0);
        while let Some(at) = memmem::find(lexer.rest(), b"trailer") {
            lexer.at += at + b"trailer".len();
            if let Some(Object::Dictionary(trailer)) = lexer.value() {
                self.add_trailer(trailer);
            }
        }
    }

    fn add_trailer(&mut self, trailer: Dictionary) {
        trailer.into_iter().for_each(|(key, value)| self.index.trailer.set(key, value));
    }
}
