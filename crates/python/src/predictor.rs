//! TIFF's predictors, for tifffile without imagecodecs.

use lzwkit_filter::{ByteOrder, RowFormat, TiffPredictor};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffer::{self, Buffer};

/// Applies or undoes predictor 2 or 3 in place. `shape` is a row's pixels, channels and bits.
#[pyfunction]
pub(crate) fn predict(
    py: Python<'_>,
    mut rows: Buffer,
    number: u8,
    shape: (usize, usize, usize),
    is_big_endian: bool,
    undo: bool,
) -> PyResult<()> {
    let (pixels, channels, bits) = shape;
    let order = if is_big_endian { ByteOrder::Big } else { ByteOrder::Little };
    let scheme =
        if number == 3 { TiffPredictor::floating_point } else { TiffPredictor::horizontal };
    let predictor = RowFormat::new(pixels, channels, bits, order).and_then(scheme);
    let predictor = predictor.ok_or_else(|| {
        PyValueError::new_err(format!("predictor {number} is not defined for {bits}-bit samples"))
    })?;
    let rows = buffer::writable(&mut rows, &[])?;
    py.detach(|| if undo { predictor.undo(rows) } else { predictor.apply(rows) });
    Ok(())
}
