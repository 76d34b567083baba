use foldhash::HashMap;

use crate::Error;

/// The symbols that a text is made of, numbered from 0. The default is the 256 bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alphabet {
    /// Empty for the bytes.
    characters: Vec<char>,
    numbers: HashMap<char, u32>,
}

impl Alphabet {
    /// The 256 bytes.
    pub fn bytes() -> Self {
        Self::default()
    }

    /// These characters, in this order. Each Unicode scalar value is one symbol.
    pub fn new(symbols: &str) -> Result<Self, Error> {
        let mut alphabet = Self { characters: symbols.chars().collect(), ..Self::default() };
        for (symbol, number) in symbols.chars().zip(0..) {
            if alphabet.numbers.insert(symbol, number).is_some() {
                return Err(Error::RepeatedSymbol { symbol });
            }
        }
        if alphabet.is_bytes() { Err(Error::EmptyAlphabet) } else { Ok(alphabet) }
    }

    /// How many symbols there are.
    pub fn size(&self) -> usize {
        if self.is_bytes() { 256 } else { self.characters.len() }
    }

    /// The number of `symbol`. Among the bytes, only ASCII characters have one.
    pub fn number(&self, symbol: char) -> Option<u32> {
        if self.is_bytes() {
            return symbol.is_ascii().then_some(symbol.into());
        }
        self.numbers.get(&symbol).copied()
    }

    /// The bits that a symbol takes without compression.
    pub(crate) fn symbol_bits(&self) -> u8 {
        self.size().max(2).next_power_of_two().ilog2() as u8
    }

    /// The numbers of the symbols of `text`.
    pub(crate) fn read(&self, text: &[u8]) -> Result<Vec<u32>, Error> {
        if self.is_bytes() {
            return Ok(text.iter().map(|&byte| byte.into()).collect());
        }
        let text =
            str::from_utf8(text).map_err(|error| Error::NotUtf8 { offset: error.valid_up_to() })?;
        self.read_without(text, &[])
    }

    /// The numbers of the symbols of `text`, but for the `ignored` characters.
    pub(crate) fn read_without(&self, text: &str, ignored: &[char]) -> Result<Vec<u32>, Error> {
        if self.is_bytes() {
            return self.read(text.replace(ignored, "").as_bytes());
        }
        let symbols = text.char_indices().filter(|(_, symbol)| !ignored.contains(symbol));
        symbols
            .map(|(at, symbol)| self.number(symbol).ok_or_else(|| unknown(symbol, &text[..at])))
            .collect()
    }

    /// The text that these numbers stand for.
    pub(crate) fn spell(&self, numbers: &[u32]) -> Vec<u8> {
        if self.is_bytes() {
            return numbers.iter().map(|&number| number as u8).collect();
        }
        numbers.iter().map(|&number| self.characters[number as usize]).collect::<String>().into()
    }

    fn is_bytes(&self) -> bool {
        self.characters.is_empty()
    }
}

fn unknown(symbol: char, before: &str) -> Error {
    let line_ends = before.matches(['\r', '\n']).count() - before.matches("\r\n").count();
    let in_line = before.chars().rev().take_while(|c| !['\r', '\n', '\u{feff}'].contains(c));
    Error::UnknownSymbol { symbol, line: line_ends + 1, column: in_line.count() + 1 }
}
