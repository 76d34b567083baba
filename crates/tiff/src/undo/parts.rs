//! The body of a record: the parts that make up the original, in its order, and how they are spelt.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use sha2::{Digest, Sha256};

use crate::Error;
use crate::trailer::damaged;

/// The head of a part. Bytes, numbers or [`Step`]s may follow it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// This many bytes follow.
    Bytes(u64),
    /// This many numbers follow, each for `size` bytes: as it is, or added to the one before.
    Table { size: usize, are_differences: bool, count: u64 },
    /// The value of a tag in the rewritten file.
    Value { tag: u16, len: u64, sha256: [u8; 32] },
    /// Bytes of an image's chunks as the rewritten file stores them.
    Stored(Span),
    /// A chunk that is made from an image's pixels. Steps follow, unless it is uncompressed.
    Pixels(Span, Recipe),
    /// The first bytes of the SHA-256 of the original so far.
    Check([u8; 4]),
}

/// Some of the bytes of an image's chunks, counted as if those were joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) image: usize,
    /// From the end of the image's last span, so that like strips are spelt alike.
    pub(super) skip: i64,
    pub(super) len: u64,
}

/// How pixels become the bytes of a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recipe {
    pub(super) row_len: u64,
    pub(super) sample_len: usize,
    pub(super) channels: usize,
    pub(super) predictor: u16,
    pub(super) is_mirrored: bool,
    pub(super) coding: Coding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Uncompressed,
    Lzw(Dialect),
    PackBits(Cutting),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Standard,
    Old,
}

/// Where the rule for PackBits cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cutting {
    pub(super) pairs: Pairs,
    /// The most pixels in a packet.
    pub(super) longest: usize,
    pub(super) crosses_rows: bool,
}

/// What becomes of exactly two equal bytes, which is what writers of PackBits differ in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pairs {
    /// A run, except between two single bytes. libtiff does this.
    RunUnlessEnclosed,
    /// A run, except after the first byte of a literal packet.
    RunUnlessWithin,
    Run,
    Literal,
}

/// Some codes or packets by the rule, and then something that the rule does not give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) by_rule: u64,
    /// A code, a packet's header, or [`Step::STOP`] plus the bits that fill the last byte.
    pub(super) action: u16,
}

pub(super) type Steps<'a> = dyn Iterator<Item = Result<Step, Error>> + 'a;

impl Pairs {
    pub(super) const ALL: [Self; 4] =
        [Self::RunUnlessEnclosed, Self::RunUnlessWithin, Self::Run, Self::Literal];
}

impl Step {
    /// As many as it takes to use up the pixels.
    pub(super) const ALL: u64 = u64::MAX;
    pub(super) const STOP: u16 = 4096;

    pub(super) fn is_last(self) -> bool {
        self.action >= Self::STOP
    }

    pub(super) fn write(self, body: &mut dyn Write) -> io::Result<()> {
        write_numbers(body, &[self.by_rule.wrapping_add(1), self.action.into()])
    }
}

const BYTES: u64 = 1;
const TABLE: u64 = 2;
const VALUE: u64 = 3;
const STORED: u64 = 4;
const PIXELS: u64 = 5;
const CHECK: u64 = 6;

impl Part {
    pub(super) fn check(so_far: &Sha256) -> Self {
        let sha256 = so_far.clone().finalize();
        Self::Check(std::array::from_fn(|at| sha256[at]))
    }

    pub(super) fn write(&self, body: &mut dyn Write) -> io::Result<()> {
        match *self {
            Self::Bytes(len) => write_numbers(body, &[BYTES, len]),
            Self::Table { size, are_differences, count } => {
                write_numbers(body, &[TABLE, size as u64, are_differences.into(), count])
            }
            Self::Value { tag, len, sha256 } => {
                write_numbers(body, &[VALUE, tag.into(), len])?;
                body.write_all(&sha256)
            }
            Self::Stored(span) => span.write(STORED, body),
            Self::Pixels(span, recipe) => {
                span.write(PIXELS, body)?;
                recipe.write(body)
            }
            Self::Check(prefix) => {
                write_numbers(body, &[CHECK])?;
                body.write_all(&prefix)
            }
        }
    }
}

impl Span {
    fn write(self, kind: u64, body: &mut dyn Write) -> io::Result<()> {
        let zigzag = (self.skip << 1 ^ self.skip >> 63) as u64;
        write_numbers(body, &[kind, self.image as u64, zigzag, self.len])
    }
}

impl Recipe {
    fn write(self, body: &mut dyn Write) -> io::Result<()> {
        let Self { row_len, sample_len, channels, predictor, is_mirrored, coding } = self;
        let rows = [row_len, sample_len as u64, channels as u64];
        write_numbers(body, &rows)?;
        write_numbers(body, &[predictor.into(), is_mirrored.into()])?;
        match coding {
            Coding::Uncompressed => write_numbers(body, &[0]),
            Coding::Lzw(Dialect::Standard) => write_numbers(body, &[1]),
            Coding::Lzw(Dialect::Old) => write_numbers(body, &[2]),
            Coding::PackBits(Cutting { pairs, longest, crosses_rows }) => {
                write_numbers(body, &[3, pairs as u64, longest as u64, crosses_rows.into()])
            }
        }
    }
}

/// Seven bits a byte, the lowest first.
pub(super) fn write_numbers(body: &mut dyn Write, numbers: &[u64]) -> io::Result<()> {
    for mut number in numbers.iter().copied() {
        let (mut bytes, mut last) = ([0; 10], 0);
        while number >= 0x80 {
            bytes[last] = number as u8 | 0x80;
            (number, last) = (number >> 7, last + 1);
        }
        bytes[last] = number as u8;
        body.write_all(&bytes[..=last])?;
    }
    Ok(())
}

/// Reads an inflated body, and allocates nothing on its word.
pub(super) struct Parser<R>(pub(super) R);

impl<R: BufRead> Parser<R> {
    pub(super) fn has_ended(&mut self) -> Result<bool, Error> {
        Ok(self.0.fill_buf().map_err(unreadable)?.is_empty())
    }

    pub(super) fn part(&mut self) -> Result<Option<Part>, Error> {
        if self.has_ended()? {
            return Ok(None);
        }
        Ok(Some(match self.number()? {
            BYTES => Part::Bytes(self.number()?),
            TABLE => Part::Table {
                size: self
                    .one_of("the size of a table's numbers", |size| (1..=8).contains(size))?,
                are_differences: self.flag()?,
                count: self.number()?,
            },
            VALUE => Part::Value {
                tag: self.one_of("a tag", |_| true)?,
                len: self.number()?,
                sha256: self.array()?,
            },
            STORED => Part::Stored(self.span()?),
            PIXELS => Part::Pixels(self.span()?, self.recipe()?),
            CHECK => Part::Check(self.array()?),
            kind => return Err(damaged(format!("{kind} is not a kind of part"))),
        }))
    }

    pub(super) fn step(&mut self) -> Result<Step, Error> {
        let by_rule = self.number()?.wrapping_sub(1);
        Ok(Step { by_rule, action: self.one_of("an action", |&action| action < Step::STOP + 128)? })
    }

    pub(super) fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        Read::read_exact(&mut self.0, bytes).map_err(unreadable)
    }

    pub(super) fn number(&mut self) -> Result<u64, Error> {
        let mut number = 0u128;
        for shift in (0..64).step_by(7) {
            let [byte] = self.array()?;
            number |= u128::from(byte & 0x7F) << shift;
            if let (..0x80, Ok(number)) = (byte, number.try_into()) {
                return Ok(number);
            }
        }
        Err(damaged("a number has more than 64 bits"))
    }

    fn span(&mut self) -> Result<Span, Error> {
        let (image, zigzag) = (self.one_of("an image", |_| true)?, self.number()?);
        let skip = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
        Ok(Span { image, skip, len: self.one_of("the length of a span", |&len| len > 0)? })
    }

    fn recipe(&mut self) -> Result<Recipe, Error> {
        Ok(Recipe {
            row_len: self.one_of("the length of a row", |&len| len > 0)?,
            sample_len: self.one_of("the size of a sample", |len| (1..=0xFFFF).contains(len))?,
            channels: self.one_of("a number of channels", |count| (1..=0xFFFF).contains(count))?,
            predictor: self.one_of("a predictor", |number| (1..=3).contains(number))?,
            is_mirrored: self.flag()?,
            coding: match self.one_of("a coding", |&number: &u8| number <= 3)? {
                0 => Coding::Uncompressed,
                1 => Coding::Lzw(Dialect::Standard),
                2 => Coding::Lzw(Dialect::Old),
                _ => Coding::PackBits(Cutting {
                    pairs: Pairs::ALL[self.one_of("a rule for pairs", |&rule: &usize| rule < 4)?],
                    longest: self.one_of("a packet's length", |len| (3..=128).contains(len))?,
                    crosses_rows: self.flag()?,
                }),
            },
        })
    }

    fn flag(&mut self) -> Result<bool, Error> {
        Ok(self.one_of("a flag", |&flag: &u8| flag <= 1)? == 1)
    }

    fn one_of<T: TryFrom<u64>>(
        &mut self,
        what: &str,
        is_valid: fn(&T) -> bool,
    ) -> Result<T, Error> {
        let number = self.number()?;
        let valid = T::try_from(number).ok().filter(is_valid);
        valid.ok_or_else(|| damaged(format!("{number} is not possible as {what}")))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => damaged("its body ends too soon"),
        ErrorKind::InvalidInput => damaged("its body does not inflate"),
        _ => error.into(),
    }
}
