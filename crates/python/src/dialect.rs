//! The kinds of stream, by the names of `--dialect`.

use lzwkit_codec::Dialect;
use lzwkit_jobs::Choice;
use lzwkit_textbook::stream::Kind;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::keywords::choice;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scheme {
    /// Written as [`Dialect::TIFF`], and read in the old form too.
    Tiff,
    /// Codes and nothing else.
    Bare(Dialect),
    /// A stream that starts with a header.
    Headed(Kind),
}

const GIF: Scheme = Scheme::Bare(Dialect::gif(8).unwrap());

impl Scheme {
    pub(crate) fn new(name: &str, min_code_size: Option<i64>) -> PyResult<Self> {
        match (choice("dialect", name)?, min_code_size) {
            (scheme, None) => Ok(scheme),
            (GIF, Some(bits)) => (u8::try_from(bits).ok().and_then(Dialect::gif).map(Self::Bare))
                .ok_or_else(|| PyValueError::new_err("min_code_size is 2 to 8")),
            _ => Err(PyValueError::new_err("min_code_size needs dialect='gif'")),
        }
    }

    /// The dialect of these bare codes, or the kind of header that they should have.
    pub(crate) fn of(self, stream: &[u8]) -> Result<Dialect, Kind> {
        match self {
            Self::Tiff => Ok(Dialect::of_tiff_chunk(stream)),
            Self::Bare(dialect) => Ok(dialect),
            Self::Headed(kind) => Err(kind),
        }
    }
}

impl Choice for Scheme {
    const ALL: &'static [(Self, &'static [&'static str])] = &[
        (Self::Tiff, &["tiff"]),
        (Self::Bare(Dialect::TIFF), &["pdf"]),
        (Self::Bare(Dialect::PDF_LATE), &["pdf-late"]),
        (GIF, &["gif"]),
        (Self::Headed(Kind::Compress), &["compress"]),
        (Self::Headed(Kind::Lzmw), &["lzmw"]),
        (Self::Headed(Kind::Lzap), &["lzap"]),
    ];
}
