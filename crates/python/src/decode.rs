//! Decoding. What counts as an error is for the Python side to say, so damage is a result here.

use std::cell::RefCell;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use lzwkit_codec::{DecodeError, Decoder, Dialect, Oddities, Oddity};
use lzwkit_textbook::stream::{self, Kind};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{self, Buffer};
use crate::dialect::codec;

/// The names of a stream's oddities, and the damage that ended it.
type Findings = (Vec<&'static str>, Option<Damage>);
/// A message, and the code and its bit position if they are known.
type Damage = (String, Option<u32>, Option<u64>);

/// A vector whose growth fails where another's would abort the process.
struct Growing(Vec<u8>);

thread_local! {
    static DECODER: RefCell<Decoder> = RefCell::new(Decoder::new(Dialect::TIFF));
}

/// Decodes at most `limit` bytes. If that is not their expected size, a longer stream gives none.
#[pyfunction]
pub(crate) fn decode<'py>(
    py: Python<'py>,
    data: Buffer,
    limit: usize,
    is_sized: bool,
    dialect: &str,
    min_code_size: Option<i64>,
) -> PyResult<(Bound<'py, PyBytes>, Findings)> {
    let (data, codec) = (buffer::readable(&data)?, codec(dialect, min_code_size)?);
    if is_sized {
        let (mut bytes, (written, ending)) =
            buffer::new_bytes(py, limit, |room| fill(data, codec, room, true))?;
        if written < limit {
            bytes = buffer::copy_to_bytes(py, &bytes.as_bytes()[..written])?;
        }
        return Ok((bytes, findings(ending)?));
    }
    let mut output = Growing(Vec::new());
    let ending = py.detach(|| pour(data, codec, limit, &mut output));
    if ending.as_ref().is_ok_and(|oddities| oddities.contains(Oddity::SurplusData)) {
        output.0.clear();
    }
    let findings = findings(ending)?;
    Ok((buffer::copy_to_bytes(py, &output.0)?, findings))
}

/// Decodes until `out` is full, and returns how much of it was written.
#[pyfunction]
pub(crate) fn decode_into(
    py: Python<'_>,
    data: Buffer,
    mut out: Buffer,
    is_sized: bool,
    dialect: &str,
    min_code_size: Option<i64>,
) -> PyResult<(usize, Findings)> {
    let (data, codec) = (buffer::readable(&data)?, codec(dialect, min_code_size)?);
    let room = buffer::writable(&mut out, data)?;
    let (written, ending) = py.detach(|| fill(data, codec, room, is_sized));
    Ok((written, findings(ending)?))
}

fn fill(
    data: &[u8],
    codec: lzwkit::Codec,
    mut room: &mut [u8],
    is_sized: bool,
) -> (usize, io::Result<Oddities>) {
    if is_sized && let Ok(dialect) = codec.bare(data) {
        return DECODER.with_borrow_mut(|decoder| {
            decoder.reset(dialect);
            match decoder.decode(data, room) {
                Ok(decoded) => (decoded.written, Ok(decoded.oddities)),
                Err(error) => (error.written as usize, Err(io::Error::other(error))),
            }
        });
    }
    let len = room.len();
    let ending = pour(data, codec, len, &mut room);
    (len - room.len(), ending)
}

fn pour(
    data: &[u8],
    codec: lzwkit::Codec,
    limit: usize,
    sink: &mut dyn Write,
) -> io::Result<Oddities> {
    let mut pour_from = |reader: &mut dyn BufRead| {
        lzwkit_io::pour(&mut reader.take(limit as u64), sink)?;
        let is_over = reader.fill_buf()?.is_empty();
        Ok(if is_over { Oddities::default() } else { Oddity::SurplusData.into() })
    };
    match codec.bare(data) {
        Ok(dialect) => {
            let mut reader = lzwkit_codec::Reader::new(data, dialect);
            let mut oddities = pour_from(&mut reader)?;
            oddities |= reader.oddities();
            if !reader.into_inner().is_empty() {
                oddities.insert(Oddity::JunkAfterEnd);
            }
            Ok(oddities)
        }
        Err(kind) if Kind::of(data) == Some(kind) => pour_from(&mut stream::Reader::new(data)?),
        Err(_) => Err(io::Error::other("the stream does not start with its dialect's header")),
    }
}

fn findings(ending: io::Result<Oddities>) -> PyResult<Findings> {
    match ending {
        Ok(oddities) => Ok((oddities.iter().map(Oddity::name).collect(), None)),
        Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error.into()),
        Err(error) => {
            let (code, bit) = invalid_code(&error).unzip();
            Ok((Vec::new(), Some((error.to_string(), code, bit))))
        }
    }
}

fn invalid_code(error: &io::Error) -> Option<(u32, u64)> {
    let cause = error.get_ref()?;
    if let Some(&stream::Error::InvalidCode { code, bit_position, .. }) = cause.downcast_ref() {
        return Some((code, bit_position));
    }
    cause.downcast_ref().map(|error: &DecodeError| (error.code.into(), error.bit_position))
}

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
