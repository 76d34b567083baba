//! PDF's tokens and values, with their positions, so that bytes can be spliced around them.

mod value;

use lopdf::{Object, StringFormat};

pub(crate) use self::value::{Entry, dictionary};

pub(crate) struct Lexer<'a> {
    bytes: &'a [u8],
    pub at: usize,
    /// The bytes of the comments that were passed.
    pub comment_len: usize,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// A number, a name or a string.
    Atom(Object),
    /// A keyword, an operator or a bracket.
    Word(&'a [u8]),
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at: at.min(bytes.len()), comment_len: 0 }
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// Passes white space and comments.
    pub(crate) fn skip_space(&mut self) {
        self.take_while(is_space);
        while self.rest().starts_with(b"%") {
            self.comment_len += self.take(line_len(self.rest())).len();
            self.take_while(is_space);
        }
    }

    /// Passes `word` if it comes next, even with no space after it.
    pub(crate) fn eat(&mut self, word: &str) -> bool {
        self.skip_space();
        let is_next = self.rest().starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    pub(crate) fn unsigned<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.skip_space();
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        str::from_utf8(digits).ok()?.parse::<u64>().ok()?.try_into().ok()
    }

    /// `None` at the end, also inside a string.
    pub(crate) fn token(&mut self) -> Option<Token<'a>> {
        self.skip_space();
        Some(match self.rest() {
            [] => return None,
            [b'<', b'<', ..] | [b'>', b'>', ..] => Token::Word(self.take(2)),
            [b'/', ..] => {
                self.at += 1;
                Token::Atom(Object::Name(unescape_name(self.take_while(is_regular))))
            }
            [b'(', ..] => Token::Atom(Object::string_literal(self.literal_string()?)),
            [b'<', ..] => {
                Token::Atom(Object::String(self.hex_string()?, StringFormat::Hexadecimal))
            }
            [first, ..] if is_numeric(*first) => Token::Atom(number(self.take_while(is_numeric))),
            [first, ..] if is_regular(*first) => Token::Word(self.take_while(is_regular)),
            _ => Token::Word(self.take(1)),
        })
    }

    fn literal_string(&mut self) -> Option<Vec<u8>> {
        let (mut text, mut depth) = (Vec::new(), 0_usize);
        self.at += 1;
        loop {
            match self.byte()? {
                b'\\' => text.extend(self.escape()),
                b')' if depth == 0 => return Some(text),
                byte => {
                    depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                    text.push(byte);
                }
            }
        }
    }

    fn escape(&mut self) -> Option<u8> {
        let octal = self.rest().iter().take(3).take_while(|byte| matches!(byte, b'0'..=b'7'));
        if let digits @ [_, ..] = self.take(octal.count()) {
            return Some(digits.iter().fold(0, |value, digit| value << 3 | digit & 7));
        }
        Some(match self.byte()? {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 8,
            b'f' => 12,
            b'\r' => {
                self.at += usize::from(self.rest().starts_with(b"\n"));
                return None;
            }
            b'\n' => return None,
            byte => byte,
        })
    }

    fn hex_string(&mut self) -> Option<Vec<u8>> {
        let text = self.take_while(|byte| byte != b'>');
        self.byte()?;
        let digits: Vec<_> = text.iter().copied().filter_map(hex_digit).collect();
        Some(digits.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect())
    }

    fn byte(&mut self) -> Option<u8> {
        let byte = *self.rest().first()?;
        self.at += 1;
        Some(byte)
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        self.at += length;
        &self.bytes[self.at - length..self.at]
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.rest().iter().take_while(|&&byte| wanted(byte)).count())
    }
}

/// Where the first token from `at` on starts.
pub(crate) fn token_start(bytes: &[u8], at: usize) -> usize {
    let mut lexer = Lexer::new(bytes, at);
    lexer.skip_space();
    lexer.at
}

/// Without the line's end.
pub(crate) fn line_len(text: &[u8]) -> usize {
    memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len())
}

pub(crate) fn space_len(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| is_space(byte)).count()
}

pub(crate) fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

pub(crate) fn is_regular(byte: u8) -> bool {
    let is_delimiter =
        matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%');
    !is_space(byte) && !is_delimiter
}

/// Undoes the `#41` escapes of a name.
pub(crate) fn unescape_name(mut text: &[u8]) -> Vec<u8> {
    let mut name = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        if let [b'#', high, low, after @ ..] = text
            && let (Some(high), Some(low)) = (hex_digit(*high), hex_digit(*low))
        {
            name.push(high << 4 | low);
            text = after;
        } else {
            name.push(*first);
            text = rest;
        }
    }
    name
}

fn is_numeric(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.')
}

/// As in viewers, a malformed number counts as 0.
fn number(text: &[u8]) -> Object {
    let text = str::from_utf8(text).unwrap_or_default();
    text.parse().map_or_else(|_| Object::Real(text.parse().unwrap_or(0.0)), Object::Integer)
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}
