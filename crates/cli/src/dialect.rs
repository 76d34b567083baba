//! `--dialect`, and the library that serves each.

use clap::ValueEnum;
use lzwkit_codec::Dialect;
use lzwkit_textbook::stream::Kind;

use crate::exit::Usage;

#[derive(clap::Args, Debug)]
pub(crate) struct DialectArgs {
    /// The kind of stream [default: tiff]
    #[arg(short, long, value_enum, ignore_case = true)]
    dialect: Option<DialectName>,

    /// For gif: the bits of a pixel, 2 to 8 [default: 8]
    #[arg(long, value_name = "BITS")]
    min_code_size: Option<u8>,
}

/// The library that serves a dialect.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Codec {
    /// Written as [`Dialect::TIFF`], and read in the form of the first TIFF writers too.
    #[default]
    Tiff,
    /// Codes and nothing else.
    Bare(Dialect),
    /// A stream that starts with a header.
    Headed(Kind),
}

/// The kinds of stream, as people name them.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum DialectName {
    /// A TIFF strip or tile: high bit first, early change
    Tiff,
    /// A PDF stream: the same codes
    Pdf,
    /// A PDF stream with EarlyChange 0
    PdfLate,
    /// GIF image data without its sub-block lengths: low bit first
    Gif,
    /// A .Z file
    Compress,
    /// New entries are the previous match and the current one
    Lzmw,
    /// New entries are the previous match and each prefix of the current one
    Lzap,
}

impl DialectArgs {
    /// `None` if no dialect was named.
    pub(crate) fn codec(&self) -> Result<Option<Codec>, Usage> {
        if self.min_code_size.is_some() && self.dialect != Some(DialectName::Gif) {
            return Err(Usage("--min-code-size needs --dialect gif".into()));
        }
        let out_of_range = || Usage("--min-code-size is 2 to 8".into());
        self.dialect.map(|name| name.codec(self.min_code_size).ok_or_else(out_of_range)).transpose()
    }
}

impl DialectName {
    /// The dialect with this name, in any letter case.
    pub fn parse(name: &str) -> Result<Self, String> {
        Self::from_str(name, true).map_err(|_| {
            let values = Self::value_variants().iter().filter_map(Self::to_possible_value);
            let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
            format!("{name:?} is not one of {}", names.join(", "))
        })
    }

    /// `None` for a GIF whose `min_code_size` is out of range.
    pub fn codec(self, min_code_size: Option<u8>) -> Option<Codec> {
        Some(match self {
            Self::Tiff => Codec::Tiff,
            Self::Pdf => Codec::Bare(Dialect::TIFF),
            Self::PdfLate => Codec::Bare(Dialect::PDF_LATE),
            Self::Gif => Codec::Bare(Dialect::gif(min_code_size.unwrap_or(8))?),
            Self::Compress => Codec::Headed(Kind::Compress),
            Self::Lzmw => Codec::Headed(Kind::Lzmw),
            Self::Lzap => Codec::Headed(Kind::Lzap),
        })
    }
}

impl Codec {
    /// The dialect of bare codes that start with `head`, or the kind of header that they need.
    pub fn bare(self, head: &[u8]) -> Result<Dialect, Kind> {
        match self {
            Self::Tiff => Ok(Dialect::of_tiff_chunk(head)),
            Self::Bare(dialect) => Ok(dialect),
            Self::Headed(kind) => Err(kind),
        }
    }
}

/// As `--dialect` spells it.
pub(crate) fn name(kind: Kind) -> String {
    format!("{kind:?}").to_lowercase()
}
