//! Counts the memory that a document takes, and holds it to a limit.
//!
//! Parsed objects take some twenty times the room of their text, and that text may have been
//! compressed a thousandfold. So a file's size says little, and whatever grows is counted as it does.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use lopdf::{Dictionary, Object};
use rayon::prelude::*;

use crate::Error;

/// The count for one file, with its attachments and the result of its rewrite.
#[derive(Clone)]
pub(crate) struct Memory(Arc<Count>);

struct Count {
    limit: u64,
    used: AtomicU64,
    /// Once this is set all work fails, so that no lenient reader can pass over it.
    exceeded_by: OnceLock<Purpose>,
}

/// Memory that counts until this is dropped.
pub(crate) struct Charge {
    memory: Memory,
    purpose: Purpose,
    bytes: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Objects,
    InlineImages,
    Pages,
    Data,
}

impl Memory {
    pub(crate) fn new(limit: u64) -> Self {
        Self(Arc::new(Count { limit, used: AtomicU64::new(0), exceeded_by: OnceLock::new() }))
    }

    pub(crate) fn charge(&self, purpose: Purpose) -> Charge {
        Charge { memory: self.clone(), purpose, bytes: 0 }
    }

    pub(crate) fn left(&self) -> u64 {
        self.0.limit.saturating_sub(self.0.used.load(Ordering::Relaxed))
    }

    /// What each of the threads may take at once.
    pub(crate) fn share(&self) -> u64 {
        self.left() / 2 / rayon::current_num_threads() as u64
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.0.exceeded_by.get().map_or(Ok(()), |&purpose| Err(self.too_large(purpose)))
    }

    pub(crate) fn too_large(&self, purpose: Purpose) -> Error {
        let what = match purpose {
            Purpose::Objects => "its objects",
            Purpose::InlineImages => "its inline images",
            Purpose::Pages => "the lists of what its pages use",
            Purpose::Data => "its decoded data",
        };
        Error::TooLarge { what, limit: self.0.limit }
    }

    /// Does `work` on each item: in parallel where its `cost` leaves room, and else one at a time.
    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        cost: impl Fn(&T) -> u64 + Sync,
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let share = self.share();
        let early: Vec<_> =
            items.par_iter().map(|item| (cost(item) <= share).then(|| work(item))).collect();
        early
            .into_iter()
            .zip(items)
            .map(|(done, item)| done.unwrap_or_else(|| work(item)))
            .collect()
    }
}

impl Charge {
    pub(crate) fn add(&mut self, bytes: usize) -> Result<(), Error> {
        let (count, bytes) = (&self.memory.0, bytes as u64);
        self.bytes += bytes;
        if count.used.fetch_add(bytes, Ordering::Relaxed) + bytes > count.limit {
            count.exceeded_by.get_or_init(|| self.purpose);
        }
        self.memory.check()
    }

    pub(crate) fn remove(&mut self, bytes: usize) {
        let bytes = self.bytes.min(bytes as u64);
        self.bytes -= bytes;
        self.memory.0.used.fetch_sub(bytes, Ordering::Relaxed);
    }

    pub(crate) fn absorb(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.memory.0.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// What a value takes of the heap.
pub(crate) fn size_of_value(value: &Object) -> usize {
    match value {
        Object::Name(bytes) | Object::String(bytes, _) => allocated(bytes.capacity()),
        Object::Array(items) => {
            allocated(size_of_val(&items[..])) + items.iter().map(size_of_value).sum::<usize>()
        }
        Object::Dictionary(dict) => size_of_dict(dict),
        Object::Stream(stream) => size_of_dict(&stream.dict),
        _ => 0,
    }
}

pub(crate) fn size_of_dict(dict: &Dictionary) -> usize {
    /// A key, its value and its hash, and their share of the table.
    const ENTRY: usize = size_of::<(Vec<u8>, Object, usize)>() + 24;
    let size = |(key, value): (&Vec<u8>, _)| ENTRY + allocated(key.len()) + size_of_value(value);
    dict.iter().map(size).sum()
}

/// With the header and the rounding of a usual allocator.
fn allocated(len: usize) -> usize {
    if len == 0 { 0 } else { (len + 8).next_multiple_of(16).max(32) }
}
