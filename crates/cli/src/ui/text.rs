//! Names and numbers as text.

pub(crate) use lzwkit_jobs::text::{count, is_disturbing, path, safe};

pub(crate) fn bytes(size: u64) -> String {
    indicatif::HumanBytes(size).to_string()
}

/// Something is never shown as nothing.
pub(crate) fn percent(part: u64, whole: u64) -> String {
    match 100.0 * part as f64 / whole.max(1) as f64 {
        ..0.05 if part > 0 => "under 0.1%".into(),
        share => format!("{share:.1}%"),
    }
}
