//! The inventory of an OCFL object.

use serde_json::Value;

use super::{Algorithms, Contents, Entry, Text};

/// Its `manifest` has the files for each digest. Other JSON has only nameless checksums.
pub(super) fn parse(text: &Text<'_>) -> Contents {
    const KEY: &[u8] = b"\"digestAlgorithm\"";
    let mut contents = Contents::default();
    let is_inventory = text.bytes.windows(KEY.len()).any(|word| word == KEY);
    let Some(Ok(Value::Object(mut inventory))) =
        is_inventory.then(|| serde_json::from_slice(text.bytes))
    else {
        return contents;
    };
    let Some(Value::Object(mut files)) = inventory.remove("manifest") else { return contents };
    let label = inventory.get("digestAlgorithm").and_then(Value::as_str).unwrap_or_default();
    let algorithms = Algorithms::named(label);
    for entry in text.checksums() {
        let digits = String::from_utf8_lossy(&text.bytes[entry.digits.clone()]);
        let Some(Value::Array(names)) = files.get_mut(&*digits).map(Value::take) else { continue };
        let algorithms = algorithms.of_length(entry.digest.len());
        for name in names.iter().filter_map(Value::as_str) {
            contents.entries.push(Entry {
                name: name.as_bytes().into(),
                algorithms,
                ..entry.clone()
            });
        }
    }
    contents
}
