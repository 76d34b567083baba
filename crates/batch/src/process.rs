//! Takes one entry of the walk to its outcome.

mod document;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use crate::replace::Replacement;
use crate::syncs::Syncs;
use crate::task::Setting;
use crate::tree::{IfOccupied, Tree};
use crate::walk::{Entry, Kind};
use crate::{Extras, Job, OtherFile, Outcome, Remark, Stamp, Stop, Task, extras};

/// What an entry turned out to be.
#[allow(clippy::large_enum_variant, reason = "most entries are documents")]
pub(crate) enum Processed<D> {
    /// The outcome holds only if any replacement is then made.
    Document(Outcome<D>, Option<Replacement>),
    Other {
        is_link: bool,
        is_copied: bool,
    },
    /// It has to start again, with this many bytes.
    NeedsMemory(u64),
    /// An empty folder, or anything after a cancellation.
    Nothing,
}

/// What all the documents of a run share.
pub(crate) struct Processor<'a, J> {
    pub job: &'a J,
    pub setting: Setting<'a>,
    pub extras: Extras,
    pub is_resuming: bool,
    pub tree: Tree,
    pub syncs: Syncs,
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
            _ if self.setting.control.is_cancelled() => Processed::Nothing,
            Kind::Link => self.other(entry, |target| extras::copy_link(&entry.path, target)),
            Kind::EmptyFolder => {
                self.other(entry, |target| extras::copy_empty_folder(&entry.path, target))
            }
            Kind::Special if entry.named => self.refuse(entry, Stop::failed(Reason::NotAFile)),
            Kind::Special => Processed::Other { is_link: false, is_copied: false },
            Kind::Unreadable(error) => unreadable(error.to_string()),
            Kind::File(_) => match Task::open(entry, self.setting, allowance) {
                Err(error) => unreadable(error.to_string()),
                Ok(task) => self.file(entry, task),
            },
        }
    }

    fn file(&self, entry: &Entry, task: Task<'_>) -> Processed<J::Detail> {
        let other_file = contain(|| {
            let (name, head) = (entry.path.file_name().unwrap_or_default(), task.head());
            Ok(match entry.sidecar_of {
                Some(_) => Some(OtherFile::Other),
                None => {
                    (!self.job.accepts_file(name, head)).then(|| self.job.other_file(name, head))
                }
            })
        });
        let kind = || self.job.kind().to_owned();
        let wrong_kind = || Reason::WrongKind { kind: kind() };
        match other_file {
            Err(stop) => self.refuse(entry, stop),
            Ok(None) => self.document(entry, task, |task, outcome| self.run(task, outcome)),
            Ok(Some(OtherFile::Ruined(cause))) => self.document(entry, task, |_, _| {
                Err(Stop::failed(Reason::Ruined { kind: kind(), cause }))
            }),
            Ok(Some(OtherFile::Misnamed(note))) => self.document(entry, task, |task, _| {
                task.remark(Remark::new("misnamed", note));
                Err(if entry.named { Stop::failed } else { Stop::skipped }(wrong_kind()))
            }),
            Ok(Some(OtherFile::Other)) if entry.named => {
                self.refuse(entry, Stop::failed(wrong_kind()))
            }
            Ok(Some(OtherFile::Other)) => self.other(entry, |target| {
                let is_alike = |copy| Stamp::from(&copy) == task.original().state.stamp;
                if self.is_resuming && target.metadata().is_ok_and(is_alike) {
                    return Ok(());
                }
                self.tree.copy(&task, target, self.if_occupied())
            }),
        }
    }

    /// Has `copy` put what is no document in its place, if it is to have one.
    fn other(
        &self,
        entry: &Entry,
        copy: impl FnOnce(&Path) -> Result<(), Stop>,
    ) -> Processed<J::Detail> {
        let target = self.extras.takes(entry).then(|| self.setting.target(entry)).flatten();
        match (target.as_deref().map_or(Ok(()), copy), &entry.kind) {
            (Ok(()), Kind::EmptyFolder) => Processed::Nothing,
            (Err(stop), _) => self.refuse(entry, stop),
            (Ok(()), kind) => Processed::Other {
                is_link: matches!(kind, Kind::Link),
                is_copied: target.is_some(),
            },
        }
    }

    fn if_occupied(&self) -> IfOccupied {
        if self.job.copies_may_replace() { IfOccupied::Replace } else { IfOccupied::Skip }
    }

    fn refuse(&self, entry: &Entry, stop: Stop) -> Processed<J::Detail> {
        let Some((status, reason)) = stop.verdict() else { return Processed::Nothing };
        let mut outcome = Outcome::blank(entry, self.setting.target(entry));
        outcome.judge(status, reason);
        Processed::Document(outcome, None)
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
