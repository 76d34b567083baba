//! What a file is, by its first bytes, and what its name claims.

use std::ffi::OsStr;
use std::path::Path;

use infer::MatcherType;
use lzwkit_batch::OtherFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Tiff,
    Pdf,
}

const EXTENSIONS: [(&str, Kind); 5] = [
    ("tif", Kind::Tiff),
    ("tiff", Kind::Tiff),
    ("btf", Kind::Tiff),
    ("tf8", Kind::Tiff),
    ("pdf", Kind::Pdf),
];
const APPLE_DOUBLE: [u8; 4] = [0, 5, 0x16, 7];

impl Kind {
    /// A TIFF's tags, and a Mac's notes on a file, may quote a PDF's header.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        if lzwkit_tiff::is_tiff(head) {
            return Some(Self::Tiff);
        }
        (lzwkit_pdf::is_pdf(head) && !head.starts_with(&APPLE_DOUBLE)).then_some(Self::Pdf)
    }

    /// What comes before a PDF's header is junk only in a file that is named as a PDF. Any other
    /// is another format, such as a mail, with a PDF inside.
    pub(crate) fn of_file(name: &OsStr, head: &[u8]) -> Option<Self> {
        let is_named_pdf = Self::claimed_by(name) == Some(Self::Pdf);
        Self::of(head)
            .filter(|&kind| kind != Self::Pdf || is_named_pdf || head.starts_with(b"%PDF-"))
    }

    /// `._scan.tif` is where a Mac keeps its notes on `scan.tif`, and claims nothing.
    pub(crate) fn claimed_by(name: &OsStr) -> Option<Self> {
        let extension = Path::new(name).extension()?;
        let (_, kind) =
            EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))?;
        (!name.as_encoded_bytes().starts_with(b"._")).then_some(*kind)
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Tiff => "a TIFF",
            Self::Pdf => "a PDF",
        }
    }
}

/// What a job for `kinds` makes of a file of none of them.
pub(crate) fn other_file(kinds: &[Kind], name: &OsStr, head: &[u8]) -> OtherFile {
    if Kind::claimed_by(name).is_none_or(|kind| !kinds.contains(&kind)) {
        return OtherFile::Other;
    }
    match format_of(head) {
        Some(format) => OtherFile::Misnamed(format!("despite its name, it is in {format} format")),
        None if head.is_empty() => OtherFile::Ruined("the file is empty".into()),
        None if head.iter().all(|&byte| byte == 0) => {
            OtherFile::Ruined(format!("its first {} bytes are all zero", head.len()))
        }
        None => OtherFile::Ruined("its first bytes are of no known format".into()),
    }
}

fn format_of(head: &[u8]) -> Option<String> {
    if let Some(kind) = Kind::of(head) {
        return Some(format!("{kind:?}").to_uppercase());
    }
    let found = infer::get(head)?;
    // A page of HTML is what a failed download leaves. Programs and fonts have signatures so short
    // that noise matches them. A TIFF or PDF that our readers turn down is a damaged one.
    let is_credible =
        !matches!(found.matcher_type(), MatcherType::Text | MatcherType::App | MatcherType::Font)
            && !["tif", "pdf"].contains(&found.extension());
    is_credible.then(|| found.extension().replace("jpg", "jpeg").to_uppercase())
}
