//! Encoding.

use std::cell::Cell;
use std::io::{self, Write};

use lzwkit_codec::{Dialect, Effort, Encoder};
use lzwkit_textbook::stream::{self, Format, Kind};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{self, Buffer};
use crate::dialect::codec;
use crate::keywords::choice;

thread_local! {
    static ENCODER: Cell<Option<Encoder>> = const { Cell::new(None) };
}

#[pyfunction]
pub(crate) fn encode<'py>(
    py: Python<'py>,
    data: Buffer,
    effort: &str,
    dialect: &str,
    min_code_size: Option<i64>,
    max_bits: Option<i64>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (data, effort) = (buffer::readable(&data)?, choice("effort", effort)?);
    // Reserved here, where a lack of memory is an exception.
    let mut packed = Vec::new();
    packed.try_reserve(Encoder::max_encoded_len(data.len())).map_err(io::Error::from)?;
    let packed = match (codec(dialect, min_code_size)?.bare(&[]), max_bits) {
        (Ok(dialect), None) => py.detach(|| bare(data, dialect, effort, packed))?,
        (Ok(_), Some(_)) => {
            return Err(PyValueError::new_err("max_bits needs dialect compress, lzmw or lzap"));
        }
        (Err(kind), _) => {
            let mut writer = stream::Writer::new(packed, format(kind, max_bits)?);
            py.detach(|| writer.write_all(data).and_then(|()| writer.finish()))?
        }
    };
    buffer::copy_to_bytes(py, &packed)
}

fn bare(data: &[u8], dialect: Dialect, effort: Effort, mut packed: Vec<u8>) -> PyResult<Vec<u8>> {
    let encoder = ENCODER.take().unwrap_or_else(|| Encoder::new(dialect));
    let mut encoder = encoder.with_dialect(dialect).with_effort(effort);
    let outcome = encoder.encode_many(&[data], std::slice::from_mut(&mut packed));
    ENCODER.set(Some(encoder));
    outcome.map(|()| packed).map_err(|error| PyValueError::new_err(error.to_string()))
}

fn format(kind: Kind, max_bits: Option<i64>) -> PyResult<Format> {
    let widest = Format::new(kind);
    let narrowed = |bits| widest.with_max_bits(u8::try_from(bits).ok()?);
    max_bits.map_or(Some(widest), narrowed).ok_or_else(|| {
        let (least, most) = kind.max_bits().into_inner();
        PyValueError::new_err(format!("max_bits is {least} to {most} for this dialect"))
    })
}
