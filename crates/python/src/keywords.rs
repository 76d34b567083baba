//! The keywords of a call, read as the command reads its flags.

use std::fmt::Display;
use std::path::PathBuf;

use lzwkit_jobs::{Choice, parse_size};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

/// Each is taken out as it is read, so that none can be accepted and then ignored.
pub(crate) struct Keywords<'py>(pub Bound<'py, PyDict>);

pub(crate) fn choice<T: Choice>(keyword: &str, name: &str) -> PyResult<T> {
    T::from_name(name).map_err(|error| refusal(keyword, error))
}

impl<'py> Keywords<'py> {
    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self, keyword: &str) -> PyResult<T> {
        self.take(keyword)?.extract().map_err(|error: T::Error| {
            let error: PyErr = error.into();
            PyTypeError::new_err(format!("{keyword}: {}", error.value(self.0.py())))
        })
    }

    pub(crate) fn choice<T: Choice>(&self, keyword: &str) -> PyResult<T> {
        choice(keyword, &self.get::<String>(keyword)?)
    }

    /// A value that may be `None`, and is read from its text: `4` is as good as `"4"`.
    pub(crate) fn parsed<T, E: Display>(
        &self,
        keyword: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let value = Some(self.take(keyword)?).filter(|value| !value.is_none());
        let read =
            |text: Bound<'_, PyString>| parse(text.to_str()?).map_err(|e| refusal(keyword, e));
        value.map(|value| read(value.str()?)).transpose()
    }

    pub(crate) fn size(&self, keyword: &str) -> PyResult<Option<u64>> {
        self.parsed(keyword, parse_size)
    }

    /// No value, one or several, each of which may be a list with commas.
    pub(crate) fn listed<T, E: Display>(
        &self,
        keyword: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Vec<T>> {
        let Some(value) = self.get::<Option<Bound<'py, PyAny>>>(keyword)? else {
            return Ok(Vec::new());
        };
        let mut values = Vec::new();
        for item in one_or_many(value)? {
            for text in item.str()?.to_str()?.split(',') {
                values.push(parse(text.trim()).map_err(|error| refusal(keyword, error))?);
            }
        }
        // To the jobs an empty list means all, or the default.
        if values.is_empty() { Err(refusal(keyword, "the list is empty")) } else { Ok(values) }
    }

    pub(crate) fn path(&self, keyword: &str) -> PyResult<Option<PathBuf>> {
        // An empty one comes of a mistake, and would stand for the current folder.
        match self.get::<Option<PathBuf>>(keyword)? {
            Some(path) if path.as_os_str().is_empty() => Err(refusal(keyword, "the path is empty")),
            path => Ok(path),
        }
    }

    pub(crate) fn required_path(&self, keyword: &str) -> PyResult<PathBuf> {
        self.path(keyword)?.ok_or_else(|| refusal(keyword, "a path is required"))
    }

    pub(crate) fn paths(&self, keyword: &str) -> PyResult<Vec<PathBuf>> {
        let value = self.get::<Option<Bound<'py, PyAny>>>(keyword)?;
        let items = value.map(one_or_many).transpose()?.unwrap_or_default();
        items.iter().map(|item| item.extract()).collect()
    }

    pub(crate) fn finish(self) -> PyResult<()> {
        let unread = self.0.keys().into_iter().next();
        unread.map_or(Ok(()), |keyword| Err(PyTypeError::new_err(format!("unused {keyword}"))))
    }

    fn take(&self, keyword: &str) -> PyResult<Bound<'py, PyAny>> {
        self.0.call_method1("pop", (keyword,))
    }
}

fn one_or_many(value: Bound<'_, PyAny>) -> PyResult<Vec<Bound<'_, PyAny>>> {
    let is_one = value.is_instance_of::<PyString>() || value.hasattr("__fspath__")?;
    match value.try_iter() {
        Ok(items) if !is_one => items.collect(),
        _ => Ok(vec![value]),
    }
}

fn refusal(keyword: &str, cause: impl Display) -> PyErr {
    PyValueError::new_err(format!("{keyword}: {cause}"))
}
