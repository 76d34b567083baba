//! A strict reader of sound files: it panics on anything else.

use crate::codecs;
use crate::model::{Content, Cut, EXIF, Entry, Form, GPS, INTEROP, SUB_IFDS, Shape, size_of_type};

pub(crate) struct Reading {
    pub(crate) form: Form,
    pub(crate) pages: Vec<Content>,
    /// Of every directory, and of every value outside its entry.
    pub(crate) offsets: Vec<usize>,
    /// Of every image.
    pub(crate) compressions: Vec<u16>,
}

pub(crate) fn read(file: &[u8]) -> Reading {
    let form = Form { big_endian: file[0] == b'M', bigtiff: file[2..4].contains(&43) };
    let mut reading = Reading { form, pages: vec![], offsets: vec![], compressions: vec![] };
    let mut next = form.number(&file[form.offset_len()..][..form.offset_len()]) as usize;
    while next != 0 {
        let page;
        (page, next) = reading.directory(file, next);
        reading.pages.push(page);
    }
    reading
}

const STORAGE: [u16; 8] = [259, 266, 273, 278, 279, 317, 324, 325];
const POINTERS: [u16; 4] = [SUB_IFDS, EXIF, GPS, INTEROP];

impl Reading {
    /// Also returns the offset of the next one.
    fn directory(&mut self, file: &[u8], offset: usize) -> (Content, usize) {
        let (form, wide) = (self.form, self.form.offset_len());
        let number = |at: usize, length: usize| form.number(&file[at..at + length]) as usize;
        self.offsets.push(offset);
        let (mut at, mut entries) = (offset + form.count_len(), Vec::new());
        for _ in 0..number(offset, form.count_len()) {
            let (tag, kind) = (number(at, 2) as u16, number(at + 2, 2) as u16);
            let (length, mut value) = (number(at + 4, wide) * size_of_type(kind), at + 4 + wide);
            if length > wide {
                value = number(value, wide);
                self.offsets.push(value);
            }
            entries.push(Entry { tag, kind, bytes: file[value..value + length].to_vec() });
            at += 4 + 2 * wide;
        }
        assert!(entries.is_sorted_by_key(|entry| entry.tag));

        let pixels = self.pixels(file, &entries);
        let mut children = Vec::new();
        for tag in POINTERS {
            let offsets = self.numbers(&entries, tag);
            let list: Vec<_> = offsets.into_iter().map(|at| self.directory(file, at).0).collect();
            children.extend((!list.is_empty()).then_some((tag, list)));
        }
        entries.retain(|entry| !STORAGE.contains(&entry.tag) && !POINTERS.contains(&entry.tag));
        (Content { entries, pixels, children }, number(at, wide))
    }

    fn numbers(&self, entries: &[Entry], tag: u16) -> Vec<usize> {
        let Some(entry) = entries.iter().find(|entry| entry.tag == tag) else { return Vec::new() };
        let numbers = entry.bytes.chunks(size_of_type(entry.kind));
        numbers.map(|bytes| self.form.number(bytes) as usize).collect()
    }

    fn pixels(&mut self, file: &[u8], entries: &[Entry]) -> Vec<u8> {
        let number = |tag| self.numbers(entries, tag).first().copied();
        let required = |tag| number(tag).unwrap();
        let Some(width) = number(256) else { return Vec::new() };
        let (cut, tables) = match number(322) {
            Some(across) => (Cut::Tiles([across, required(323)]), [324, 325]),
            None => (Cut::Strips(required(278)), [273, 279]),
        };
        let (size, planar) = ([width, required(257)], required(284) == 2);
        let shape = Shape { size, samples: required(277), bits: required(258), planar, cut };
        let [compression, predictor] = [259, 317].map(|tag| number(tag).unwrap_or(1) as u16);
        let [offsets, lengths] = tables.map(|tag| self.numbers(entries, tag));

        let decode = |(offset, length): (usize, usize)| {
            let mut stored = file[offset..offset + length].to_vec();
            if number(266) == Some(2) {
                stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            let mut chunk = codecs::expand(compression, &stored);
            codecs::unpredict(predictor, shape, self.form, &mut chunk);
            chunk
        };
        let chunks: Vec<Vec<u8>> = offsets.into_iter().zip(lengths).map(decode).collect();
        assert_eq!(chunks.iter().map(Vec::len).collect::<Vec<_>>(), shape.chunk_lens());
        self.compressions.push(compression);
        chunks.concat()
    }
}
