//! Python's memory as slices, for use while the GIL is released.
//!
//! An exported buffer can be neither freed nor resized. As with zlib or NumPy, it is up to the
//! caller that no other thread writes to it meanwhile.

#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::slice;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub(crate) type Buffer = PyBuffer<u8>;

pub(crate) fn readable(buffer: &Buffer) -> PyResult<&[u8]> {
    // SAFETY: the bytes live as long as the export, and `writable` lends none of them.
    Ok(unsafe { bytes_of(buffer)?.as_ref() })
}

/// The bytes of `out`, which must lie apart from the only other slice in use.
pub(crate) fn writable<'a>(out: &'a mut Buffer, other: &[u8]) -> PyResult<&'a mut [u8]> {
    if out.readonly() {
        return Err(PyTypeError::new_err("out is read-only"));
    }
    let (mut bytes, other) = (bytes_of(out)?, other.as_ptr_range());
    let start = bytes.addr().get();
    if start.max(other.start.addr()) < (start + bytes.len()).min(other.end.addr()) {
        return Err(PyValueError::new_err("out overlaps the data"));
    }
    // SAFETY: the bytes live as long as the export, may be written, and are in no other slice.
    Ok(unsafe { bytes.as_mut() })
}

/// A new `bytes` that `fill` writes with the GIL released.
///
/// Its zeros come from `calloc`, so pages that are never written cost nothing. `PyBytes::new_with`
/// would touch them all, and hold the GIL for that.
pub(crate) fn new_bytes<'py, T: Send>(
    py: Python<'py>,
    len: usize,
    fill: impl FnOnce(&mut [u8]) -> T + Send,
) -> PyResult<(Bound<'py, PyBytes>, T)> {
    let bytes = py.get_type::<PyBytes>().call1((len,))?.cast_into::<PyBytes>()?;
    // SAFETY: the object has `len` bytes, and nobody else has seen it, unless it is the empty one.
    let room =
        unsafe { slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), len) };
    Ok((bytes, py.detach(|| fill(room))))
}

pub(crate) fn copy_to_bytes<'py>(py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    /// Copying less is faster than handing the GIL over.
    const LONG: usize = 256 << 10;
    if data.len() < LONG {
        return Ok(PyBytes::new(py, data));
    }
    Ok(new_bytes(py, data.len(), |room| room.copy_from_slice(data))?.0)
}

fn bytes_of(buffer: &Buffer) -> PyResult<NonNull<[u8]>> {
    if buffer.len_bytes() == 0 {
        // An empty buffer may have no address.
        return Ok(NonNull::slice_from_raw_parts(NonNull::dangling(), 0));
    }
    buffer.as_slice_ptr().ok_or_else(|| PyValueError::new_err("the buffer is not contiguous"))
}
