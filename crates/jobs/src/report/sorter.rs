//! Sorts any number of records in a fixed amount of memory.
//!
//! Sorted batches go to one temporary file, which has no name and so leaves no litter, and are
//! merged as they are read back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::SpooledTempFile;

const BATCH_BYTES: usize = 8 << 20;
const BUFFER_BYTES: usize = 16 << 10;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item {
    pub key: Vec<u8>,
    /// Of two items with one key, the earlier comes first.
    number: u64,
    /// Which run the record is of.
    pub run: usize,
    pub json: Vec<u8>,
}

pub(super) struct Sorter {
    batch: Vec<Item>,
    batch_bytes: usize,
    count: u64,
    file: Mutex<SpooledTempFile>,
    batches: Vec<Range<u64>>,
}

/// Reads one batch of the file that all batches share.
struct BatchReader<'a> {
    file: &'a Mutex<SpooledTempFile>,
    rest: Range<u64>,
}

impl Sorter {
    pub(super) fn new() -> Self {
        let file = Mutex::new(SpooledTempFile::new(BATCH_BYTES));
        Self { batch: Vec::new(), batch_bytes: 0, count: 0, file, batches: Vec::new() }
    }

    pub(super) fn push(&mut self, key: Vec<u8>, run: usize, json: &[u8]) -> io::Result<()> {
        self.batch_bytes += size_of::<Item>() + key.len() + json.len();
        self.batch.push(Item { key, number: self.count, run, json: json.into() });
        self.count += 1;
        if self.batch_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.batch.sort_unstable();
        self.batch_bytes = 0;
        let mut file = lock(&self.file);
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, &mut *file);
        let start = file.seek(SeekFrom::End(0))?;
        self.batch.drain(..).try_for_each(|item| item.write(&mut file))?;
        self.batches.push(start..file.stream_position()?);
        Ok(())
    }

    /// Visits all that has been flushed, in order.
    pub(super) fn for_each(&self, mut visit: impl FnMut(Item) -> io::Result<()>) -> io::Result<()> {
        let (mut readers, mut heads) = (Vec::new(), BinaryHeap::new());
        for (index, rest) in self.batches.iter().cloned().enumerate() {
            let batch = BatchReader { file: &self.file, rest };
            let mut reader = BufReader::with_capacity(BUFFER_BYTES, batch);
            heads.extend(Item::read(&mut reader)?.map(|item| Reverse((item, index))));
            readers.push(reader);
        }
        while let Some(Reverse((item, index))) = heads.pop() {
            heads.extend(Item::read(&mut readers[index])?.map(|item| Reverse((item, index))));
            visit(item)?;
        }
        Ok(())
    }
}

impl Item {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let header = [self.number, self.run as u64, self.key.len() as u64, self.json.len() as u64];
        out.write_all(header.map(u64::to_le_bytes).as_flattened())?;
        out.write_all(&self.key)?;
        out.write_all(&self.json)
    }

    fn read(from: &mut impl BufRead) -> io::Result<Option<Self>> {
        if from.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut header = [[0; 8]; 4];
        from.read_exact(header.as_flattened_mut())?;
        let [number, run, key_len, json_len] = header.map(u64::from_le_bytes);
        let (mut key, mut json) = (vec![0; key_len as usize], vec![0; json_len as usize]);
        from.read_exact(&mut key)?;
        from.read_exact(&mut json)?;
        Ok(Some(Self { key, number, run: run as usize, json }))
    }
}

impl Read for BatchReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = lock(self.file);
        file.seek(SeekFrom::Start(self.rest.start))?;
        let len = Read::by_ref(&mut *file).take(self.rest.end - self.rest.start).read(buffer)?;
        self.rest.start += len as u64;
        Ok(len)
    }
}

fn lock(file: &Mutex<SpooledTempFile>) -> MutexGuard<'_, SpooledTempFile> {
    file.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_on_disk_merge_like_one_stable_sort() {
        let mut items: Vec<_> = (0..300).map(|run| (vec![(run * 37 % 11) as u8], run)).collect();
        let mut sorter = Sorter::new();
        for (key, run) in &items {
            sorter.push(key.clone(), *run, &[*run as u8; 100_000]).unwrap();
        }
        sorter.flush().unwrap();
        assert!(sorter.batches.len() > 2 && lock(&sorter.file).is_rolled());

        let mut merged = Vec::new();
        let visit = |item: Item| {
            assert_eq!(item.json, [item.run as u8; 100_000]);
            merged.push((item.key, item.run));
            Ok(())
        };
        sorter.for_each(visit).unwrap();
        items.sort();
        assert_eq!(merged, items);
    }
}
