//! What all the documents hold, by codec.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::ui::{Align, Table, Tone, text};

#[derive(Default, Serialize)]
pub(super) struct Totals {
    codecs: BTreeMap<String, Amount>,
}

/// Some images or streams, and their sizes.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Amount {
    pub count: u64,
    pub stored_bytes: u64,
    /// Of those that can be decoded.
    pub decoded_bytes: u64,
    /// The stored bytes of those that can be decoded, which are the ones that have a ratio.
    #[serde(skip)]
    decodable_bytes: u64,
}

impl Totals {
    /// Counts one image or stream.
    pub(super) fn add(&mut self, codec: &str, stored: u64, decoded: Option<u64>) {
        self.codecs.entry(codec.to_owned()).or_default().add(stored, decoded);
    }

    pub(super) fn text(&self) -> String {
        let mut table = Table::new(&[
            ("Codec", Align::Left),
            ("Count", Align::Right),
            ("Stored", Align::Right),
            ("Decoded", Align::Right),
            ("Ratio", Align::Right),
        ]);
        for (codec, amount) in &self.codecs {
            let decoded = (amount.decodable_bytes > 0).then(|| text::bytes(amount.decoded_bytes));
            table.row([
                codec.clone(),
                amount.count.to_string(),
                text::bytes(amount.stored_bytes),
                decoded.unwrap_or_default(),
                amount.ratio(),
            ]);
        }
        format!("\n{}\n{}", Tone::Strong.paint("All images and streams"), table.text())
    }
}

impl Amount {
    pub(super) fn add(&mut self, stored: u64, decoded: Option<u64>) {
        self.count += 1;
        self.stored_bytes = self.stored_bytes.saturating_add(stored);
        if let Some(decoded) = decoded {
            self.decoded_bytes = self.decoded_bytes.saturating_add(decoded);
            self.decodable_bytes = self.decodable_bytes.saturating_add(stored);
        }
    }

    /// Empty if nothing can be decoded.
    pub(super) fn ratio(&self) -> String {
        match self.decodable_bytes {
            0 => String::new(),
            stored => format!("{:.2}", self.decoded_bytes as f64 / stored as f64),
        }
    }
}
