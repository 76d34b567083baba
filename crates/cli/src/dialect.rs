//! `--dialect`, and the library that serves each.

use clap::ValueEnum;
use lzwkit_codec::Dialect;
use lzwkit_textbook::stream::Kind;

use crate::exit::Usage;

#[derive(clap::Args, Debug)]
pub(crate) struct DialectArgs {
    /// The kind of stream [default: tiff]
    #[arg(short, long, value_enum, ignore_case = true)]
    dialect: Option<Name>,

    /// For gif: the bits of a pixel, 2 to 8 [default: 8]
    #[arg(long, value_name = "BITS")]
    min_code_size: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Codec {
    /// Codes and nothing else.
    Bare(Dialect),
    /// A stream that starts with a header.
    Headed(Kind),
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Name {
    /// A TIFF strip or tile, or a PDF stream: high bit first, early change
    #[value(alias = "pdf")]
    Tiff,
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
        if self.min_code_size.is_some() && self.dialect != Some(Name::Gif) {
            return Err(Usage("--min-code-size needs --dialect gif".into()));
        }
        let gif = Dialect::gif(self.min_code_size.unwrap_or(8));
        let gif = gif.ok_or_else(|| Usage("--min-code-size is 2 to 8".into()))?;
        Ok(self.dialect.map(|name| match name {
            Name::Tiff => Codec::Bare(Dialect::TIFF),
            Name::PdfLate => Codec::Bare(Dialect::PDF_LATE),
            Name::Gif => Codec::Bare(gif),
            Name::Compress => Codec::Headed(Kind::Compress),
            Name::Lzmw => Codec::Headed(Kind::Lzmw),
            Name::Lzap => Codec::Headed(Kind::Lzap),
        }))
    }
}

impl Default for Codec {
    fn default() -> Self {
        Self::Bare(Dialect::TIFF)
    }
}

/// As `--dialect` spells it.
pub(crate) fn name(kind: Kind) -> String {
    format!("{kind:?}").to_lowercase()
}
