//! Writes the cross-reference section and the trailer of a rewritten file.

use std::collections::BTreeMap;
use std::io::{self, Write};

use lopdf::{Dictionary, Object, Stream, Writer};
use lzwkit_filter::{Deflate, Filter};

use crate::chain::FLATE;
use crate::lookup::without_keys;

#[derive(Clone, Copy)]
pub(super) enum Row {
    Free,
    At { offset: u64, generation: u16 },
    Packed { container: u32, index: usize },
}

#[derive(Default)]
pub(super) struct Table {
    pub rows: BTreeMap<u32, Row>,
}

/// The keys of a trailer that describe the old cross-reference section.
pub(crate) fn is_structural(key: &[u8]) -> bool {
    const KEYS: [&str; 11] = [
        "Size",
        "Prev",
        "XRefStm",
        "Type",
        "W",
        "Index",
        "Length",
        "Filter",
        "DecodeParms",
        "DP",
        "DL",
    ];
    KEYS.iter().any(|known| known.as_bytes() == key)
}

impl Table {
    /// Ends a file of `offset` bytes. If a stream is needed, its number is `spare`.
    pub(super) fn write(
        mut self,
        old_trailer: &Dictionary,
        offset: u64,
        spare: u32,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut trailer = without_keys(old_trailer, is_structural);
        let needs_stream = offset > 9_999_999_999
            || self.rows.values().any(|row| matches!(row, Row::Packed { .. }));
        if needs_stream {
            self.rows.insert(spare, Row::At { offset, generation: 0 });
        }
        self.rows.insert(0, Row::Free);
        let highest = self.rows.last_key_value().map_or(0, |(&number, _)| number);
        trailer.set("Size", i64::from(highest) + 1);
        // The standard wants one subsection, but absurd numbers must not inflate the file.
        if highest as usize <= 8 * self.rows.len() + 100_000 {
            (0..highest).for_each(|number| _ = self.rows.entry(number).or_insert(Row::Free));
        }
        let rows: Vec<_> = self.rows.into_iter().collect();
        let runs: Vec<_> = rows.chunk_by(|a, b| a.0 + 1 == b.0).collect();
        if needs_stream {
            writeln!(out, "{spare} 0 obj")?;
            Writer::write_object(out, &as_stream(&runs, trailer, offset)?.into())?;
            write!(out, "\nendobj")?;
        } else {
            write_text(&runs, out)?;
            Writer::write_object(out, &trailer.into())?;
        }
        write!(out, "\nstartxref\n{offset}\n%%EOF\n")
    }
}

fn write_text(runs: &[&[(u32, Row)]], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "xref")?;
    for run in runs {
        writeln!(out, "{} {}", run[0].0, run.len())?;
        for (_, row) in *run {
            match row {
                Row::At { offset, generation } => writeln!(out, "{offset:010} {generation:05} n ")?,
                _ => writeln!(out, "0000000000 65535 f ")?,
            }
        }
    }
    writeln!(out, "trailer")
}

fn as_stream(runs: &[&[(u32, Row)]], mut dict: Dictionary, file_len: u64) -> io::Result<Stream> {
    let widths = [1, if file_len > u32::MAX.into() { 8 } else { 4 }, 4];
    let mut plain = Vec::new();
    for (_, row) in runs.iter().copied().flatten() {
        let fields: [u64; 3] = match *row {
            Row::Free => [0, 0, u16::MAX.into()],
            Row::At { offset, generation } => [1, offset, generation.into()],
            Row::Packed { container, index } => [2, container.into(), index as u64],
        };
        for (field, width) in fields.into_iter().zip(widths) {
            plain.extend(&field.to_be_bytes()[8 - width..]);
        }
    }
    let mut data = Vec::new();
    Deflate::default().encode(&mut &plain[..], &mut data)?;
    let index = runs.iter().flat_map(|run| [run[0].0.into(), run.len() as i64]);
    dict.set("Type", "XRef");
    dict.set("W", widths.map(|width| Object::Integer(width as i64)).to_vec());
    dict.set("Index", index.map(Object::Integer).collect::<Vec<_>>());
    dict.set("Filter", Object::Name(FLATE.into()));
    Ok(Stream::new(dict, data))
}
