//! `compare`: whether two TIFFs, or two trees of them, hold the same pixels and tags.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, HEAD_LEN, OtherFile, Remark, Status, Stop, Task};
use lzwkit_tiff::{Difference, Tiff};
use serde::Serialize;

use crate::kind::{self, Kind};
use crate::pass::Pass;
use crate::run::Run;
use crate::text::{self, MOST_LISTED};
use crate::tiff_task::{stop, with_options};
use crate::{Error, Files, Job, Record, Summary, Watcher};

/// Compares the one file or folder that it is run on with another.
///
/// In folders, files are paired by their relative paths, and one without a partner fails.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Compare {
    /// The other file or folder. A folder beside a file stands for the file of that name in it.
    #[serde(serialize_with = "crate::json::lossy_path")]
    pub other: PathBuf,
    /// Whether files that are no TIFFs are compared too, byte for byte.
    pub all_files: bool,
    /// Whether `other` may hold files that the first folder lacks.
    pub subset: bool,
    /// The most bytes of pixels that a file may decode to.
    pub max_decoded: Option<u64>,
}

/// What `compare` adds to a file's record.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Detail {
    /// The partner's path.
    #[serde(serialize_with = "crate::json::lossy_path")]
    pub other: PathBuf,
    /// The first 50, each as `place: what differs`.
    pub differences: Vec<String>,
    /// How many bytes that no tag accounts for are not at their offsets in the partner, if any.
    /// They are no difference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped_bytes: Option<u64>,
}

/// What `compare` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// How many bytes that no tag accounts for are not at their offsets in the partners, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped_bytes: Option<u64>,
}

lzwkit_batch::remarks! {
    enum Reason {
        "damaged" Ruined { why: String } => "not a TIFF: {why}",
        "no-partner" NoPartner { name: String, advice: String } => "there is no {name}{advice}",
        "unreadable" UnreadablePartner { name: String, error: io::Error } => "cannot read {name}: {error}",
        "different" DifferentBytes { name: String } => "the bytes differ from those of {name}",
        "different" Different { what: String } => "{what}",
        "dropped-unused" Dropped { bytes: u64, name: String } =>
            "{bytes} bytes that no tag describes were dropped or changed in {name}",
    }
}

/// Each file is compared with its partner in `other`, or with `other` itself.
struct Direction<'a> {
    job: &'a Compare,
    other: &'a Path,
    is_folder: bool,
    /// What to say after a missing partner.
    advice: String,
}

impl Compare {
    /// A comparison of TIFFs with those at `other`.
    pub fn with(other: impl Into<PathBuf>) -> Self {
        Self { other: other.into(), all_files: false, subset: false, max_decoded: None }
    }
}

impl Job for Compare {
    type Detail = Detail;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Detail>,
    ) -> Result<Summary<Totals>, Error> {
        let mut run = Run::new("compare", self, files, watcher, tally)?;
        let [first] = &run.paths[..] else {
            return Err(Error::Usage("name one file or folder to compare".into()));
        };
        let (first_is_folder, is_folder) = (is_folder(first)?, is_folder(&self.other)?);
        // As with diff.
        let first = match self.other.file_name() {
            Some(name) if first_is_folder && !is_folder => first.join(name),
            _ => first.clone(),
        };
        let forth = Direction { job: self, other: &self.other, is_folder, advice: String::new() };
        run.drive(Batch::new([&first]), &mut forth.pass())?;

        if first_is_folder && is_folder && !self.subset {
            let (root, all_files) = (first.clone(), self.all_files);
            let was_not_met = move |path: &Path, relative: &Path| {
                !is_compared(&root.join(relative), all_files)
                    && (is_compared(path, all_files) || path.is_dir())
            };
            let advice = format!(
                "; pass --subset if {} holds only some of the files, as a backup does",
                text::path(&first)
            );
            let back = Direction { job: self, other: &first, is_folder, advice };
            run.drive(Batch::new([&self.other]).filter(was_not_met), &mut back.pass())?;
        }
        let summary = run.finish()?;
        // One shard may well have no TIFF.
        if summary.files == 0
            && summary.other_files > 0
            && files.shard.is_none()
            && !summary.interrupted
        {
            return Err(Error::Usage(format!(
                "nothing was compared, since {} has no TIFFs; --all-files compares other files, such as PDFs, \
                 byte for byte",
                text::path(&first)
            )));
        }
        Ok(summary)
    }
}

fn tally(totals: &mut Totals, record: &Record<Detail>) {
    if let Some(bytes) = record.detail.dropped_bytes {
        *totals.dropped_bytes.get_or_insert(0) += bytes;
    }
}

impl Direction<'_> {
    fn pass(&self) -> Pass<'_, Detail> {
        let mut pass = Pass::reading(&[Kind::Tiff], |task, detail| self.compare(task, detail));
        pass.takes_every_file = self.job.all_files;
        pass
    }

    fn compare(&self, task: &Task<'_>, detail: &mut Detail) -> Result<(), Stop> {
        detail.other =
            if self.is_folder { self.other.join(task.relative()) } else { self.other.into() };
        if let Some(why) = ruin(task.path(), task.head()) {
            return Err(Stop::failed(Reason::Ruined { why }));
        }
        let name = text::path(&detail.other);
        let other = open_regular(&detail.other).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                Stop::failed(Reason::NoPartner { name: name.clone(), advice: self.advice.clone() })
            }
            _ => Stop::failed(Reason::UnreadablePartner { name: name.clone(), error }),
        })?;
        // A file that was only copied needs no decoding.
        if task.has_bytes_of(&other)? {
            return Ok(());
        }
        if Kind::of(task.head()) != Some(Kind::Tiff) {
            let difference = Reason::DifferentBytes { name };
            detail.differences.push(difference.to_string());
            return Err(Stop::failed(difference));
        }

        let (differences, dropped) = self.differences(task, &other, &name)?;
        if dropped > 0 {
            detail.dropped_bytes = Some(dropped);
            task.remark(Reason::Dropped { bytes: dropped, name });
        }
        detail.differences =
            differences.iter().take(MOST_LISTED).map(Difference::to_string).collect();
        detail
            .differences
            .iter()
            .skip(1)
            .for_each(|what| task.remark(Reason::Different { what: what.clone() }));
        match differences.first() {
            Some(first) => Err(Stop::failed(Reason::Different {
                what: text::and_more(first, differences.len() as u64),
            })),
            None => Ok(()),
        }
    }

    /// Also returns how many unused bytes were dropped.
    fn differences(
        &self,
        task: &Task<'_>,
        other: &File,
        name: &str,
    ) -> Result<(Vec<Difference>, u64), Stop> {
        let in_other = |error: lzwkit_tiff::Error| match stop(error).verdict() {
            Some((Status::Failed, reason)) => Stop::failed(Remark::new(
                reason.code,
                format!("cannot compare with {name}: {reason}"),
            )),
            Some((status, reason)) => Stop::Because(status, reason),
            None => Stop::Cancelled,
        };
        with_options(task, 1, self.job.max_decoded, |options| {
            let first = Tiff::open_with(task.file(), options).map_err(stop)?;
            let second = Tiff::open_with(other, options).map_err(in_other)?;
            let compared = lzwkit_tiff::compare(&first, &second)
                .and_then(|found| Ok((found, lzwkit_tiff::dropped_bytes(&first, &second)?)));
            compared.map_err(|error| match first.check() {
                Ok(check) => check.all_damage().next().map_or_else(
                    || in_other(error),
                    |damage| Stop::failed(Remark::new(damage.code(), damage)),
                ),
                Err(error) => stop(error),
            })
        })
    }
}

fn is_folder(path: &Path) -> Result<bool, Error> {
    let unreadable = |error| Error::Usage(format!("cannot read {}: {error}", path.display()));
    path.metadata().map(|metadata| metadata.is_dir()).map_err(unreadable)
}

/// Why a file that is named like a TIFF is none, if it is nothing else either.
fn ruin(path: &Path, head: &[u8]) -> Option<String> {
    match kind::other_file(&[Kind::Tiff], path.file_name()?, head) {
        OtherFile::Ruined(why) => Some(why),
        _ => None,
    }
}

/// Whether a pass that meets this file looks for its partner, or fails it.
fn is_compared(path: &Path, all_files: bool) -> bool {
    let mut head = Vec::new();
    let read = |file: File| file.take(HEAD_LEN as u64).read_to_end(&mut head);
    !path.is_symlink()
        && open_regular(path).and_then(read).is_ok()
        && (all_files || Kind::of(&head) == Some(Kind::Tiff) || ruin(path, &head).is_some())
}

/// Opening a pipe could block for ever.
fn open_regular(path: &Path) -> io::Result<File> {
    if path.metadata()?.is_file() {
        File::open(path)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}
