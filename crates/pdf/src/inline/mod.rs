//! Finds the inline images in decoded content (ISO 32000-1, 8.9.7).

mod ends;

use std::cell::Cell;
use std::ops::Range;

use lopdf::Dictionary;
use memchr::memmem;

use self::ends::Image;
use crate::cause::Cause;
use crate::chain;
use crate::store::Store;
use crate::syntax::{Entry, Lexer, Token, is_regular};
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
    let (mut doubt, allowance) = (None, &allowance(content));
    loop {
        lexer.skip_space();
        let (place, before) = (holder.with_inline(index), lexer.at);
        let Some(token) = lexer.token() else {
            // A string that does not end takes the rest with it.
            return check_none_hidden(store, holder, content, doubt.unwrap_or(before), found);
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
                        return Err(Error::unreadable(place, &Cause::EndlessImageDictionary));
                    }
                    lexer.at = start;
                    continue;
                };
                let dict = full_dictionary(&entries);
                let has_lzw = chain::has_lzw(&store.document, &dict);
                let image = Image { store, place, dict: &dict, content, allowance };
                let start_of_data = image.start(lexer.at);
                let exact = image.exact_end(start_of_data);
                doubt = doubt.or(exact.is_none().then_some(start_of_data));
                let Some((data, end)) = exact.or_else(|| image.guess_end(start_of_data)) else {
                    if has_lzw {
                        return Err(Error::unreadable(place, &Cause::NoImageEnd));
                    }
                    lexer.at = content.len();
                    continue;
                };
                found.push(InlineImage { place, dict, has_lzw, entries, span: start..end, data });
                (lexer.at, index) = (end, index + 1);
            }
            Token::Word(b"ID") if names_lzw => {
                return Err(Error::unreadable(place, &Cause::NoImageStart));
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

fn full_dictionary(entries: &[Entry]) -> Dictionary {
    entries.iter().map(|entry| (full_key(&entry.key), entry.value.clone())).collect()
}

/// Fails if, from `from` on, an LZW image starts that is not among those that were found.
fn check_none_hidden(
    store: &Store<'_>,
    holder: Place,
    content: &[u8],
    from: usize,
    found: &[InlineImage],
) -> Result<(), Error> {
    /// Room for a palette between `BI` and `ID`.
    const HEAD: usize = 4096;
    /// Sound content does not have so many false starts.
    const MOST_TRIED: usize = 10_000;
    let allowance = &allowance(content);
    let is_unexplained = |&at: &usize| {
        let image = found.get(found.partition_point(|image| image.span.end <= at));
        let is_found = |it: &InlineImage| it.span.start == at || it.has_lzw && it.span.start < at;
        content.get(at).is_some_and(|&next| !is_regular(next)) && !image.is_some_and(is_found)
    };
    let is_image = |at: usize| {
        let mut lexer = Lexer::new(&content[..content.len().min(at + HEAD)], at);
        lexer.entries("ID").map(|entries| full_dictionary(&entries)).is_some_and(|dict| {
            let image = Image { store, place: holder, dict: &dict, content, allowance };
            chain::has_lzw(&store.document, &dict) && image.has_lzw_data(image.start(lexer.at))
        })
    };
    let starts = memmem::find_iter(&content[from..], b"BI").map(|at| from + at + b"BI".len());
    let mut starts = starts.filter(is_unexplained).enumerate();
    starts
        .find(|&(tried, at)| tried == MOST_TRIED || is_image(at))
        .map_or(Ok(()), |(_, at)| Err(Error::unreadable(holder, &Cause::HiddenImage(at))))
}

/// Images without an end marker must not each lead through all the rest.
fn allowance(content: &[u8]) -> Cell<usize> {
    Cell::new(content.len().saturating_mul(16).saturating_add(1 << 20))
}

fn is_lzw(token: &Token<'_>) -> bool {
    matches!(token, Token::Atom(name) if chain::is_lzw(name))
}
