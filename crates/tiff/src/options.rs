use std::fmt;

use lzwkit_filter::{Filter, ImageCodec};

use crate::Error;
use crate::coder::{Coder, Tuning};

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
    registered: Vec<(u16, Coder)>,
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
        self.registered.insert(0, (compression, Coder::bytes(filter)));
    }

    /// Like [`register`](Self::register), for a codec that needs to know an image's shape.
    ///
    /// It is treated as fax and WebP are: it takes no predictor, and an image that it does not fit
    /// gets another codec or is carried over.
    pub fn register_image_codec(&mut self, compression: u16, codec: impl ImageCodec + 'static) {
        self.registered.insert(0, (compression, Coder::image(codec)));
    }

    pub(crate) fn coder(&self, number: u16, tuning: Tuning<'_>) -> Option<Coder> {
        let registered = self.registered.iter().find(|(known, _)| *known == number);
        registered.map(|(_, coder)| coder.clone()).or_else(|| Coder::built_in(number, tuning))
    }

    pub(crate) fn require_coder(&self, number: u16, tuning: Tuning<'_>) -> Result<Coder, Error> {
        self.coder(number, tuning).ok_or(Error::UnsupportedCodec(number))
    }

    pub(crate) fn is_registered(&self, number: u16) -> bool {
        self.registered.iter().any(|(known, _)| *known == number)
    }

    pub(crate) fn has_coder(&self, number: u16) -> bool {
        self.coder(number, Tuning::default()).is_some()
    }

    pub(crate) fn needs_shape(&self, number: u16) -> bool {
        self.coder(number, Tuning::default()).is_some_and(|coder| coder.needs_shape())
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
        Self { memory: 256 << 20, max_decoded: None, observer: None, registered: Vec::new() }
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
