//! Finds the inline images in decoded content (ISO 32000-1, 8.9.7).

use std::io::{self, Read};
use std::ops::Range;

use lopdf::{Dictionary, Object};
use lzwkit_filter::{OddityLog, limit};
use memchr::memmem;

use crate::chain::{self, LZW};
use crate::lookup::{Lookup, name_of};
use crate::options::MAX_HELD;
use crate::store::Store;
use crate::syntax::{Entry, Lexer, Token, is_regular, is_space};
use crate::{Error, Place};

pub(crate) struct InlineImage {
    pub place: Place,
    /// With full key names.
    pub dict: Dictionary,
    pub has_lzw: bool,
    /// As they are written.
    pub entries: Vec<Entry>,
    /// From just after `BI` to just before `EI`.
    pub span: Range<usize>,
    pub data: Range<usize>,
}

/// Appends the images of `content` to `found`. Fails at an LZW image that has no start or no end.
pub(crate) fn find(
    store: &Store<'_>,
    holder: Place,
    content: &[u8],
    found: &mut Vec<InlineImage>,
) -> Result<(), Error> {
    let (mut lexer, mut index) = (Lexer::new(content, 0), 0);
    // Whether the operands so far name LZW.
    let mut names_lzw = false;
    while let Some(token) = lexer.token() {
        let place = holder.with_inline(index);
        match token {
            Token::Word(b"BI") => {
                store.options.check_cancelled()?;
                let start = lexer.at;
                let Some(entries) = lexer.entries("ID") else {
                    lexer.at = start;
                    let operands = std::iter::from_fn(|| lexer.token());
                    let mut operands = operands.take_while(|token| token != &Token::Word(b"BI"));
                    if operands.any(|token| is_lzw(&token)) {
                        return Err(Error::unreadable(place, "its dictionary does not end"));
                    }
                    lexer.at = start;
                    continue;
                };
                let pair = |entry: &Entry| (full_key(&entry.key), entry.value.clone());
                let dict = entries.iter().map(pair).collect();
                let has_lzw = chain::has_lzw(&store.document, &dict);
                let Some((data, end)) =
                    Image { store, place, dict: &dict, content }.locate(lexer.at)
                else {
                    let error = Error::unreadable(place, "no EI ends its data");
                    return if has_lzw { Err(error) } else { Ok(()) };
                };
                found.push(InlineImage { place, dict, has_lzw, entries, span: start..end, data });
                (lexer.at, index) = (end, index + 1);
            }
            Token::Word(b"ID") if names_lzw => {
                return Err(Error::unreadable(place, "no BI starts it in this stream"));
            }
            Token::Word(b"[" | b"]" | b"<<" | b">>" | b"true" | b"false" | b"null") => {}
            Token::Word(_) => names_lzw = false,
            Token::Atom(_) => names_lzw |= is_lzw(&token),
        }
    }
    Ok(())
}

pub(crate) fn full_key(key: &[u8]) -> Vec<u8> {
    let full = match key {
        b"BPC" => "BitsPerComponent",
        b"CS" => "ColorSpace",
        b"D" => "Decode",
        b"DP" => "DecodeParms",
        b"F" => "Filter",
        b"H" => "Height",
        b"IM" => "ImageMask",
        b"L" => "Length",
        b"W" => "Width",
        _ => return key.into(),
    };
    full.into()
}

/// Whether a reader that only looks for `EI` might stop inside `data`.
pub(crate) fn has_false_end(data: &[u8]) -> bool {
    memmem::find_iter(data, b"EI").any(|at| data.get(at + 2).is_none_or(|&next| !is_regular(next)))
}

fn is_lzw(token: &Token<'_>) -> bool {
    matches!(token, Token::Atom(name) if chain::full_name(name_of(name)) == LZW)
}

struct Image<'a> {
    store: &'a Store<'a>,
    place: Place,
    dict: &'a Dictionary,
    content: &'a [u8],
}

impl Image<'_> {
    /// The data, and where its `EI` stands. `after_id` is just past `ID`.
    fn locate(&self, after_id: usize) -> Option<(Range<usize>, usize)> {
        /// How many possible ends are tried by decoding, when the data has no end marker.
        const TRIES: usize = 16;
        let is_filtered = !chain::layers(&self.store.document, self.dict).is_empty();
        let start = match &self.content[after_id..] {
            [b'\r', b'\n', ..] if is_filtered => after_id + 2,
            [first, ..] if is_space(*first) => after_id + 1,
            _ => after_id,
        };
        let stated = self.store.document.size(self.dict, "Length");
        let measured = if is_filtered { Vec::from_iter(self.measure(start)) } else { self.sizes() };
        let mut ends = measured.into_iter().chain(stated).filter_map(|len| start.checked_add(len));
        if let Some((end, ei)) = ends.find_map(|end| Some((end, self.ei_after(end)?))) {
            return Some((start..end, ei));
        }
        let least = self.sizes().first().copied().unwrap_or(0);
        let data =
            |ei: usize| start..ei - usize::from(ei > start && is_space(self.content[ei - 1]));
        let is_enough = |&ei: &usize| self.decodes_to(&self.content[data(ei)], least);
        let ei = if is_filtered {
            self.likely_ends(start).take(TRIES).find(is_enough)
        } else {
            self.likely_ends(start.saturating_add(least).min(self.content.len())).next()
        };
        ei.or_else(|| self.likely_ends(start).next()).map(|ei| (data(ei), ei))
    }

    /// The length that the outermost filter takes, up to its end marker.
    fn measure(&self, start: usize) -> Option<usize> {
        let encoded = self.store.encoded_as(self.place, self.dict, Default::default()).ok()?;
        let mut rest = &self.content[start..];
        let decoder =
            encoded.steps.first()?.filter.decoder(Box::new(&mut rest), &OddityLog::default());
        io::copy(&mut limit(decoder, self.store.options.max_decoded), &mut io::sink()).ok()?;
        Some(self.content.len() - start - rest.len())
    }

    fn decodes_to(&self, data: &[u8], len: usize) -> bool {
        let Ok(encoded) = self.store.encoded_as(self.place, self.dict, data.into()) else {
            return true;
        };
        let layers = chain::layers(&self.store.document, self.dict);
        let len = MAX_HELD.min(len as u64);
        let mut pixels = encoded.reader(encoded.steps.len(), &OddityLog::default()).take(len);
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
        let at = end + self.content.get(end..)?.iter().take_while(|&&byte| is_space(byte)).count();
        let rest = self.content[at..].strip_prefix(b"EI")?;
        rest.first().is_none_or(|&next| !is_regular(next)).then_some(at)
    }

    /// Each `EI` from `from` on that stands on its own, with text after it.
    fn likely_ends(&self, from: usize) -> impl Iterator<Item = usize> {
        let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        memmem::find_iter(&self.content[from..], b"EI").map(move |at| from + at).filter(
            move |&at| {
                let after = &self.content[at + 2..self.content.len().min(at + 12)];
                // The next image has no say, since a rewrite changes its dictionary.
                let after = &after[..memmem::find(after, b"BI").unwrap_or(after.len())];
                let mut after = after.iter().take_while(|&&byte| byte != b'(');
                self.ei_after(at).is_some() && after.all(is_text)
            },
        )
    }
}
