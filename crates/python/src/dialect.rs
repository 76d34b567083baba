//! The keywords `dialect` and `min_code_size`.

use lzwkit::{Codec, DialectName};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub(crate) fn codec(name: &str, min_code_size: Option<i64>) -> PyResult<Codec> {
    let name = DialectName::parse(name)
        .map_err(|cause| PyValueError::new_err(format!("dialect: {cause}")))?;
    if min_code_size.is_some() && name != DialectName::Gif {
        return Err(PyValueError::new_err("min_code_size needs dialect='gif'"));
    }
    let bits = min_code_size.map(|bits| u8::try_from(bits).unwrap_or(u8::MAX));
    name.codec(bits).ok_or_else(|| PyValueError::new_err("min_code_size is 2 to 8"))
}
