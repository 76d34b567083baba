//! Takes one entry of the walk to its outcome.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use crate::walk::{Entry, Kind};
use crate::{
    Control, Destination, Done, Extras, Job, Outcome, Remark, Stamp, Status, Stop, Stranger, Task,
    Verified, extras, replace,
};

/// What an entry turned out to be.
pub(crate) enum Processed<D> {
    Document(Outcome<D>),
    Other {
        is_link: bool,
        is_copied: bool,
    },
    /// An empty folder, or anything after a cancellation.
    Nothing,
}

/// What all the documents of a run share.
pub(crate) struct Processor<'a, J> {
    pub job: &'a J,
    pub destination: &'a Destination,
    pub control: &'a Control,
    pub extras: Extras,
    pub is_resuming: bool,
}

crate::remarks! {
    enum Reason {
        "unreadable" Unreadable { cause: String } => "cannot read it: {cause}",
        "not-a-file" NotAFile => "not a regular file",
        "wrong-kind" WrongKind { kind: String } => "not {kind}",
        "damaged" Ruined { kind: String, cause: String } => "not {kind}: {cause}",
        "internal-error" Panicked { text: String } => "internal error, please report it: {text}",
    }
}

impl<J: Job> Processor<'_, J> {
    pub(crate) fn process(&self, entry: &Entry, allowance: u64) -> Processed<J::Detail> {
        let unreadable = |cause| self.refuse(entry, Stop::failed(Reason::Unreadable { cause }));
        match &entry.kind {
            _ if self.control.is_cancelled() => Processed::Nothing,
            Kind::Link => self.other(entry, |target| extras::copy_link(&entry.path, target)),
            Kind::EmptyFolder => {
                self.other(entry, |target| extras::copy_empty_folder(&entry.path, target))
            }
            Kind::Special if entry.named => self.refuse(entry, Stop::failed(Reason::NotAFile)),
            Kind::Special => Processed::Other { is_link: false, is_copied: false },
            Kind::Unreadable(error) => unreadable(error.to_string()),
            Kind::File(_) => match Task::open(entry, self.destination, self.control, allowance) {
                Err(error) => unreadable(error.to_string()),
                Ok(task) => self.file(entry, task),
            },
        }
    }

    fn file(&self, entry: &Entry, task: Task<'_>) -> Processed<J::Detail> {
        let stranger = contain(|| {
            let (name, head) = (entry.path.file_name().unwrap_or_default(), task.head());
            Ok(match entry.sidecar_of {
                Some(_) => Some(Stranger::Other),
                None => (!self.job.accepts(head)).then(|| self.job.stranger(name, head)),
            })
        });
        let kind = || self.job.kind().to_owned();
        let wrong_kind = || Reason::WrongKind { kind: kind() };
        match stranger {
            Err(stop) => self.refuse(entry, stop),
            Ok(None) => self.document(entry, task, |task, outcome| self.run(task, outcome)),
            Ok(Some(Stranger::Ruined(cause))) => self.document(entry, task, |_, _| {
                Err(Stop::failed(Reason::Ruined { kind: kind(), cause }))
            }),
            Ok(Some(Stranger::Misnamed(note))) => self.document(entry, task, |task, _| {
                task.remark(Remark::new("misnamed", note));
                Err(if entry.named {
                    Stop::failed(wrong_kind())
                } else {
                    Stop::skipped(wrong_kind())
                })
            }),
            Ok(Some(Stranger::Other)) if entry.named => {
                self.refuse(entry, Stop::failed(wrong_kind()))
            }
            Ok(Some(Stranger::Other)) => self.other(entry, |target| {
                let is_alike = |copy| Stamp::from(&copy) == Stamp::from(task.metadata());
                if self.is_resuming && target.metadata().is_ok_and(is_alike) {
                    return Ok(());
                }
                replace::copy_to_tree(&task, target)
            }),
        }
    }

    /// Has `copy` put what is no document in its place, if it is to have one.
    fn other(
        &self,
        entry: &Entry,
        copy: impl FnOnce(&Path) -> Result<(), Stop>,
    ) -> Processed<J::Detail> {
        let target = self.extras.takes(entry).then(|| self.destination.target(entry)).flatten();
        match (target.as_deref().map_or(Ok(()), copy), &entry.kind) {
            (Err(Stop::Cancelled), _) | (Ok(()), Kind::EmptyFolder) => Processed::Nothing,
            (Err(stop), _) => self.refuse(entry, stop),
            (Ok(()), kind) => Processed::Other {
                is_link: matches!(kind, Kind::Link),
                is_copied: target.is_some(),
            },
        }
    }

    fn document(
        &self,
        entry: &Entry,
        task: Task<'_>,
        work: impl FnOnce(&Task<'_>, &mut Outcome<J::Detail>) -> Result<Status, Stop>,
    ) -> Processed<J::Detail> {
        let mut outcome = Outcome {
            bytes_in: task.size(),
            bytes_out: task.size(),
            stamp: Some(Stamp::from(task.metadata())),
            ..self.blank(entry)
        };
        match contain(|| work(&task, &mut outcome)).map_err(Stop::verdict) {
            Ok(status) => outcome.status = status,
            Err(Some((status, reason))) => outcome.judge(status, reason),
            Err(None) => return Processed::Nothing,
        }
        if let (Destination::Tree(_), Some(target)) = (self.destination, &outcome.target)
            && outcome.status != Status::Rewritten
            && (outcome.status != Status::Failed || self.job.copies_failures())
        {
            match replace::copy_to_tree(&task, target).map_err(Stop::verdict) {
                Ok(()) => {}
                Err(None) => return Processed::Nothing,
                Err(Some((_, reason))) if outcome.status == Status::Failed => task.remark(reason),
                Err(Some((_, reason))) => outcome.judge(Status::Failed, reason),
            }
        }
        task.meter().set(1.0);
        (outcome.note_codes, outcome.notes) =
            task.into_notes().into_iter().map(|note| (note.code, note.text)).unzip();
        Processed::Document(outcome)
    }

    fn run(&self, task: &Task<'_>, outcome: &mut Outcome<J::Detail>) -> Result<Status, Stop> {
        if self.destination.is_in_place() {
            replace::check_replaceable(task)?;
        }
        outcome.bytes_out = match self.job.run(task, &mut outcome.detail)? {
            Done::Ok => return Ok(Status::Ok),
            Done::Kept(reason) => return Err(Stop::kept(Remark::new("nothing-to-gain", reason))),
            Done::Measured(size) if task.is_dry_run() => size,
            Done::Measured(_) => return Err(Stop::fail("the job measured, but wrote nothing")),
            Done::Rewritten(result) => contain(|| self.install(task, result, outcome))
                .inspect_err(|_| self.job.retract(&mut outcome.detail))?,
        };
        Ok(Status::Rewritten)
    }

    /// Gives a result its name, and returns its size.
    fn install(
        &self,
        task: &Task<'_>,
        Verified(result): Verified,
        outcome: &mut Outcome<J::Detail>,
    ) -> Result<u64, Stop> {
        let size = result.as_file().metadata()?.len();
        if self.destination.is_in_place() {
            replace::in_place(task, result, self.destination.folder())?;
            outcome.stamp = outcome.stamp.map(|stamp| Stamp { size, ..stamp });
        } else if let Some(target) = &outcome.target {
            replace::in_tree(task, result, target)?;
        }
        Ok(size)
    }

    fn refuse(&self, entry: &Entry, stop: Stop) -> Processed<J::Detail> {
        let Some((_, reason)) = stop.verdict() else { return Processed::Nothing };
        let mut outcome = self.blank(entry);
        outcome.judge(Status::Failed, reason);
        Processed::Document(outcome)
    }

    fn blank(&self, entry: &Entry) -> Outcome<J::Detail> {
        Outcome {
            path: entry.path.clone(),
            relative: entry.relative.clone(),
            status: Status::Failed,
            reason: None,
            code: None,
            notes: Vec::new(),
            note_codes: Vec::new(),
            bytes_in: 0,
            bytes_out: 0,
            target: self.destination.target(entry),
            stamp: None,
            detail: J::Detail::default(),
        }
    }
}

/// Turns a panic into the failure of one document. Unwinding removes its temporary files.
fn contain<T>(work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Stop::failed(Reason::Panicked { text: text.into() }))
    })
}
