//! Writes a file anew: each object byte for byte, except those that LZW touches.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use lopdf::{Object, ObjectId, Writer};
use rayon::prelude::*;

use super::swap::{Swapped, swap, write_entries};
use super::table::{Row, Table};
use super::{Change, Plan, least_version};
use crate::Error;
use crate::file::{Location, header};
use crate::lookup::Lookup;
use crate::store::Store;
use crate::syntax::Lexer;

/// The stored bytes that are recoded at once, in parallel.
const BATCH: usize = 16 << 20;

/// Returns the size of the result.
pub(crate) fn write(store: &Store<'_>, plan: &Plan, out: &mut dyn Write) -> Result<u64, Error> {
    let mut out = Counted { sink: BufWriter::with_capacity(64 << 10, out), len: 0 };
    writeln!(out, "%PDF-{}", store.document.version.as_str().max(least_version(store).0))?;
    // This comment marks the file as binary.
    out.write_all(b"%\xE2\xE3\xCF\xD3\n")?;

    let (mut table, mut loose) = (Table::default(), Vec::new());
    for (&number, location) in &store.layout.locations {
        match *location {
            Location::Loose { generation, .. } if plan.drops((number, generation)) => {}
            Location::Loose { generation, ref span, .. } => {
                loose.push(((number, generation), span));
            }
            Location::Packed { container, index } => {
                table.rows.insert(number, Row::Packed { container, index });
            }
        }
    }
    loose.sort_by_key(|(_, span)| span.start);
    for batch in loose.chunk_by(|(_, a), (_, b)| a.start / BATCH == b.start / BATCH) {
        store.options.check_cancelled()?;
        let texts: Vec<_> =
            batch.par_iter().map(|&(id, span)| text(store, plan, id, span)).collect();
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
    id: ObjectId,
    span: &Range<usize>,
) -> Result<Cow<'a, [u8]>, Error> {
    let mut lexer = Lexer::new(&store.layout.bytes[span.clone()], 0);
    lexer.skip_space();
    let old = lexer.rest();
    let mut new = format!("{} {} obj\n", id.0, id.1).into_bytes();
    match plan.changes.get(&id) {
        Some(Change::Swap(reach)) => {
            write_stream(store, id, old, swap(store, id, *reach)?, &mut new)?;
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
    if let Some(cipher) = &store.layout.cipher {
        data = cipher.encrypt(&store.document, id, &store.stream(id)?.dict, &data)?;
    }
    let entries = header(old, 0).and_then(|(_, body)| {
        let mut lexer = Lexer::new(old, body);
        lexer.eat("<<").then(|| lexer.entries(">>"))?
    });
    let entries = entries.ok_or_else(|| Error::unreadable(id, "it cannot be parsed"))?;
    changes.set("Length", Object::Null);
    new.reserve(data.len() + 1024);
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
