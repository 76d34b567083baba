//! A failure at each step of a replacement, and a meddler between the steps.

use std::fs;
use std::io::Write;

use super::*;
use crate::in_place::Renamer;
use crate::process::Processed;
use crate::step::hook::HOOK;
use crate::walk::Walk;
use crate::{Batch, Control, Destination, Done, Job, Outcome, Status, Task};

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
        let batch = Batch::new([self.document()])
            .destination(Destination::InPlaceWithBackup(self.backups()));
        let (processor, control) = (batch.processor(&Renew), Control::default());
        let outcome = match processor.process(&entry, 0) {
            Processed::Document(outcome, None) => outcome,
            Processed::Document(outcome, Some(replacement)) => {
                processor.replace(outcome, replacement, &mut Renamer::new(&control)).unwrap()
            }
            _ => unreachable!(),
        };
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
    for step in
        [Create, Close, Owner, Permissions, Extended, Times, Sync, Copy, BackUp, Recheck, Rename]
    {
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
fn a_sync_that_fails_after_the_worker_has_gone_on_leaves_the_original() {
    let scene = Scene::new();
    let replacement = Replacement {
        path: scene.document(),
        before: State::at(&scene.document()).unwrap(),
        result: Temporary::create(scene.0.path(), 0o600).unwrap(),
        syncing: Syncing::failed(io::ErrorKind::StorageFull.into()),
    };
    let Err(NotReplaced::Intact(stop)) = replacement.commit() else { panic!("it was replaced") };
    assert!(stop.to_string().contains(Step::Sync.verb()));
    assert_eq!(texts(scene.0.path()), ["old"]);
}

/// The hook of a whole run sees only the steps of the thread that reports.
fn run_on_three(
    hook: impl Fn(Step, &Path) -> io::Result<()> + 'static,
) -> (Scene, Vec<Outcome<()>>, crate::Counts) {
    let scene = Scene::new();
    for name in ["later", "latest"] {
        fs::write(scene.0.path().join(name), "old").unwrap();
    }
    let document = scene.document();
    HOOK.set(Some(Box::new(move |step| hook(step, &document))));
    let mut outcomes = Vec::new();
    let batch = Batch::new([scene.0.path()]).destination(Destination::InPlace);
    let counts = batch.run(&Renew, |outcome| outcomes.push(outcome)).unwrap();
    (scene, outcomes, counts)
}

fn texts(folder: &Path) -> Vec<String> {
    let entries = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    entries.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
}

#[test]
fn the_files_of_a_folder_share_one_sync_whose_failure_is_counted() {
    let (scene, _, counts) = run_on_three(|step, _| disk_full_at(Step::SyncFolder)(step));
    assert_eq!(counts.unsynced_folders, 1);
    assert_eq!(texts(scene.0.path()), ["new"; 3]);
}

#[test]
fn a_rename_that_loses_the_original_leaves_the_result_and_stops_the_run() {
    for later_renames_work in [true, false] {
        let (scene, outcomes, _) = run_on_three(move |step, document| {
            let fails =
                step == Step::Rename && (fs::remove_file(document).is_ok() || !later_renames_work);
            if fails { Err(io::Error::other("the share says no")) } else { Ok(()) }
        });
        assert_eq!(outcomes.len(), 1);
        assert_eq!((outcomes[0].status, outcomes[0].code), (Status::Failed, Some("original-lost")));
        assert_eq!(crate::sweep(scene.0.path()), 0);
        assert_eq!(texts(scene.0.path()), ["new", "old", "old"]);
        let names = crate::walk::file_names(scene.0.path(), |name| name.len() > 6).unwrap();
        assert!(outcomes[0].reason.as_ref().unwrap().contains(names[0].to_str().unwrap()));
    }
}

#[test]
fn a_rename_that_reports_failure_after_doing_its_work_has_succeeded() {
    let scene = Scene::new();
    let document = scene.document();
    let outcome = scene.replace(move |step| {
        if step == Step::Rename {
            let names = crate::walk::file_names(parent(&document), temporary::is_temporary)?;
            fs::rename(document.with_file_name(&names[0]), &document)?;
        }
        Ok(())
    });
    assert_eq!(outcome.status, Status::Rewritten, "{:?}", outcome.reason);
    assert_eq!(fs::read(scene.document()).unwrap(), b"new");
}

#[test]
fn an_interrupted_step_is_taken_again() {
    let (scene, is_interrupted) = (Scene::new(), std::cell::Cell::new(false));
    let outcome = scene.replace(move |_| {
        is_interrupted.set(!is_interrupted.get());
        if is_interrupted.get() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    });
    assert_eq!(outcome.status, Status::Rewritten, "{:?}", outcome.reason);
}

#[test]
fn an_original_that_changes_meanwhile_is_left_alone() {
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
fn what_may_not_be_preserved_is_a_skip() {
    for refused in [Step::Owner, Step::Permissions, Step::Extended] {
        let scene = Scene::new();
        let outcome = scene.replace(move |step| {
            if step == refused { Err(io::ErrorKind::PermissionDenied.into()) } else { Ok(()) }
        });
        assert_eq!(outcome.status, Status::Skipped);
        assert_eq!(fs::read(scene.document()).unwrap(), b"old");
    }
}

#[test]
fn an_earlier_backup_is_never_overwritten() {
    let scene = Scene::new();
    assert_eq!(scene.replace(|_| Ok(())).status, Status::Rewritten);
    assert_eq!(scene.replace(|_| Ok(())).status, Status::Failed);
    assert_eq!(fs::read(scene.backups().join("document")).unwrap(), b"old");
}
