//! The settings of `extract`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::Choice;

/// Writes out the LZW streams of PDFs, and the LZW strips or tiles of TIFFs.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Extract {
    /// The folder to fill. `-` sends one stream of one file to standard output.
    #[serde(serialize_with = "crate::json::lossy_path")]
    pub output: PathBuf,
    /// The form in which to write streams.
    #[serde(rename = "as", serialize_with = "crate::json::choice")]
    pub form: Form,
    /// Only these objects; in a TIFF, these strips or tiles, from 1. Empty for all.
    #[serde(rename = "object")]
    pub objects: Vec<u32>,
    /// Only this inline image of each object, from 0.
    pub inline: Option<usize>,
    /// Only what these pages use, from 1. Empty for all.
    #[serde(serialize_with = "crate::json::ranges")]
    pub pages: Vec<RangeInclusive<u32>>,
    /// The user or owner password of PDFs. The empty one is always tried too.
    #[serde(skip)]
    pub password: Option<String>,
    /// The most bytes that a PDF's stream, or a TIFF, may decode to.
    pub max_decoded: Option<u64>,
}

/// The form in which a stream is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Images as pictures that open, and the rest as bytes.
    #[default]
    Auto,
    /// With every filter undone, up to an image codec such as DCT.
    Bytes,
    /// The LZW bytes.
    Stored,
}

impl Choice for Form {
    const ALL: &'static [(Self, &'static [&'static str])] =
        &[(Self::Auto, &["auto"]), (Self::Bytes, &["bytes"]), (Self::Stored, &["stored"])];
}

impl Extract {
    /// Every stream, into the folder `output`.
    pub fn to(output: impl Into<PathBuf>) -> Self {
        Self {
            output: output.into(),
            form: Form::Auto,
            objects: Vec::new(),
            inline: None,
            pages: Vec::new(),
            password: None,
            max_decoded: None,
        }
    }

    pub(super) fn takes_everything(&self) -> bool {
        self.objects.is_empty() && self.pages.is_empty()
    }

    pub(super) fn names_one_object(&self) -> bool {
        self.objects.len() == 1
    }

    pub(super) fn has_object(&self, number: u32) -> bool {
        self.objects.is_empty() || self.objects.contains(&number)
    }

    pub(super) fn has_inline(&self, index: Option<usize>) -> bool {
        self.inline.is_none() || self.inline == index
    }

    pub(super) fn has_any_page(&self, pages: &[u32]) -> bool {
        let is_wanted = |page| self.pages.iter().any(|range| range.contains(page));
        self.pages.is_empty() || pages.iter().any(is_wanted)
    }
}

/// Reads pages such as `3`, `3-5` or `7-`.
pub fn parse_pages(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() { Ok(u32::MAX) } else { last.trim().parse() };
    match (first.trim().parse(), last) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected pages counted from 1, such as 3, 3-5 or 7-"),
    }
}
