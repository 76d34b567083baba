//! Files that get their name only when they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::destination::parent;
use crate::step::Step;
use crate::temporary::Temporary;
use crate::{Stop, system};

/// A document's new version, in a temporary file that is removed if the draft is dropped.
#[derive(Debug)]
pub struct Draft {
    pub(crate) temporary: Temporary,
    /// The name that it is to get.
    pub(crate) target: PathBuf,
}

/// A draft that its job's check has passed. Nothing else can take a document's name.
///
/// The driver knows no format, so a result is only as good as that check.
#[derive(Debug)]
pub struct Verified(pub(crate) Temporary);

/// A buffered file that appears under its name when it is finished, and not at all if it is
/// dropped.
#[derive(Debug)]
pub struct Output {
    writer: BufWriter<Temporary>,
    path: PathBuf,
}

impl Draft {
    /// The file to write, unbuffered and open for reading too.
    pub fn file(&mut self) -> &mut File {
        &mut self.temporary.file
    }

    /// Has `check` read the file back from its start. If that fails, the file is removed.
    pub fn verify(
        mut self,
        check: impl FnOnce(&File) -> Result<(), Stop>,
    ) -> Result<Verified, Stop> {
        Step::Close.attempt(&self.target, || system::flush(&self.temporary.file))?;
        self.file().rewind()?;
        check(self.file())?;
        Ok(Verified(self.temporary))
    }
}

impl Verified {
    /// The result, open for reading.
    #[doc(hidden)]
    pub fn file(&self) -> &File {
        &self.0.file
    }
}

impl Output {
    /// Starts the file that is to become `path`, making its folder if need be.
    pub fn create(path: impl Into<PathBuf>) -> io::Result<Self> {
        Self::with_mode(path.into(), 0o666)
    }

    pub(crate) fn with_mode(path: PathBuf, mode: u32) -> io::Result<Self> {
        system::check_name(path.file_name().unwrap_or_default())?;
        fs::create_dir_all(parent(&path))?;
        Ok(Self { writer: BufWriter::new(Temporary::create(parent(&path), mode)?), path })
    }

    /// Gives the file its name, in place of any file of that name, and returns its path.
    pub fn finish(self) -> io::Result<PathBuf> {
        let mut temporary = self.writer.into_inner()?;
        Step::Close.run(|| system::flush(&temporary.file))?;
        temporary.rename_over_output(&self.path)?;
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
