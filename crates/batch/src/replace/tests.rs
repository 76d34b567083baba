//! A failure at each step of a replacement, and a meddler between the steps.

use std::io::Write;
use std::path::PathBuf;

use super::*;
use crate::process::{Processed, Processor};
use crate::step::hook::HOOK;
use crate::walk::Walk;
use crate::{Control, Destination, Done, Extras, Job, Outcome, Status};

struct Renew;

impl Job for Renew {
    type Detail = ();

    fn kind(&self) -> &str {
        "a file"
    }

    fn accepts(&self, _: &[u8]) -> bool {
        true
    }

    fn run(&self, task: &Task<'_>, (): &mut ()) -> Result<Done, Stop> {
        let mut draft = task.draft()?;
        draft.file().write_all(b"new")?;
        Ok(Done::Rewritten(draft.verify(|_| Ok(()))?))
    }
}

/// A folder with one document, and a backup folder beside it.
struct Scene(tempfile::TempDir);

impl Scene {
    fn new() -> Self {
        let scene = Self(tempfile::tempdir().unwrap());
        fs::write(scene.document(), "old").unwrap();
        scene
    }

    fn document(&self) -> PathBuf {
        self.0.path().join("document")
    }

    fn backups(&self) -> PathBuf {
        self.0.path().join("backups")
    }

    fn replace(&self, hook: impl Fn(Step) -> io::Result<()> + 'static) -> Outcome<()> {
        HOOK.set(Some(Box::new(hook)));
        let entry = Walk::new(&self.document()).next().unwrap();
        let destination = &Destination::InPlaceWithBackup(self.backups());
        let processor = Processor {
            job: &Renew,
            destination,
            control: &Control::default(),
            extras: Extras::None,
            is_resuming: false,
        };
        let Processed::Document(outcome) = processor.process(&entry, 0) else { unreachable!() };
        for folder in [self.0.path(), &self.backups()] {
            let mut entries = fs::read_dir(folder).into_iter().flatten();
            assert!(!entries.any(|entry| temporary::is_temporary(&entry.unwrap().file_name())));
        }
        outcome
    }
}

fn disk_full_at(failing: Step) -> impl Fn(Step) -> io::Result<()> {
    move |step| if step == failing { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
}

#[test]
fn a_failure_or_panic_before_the_rename_leaves_the_original_and_a_rerun_finishes() {
    use Step::*;
    for step in [Create, Owner, Extended, Permissions, Times, Sync, Copy, BackUp, Recheck, Rename] {
        let scene = Scene::new();
        let outcome = scene.replace(disk_full_at(step));
        assert_eq!(outcome.status, Status::Failed, "{step:?}");
        assert!(outcome.reason.unwrap().contains(step.verb()), "{step:?}");

        let outcome = scene.replace(move |now| if now == step { panic!("bug") } else { Ok(()) });
        assert_eq!(outcome.status, Status::Failed, "{step:?}");
        assert_eq!(fs::read(scene.document()).unwrap(), b"old", "{step:?}");

        assert_eq!(scene.replace(|_| Ok(())).status, Status::Rewritten, "{step:?}");
        assert_eq!(fs::read(scene.document()).unwrap(), b"new");
        assert_eq!(fs::read(scene.backups().join("document")).unwrap(), b"old");
    }
}

#[test]
fn a_failure_after_the_rename_is_a_note_on_a_rewritten_file() {
    let scene = Scene::new();
    let outcome = scene.replace(disk_full_at(Step::SyncFolder));
    assert_eq!(outcome.status, Status::Rewritten);
    assert!(outcome.notes[0].starts_with("cannot sync the folder"));
    assert_eq!(fs::read(scene.document()).unwrap(), b"new");
}

#[test]
fn a_source_that_changes_meanwhile_is_left_alone() {
    for moment in [Step::Create, Step::Sync, Step::BackUp] {
        let scene = Scene::new();
        let document = scene.document();
        let outcome =
            scene.replace(
                move |step| if step == moment { fs::write(&document, "edited") } else { Ok(()) },
            );
        assert_eq!(outcome.status, Status::Skipped, "{moment:?}");
        assert!(outcome.reason.unwrap().contains("changed"));
        assert_eq!(fs::read(scene.document()).unwrap(), b"edited");
    }
}

#[test]
fn an_owner_that_cannot_be_kept_is_a_skip() {
    let scene = Scene::new();
    let outcome = scene.replace(|step| match step {
        Step::Owner => Err(io::ErrorKind::PermissionDenied.into()),
        _ => Ok(()),
    });
    assert_eq!(outcome.status, Status::Skipped);
    assert_eq!(fs::read(scene.document()).unwrap(), b"old");
}

#[test]
fn an_earlier_backup_is_never_overwritten() {
    let scene = Scene::new();
    assert_eq!(scene.replace(|_| Ok(())).status, Status::Rewritten);
    assert_eq!(scene.replace(|_| Ok(())).status, Status::Failed);
    assert_eq!(fs::read(scene.backups().join("document")).unwrap(), b"old");
}
