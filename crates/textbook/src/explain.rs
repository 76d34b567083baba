//! Coding as the textbooks show it: any alphabet, no Clear or end code, and every step recorded.
//!
//! ```
//! use lzwkit_textbook::Alphabet;
//! use lzwkit_textbook::explain::Coder;
//!
//! let run = Coder::new(Alphabet::new("ab")?).decode(&[0, 1, 2, 4, 1])?;
//! assert_eq!(run.text(), b"abababab");
//!
//! let step = &run.steps()[3];
//! assert!(step.is_self_reference);
//! assert_eq!(run.spell(step.string.clone()), b"aba");
//! # Ok::<(), lzwkit_textbook::Error>(())
//! ```

use std::mem;
use std::ops::Range;

use crate::{Alphabet, Error, Variant, dictionary};

/// Encodes and decodes texts of up to 2²⁰ symbols, step by step.
///
/// Unless the width is fixed, the code that has `n` codes before it takes
/// `⌊log₂(alphabet size + n)⌋ + 1` bits. Where the table has outgrown that sum, as LZAP's does,
/// its size takes the sum's place.
#[derive(Clone, Debug, Default)]
pub struct Coder {
    alphabet: Alphabet,
    variant: Variant,
    width: Option<u8>,
}

/// A text, its codes, and the steps between them.
#[derive(Clone, Debug)]
pub struct Explanation {
    alphabet: Alphabet,
    symbols: Vec<u32>,
    steps: Vec<Step>,
}

/// One code, sent or received. Strings are ranges of symbols, for [`Explanation::spell`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The code.
    pub code: u32,
    /// Its width in bits.
    pub width: u8,
    /// The part of the text that it stands for.
    pub string: Range<usize>,
    /// What the table gains. LZW's decoder learns each entry one step after its encoder.
    pub entries: Vec<Entry>,
    /// Whether the decoder meets this code before its entry is complete. The string is then the
    /// previous one followed by its own first symbol.
    pub is_self_reference: bool,
}

/// A string in the table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Its code.
    pub code: u32,
    /// The part of the text that it was made from.
    pub string: Range<usize>,
}

/// A few dozen LZMW codes can stand for more text than any memory holds.
const MAX_SYMBOLS: usize = 1 << 20;

impl Coder {
    /// Plain LZW over `alphabet`, with codes that widen.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, ..Self::default() }
    }

    /// Grows the table by this rule.
    #[must_use]
    pub fn with_variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Gives every code this width. The table stops growing when the codes are used up.
    pub fn with_width(self, width: u8) -> Result<Self, Error> {
        let least = self.alphabet.symbol_bits();
        if !(least..=32).contains(&width) {
            return Err(Error::Width { width, least });
        }
        Ok(Self { width: Some(width), ..self })
    }

    /// The encoder's steps. For an alphabet of characters, `text` is UTF-8.
    pub fn encode(&self, text: impl AsRef<[u8]>) -> Result<Explanation, Error> {
        let (symbols, mut codes) = (self.alphabet.read(text.as_ref())?, Vec::new());
        let send = |code| codes.push(code);
        dictionary::parse(&symbols, self.variant, self.alphabet.size(), self.capacity(), send);

        // Both sides build the same table, but LZW's encoder is a step ahead.
        let mut explanation = self.decode(&codes)?;
        if self.variant == Variant::Lzw {
            let mut later = Vec::new();
            for step in explanation.steps.iter_mut().rev() {
                mem::swap(&mut step.entries, &mut later);
            }
        }
        Ok(explanation)
    }

    /// The decoder's steps.
    pub fn decode(&self, codes: &[u32]) -> Result<Explanation, Error> {
        let literals = self.alphabet.size();
        let (mut symbols, mut steps) = (Vec::new(), Vec::<Step>::new());
        let mut table: Vec<Range<usize>> = Vec::new();
        for (index, &code) in codes.iter().enumerate() {
            let (start, size) = (symbols.len(), literals + table.len());
            let (previous, room) = match steps.last() {
                Some(step) => (step.string.start, self.capacity() - size),
                None => (start, 0),
            };
            let has_unfinished = self.variant == Variant::Lzw && room > 0;
            let is_self_reference = has_unfinished && code as usize == size;
            match (code as usize).checked_sub(literals) {
                None => symbols.push(code),
                Some(entry) if entry < table.len() => {
                    symbols.extend_from_within(table[entry].clone());
                }
                Some(_) if is_self_reference => {
                    symbols.extend_from_within(previous..start);
                    symbols.push(symbols[previous]);
                }
                Some(_) => {
                    let highest_valid = size as u32 - u32::from(!has_unfinished);
                    return Err(Error::InvalidCode { code, index, highest_valid });
                }
            }
            if symbols.len() > MAX_SYMBOLS {
                return Err(Error::TooLong { limit: MAX_SYMBOLS });
            }

            let string = start..symbols.len();
            let entries: Vec<_> = (self.variant.prefixes(string.len(), room).zip(size as u32..))
                .map(|(len, code)| Entry { code, string: previous..start + len })
                .collect();
            table.extend(entries.iter().map(|entry| entry.string.clone()));
            let width = self.width.unwrap_or(size.max(literals + index).ilog2() as u8 + 1);
            steps.push(Step { code, width, string, entries, is_self_reference });
        }
        Ok(Explanation { alphabet: self.alphabet.clone(), symbols, steps })
    }

    fn capacity(&self) -> usize {
        self.width.and_then(|width| 1_usize.checked_shl(width.into())).unwrap_or(usize::MAX)
    }
}

impl Explanation {
    /// A step for each code.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The codes.
    pub fn codes(&self) -> Vec<u32> {
        self.steps.iter().map(|step| step.code).collect()
    }

    /// The whole text. For an alphabet of characters, it is UTF-8.
    pub fn text(&self) -> Vec<u8> {
        self.alphabet.spell(&self.symbols)
    }

    /// Part of the text, counted in symbols. What lies outside the text is empty.
    pub fn spell(&self, string: Range<usize>) -> Vec<u8> {
        let end = string.end.min(self.symbols.len());
        self.alphabet.spell(&self.symbols[string.start.min(end)..end])
    }

    /// The length of the text in symbols.
    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }

    /// The size of the codes in bits.
    pub fn bits(&self) -> u64 {
        self.steps.iter().map(|step| u64::from(step.width)).sum()
    }

    /// The size of the text in bits, at the least width that numbers every symbol.
    pub fn bits_before(&self) -> u64 {
        self.symbols.len() as u64 * u64::from(self.alphabet.symbol_bits())
    }
}
