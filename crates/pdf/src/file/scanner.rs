//! Goes through a file from its start, and sorts every byte: into objects, revisions and leftovers.

use std::ops::Range;

use lopdf::{Dictionary, Document, Object, ObjectId};
use memchr::memmem;

use super::extent::StreamEnds;
use super::gap::{Gap, Piece};
use super::object::{self, END, Parsed};
use super::scan::{Found, Revision, Scan};
use crate::Error;
use crate::layout::Leftovers;
use crate::lookup::{Lookup, entry};
use crate::memory::{Charge, Memory, Purpose, size_of_dict};
use crate::syntax::line_len;

/// The parts of a revision, in their order.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Stage {
    #[default]
    Objects,
    Table,
    Trailer,
    StartXref,
    Ended,
}

/// Passes over the `known` objects, whose spans come in order.
pub(super) fn scan(
    bytes: &[u8],
    known: impl IntoIterator<Item = Range<usize>>,
    memory: &Memory,
) -> Result<Scan, Error> {
    let mut scanner = Scanner::new(bytes, memory);
    for span in known {
        scanner.read_up_to(span.start)?;
        scanner.scan.has_overlap |= scanner.at > span.start;
        scanner.enter_object(span.start);
        scanner.at = scanner.at.max(span.end);
    }
    scanner.read_up_to(bytes.len())?;
    Ok(scanner.finish())
}

struct Scanner<'a> {
    bytes: &'a [u8],
    memory: &'a Memory,
    charge: Charge,
    stream_ends: StreamEnds<'a>,
    at: usize,
    scan: Scan,
    revision: Revision,
    stage: Stage,
    /// Whether the last thing of substance was an object that still lacks its `endobj`.
    is_open: bool,
    /// The objects so far, known ones included.
    count: usize,
    /// The stray bytes and the comments since the last object or table.
    pending: Leftovers,
    /// Whether a `%%EOF` has come since then.
    has_ended: bool,
}

impl<'a> Scanner<'a> {
    fn new(bytes: &'a [u8], memory: &'a Memory) -> Self {
        Self {
            bytes,
            memory,
            charge: memory.charge(Purpose::Objects),
            stream_ends: StreamEnds::new(bytes),
            at: 0,
            scan: Scan::default(),
            revision: Revision::default(),
            stage: Stage::Objects,
            is_open: false,
            count: 0,
            pending: Leftovers::default(),
            has_ended: false,
        }
    }

    fn read_up_to(&mut self, end: usize) -> Result<(), Error> {
        /// How far past the next header a value may reach, for the sake of strings that quote one.
        const OVERRUN: usize = 4096;
        let bytes = &self.bytes[..end];
        // The next header that comes after an `endobj`. No string may swallow it.
        let mut certain = 0;
        while self.at < end {
            let start = next_header(bytes, self.at);
            self.read_gap(start)?;
            let Some((id, body)) = object::header(bytes, start) else { break };
            if certain < body {
                let endobj = memmem::find(&bytes[body..], b"endobj");
                certain = endobj.map_or(end, |at| next_header(bytes, body + at));
            }
            let next = object::next_header(bytes, body).unwrap_or(end);
            let parsed = object::parse(&bytes[..certain.min(next + OVERRUN)], body, self.memory);
            let parsed = parsed.or_else(|| object::opaque(&bytes[..next], body));
            self.read_object(
                id,
                start,
                parsed.unwrap_or(Parsed { value: Object::Null, end: body }),
            )?;
        }
        Ok(())
    }

    fn read_object(
        &mut self,
        id: ObjectId,
        start: usize,
        Parsed { value, end }: Parsed,
    ) -> Result<(), Error> {
        self.enter_object(start);
        let mut found = Found { id, span: start..end, data: end..end, is_container: false };
        if let Object::Stream(stream) = value {
            let extent = self.stream_ends.measure(end, entry(&stream.dict, "Length"));
            (found.span.end, found.data) = (extent.end, extent.data);
            found.is_container = object::is_container(&stream.dict);
            if stream.dict.has_type(b"XRef") {
                self.revision.streams.insert(start);
                self.add_trailer(stream.dict)?;
            }
        }
        self.at = found.span.end;
        self.scan.objects.push(found);
        self.charge.add(2 * size_of::<Found>())
    }

    fn enter_object(&mut self, start: usize) {
        // What starts a linearised file ends like a revision, and is only a table.
        let is_second_part = self.stage > Stage::Objects
            && self.scan.revisions.is_empty()
            && self.count <= 2
            && memmem::find(&self.bytes[..start.min(1024)], b"/Linearized").is_some();
        if is_second_part {
            self.stage = Stage::Objects;
        }
        self.enter(Stage::Objects, start);
        self.settle();
        (self.is_open, self.count) = (true, self.count + 1);
    }

    fn read_gap(&mut self, end: usize) -> Result<(), Error> {
        let mut gap = Gap::new(&self.bytes[..end], self.at, self.memory);
        // Where the last piece ended, if it was data. Space inside data is data.
        let mut data_end = None;
        for (piece, span) in &mut gap {
            let (is_after_data, text) = (data_end.is_some(), &self.bytes[span.clone()]);
            let len = span.end - data_end.take().unwrap_or(span.start);
            match piece {
                Piece::Header if span.start == 0 => {}
                // The comment that marks a file as binary is written anew.
                Piece::Comment if span.end <= 32 && !text.is_ascii() => {}
                Piece::Comment if !is_after_data => self.pending.comment_len += len,
                Piece::Header if !is_after_data => self.scan.later_headers.push(span.start),
                Piece::EndObj if self.is_open => self.is_open = false,
                Piece::Table(rows) => {
                    self.enter_table(Stage::Table, span.start);
                    self.revision.tables.push(rows);
                }
                Piece::BrokenTable if self.stage == Stage::Table => {}
                Piece::BrokenTable => self.enter_table(Stage::Table, span.start),
                Piece::Trailer(trailer) => {
                    self.enter_table(Stage::Trailer, span.start);
                    self.add_trailer(trailer)?;
                }
                Piece::StartXref(offset) => {
                    let has_body = self.stage == Stage::Objects || self.pending.stray_len > 0;
                    self.enter(Stage::StartXref, span.start);
                    self.revision.implies_table |= has_body;
                    self.revision.startxref = offset;
                    if !self.has_ended {
                        self.settle_before_end();
                    }
                }
                Piece::Eof if !self.has_ended => {
                    self.settle();
                    (self.stage, self.has_ended) = (Stage::Ended, true);
                }
                Piece::Eof if !is_after_data => self.stage = Stage::Ended,
                _ => {
                    self.note_stray(span.start, text, is_after_data);
                    self.pending.stray_len += len;
                    data_end = Some(span.end);
                }
            }
        }
        self.scan.leftovers.comment_len += gap.comment_len;
        self.at = end;
        self.memory.check()
    }

    fn note_stray(&mut self, start: usize, text: &[u8], is_after_data: bool) {
        let find = |word: &[u8]| memmem::find(text, word).map(|at| start + at);
        // Some writers close an object or a stream twice.
        self.scan.shows_loss |= is_after_data && !self.is_open && find(b"endobj").is_some();
        if is_after_data || !self.is_open || text != END {
            self.scan.stray_ends.extend(find(END));
        }
        self.scan.later_headers.extend(find(b"%PDF-"));
    }

    fn enter_table(&mut self, stage: Stage, start: usize) {
        self.enter(stage, start);
        self.revision.table_start.get_or_insert(start);
        match stage {
            Stage::Trailer => self.settle_before_end(),
            _ => self.settle(),
        }
        self.is_open = false;
    }

    /// A part that is not later than the last one belongs to a new revision.
    fn enter(&mut self, stage: Stage, start: usize) {
        if self.stage > Stage::Objects && stage <= self.stage {
            let next = Revision { start, ..Revision::default() };
            self.scan.revisions.push(std::mem::replace(&mut self.revision, next));
        }
        self.stage = stage;
    }

    /// What is pending turns out to lie inside the document.
    fn settle(&mut self) {
        let (pending, leftovers) = (std::mem::take(&mut self.pending), &mut self.scan.leftovers);
        leftovers.stray_len += pending.stray_len;
        leftovers.comment_len += pending.comment_len;
        self.has_ended = false;
    }

    fn settle_before_end(&mut self) {
        if self.revision.tables.is_empty() && self.revision.streams.is_empty() {
            self.scan.leftovers.broken_table_len += std::mem::take(&mut self.pending.stray_len);
        }
        self.settle();
    }

    fn add_trailer(&mut self, trailer: Dictionary) -> Result<(), Error> {
        self.charge.add(size_of_dict(&trailer))?;
        self.revision.previous = Document::new().size(&trailer, "Prev");
        // An update takes the document's information away by not naming it.
        if trailer.has(b"Root") && !self.scan.revisions.is_empty() {
            self.scan.trailer.remove(b"Info");
        }
        self.scan.trailer.as_hashmap_mut().extend(trailer);
        Ok(())
    }

    fn finish(mut self) -> Scan {
        self.scan.leftovers.trailing_len = self.pending.stray_len + self.pending.comment_len;
        self.scan.shows_loss |= !self.has_ended;
        self.scan.revisions.push(self.revision);
        Scan { _charge: Some(self.charge), ..self.scan }
    }
}

/// Where the next object starts that is not commented out, or else the end.
fn next_header(bytes: &[u8], mut from: usize) -> usize {
    while let Some(start) = object::next_header(bytes, from) {
        let before = &bytes[from..start];
        let line = &before[memchr::memrchr2(b'\r', b'\n', before).map_or(0, |at| at + 1)..];
        let is_mark = line.starts_with(b"%PDF-") || line.starts_with(b"%%EOF");
        if !line.starts_with(b"%") || !line.is_ascii() || is_mark {
            return start;
        }
        from = start + line_len(&bytes[start..]);
    }
    bytes.len()
}
