//! Finds the inline images in decoded content (ISO 32000-1, 8.9.7).

mod ends;

use std::cell::Cell;
use std::ops::Range;

use lopdf::Dictionary;
use memchr::memmem;

use self::ends::Image;
use crate::cause::Cause;
use crate::chain;
use crate::memory::{Charge, Purpose};
use crate::store::Store;
use crate::syntax::{Entry, Lexer, Token, dictionary, is_regular};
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

/// The images of some content, one at a time, since there may be millions.
pub(crate) struct Images<'a> {
    store: &'a Store<'a>,
    holder: Place,
    content: &'a [u8],
    lexer: Lexer<'a>,
    /// The number of images so far.
    pub count: usize,
    /// From where on the tokens may be out of step with the content.
    doubt: Option<usize>,
    /// The span of each image from there on, and whether it has LZW.
    doubted: Vec<(Range<usize>, bool)>,
    charge: Charge,
    allowance: Cell<usize>,
}

impl<'a> Images<'a> {
    pub(crate) fn new(store: &'a Store<'a>, holder: Place, content: &'a [u8]) -> Self {
        Self {
            store,
            holder,
            content,
            lexer: Lexer::new(content, 0),
            count: 0,
            doubt: None,
            doubted: Vec::new(),
            charge: store.options.memory.charge(Purpose::InlineImages),
            allowance: allowance(content),
        }
    }

    /// Fails at an LZW image that has no start or no end, or that may have been passed over.
    pub(crate) fn next(&mut self) -> Result<Option<InlineImage>, Error> {
        // Whether the operands so far name LZW.
        let mut names_lzw = false;
        loop {
            self.lexer.skip_space();
            let before = self.lexer.at;
            let Some(token) = self.lexer.token() else {
                // A string that does not end takes the rest with it.
                return self.check_none_hidden(self.doubt.unwrap_or(before)).map(|()| None);
            };
            match token {
                Token::Word(b"BI") => {
                    if let Some(image) = self.read_image()? {
                        self.count += 1;
                        return Ok(Some(image));
                    }
                }
                Token::Word(b"ID") if names_lzw => return Err(self.fault(&Cause::NoImageStart)),
                Token::Word(b"[" | b"]" | b"<<" | b">>" | b"true" | b"false" | b"null") => {}
                Token::Word(_) => names_lzw = false,
                Token::Atom(_) => names_lzw |= is_lzw(&token),
            }
        }
    }

    /// Reads on from just after `BI`.
    fn read_image(&mut self) -> Result<Option<InlineImage>, Error> {
        let (store, content, start) = (self.store, self.content, self.lexer.at);
        store.options.check_stopped()?;
        let Some(entries) = self.lexer.entries("ID", &store.options.memory) else {
            self.lexer.at = start;
            let mut ahead = Lexer::new(content, start);
            let operands = std::iter::from_fn(|| ahead.token());
            if operands.take_while(|token| token != &Token::Word(b"BI")).any(|it| is_lzw(&it)) {
                return Err(self.fault(&Cause::EndlessImageDictionary));
            }
            return Ok(None);
        };
        let (place, dict) = (self.holder.with_inline(self.count), full_dictionary(&entries));
        let has_lzw = chain::has_lzw(&store.document, &dict);
        let image = Image { store, place, dict: &dict, content, allowance: &self.allowance };
        let start_of_data = image.start(self.lexer.at);
        let exact = image.exact_end(start_of_data);
        self.doubt = self.doubt.or(exact.is_none().then_some(start_of_data));
        let Some((data, end)) = exact.or_else(|| image.guess_end(start_of_data)) else {
            self.lexer.at = content.len();
            return if has_lzw { Err(self.fault(&Cause::NoImageEnd)) } else { Ok(None) };
        };
        if self.doubt.is_some() {
            self.charge.add(2 * size_of::<(Range<usize>, bool)>())?;
            self.doubted.push((start..end, has_lzw));
        }
        self.lexer.at = end;
        Ok(Some(InlineImage { place, dict, has_lzw, entries, span: start..end, data }))
    }

    /// Fails if, from `from` on, an LZW image starts that is not among those that were found.
    fn check_none_hidden(&self, from: usize) -> Result<(), Error> {
        /// Room for a palette between `BI` and `ID`.
        const HEAD: usize = 4096;
        /// Sound content does not have so many false starts.
        const MOST_TRIED: usize = 10_000;
        let Self { store, holder, content, doubted: ref found, .. } = *self;
        let allowance = &allowance(content);
        let is_unexplained = |&at: &usize| {
            let image = found.get(found.partition_point(|(span, _)| span.end <= at));
            let is_found = image
                .is_some_and(|(span, has_lzw)| span.start == at || *has_lzw && span.start < at);
            content.get(at).is_some_and(|&next| !is_regular(next)) && !is_found
        };
        let is_image = |at: usize| {
            let mut lexer = Lexer::new(&content[..content.len().min(at + HEAD)], at);
            let entries = lexer.entries("ID", &store.options.memory);
            entries.map(|entries| full_dictionary(&entries)).is_some_and(|dict| {
                let image = Image { store, place: holder, dict: &dict, content, allowance };
                chain::has_lzw(&store.document, &dict) && image.has_lzw_data(image.start(lexer.at))
            })
        };
        let starts = memmem::find_iter(&content[from..], b"BI").map(|at| from + at + b"BI".len());
        let mut starts = starts.filter(is_unexplained).enumerate();
        let hidden = starts.find(|&(tried, at)| tried == MOST_TRIED || is_image(at));
        hidden.map_or(Ok(()), |(_, at)| Err(Error::unreadable(holder, &Cause::HiddenImage(at))))
    }

    fn fault(&self, cause: &Cause) -> Error {
        Error::unreadable(self.holder.with_inline(self.count), cause)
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
    dictionary(entries.iter().map(|entry| (full_key(&entry.key), entry.value.clone())))
}

/// Images without an end marker must not each lead through all the rest.
fn allowance(content: &[u8]) -> Cell<usize> {
    Cell::new(content.len().saturating_mul(16).saturating_add(1 << 20))
}

fn is_lzw(token: &Token<'_>) -> bool {
    matches!(token, Token::Atom(name) if chain::is_lzw(name))
}
