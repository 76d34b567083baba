//! The indexes of long LZW chunks, by which a reader can start in the middle of one.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lzwkit_filter::LzwIndex;

use super::RowReader;
use crate::{Image, Tiff, compression};

/// By directory and chunk. Each is made when it is first needed.
#[derive(Default)]
pub(crate) struct Indexes(Mutex<HashMap<(usize, usize), Arc<Slot>>>);

type Slot = OnceLock<Option<Arc<LzwIndex>>>;

impl RowReader<'_> {
    /// Whether several threads can share a chunk, each with a reader for its own rows.
    pub(crate) fn can_share(&self, image: &Image, chunk: usize) -> bool {
        image.is_uncompressed()
            || (rayon::current_num_threads() > 1 && self.index(image, chunk).is_some())
    }

    /// Without one, the chunk is read from its start, which also brings any error to light.
    pub(super) fn index(&self, image: &Image, chunk: usize) -> Option<Arc<LzwIndex>> {
        let (decoding, stored) = (image.decoding()?, image.chunks[chunk]);
        let is_ours = image.compression == compression::LZW
            && !self.tiff.options.is_registered(compression::LZW);
        let range = self.bytes.range(stored.offset, stored.len);
        let range = range.filter(|_| is_ours && !decoding.mirrored)?;
        let make = || {
            let mut stored = Cancellable(self.tiff, self.bytes.reader(range));
            LzwIndex::of(&mut stored, decoding.geometry.chunk_len(chunk)).ok()?.map(Arc::new)
        };
        self.tiff.indexes.slot((image.directory, chunk)).get_or_init(make).clone()
    }
}

impl Indexes {
    fn slot(&self, key: (usize, usize)) -> Arc<Slot> {
        Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default())
    }
}

struct Cancellable<'a, R>(&'a Tiff<'a>, R);

impl<R: Read> Read for Cancellable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.advance(0).map_err(io::Error::other)?;
        self.1.read(buffer)
    }
}
