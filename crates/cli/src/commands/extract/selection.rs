//! Which streams to extract.

use std::ops::RangeInclusive;

#[derive(clap::Args, Debug)]
pub(super) struct Selection {
    /// Only this object; in a TIFF, this strip or tile
    ///
    /// An object's inline images count as part of it. May be given several times.
    #[arg(long, value_name = "N", value_delimiter = ',')]
    object: Vec<u32>,

    /// Only this inline image of the object, counted from 0
    #[arg(long, value_name = "I", requires = "object")]
    inline: Option<usize>,

    /// Only what these pages use, such as 3-5, 7- or 1,4
    #[arg(long, value_name = "A-B", value_delimiter = ',', value_parser = parse_pages)]
    pages: Vec<RangeInclusive<u32>>,
}

impl Selection {
    pub(super) fn is_everything(&self) -> bool {
        self.object.is_empty() && self.pages.is_empty()
    }

    pub(super) fn names_one_object(&self) -> bool {
        self.object.len() == 1
    }

    pub(super) fn has_object(&self, number: u32) -> bool {
        self.object.is_empty() || self.object.contains(&number)
    }

    pub(super) fn has_inline(&self, index: Option<usize>) -> bool {
        self.inline.is_none() || self.inline == index
    }

    pub(super) fn has_any_page(&self, pages: &[u32]) -> bool {
        let is_wanted = |page| self.pages.iter().any(|range| range.contains(page));
        self.pages.is_empty() || pages.iter().any(is_wanted)
    }
}

fn parse_pages(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() { Ok(u32::MAX) } else { last.trim().parse() };
    match (first.trim().parse(), last) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected pages counted from 1, such as 3, 3-5 or 7-"),
    }
}
