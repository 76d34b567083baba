//! The commands that write logs.

use serde::Deserialize;

/// A command that writes a log.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Command {
    Recompress,
    Restore,
    ToFlate,
    UpdateChecksums,
    Extract,
    Inspect,
    Verify,
    Compare,
    /// One of a later release, or one that a log does not name.
    #[serde(other)]
    Unknown,
}

impl Command {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Recompress => "recompress",
            Self::Restore => "restore",
            Self::ToFlate => "to-flate",
            Self::UpdateChecksums => "update-checksums",
            Self::Extract => "extract",
            Self::Inspect => "inspect",
            Self::Verify => "verify",
            Self::Compare => "compare",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn named(name: &str) -> Self {
        serde_json::from_value(name.into()).unwrap_or(Self::Unknown)
    }
}
