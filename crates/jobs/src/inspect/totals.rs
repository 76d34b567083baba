//! What all the documents hold, by codec.

use std::collections::BTreeMap;

use serde::Serialize;

/// What `inspect` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// The images and streams in each codec.
    pub codecs: BTreeMap<String, Amount>,
}

/// Some images or streams, and their sizes.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Amount {
    /// How many there are.
    pub count: u64,
    /// Their size in the files.
    pub stored_bytes: u64,
    /// The decoded size of those that can be decoded.
    pub decoded_bytes: u64,
    /// The stored bytes of those, which are the ones that have a ratio.
    #[serde(skip)]
    decodable_bytes: u64,
}

impl Totals {
    pub(super) fn add(&mut self, codec: &str, stored: u64, decoded: Option<u64>) {
        self.codecs.entry(codec.to_owned()).or_default().add(stored, decoded);
    }
}

impl Amount {
    /// Counts one image or stream.
    pub fn add(&mut self, stored: u64, decoded: Option<u64>) {
        self.count += 1;
        self.stored_bytes = self.stored_bytes.saturating_add(stored);
        if let Some(decoded) = decoded {
            self.decoded_bytes = self.decoded_bytes.saturating_add(decoded);
            self.decodable_bytes = self.decodable_bytes.saturating_add(stored);
        }
    }

    /// The decoded size over the stored size, if anything can be decoded.
    pub fn ratio(&self) -> Option<f64> {
        (self.decodable_bytes > 0).then(|| self.decoded_bytes as f64 / self.decodable_bytes as f64)
    }
}
