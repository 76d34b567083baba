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

/// Appends the images of `content` to `found`. Fails at an LZW image that has no start or no end,
/// or that may have been passed over.
pub(crate) fn find(
    store: &Store<'_>,
    holder: Place,
    content: &[u8],
    found: &mut Vec<InlineImage>,
) -> Result<(), Error> {
    let (mut lexer, mut index) = (Lexer::new(content, 0), 0);
    // Whether the operands so far name LZW.
    let mut names_lzw = false;
    // From where on the tokens may be out of step with the content.
    let mut doubt = None;
    loop {
        lexer.skip_space();
        let (place, before) = (holder.with_inline(index), lexer.at);
        let Some(token) = lexer.token() else {
            // A string that does not end takes the rest with it.
            return check_none_hidden(holder, content, doubt.unwrap_or(before), found);
        };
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
                let image = Image { store, place, dict: &dict, content };
                let start_of_data = image.start(lexer.at);
                let exact = image.exact_end(start_of_data);
                doubt = doubt.or(exact.is_none().then_some(start_of_data));
                let Some((data, end)) = exact.or_else(|| image.guess_end(start_of_data)) else {
                    if has_lzw {
                        return Err(Error::unreadable(place, "no EI ends its data"));
                    }
                    lexer.at = content.len();
                    continue;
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

/// Fails if, from `from` on, something outside the images that were found starts like an LZW one.
fn check_none_hidden(
    holder: Place,
    content: &[u8],
    from: usize,
    found: &[InlineImage],
) -> Result<(), Error> {
    /// Room for a palette between `BI` and the filter.
    const HEAD: usize = 4096;
    let is_hidden = |&at: &usize| {
        let image = found.get(found.partition_point(|image| image.span.end <= at));
        !image.is_some_and(|image| image.has_lzw && image.span.contains(&at))
            && memmem::find(&content[at.saturating_sub(HEAD).max(from)..at], b"BI").is_some()
    };
    let hidden = memmem::find_iter(&content[from..], b"/LZW").map(|at| from + at).find(is_hidden);
    hidden.map_or(Ok(()), |at| {
        let cause = format!("malformed content hides an LZW inline image, near its byte {at}");
        Err(Error::unreadable(holder, cause))
    })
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
    fn is_filtered(&self) -> bool {
        !chain::layers(&self.store.document, self.dict).is_empty()
    }

    /// Where the data starts. `after_id` is just past `ID`.
    fn start(&self, after_id: usize) -> usize {
        match &self.content[after_id..] {
            [b'\r', b'\n', ..] if self.is_filtered() => after_id + 2,
            [first, ..] if is_space(*first) => after_id + 1,
            _ => after_id,
        }
    }

    /// The data and where its `EI` stands, if its end marker or its size leads to one.
    fn exact_end(&self, start: usize) -> Option<(Range<usize>, usize)> {
        let stated = self.store.document.size(self.dict, "Length");
        let measured =
            if self.is_filtered() { Vec::from_iter(self.measure(start)) } else { self.sizes() };
        let mut ends = measured.into_iter().chain(stated).filter_map(|len| start.checked_add(len));
        ends.find_map(|end| Some((start..end, self.ei_after(end)?)))
    }

    /// The same, from the first likely `EI` that leaves enough data.
    fn guess_end(&self, start: usize) -> Option<(Range<usize>, usize)> {
        /// How many possible ends are tried by decoding.
        const TRIES: usize = 16;
        let least = self.sizes().first().copied().unwrap_or(0);
        let data =
            |ei: usize| start..ei - usize::from(ei > start && is_space(self.content[ei - 1]));
        let is_enough = |&ei: &usize| self.decodes_to(&self.content[data(ei)], least);
        let ei = if self.is_filtered() {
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
