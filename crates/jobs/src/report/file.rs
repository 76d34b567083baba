//! A report's file: its form, and whether it may be written.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use lzwkit_batch::Output;

use super::{csv, html, premis};
use crate::{Error, text};

/// How much of a file shows whether it is a report.
const HEAD_LEN: usize = 256;

/// Where a report is to go.
pub(crate) struct ReportFile {
    path: PathBuf,
    pub(super) form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Html,
    Csv,
    Premis,
}

impl ReportFile {
    /// Finds out whether each report can be written, and leaves no file behind.
    pub(crate) fn check_all(paths: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let check = |path: &PathBuf| {
            let form = Form::of(path).ok_or_else(|| {
                io::Error::other("its name must end in .html, .csv, or .xml for PREMIS")
            })?;
            let file = Self { path: path.clone(), form };
            file.create().map(|_| file)
        };
        let refusal = |path: &Path, error: io::Error| {
            Error::Usage(format!("cannot write the report {}: {error}", text::path(path)))
        };
        paths.iter().map(|path| check(path).map_err(|error| refusal(path, error))).collect()
    }

    pub(super) fn is_premis(&self) -> bool {
        self.form == Form::Premis
    }

    /// The file gets its name only when it is complete.
    pub(super) fn write(
        &self,
        fill: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let result = self.create().and_then(|mut output| {
            fill(&mut output)?;
            output.finish().map(drop)
        });
        result.map_err(|source| Error::Write { path: self.path.clone(), source })
    }

    fn create(&self) -> io::Result<Output> {
        match self.path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
            Ok(metadata) if !metadata.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"));
            }
            Ok(_) => self.check_replaceable()?,
        }
        Output::create(&self.path)
    }

    /// A slip must not cost a METS file, a list of checksums or a log. The file is opened for
    /// writing too, since Windows refuses that while a spreadsheet program has it open.
    fn check_replaceable(&self) -> io::Result<()> {
        let mut head = Vec::new();
        let file = File::options().read(true).write(true).open(&self.path)?;
        file.take(HEAD_LEN as u64).read_to_end(&mut head)?;
        if head.is_empty() || is_report(&head) {
            return Ok(());
        }
        Err(io::Error::other("a file of that name exists, and is no earlier report of lzwkit"))
    }
}

impl Form {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "html" | "htm" => Some(Self::Html),
            "csv" => Some(Self::Csv),
            "xml" => Some(Self::Premis),
            _ => None,
        }
    }
}

/// Whether a file that starts with `head` is a report of lzwkit.
pub(crate) fn is_report(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&head[..head.len().min(HEAD_LEN)]);
    [html::MARK, csv::MARK, premis::MARK].iter().any(|mark| head.contains(mark))
}
