//! Writes one stream to its file, or to standard output.

use std::fs::File;
use std::io::{self, Cursor, Seek, Write};

use lzwkit_batch::{Stop, Task};

use super::line::{Line, Written};
use super::measure::{Fault, Measure, Producer, write_failure};
use super::reason::Reason;
use super::settings::Extract;
use crate::checksum;

/// Where a document's streams go.
#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    Folder(&'a Task<'a>),
    Stdout(&'a Task<'a>),
}

/// A file name in two parts, between which a partial file is marked.
pub(super) struct Name<'a> {
    pub stem: &'a str,
    pub extension: &'a str,
}

pub(super) trait Seekable: Write + Seek {}
impl<T: Write + Seek> Seekable for T {}

impl<'a> Target<'a> {
    pub(super) fn task(self) -> &'a Task<'a> {
        let (Self::Folder(task) | Self::Stdout(task)) = self;
        task
    }

    /// Standard output takes exactly one stream.
    pub(super) fn admit(self, count: usize, job: &Extract) -> Result<(), Stop> {
        let none = if job.takes_everything() { Reason::NoLzw } else { Reason::NoneSelected };
        match (self, count) {
            (Self::Folder(task), 0) => task.remark(none),
            (Self::Stdout(_), 0) => return Err(Stop::failed(none)),
            (Self::Stdout(_), 2..) => return Err(Stop::failed(Reason::SeveralSelected { count })),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn write_bytes(self, name: &Name<'_>, decode: Producer<'_>) -> Result<Line, Stop> {
        self.write(name, decode).map(|(file, decoded)| Line::new(file, &decoded))
    }

    /// The stream is decoded too, so that its damage shows in this form as in the others.
    pub(super) fn write_stored(
        self,
        stem: &str,
        stored: Producer<'_>,
        decode: Producer<'_>,
    ) -> Result<Line, Stop> {
        let (file, stored) = self.write(&Name { stem, extension: "lzw" }, stored)?;
        let line = Line::new(file, &Measure::of(decode, &mut io::sink())?);
        Ok(Line { error: stored.error().or(line.error), ..line })
    }

    /// A file has its plain name only if nothing is missing.
    fn write(
        self,
        name: &Name<'_>,
        source: Producer<'_>,
    ) -> Result<(Option<Written>, Measure), Stop> {
        let Self::Folder(task) = self else {
            return Ok((None, Measure::of(source, &mut io::stdout().lock())?));
        };
        let mut is_partial = false;
        loop {
            let name = name.text(is_partial);
            let mut file = task.output(&name)?;
            let measure = Measure::of(source, &mut file)?;
            match measure.fault {
                Some(Fault::Damage(_)) if !is_partial => is_partial = true,
                Some(Fault::Refusal(_)) => return Ok((None, measure)),
                _ => {
                    file.finish().map_err(write_failure)?;
                    let written = Written {
                        name,
                        len: measure.len,
                        sha256: measure.sha256.clone(),
                        is_partial,
                    };
                    return Ok((Some(written), measure));
                }
            }
        }
    }

    /// Writes a file whose writer goes back to fill in offsets. `source` is the data behind it.
    pub(super) fn write_seeking(
        self,
        name: &Name<'_>,
        source: &Measure,
        write: impl FnOnce(&mut dyn Seekable) -> Result<(), Stop>,
    ) -> Result<Option<Written>, Stop> {
        let Self::Folder(task) = self else {
            let mut bytes = Cursor::new(Vec::new());
            write(&mut bytes)?;
            let mut stdout = io::stdout().lock();
            stdout
                .write_all(bytes.get_ref())
                .and_then(|()| stdout.flush())
                .map_err(write_failure)?;
            return Ok(None);
        };
        let is_partial = source.fault.is_some();
        let name = name.text(is_partial);
        let mut file = task.output(&name)?;
        write(&mut file)?;
        let file = File::open(file.finish().map_err(write_failure)?)?;
        let (len, sha256) = (file.metadata()?.len(), checksum::of_file(&file, task.meter())?);
        Ok(Some(Written { name, len, sha256, is_partial }))
    }
}

impl Name<'_> {
    fn text(&self, is_partial: bool) -> String {
        format!("{}{}.{}", self.stem, if is_partial { ".partial" } else { "" }, self.extension)
    }
}
