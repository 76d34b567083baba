//! The table of all images and streams, by codec.

use lzwkit_jobs::inspect::{Amount, Totals};

use crate::ui::{Align, Table, Tone, text};

pub(super) fn text(totals: &Totals) -> String {
    let mut table = Table::new(&[
        ("Codec", Align::Left),
        ("Count", Align::Right),
        ("Stored", Align::Right),
        ("Decoded", Align::Right),
        ("Ratio", Align::Right),
    ]);
    for (codec, amount) in &totals.codecs {
        let decoded = amount.ratio().map(|_| text::bytes(amount.decoded_bytes));
        table.row([
            codec.clone(),
            amount.count.to_string(),
            text::bytes(amount.stored_bytes),
            decoded.unwrap_or_default(),
            ratio(amount),
        ]);
    }
    format!("\n{}\n{}", Tone::Strong.paint("All images and streams"), table.text())
}

pub(super) fn ratio(amount: &Amount) -> String {
    amount.ratio().map(|ratio| format!("{ratio:.2}")).unwrap_or_default()
}
