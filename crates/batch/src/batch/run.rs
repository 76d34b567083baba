//! A run, from the walk to the reports.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Batch, Counts};
use crate::in_place::Renamer;
use crate::inputs::Inputs;
use crate::names::Folding;
use crate::process::{Processed, Processor};
use crate::roots::Roots;
use crate::schedule::{self, Ending};
use crate::syncs::Syncs;
use crate::task::{Setting, read_head};
use crate::temporary::Sweeper;
use crate::tree::Tree;
use crate::walk::{Entry, Kind};
use crate::{Destination, Error, Extras, Job, Outcome, clash, lock};

impl Batch {
    /// Runs `job` on every document, and calls `report` on this thread with each outcome, in the
    /// order of the walk.
    ///
    /// In place, a document is replaced just before its outcome is reported, and the next only
    /// when `report` has returned. After a cancellation, every document that was finished is still reported.
    pub fn run<J: Job>(
        &self,
        job: &J,
        mut report: impl FnMut(Outcome<J::Detail>),
    ) -> Result<Counts, Error> {
        let inputs = self.inputs(job);
        let (mut counts, mut sweeper) = (Counts::default(), Sweeper::default());
        if let Some(folder) = self.destination.folder() {
            self.prepare_folder(&inputs, folder)?;
            counts.stale_removed += if self.is_dry_run { 0 } else { sweeper.sweep(folder) };
        }

        let share = self.limits.memory / self.limits.threads as u64;
        let items = self.entries(&inputs).filter_map(|entry| {
            let Kind::File(stamp) = entry.kind else { return Some((entry, 0)) };
            for folder in self.destination.workplaces(&entry).filter(|_| !self.is_dry_run) {
                counts.stale_removed += sweeper.sweep(&folder);
            }
            if self.was_finished(&entry) {
                counts.resumed += 1;
                return None;
            }
            let memory = job.memory(stamp.size, share);
            Some((entry, memory))
        });

        let (processor, mut renamer) = (self.processor(job), Renamer::new(&self.control));
        let work = |entry: &Entry, allowance| match processor.process(entry, allowance) {
            Processed::NeedsMemory(bytes) => Ending::NeedsMemory(bytes),
            replacing @ Processed::Document(_, Some(_)) => Ending::Holding(replacing),
            processed => Ending::Done(processed),
        };
        let deliver = |processed| match processed {
            Processed::Document(outcome, None) => report(outcome),
            Processed::Document(outcome, Some(replacement)) => {
                processor.replace(outcome, replacement, &mut renamer).map(&mut report);
            }
            Processed::Other { is_link, is_copied } => {
                *if is_link { &mut counts.links } else { &mut counts.other_files } += 1;
                counts.copied += u64::from(is_copied);
            }
            Processed::Nothing | Processed::NeedsMemory(_) => {}
        };
        schedule::run(self.limits, items, work, deliver).map_err(Error::Threads)?;
        Ok(Counts { unsynced_folders: renamer.finish(), ..counts })
    }

    /// One number for each file that a run would look at: its size if it is a document, else 0.
    ///
    /// The sum is where [`bytes_done`](crate::Control::bytes_done) ends. This is a walk of its own, so that a
    /// progress bar can add it up on another thread while the run is under way.
    pub fn sizes<'a>(&'a self, job: &'a impl Job) -> impl Iterator<Item = u64> {
        self.entries(&self.inputs(job))
            .filter(|entry| !self.was_finished(entry))
            .map(|entry| document_size(job, &entry).unwrap_or(0))
    }

    pub(crate) fn processor<'a, J>(&'a self, job: &'a J) -> Processor<'a, J> {
        let Self { destination, is_dry_run, control, limits, .. } = self;
        Processor {
            job,
            setting: Setting {
                destination,
                is_dry_run: *is_dry_run,
                control,
                budget: limits.memory,
            },
            extras: self.extras_in_effect(),
            is_resuming: self.is_finished.is_some(),
            tree: Tree::default(),
            syncs: Syncs::default(),
        }
    }

    /// The checks are of the whole tree, not the shard, because shards share the folder.
    fn prepare_folder(&self, inputs: &Inputs<'_, impl Job>, folder: &Path) -> Result<(), Error> {
        clash::check(inputs, folder)?;
        if self.is_dry_run {
            return Ok(());
        }
        let is_new = !folder.exists();
        fs::create_dir_all(folder)
            .map_err(|source| Error::Folder { path: folder.into(), source })?;
        clash::check_folded(inputs, folder, Folding::of(folder)).inspect_err(|_| {
            if is_new {
                let _ = fs::remove_dir(folder);
            }
        })
    }

    fn extras_in_effect(&self) -> Extras {
        if matches!(self.destination, Destination::Tree(_)) { self.extras } else { Extras::None }
    }

    fn inputs<'a, J: Job>(&'a self, job: &'a J) -> Inputs<'a, J> {
        Inputs::new(Roots::new(&self.paths, &self.destination), job, self.extras_in_effect())
    }

    fn entries<'a, J: Job>(
        &'a self,
        inputs: &Inputs<'a, J>,
    ) -> impl Iterator<Item = Entry> + use<'a, J> {
        (inputs.walks().flatten())
            .take_while(|_| !self.control.is_cancelled())
            .filter(|entry| {
                let relative = entry.sidecar_of.as_ref().unwrap_or(&entry.relative);
                // What one shard cannot read may hold its files, and the others may read it well.
                let may_hide_files = matches!(&entry.kind, Kind::Unreadable(error)
                    if !entry.named && error.kind() != io::ErrorKind::NotFound);
                may_hide_files || self.shard.is_none_or(|shard| shard.contains(relative))
            })
            .filter(|entry| {
                self.is_wanted.as_ref().is_none_or(|wanted| wanted(&entry.path, &entry.relative))
            })
    }

    fn was_finished(&self, entry: &Entry) -> bool {
        let (Some(is_finished), Kind::File(stamp)) = (&self.is_finished, &entry.kind) else {
            return false;
        };
        is_finished(&entry.path, *stamp, self.destination.target(entry).as_deref())
            || self.is_dry_run && is_finished(&entry.path, *stamp, None)
    }
}

fn document_size(job: &impl Job, entry: &Entry) -> Option<u64> {
    let Kind::File(stamp) = entry.kind else { return None };
    // The file must not be open when it is replaced.
    let _turn = lock::turn_at(&entry.path);
    let head = read_head(&File::open(&entry.path).ok()?).ok()?;
    job.accepts_file(entry.path.file_name()?, &head).then_some(stamp.size)
}
