//! `extract`: the LZW streams of PDFs, and the LZW chunks of TIFFs, as files.

mod extracted;
mod line;
mod manifest;
mod measure;
mod output;
mod pdf;
mod reason;
mod settings;
mod tiff;

use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Destination, Stop, Task};
use serde::Serialize;

use self::extracted::Extracted;
use self::manifest::Manifest;
use self::output::Target;
use self::reason::Reason;
pub use self::settings::{Extract, Form, parse_pages};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::text::{self, MOST_LISTED};
use crate::{Error, Files, Job, Record, Summary, Watcher, pdf_task};

/// What was written of one document.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Files written, partial ones included.
    pub streams: u64,
    /// Those that hold only the good start of a damaged stream.
    pub partial: u64,
    /// Their size.
    pub bytes_written: u64,
    /// The selected images that were not written, because they are not LZW.
    pub images_not_lzw: u64,
}

/// What `extract` adds to the summary.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// The sums over the documents.
    #[serde(flatten)]
    pub counts: Counts,
    /// The file that lists the streams, unless they went to standard output.
    #[serde(skip)]
    pub manifest: Option<PathBuf>,
}

impl Job for Extract {
    type Detail = Counts;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Counts>,
    ) -> Result<Summary<Totals>, Error> {
        let mut run = Run::new("extract", self, files, watcher, tally)?;
        if self.output == Path::new("-") {
            if !matches!(&run.paths[..], [path] if !path.is_dir()) {
                let advice =
                    "-o - sends one stream of one file: name one file, or give -o a folder";
                return Err(Error::Usage(advice.into()));
            }
            return run.read(&mut self.pass(None));
        }
        let manifest = Manifest::new(&self.output, files.shard);
        let batch = Batch::new(&run.paths).destination(Destination::Folders(self.output.clone()));
        run.drive(batch, &mut self.pass(Some(&manifest)))?;
        manifest.tidy().map_err(|source| Error::Write { path: manifest.path().into(), source })?;
        let mut summary = run.finish()?;
        summary.totals.manifest = Some(manifest.path().into());
        Ok(summary)
    }
}

fn tally(Totals { counts, .. }: &mut Totals, record: &Record<Counts>) {
    counts.streams += record.detail.streams;
    counts.partial += record.detail.partial;
    counts.bytes_written += record.detail.bytes_written;
    counts.images_not_lzw += record.detail.images_not_lzw;
}

impl Extract {
    /// Without a manifest, the stream goes to standard output.
    fn pass<'a>(&'a self, manifest: Option<&'a Manifest>) -> Pass<'a, Counts> {
        Pass::reading(&[Kind::Pdf, Kind::Tiff], move |task, counts| {
            self.extract(task, manifest, counts)
        })
    }

    fn extract(
        &self,
        task: &Task<'_>,
        manifest: Option<&Manifest>,
        counts: &mut Counts,
    ) -> Result<(), Stop> {
        if manifest.is_some() && manifest::is_reserved(task.relative()) {
            return Err(Stop::failed(Reason::ReservedName));
        }
        let target = if manifest.is_some() { Target::Folder(task) } else { Target::Stdout(task) };
        let extract =
            if Kind::of(task.head()) == Some(Kind::Tiff) { tiff::extract } else { pdf::extract };
        let Extracted { lines, damage, passed_over, stop } = extract(target, self)?;

        for file in lines.iter().filter_map(|line| line.file.as_ref()) {
            counts.streams += 1;
            counts.partial += u64::from(file.is_partial);
            counts.bytes_written += file.len;
        }
        // Before the outcome is reported, so that a log never vouches for lines that a kill lost.
        if let Some(manifest) = manifest {
            let failure = |error| format!("cannot write {}: {error}", text::path(manifest.path()));
            manifest.append(task, &lines).map_err(|error| Stop::Fail(failure(error)))?;
        }
        counts.images_not_lzw = passed_over;
        if passed_over > 0 {
            task.remark(Reason::PassedOver { images: text::count(passed_over, "image") });
        }
        damage.iter().skip(1).take(MOST_LISTED).for_each(|damage| task.remark(damage.clone()));
        stop.map_or_else(|| pdf_task::require_sound(&damage), Err)
    }
}
