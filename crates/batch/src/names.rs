//! Names as a volume compares them.

use std::ffi::OsStr;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::system;
use crate::temporary::Temporary;

/// Which differences between two names do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Folding {
    pub case: bool,
    /// `é` in one character or in two.
    pub accents: bool,
}

impl Folding {
    pub(crate) const ALL: Self = Self { case: true, accents: true };

    /// Tries the folder with a temporary file. If it takes none, it takes no output either.
    pub(crate) fn of(folder: &Path) -> Self {
        let case = Temporary::create(folder, 0o600).is_ok_and(|trial| {
            folder.join(trial.path().file_name().unwrap_or_default().to_ascii_uppercase()).exists()
        });
        Self { case, accents: system::FOLDS_ACCENTS }
    }

    /// Bytes that are equal for names that count as the same.
    pub(crate) fn key(self, name: &OsStr) -> Vec<u8> {
        let mut key = Vec::with_capacity(name.len());
        for chunk in name.as_encoded_bytes().utf8_chunks() {
            let text = chunk.valid();
            let text: String = if self.accents { text.nfd().collect() } else { text.into() };
            let lower = || text.chars().flat_map(char::to_lowercase).collect::<String>();
            key.extend(if self.case { lower() } else { text }.bytes());
            key.extend(chunk.invalid());
        }
        key
    }
}
