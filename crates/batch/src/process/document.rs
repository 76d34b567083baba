//! Runs the job on one document, and takes its result to the destination.

use std::path::Path;

use super::{Processed, Processor, contain};
use crate::in_place::{self, Renamer};
use crate::replace::Replacement;
use crate::tree::IfOccupied;
use crate::walk::Entry;
use crate::{Destination, Done, Job, Outcome, Remark, Stamp, Status, Stop, Task, Verified};

type Work = Result<Option<Replacement>, Stop>;

impl<J: Job> Processor<'_, J> {
    /// Makes a prepared replacement, and returns the outcome as it then is.
    pub(crate) fn replace(
        &self,
        mut outcome: Outcome<J::Detail>,
        replacement: Replacement,
        renamer: &mut Renamer<'_>,
    ) -> Option<Outcome<J::Detail>> {
        match contain(|| renamer.commit(replacement, &outcome.path)) {
            Ok(()) => {
                outcome.stamp = outcome.stamp.map(|it| Stamp { size: outcome.bytes_out, ..it });
            }
            Err(stop) => {
                let (status, reason) = stop.verdict()?;
                outcome.judge(status, reason);
                outcome.bytes_out = outcome.bytes_in;
                self.job.retract(&mut outcome.detail);
            }
        }
        Some(outcome)
    }

    pub(super) fn document(
        &self,
        entry: &Entry,
        task: Task<'_>,
        work: impl FnOnce(&Task<'_>, &mut Outcome<J::Detail>) -> Work,
    ) -> Processed<J::Detail> {
        let mut outcome = Outcome {
            bytes_in: task.size(),
            bytes_out: task.size(),
            stamp: Some(task.original().state.stamp),
            ..Outcome::blank(entry, self.setting.target(entry))
        };
        let ending = contain(|| work(&task, &mut outcome));
        if let Some(bytes) = task.memory_needed() {
            task.meter().take_back();
            return Processed::NeedsMemory(bytes);
        }
        let replacement = match ending.map_err(Stop::verdict) {
            Ok(replacement) => replacement,
            Err(None) => return Processed::Nothing,
            Err(Some((status, reason))) => {
                outcome.judge(status, reason);
                None
            }
        };
        match self.copy_unchanged(&task, &outcome).map_err(Stop::verdict) {
            Ok(()) => {}
            Err(None) => return Processed::Nothing,
            Err(Some((_, reason))) if outcome.status == Status::Failed => task.remark(reason),
            Err(Some((status, reason))) => outcome.judge(status, reason),
        }
        task.meter().set(1.0);
        (outcome.note_codes, outcome.notes) =
            task.into_notes().into_iter().map(|note| (note.code, note.text)).unzip();
        Processed::Document(outcome, replacement)
    }

    pub(super) fn run(&self, task: &Task<'_>, outcome: &mut Outcome<J::Detail>) -> Work {
        if task.is_in_place() {
            task.original().check_replaceable()?;
        }
        let (size, result) = match self.job.run(task, &mut outcome.detail)? {
            Done::Ok => {
                outcome.status = Status::Ok;
                return Ok(None);
            }
            Done::Kept(reason) => return Err(Stop::kept(Remark::new("nothing-to-gain", reason))),
            Done::Measured(size) => (size, None),
            Done::Rewritten(result) => (result.file().metadata()?.len(), Some(result)),
        };
        let replacement = contain(|| self.install(task, result, outcome.target.as_deref()))
            .inspect_err(|_| self.job.retract(&mut outcome.detail))?;
        (outcome.status, outcome.bytes_out) = (Status::Rewritten, size);
        Ok(replacement)
    }

    /// Gives a result its name in an output tree, or prepares it to replace its original.
    fn install(&self, task: &Task<'_>, result: Option<Verified>, target: Option<&Path>) -> Work {
        let backups = self.setting.destination.folder();
        match (result, target) {
            (_, None) if task.is_in_place() => in_place::rehearse(task, backups).map(|()| None),
            (_, None) => Ok(None),
            (None, _) => Err(Stop::fail("the job measured, but wrote nothing")),
            (Some(Verified(file)), _) if task.is_in_place() => {
                in_place::prepare(task, file, backups, &self.syncs).map(Some)
            }
            (Some(Verified(file)), Some(target)) => {
                self.tree.place(task, file, target).map(|()| None)
            }
        }
    }

    /// Completes an output tree. A document that has rotted must not replace its good result.
    fn copy_unchanged(&self, task: &Task<'_>, outcome: &Outcome<J::Detail>) -> Result<(), Stop> {
        let (Destination::Tree(_), Some(target)) = (self.setting.destination, &outcome.target)
        else {
            return Ok(());
        };
        match outcome.status {
            Status::Rewritten => Ok(()),
            Status::Failed if !self.job.copies_failures() => Ok(()),
            Status::Failed => self.tree.copy(task, target, IfOccupied::Skip),
            _ => self.tree.copy(task, target, self.if_occupied()),
        }
    }
}
