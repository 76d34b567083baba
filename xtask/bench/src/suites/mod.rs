//! The comparisons, a module each.

mod adapter;
mod archive;
mod checksum_lists;
mod codec;
mod compress;
mod files;
mod growth;
mod image_codecs;
mod pdf;
mod pdf_bounds;
mod python;
mod report;
mod scale;
mod size;
mod small_files;
mod undo;

use crate::setup::Bench;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Suite {
    /// The codec beside libtiff and weezl
    Codec,
    /// recompress and restore beside tiffcp, on pages of real size
    Files,
    /// Many small files: in place beside -o, and beside tiffcp under xargs
    SmallFiles,
    /// The size of undo records
    Undo,
    /// Sizes at each effort beside tiffcp
    Size,
    /// Group 4, WebP and --codec best beside tiffcp
    ImageCodecs,
    /// The extension trait beside the tiff crate
    Adapter,
    /// extract beside qpdf and mutool
    Pdf,
    /// Memory and time on small PDFs that stand for huge structures
    PdfBounds,
    /// .Z files beside ncompress
    Compress,
    /// The installed Python package beside imagecodecs, pypdf and pdfminer
    Python,
    /// Time at one and ten times the pages, strips, tags and pinned ranges
    Growth,
    /// Time at one and ten times the checksum lists
    ChecksumLists,
    /// Memory and time on huge files and on many; needs gigabytes of disk
    Scale,
    /// Memory and time of reports on a million records; needs gigabytes of disk
    Report,
    /// The memory of recompress --reversible and restore on 1 GiB
    UndoHuge,
}

impl Suite {
    pub(crate) const USUAL: &[Self] = &[
        Self::Codec,
        Self::Files,
        Self::SmallFiles,
        Self::Undo,
        Self::Size,
        Self::ImageCodecs,
        Self::Adapter,
        Self::Pdf,
        Self::Compress,
    ];

    pub(crate) fn run(self, bench: &Bench) -> anyhow::Result<()> {
        match self {
            Self::Codec => codec::run(bench),
            Self::Files => files::run(bench),
            Self::SmallFiles => small_files::run(bench),
            Self::Undo => undo::run(bench),
            Self::UndoHuge => undo::run_huge(bench),
            Self::ImageCodecs => image_codecs::run(bench),
            Self::Size => size::run(bench),
            Self::Adapter => adapter::run(bench),
            Self::Pdf => pdf::run(bench),
            Self::PdfBounds => pdf_bounds::run(bench),
            Self::Compress => compress::run(bench),
            Self::Python => python::run(bench),
            Self::Growth => growth::run(bench),
            Self::ChecksumLists => checksum_lists::run(bench),
            Self::Scale => scale::run(bench),
            Self::Report => report::run(bench),
        }
    }
}
