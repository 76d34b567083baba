//! Writes a document with its parts scattered: in any order, at odd offsets, with gaps.

use crate::codecs;
use crate::model::{Cut, Directory, Document, Entry, Form, LONG, LONG8, Picture, SHORT, noise};

/// `stray` goes somewhere between the parts, with nothing pointing to it.
pub(crate) fn write(document: &Document, stray: &[u8]) -> Vec<u8> {
    // No size depends on an offset, so a first pass tells where the parts can go.
    let mut draft = Writer { form: document.form, offsets: Vec::new(), parts: Vec::new() };
    draft.document(document, stray);
    let mut dice = noise(document.scatter).map(usize::from);
    let mut order: Vec<usize> = (0..draft.parts.len()).collect();
    if !document.scatter.is_multiple_of(3) {
        order.sort_by_cached_key(|_| dice.next());
    }
    let (mut offsets, mut end) = (vec![0; order.len()], 2 * document.form.offset_len());
    for (part, die) in order.into_iter().zip(dice) {
        offsets[part] = end + die % 4;
        end = offsets[part] + draft.parts[part].len();
    }

    let mut writer = Writer { offsets, parts: Vec::new(), ..draft };
    let mut file = writer.document(document, stray);
    file.resize(end, 0);
    for (part, &offset) in writer.parts.iter().zip(&writer.offsets) {
        file[offset..offset + part.len()].copy_from_slice(part);
    }
    file
}

struct Writer {
    form: Form,
    offsets: Vec<usize>,
    parts: Vec<Vec<u8>>,
}

impl Writer {
    /// Returns the header.
    fn document(&mut self, document: &Document, stray: &[u8]) -> Vec<u8> {
        let form = self.form;
        self.place(stray.to_vec());
        let first = document.pages.iter().rfold(0, |next, page| self.directory(page, next));
        form.header(first)
    }

    fn place(&mut self, part: Vec<u8>) -> usize {
        self.parts.push(part);
        self.offsets.get(self.parts.len() - 1).copied().unwrap_or(0)
    }

    fn directory(&mut self, directory: &Directory, next: usize) -> usize {
        let (form, wide) = (self.form, self.form.offset_len());
        let mut entries = directory.lasting_entries(form);
        entries.extend(directory.picture.iter().flat_map(|picture| self.storage(picture)));
        for (tag, children) in &directory.children {
            let offsets: Vec<_> = children.iter().map(|child| self.directory(child, 0)).collect();
            entries.push(form.entry(*tag, self.offset_type(), &offsets));
        }
        entries.sort_by_key(|entry| entry.tag);

        let mut table = form.bytes(entries.len() as u64, form.count_len());
        for entry in entries {
            let offset = if entry.bytes.len() > wide { self.place(entry.bytes.clone()) } else { 0 };
            table.extend(form.entry_bytes(&entry, offset));
        }
        table.extend(form.bytes(next as u64, wide));
        self.place(table)
    }

    /// Places the chunks, and returns the entries that describe them.
    fn storage(&mut self, picture: &Picture) -> Vec<Entry> {
        let (form, mut offsets, mut lengths) = (self.form, Vec::new(), Vec::new());
        for mut chunk in picture.chunks() {
            codecs::predict(picture.predictor, picture.shape, form, &mut chunk);
            let mut stored = codecs::compress(picture.compression, &chunk);
            if picture.mirrored {
                stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            lengths.push(stored.len());
            offsets.push(self.place(stored));
        }
        let fill_order = 1 + u16::from(picture.mirrored);
        let choices = [(259, picture.compression), (266, fill_order), (317, picture.predictor)];
        let mut entries: Vec<Entry> = (choices.into_iter().filter(|&(_, number)| number != 1))
            .map(|(tag, number)| form.entry(tag, SHORT, &[number.into()]))
            .collect();
        let tables = match picture.shape.cut {
            Cut::Strips(rows) => {
                entries.push(form.entry(278, LONG, &[rows]));
                [273, 279]
            }
            Cut::Tiles(_) => [324, 325],
        };
        let length_type = if lengths.iter().all(|&length| length < 1000) { SHORT } else { LONG };
        entries.push(form.entry(tables[0], self.offset_type(), &offsets));
        entries.push(form.entry(tables[1], length_type, &lengths));
        entries
    }

    fn offset_type(&self) -> u16 {
        if self.form.bigtiff { LONG8 } else { LONG }
    }
}
