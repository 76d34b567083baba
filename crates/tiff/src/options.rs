use std::fmt;
use std::sync::Arc;

use lzwkit_filter::{Deflate, Filter, Lzw, RunLength, Uncompressed};

use crate::compression;
use crate::{Effort, Error};

/// How a [`Tiff`](crate::Tiff) is read.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// About how many bytes of pixels may be in work at once. It never changes a result.
    pub memory: u64,
    /// The most bytes of pixels that the file may decode to. By default that is 16 GiB or
    /// 4096 times the file's size, whichever is more.
    pub max_decoded: Option<u64>,
    /// Hears of progress, and can stop the work.
    pub observer: Option<&'a dyn Observer>,
    filters: Vec<(u16, Arc<dyn Filter>)>,
}

/// Follows long work on a file, from any thread.
pub trait Observer: Sync {
    /// Another share of one pass over the pixels is done. The shares of a pass add up to 1.
    ///
    /// Rewriting is one pass, and verifying or checking another. Some settings add a pass.
    fn advance(&self, share: f64) {
        let _ = share;
    }

    /// Whether to stop, with [`Error::Cancelled`]. It is asked about once a megabyte.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Options<'_> {
    /// Reads images with this compression number through `filter`, in place of any built-in one.
    ///
    /// Their Predictor tag is obeyed. [`Codec::Registered`](crate::Codec) writes with the filter.
    pub fn register(&mut self, compression: u16, filter: impl Filter + 'static) {
        self.filters.insert(0, (compression, Arc::new(filter)));
    }

    pub(crate) fn has_filter(&self, number: u16) -> bool {
        self.filter(number, Effort::default(), None).is_some()
    }

    /// Deflate and ZSTD aim to beat libtiff on chunks of `rival_len`, if that is given.
    pub(crate) fn filter(
        &self,
        number: u16,
        effort: Effort,
        rival_len: Option<usize>,
    ) -> Option<Arc<dyn Filter>> {
        if let Some((_, filter)) = self.filters.iter().find(|(known, _)| *known == number) {
            return Some(Arc::clone(filter));
        }
        Some(match number {
            compression::NONE => Arc::new(Uncompressed),
            compression::LZW => Arc::new(Lzw::for_tiff().with_effort(effort)),
            compression::DEFLATE | compression::OLD_DEFLATE => {
                let deflate = Deflate::default().with_effort(effort);
                Arc::new(rival_len.map_or(deflate, |length| deflate.with_rival_chunk_len(length)))
            }
            compression::PACK_BITS => Arc::new(RunLength::PackBits),
            #[cfg(feature = "zstd")]
            compression::ZSTD => {
                let zstd = lzwkit_filter::Zstd::default().with_effort(effort);
                Arc::new(rival_len.map_or(zstd, |length| zstd.with_rival_chunk_len(length)))
            }
            _ => return None,
        })
    }

    /// The most bytes of pixels that a file of this size may decode to.
    pub(crate) fn decoded_limit(&self, size: u64) -> u64 {
        self.max_decoded.unwrap_or(size.saturating_mul(4096).max(16 << 30))
    }

    pub(crate) fn advance(&self, share: f64) -> Result<(), Error> {
        let Some(observer) = self.observer else { return Ok(()) };
        if share > 0.0 {
            observer.advance(share);
        }
        if observer.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { memory: 256 << 20, max_decoded: None, observer: None, filters: Vec::new() }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Options");
        debug
            .field("memory", &self.memory)
            .field("max_decoded", &self.max_decoded)
            .finish_non_exhaustive()
    }
}
