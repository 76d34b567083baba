//! Writes a file anew: each object byte for byte, except those that LZW touches.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use lopdf::{Object, ObjectId, Writer};

use super::plan::{Change, Plan, least_version};
use super::recode::write_entries;
use super::swap::{Convert, Swapped, swap};
use super::table::{Row, Table};
use crate::Error;
use crate::cause::Cause;
use crate::file::header;
use crate::layout::Location;
use crate::lookup::Lookup;
use crate::store::Store;
use crate::syntax::Lexer;

/// The stored bytes that are recoded at once, in parallel.
const BATCH: usize = 16 << 20;

/// Returns the size of the result.
pub(crate) fn write(
    store: &Store<'_>,
    plan: &Plan,
    convert: Convert<'_>,
    out: &mut dyn Write,
) -> Result<u64, Error> {
    let mut out = Counted { sink: BufWriter::with_capacity(64 << 10, out), len: 0 };
    writeln!(out, "%PDF-{}", store.document.version.as_str().max(least_version(store).0))?;
    // This comment marks the file as binary.
    out.write_all(b"%\xE2\xE3\xCF\xD3\n")?;

    let (mut table, mut loose) = (Table::default(), store.layout.loose());
    for (&number, location) in &store.layout.locations {
        if let Location::Packed { container, index } = *location {
            table.rows.insert(number, Row::Packed { container, index });
        }
    }
    loose.retain(|&(id, _)| !plan.drops(id));
    for batch in loose.chunk_by(|(_, a), (_, b)| a.start / BATCH == b.start / BATCH) {
        store.options.check_stopped()?;
        let texts = store.options.memory.map(
            batch,
            |(id, _)| plan.cost(*id),
            |(id, span)| text(store, plan, convert, *id, span),
        );
        for (&((number, generation), _), text) in batch.iter().zip(texts) {
            table.rows.insert(number, Row::At { offset: out.len, generation });
            out.write_all(&text?)?;
            out.write_all(b"\nendobj\n")?;
        }
    }
    table.write(&store.document.trailer, out.len, spare_number(store, plan), &mut out)?;
    out.flush()?;
    Ok(out.len)
}

/// An object from its header to just before `endobj`.
fn text<'a>(
    store: &Store<'a>,
    plan: &Plan,
    convert: Convert<'_>,
    id: ObjectId,
    span: &Range<usize>,
) -> Result<Cow<'a, [u8]>, Error> {
    let old = &store.layout.bytes[span.clone()];
    let mut new = format!("{} {} obj\n", id.0, id.1).into_bytes();
    match plan.changes.get(&id) {
        Some(Change::Swap(scope)) => {
            write_stream(store, id, old, swap(store, id, *scope, convert)?, &mut new)?;
        }
        Some(Change::Replace(value)) => Writer::write_object(&mut new, value)?,
        Some(Change::Drop) | None => return Ok(old.into()),
    }
    Ok(new.into())
}

fn write_stream(
    store: &Store<'_>,
    id: ObjectId,
    old: &[u8],
    swapped: Swapped,
    new: &mut Vec<u8>,
) -> Result<(), Error> {
    let Swapped { mut changes, mut data } = swapped;
    if let Some(cipher) = &store.cipher {
        data = cipher.encrypt(&store.document, id, &store.stream(id)?.dict, data)?;
        changes.iter_mut().try_for_each(|(_, value)| cipher.encrypt_strings(id, value))?;
    }
    let mut lexer = Lexer::new(old, header(old, 0).map_or(0, |(_, body)| body));
    let start = lexer.at;
    let entries = lexer.eat("<<").then(|| lexer.entries(">>", &store.options.memory)).flatten();
    let entries = entries.ok_or_else(|| Error::unreadable(id, &Cause::Unparsable))?;
    lexer.skip_space();
    // The comments around the entries move before the dictionary.
    let starts = [start].into_iter().chain(entries.iter().map(|entry| entry.span.end));
    let ends = entries.iter().map(|entry| entry.span.start).chain([lexer.at]);
    for line in
        starts.zip(ends).flat_map(|(start, end)| old[start..end].split(|it| b"\r\n".contains(it)))
    {
        if let Some(at) = memchr::memchr(b'%', line) {
            new.extend([&line[at..], b"\n"].concat());
        }
    }
    changes.set("Length", Object::Null);
    new.reserve(data.len() + lexer.at + 64);
    new.extend(b"<<");
    write_entries(old, &entries, &changes, <[u8]>::to_vec, new)?;
    write!(new, " /Length {} >>\nstream\n", data.len())?;
    new.extend(data);
    new.extend(b"\nendstream");
    Ok(())
}

/// A number for the cross-reference stream that no reference can mean for something else.
fn spare_number(store: &Store<'_>, plan: &Plan) -> u32 {
    let document = &store.document;
    let old = store.streams().find(|(id, _)| plan.drops(*id)).map(|(id, _)| id.0);
    let size = document.size(&document.trailer, "Size").and_then(|size| size.try_into().ok());
    let highest = store.layout.locations.last_key_value().map_or(0, |(&number, _)| number);
    old.unwrap_or(highest.saturating_add(1).max(size.unwrap_or(0)))
}

struct Counted<W> {
    sink: W,
    len: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.sink.write(bytes)?;
        self.len += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
