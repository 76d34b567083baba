//! Files that get their name only when they are complete.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::PathBuf;

use tempfile::NamedTempFile;

use crate::destination::parent;
use crate::{Stop, temporary};

/// A document's new version, in a temporary file that is removed if the draft is dropped.
#[derive(Debug)]
pub struct Draft(pub(crate) NamedTempFile);

/// A draft that has passed its check. Nothing else can take a document's name.
#[derive(Debug)]
pub struct Verified(pub(crate) NamedTempFile);

/// A buffered file that appears under its name when it is finished, and not at all if it is
/// dropped.
#[derive(Debug)]
pub struct Output {
    writer: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Draft {
    /// The file to write, unbuffered and open for reading too.
    pub fn file(&mut self) -> &mut File {
        self.0.as_file_mut()
    }

    /// Has `check` read the file back from its start. If that fails, the file is removed.
    pub fn verify(
        mut self,
        check: impl FnOnce(&File) -> Result<(), Stop>,
    ) -> Result<Verified, Stop> {
        self.file().rewind()?;
        check(self.file())?;
        Ok(Verified(self.0))
    }
}

impl Output {
    /// Starts the file that is to become `path`, making its folder if need be.
    pub fn create(path: impl Into<PathBuf>) -> io::Result<Self> {
        let path = path.into();
        let file = temporary::create_with_folder(parent(&path), 0o666)?;
        Ok(Self { writer: BufWriter::new(file), path })
    }

    /// Gives the file its name, in place of any file of that name, and returns its path.
    pub fn finish(self) -> io::Result<PathBuf> {
        self.writer.into_inner()?.persist(&self.path)?;
        Ok(self.path)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.writer.seek(to)
    }
}
