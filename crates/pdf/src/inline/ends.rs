//! Where an inline image's data ends. Nothing states it, and the data may hold an `EI`.

use std::cell::Cell;
use std::io::{self, Read};
use std::ops::Range;

use lopdf::{Dictionary, Object};
use lzwkit_filter::{Oddity, OddityLog, limit};
use memchr::memmem;

use crate::Place;
use crate::chain;
use crate::lookup::Lookup;
use crate::options::MAX_HELD;
use crate::store::Store;
use crate::syntax::{is_regular, is_space, space_len};

pub(super) struct Image<'a> {
    pub store: &'a Store<'a>,
    pub place: Place,
    pub dict: &'a Dictionary,
    pub content: &'a [u8],
    /// How many more bytes may be read in search of end markers, for all images of the content.
    pub allowance: &'a Cell<usize>,
}

impl Image<'_> {
    fn is_filtered(&self) -> bool {
        !chain::layers(&self.store.document, self.dict).is_empty()
    }

    /// Where the data starts. `after_id` is just past `ID`.
    pub(super) fn start(&self, after_id: usize) -> usize {
        match &self.content[after_id..] {
            [b'\r', b'\n', ..] if self.is_filtered() => after_id + 2,
            [first, ..] if is_space(*first) => after_id + 1,
            _ => after_id,
        }
    }

    /// The data and where its `EI` stands, if its end marker or its size leads to one.
    pub(super) fn exact_end(&self, start: usize) -> Option<(Range<usize>, usize)> {
        let stated = self.store.document.size(self.dict, "Length");
        let measured =
            if self.is_filtered() { Vec::from_iter(self.measure(start)) } else { self.sizes() };
        let mut ends = measured.into_iter().chain(stated).filter_map(|len| start.checked_add(len));
        ends.find_map(|end| Some((start..end, self.ei_after(end)?)))
    }

    /// The same, from the first likely `EI` that leaves enough data.
    pub(super) fn guess_end(&self, start: usize) -> Option<(Range<usize>, usize)> {
        /// How many possible ends are tried by decoding.
        const TRIES: usize = 16;
        let least = self.sizes().first().copied().unwrap_or(0);
        let data =
            |ei: usize| start..ei - usize::from(ei > start && is_space(self.content[ei - 1]));
        let is_enough =
            |&ei: &usize| self.decodes_to(&self.content[data(ei)], least, &OddityLog::default());
        let ei = if self.is_filtered() {
            self.likely_ends(start).take(TRIES).find(is_enough)
        } else {
            self.likely_ends(start.saturating_add(least).min(self.content.len())).next()
        };
        ei.or_else(|| self.likely_ends(start).next()).map(|ei| (data(ei), ei))
    }

    /// Whether what starts at `start` is LZW data, and not just text that follows the words for it.
    pub(super) fn has_lzw_data(&self, start: usize) -> bool {
        let pixels = self.sizes().first().copied().unwrap_or(0).max(1);
        let log = OddityLog::default();
        self.exact_end(start).is_some()
            || self.decodes_to(&self.content[start..], pixels, &log)
                && !log.get().contains(Oddity::NoLeadingClear)
    }

    /// The length that the outermost filter takes, up to its end marker.
    fn measure(&self, start: usize) -> Option<usize> {
        let data = &self.content[start..];
        let data = &data[..data.len().min(self.allowance.get())];
        let encoded = self.store.encoded_as(self.place, self.dict, Default::default()).ok()?;
        let (len, read) = match encoded.steps.first() {
            Some(step) => {
                let mut rest = data;
                let decoder = step.filter.decoder(Box::new(&mut rest), &OddityLog::default());
                let most = self.store.options.max_decoded;
                let is_sound = io::copy(&mut limit(decoder, most), &mut io::sink()).is_ok();
                let read = data.len() - rest.len();
                (is_sound.then_some(read), read)
            }
            None if data.starts_with(b"\xFF") => {
                let len = jpeg_len(data);
                (len, len.unwrap_or(data.len()))
            }
            None => return None,
        };
        self.allowance.set(self.allowance.get() - read);
        len
    }

    fn decodes_to(&self, data: &[u8], len: usize, log: &OddityLog) -> bool {
        let Ok(encoded) = self.store.encoded_as(self.place, self.dict, data.into()) else {
            return true;
        };
        let layers = chain::layers(&self.store.document, self.dict);
        let len = MAX_HELD.min(len as u64);
        let mut pixels = encoded.reader(encoded.steps.len(), log).take(len);
        chain::remaining(&layers, &self.store.options).is_some()
            || io::copy(&mut pixels, &mut io::sink()).is_ok_and(|decoded| decoded == len)
    }

    /// The sizes that the pixels may have, smallest first. A named colour space leaves it open.
    fn sizes(&self) -> Vec<usize> {
        let document = &self.store.document;
        let channels: &[usize] = match document.value(self.dict, "ColorSpace") {
            Object::Name(name) => match &name[..] {
                b"G" | b"DeviceGray" => &[1],
                b"RGB" | b"DeviceRGB" => &[3],
                b"CMYK" | b"DeviceCMYK" => &[4],
                _ => &[1, 3, 4],
            },
            _ => &[1, 3, 4],
        };
        let size = |key| document.size(self.dict, key);
        let bits = size("BitsPerComponent").unwrap_or(1);
        let bytes = |channels: &usize| {
            let row_bits = size("Width")?.checked_mul(bits)?.checked_mul(*channels)?;
            row_bits.div_ceil(8).checked_mul(size("Height")?)
        };
        channels.iter().filter_map(bytes).collect()
    }

    fn ei_after(&self, end: usize) -> Option<usize> {
        let at = end + space_len(self.content.get(end..)?);
        let rest = self.content[at..].strip_prefix(b"EI")?;
        rest.first().is_none_or(|&next| !is_regular(next)).then_some(at)
    }

    /// Each `EI` from `from` on that stands on its own, with text after it.
    fn likely_ends(&self, from: usize) -> impl Iterator<Item = usize> {
        let is_text = |byte: &u8| byte.is_ascii_graphic() || is_space(*byte);
        memmem::find_iter(&self.content[from..], b"EI").map(move |at| from + at).filter(
            move |&at| {
                let after = &self.content[at + 2..self.content.len().min(at + 12)];
                // The next image has no say, since a rewrite changes its dictionary.
                let after = &after[..memmem::find(after, b"BI").unwrap_or(after.len())];
                // A string or a comment may hold any byte, but data also has those signs by chance.
                let is_apart = is_space(self.content[at - 1]);
                let mut after = after.iter().take_while(|byte| !is_apart || !b"(%".contains(byte));
                self.ei_after(at).is_some() && after.all(is_text)
            },
        )
    }
}

/// The length of a JPEG, up to its end marker. Its segments may hold any bytes.
fn jpeg_len(data: &[u8]) -> Option<usize> {
    const START: &[u8] = b"\xFF\xD8";
    let mut at = data.starts_with(START).then_some(START.len())?;
    loop {
        at += memchr::memchr(0xFF, data.get(at..)?)?;
        at += match data[at + 1..] {
            [0xD9, ..] => return Some(at + 2),
            [0xD8, ..] => return None,
            // Fill, an escaped byte of a scan, and the markers that have no segment.
            [0xFF | 0 | 1 | 0xD0..=0xD7, ..] => 1,
            [_, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return None,
        };
    }
}
