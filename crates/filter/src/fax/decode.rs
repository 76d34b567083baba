//! From row to row: the fill bits and codes for the end of a line between them, and the ending.

use super::bits::{BitReader, next_one};
use super::changes::Changes;
use super::codes::{END_OF_LINE, RUN_BITS};
use super::{Fax, FaxScheme, NAME, row};
use crate::{Error, Oddities, Oddity};

/// Each call takes the same stored bytes.
pub(super) struct Decoder {
    fax: Fax,
    /// In bits.
    position: u64,
    rows_read: u64,
    row: Changes,
    above: Changes,
    has_empty_run: bool,
    reading: Reading,
}

/// What to do with an empty run, which no encoder needs, when the next row refers to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// Its two ends count as changes, as in libtiff and for some fax programs.
    Literal,
    /// It is not there, as in the standard and in PDF readers.
    Standard,
    /// Like `Literal`, but data that is sound both ways and differs is refused.
    Unambiguous,
}

/// What comes after a row, or at the start.
enum Next {
    Row {
        position: u64,
        refers_to_above: bool,
    },
    /// The end of a line twice, and the position after that.
    EndOfBlock(u64),
    Nothing,
}

impl Decoder {
    pub(super) fn new(fax: Fax, reading: Reading) -> Self {
        Self {
            fax,
            position: 0,
            rows_read: 0,
            row: Changes::new(fax.width),
            above: Changes::new(fax.width),
            has_empty_run: false,
            reading,
        }
    }

    pub(super) fn check(mut self, stored: &[u8]) -> Result<Oddities, Error> {
        while self.next_row(stored)?.is_some() {}
        Ok(self.ending(stored))
    }

    pub(super) fn next_row(&mut self, stored: &[u8]) -> Result<Option<&mut Changes>, Error> {
        if self.fax.rows == Some(self.rows_read) {
            return Ok(None);
        }
        match (self.next(stored), self.fax.rows) {
            (Next::Row { position, refers_to_above }, _) => {
                if self.reading == Reading::Unambiguous {
                    self.require_one_reading(stored, refers_to_above)?;
                }
                self.read_row(stored, position, refers_to_above)?;
                Ok(Some(&mut self.row))
            }
            (_, Some(rows)) => Err(invalid(format!("it has {} of {rows} rows", self.rows_read))),
            (Next::Nothing, None) if self.rows_read == 0 && !stored.is_empty() => {
                Err(invalid("it is nothing but zeros".into()))
            }
            (_, None) => Ok(None),
        }
    }

    /// What is odd about the bytes after the last row.
    pub(super) fn ending(&mut self, stored: &[u8]) -> Oddities {
        let oddity = match self.next(stored) {
            Next::Nothing => (self.fax.scheme == FaxScheme::Group4).then_some(Oddity::NoEndCode),
            Next::EndOfBlock(mut position) => {
                while let Some(end) = end_of_line(stored, position) {
                    position = end + self.tag_len();
                }
                next_one(stored, position).map(|_| Oddity::JunkAfterEnd)
            }
            Next::Row { position, refers_to_above } => {
                let is_row = self.read_row(stored, position, refers_to_above).is_ok();
                Some(if is_row { Oddity::SurplusData } else { Oddity::JunkAfterEnd })
            }
        };
        oddity.map(Oddities::from).unwrap_or_default()
    }

    fn next(&self, stored: &[u8]) -> Next {
        let tag_len = self.tag_len();
        let second_end = |first| end_of_line(stored, first + tag_len);
        let mut line_end = end_of_line(stored, self.position);
        let mut position = self.position;
        if self.fax.has_aligned_rows {
            position = position.next_multiple_of(8);
            // Fill bits and the start of a row can look like the end of a line.
            if end_of_line(stored, 0).is_none() && line_end.and_then(second_end).is_none() {
                line_end = end_of_line(stored, position);
            }
        }
        if let Some(end) = line_end.and_then(second_end) {
            return Next::EndOfBlock(end + tag_len);
        }
        let position = line_end.unwrap_or(position);
        if next_one(stored, position + tag_len).is_none() {
            return Next::Nothing;
        }
        let refers_to_above = match self.fax.scheme {
            FaxScheme::ModifiedHuffman | FaxScheme::Group3 => false,
            FaxScheme::Group3Mixed => next_one(stored, position) != Some(position),
            FaxScheme::Group4 => true,
        };
        Next::Row { position: position + tag_len, refers_to_above }
    }

    /// The bits before a row that say how it is coded.
    fn tag_len(&self) -> u64 {
        (self.fax.scheme == FaxScheme::Group3Mixed).into()
    }

    fn require_one_reading(&mut self, stored: &[u8], refers_to_above: bool) -> Result<(), Error> {
        let lacks_line_end = self.fax.has_line_ends && end_of_line(stored, self.position).is_none();
        let is_doubtful = refers_to_above && self.has_empty_run;
        if lacks_line_end || (is_doubtful && has_two_readings(self.fax, stored)) {
            return Err(Error::Unsupported { what: "fax data on which readers do not agree" });
        } else if is_doubtful {
            self.reading = Reading::Literal;
        }
        Ok(())
    }

    fn read_row(&mut self, stored: &[u8], start: u64, refers_to_above: bool) -> Result<(), Error> {
        if self.has_empty_run && self.reading == Reading::Standard {
            self.row.drop_empty_runs();
        }
        std::mem::swap(&mut self.row, &mut self.above);
        let mut bits = BitReader::at(stored, start);
        let outcome = match refers_to_above {
            true => row::read_differences(&mut bits, &self.above, &mut self.row),
            false => row::read_runs(&mut bits, &mut self.row),
        };
        (self.position, self.rows_read) = (bits.position(), self.rows_read + 1);
        let (number, end) = (self.rows_read, 8 * stored.len() as u64);
        let is_cut = match outcome {
            Err(row::Fault::NoSuchCode) => self.position + u64::from(RUN_BITS) > end,
            _ => self.position > end,
        };
        if is_cut {
            return Err(invalid(format!("it is cut short in row {number}")));
        }
        self.has_empty_run = outcome.map_err(|fault| invalid(format!("row {number} {fault}")))?;
        Ok(())
    }
}

/// Whether the standard reading is sound, and is not the literal one.
fn has_two_readings(fax: Fax, stored: &[u8]) -> bool {
    let [mut literal, mut standard] =
        [Reading::Literal, Reading::Standard].map(|it| Decoder::new(fax, it));
    let mut differs = false;
    while let Ok(row) = standard.next_row(stored) {
        let Some(row) = row else {
            return differs && !standard.ending(stored).contains(Oddity::SurplusData);
        };
        differs = differs
            || !matches!(literal.next_row(stored), Ok(Some(it)) if it.visible() == row.visible());
    }
    false
}

/// The position after the code for the end of a line, if that comes next after any fill bits.
fn end_of_line(stored: &[u8], position: u64) -> Option<u64> {
    let end = next_one(stored, position)? + 1;
    (end - position >= END_OF_LINE.len.into()).then_some(end)
}

fn invalid(detail: String) -> Error {
    Error::Invalid { filter: NAME, detail }
}
