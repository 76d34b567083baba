//! Replacement in place, as it is on every system.

use std::fs;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, SystemTime};

use lzwkit_batch::{Destination, FolderLock, Task};

use crate::support::{Doc, Tree, obey, run};

#[test]
fn no_file_is_replaced_before_those_ahead_of_it_are_reported() {
    let tree = Tree::new(&[]);
    (0..20).for_each(|n| tree.write(&format!("{n:02}"), "doc"));
    let finished = AtomicUsize::new(0);
    let job = Doc(|task: &Task<'_>| {
        while task.relative().ends_with("00") && finished.load(SeqCst) < 19 {
            std::thread::sleep(Duration::from_millis(1));
        }
        obey(task).inspect(|_| _ = finished.fetch_add(1, SeqCst))
    });
    let mut reported = 0;
    let report = |_| {
        reported += 1;
        let is_new = |n: &usize| fs::read(tree.path(&format!("{n:02}"))).unwrap() == b"new";
        assert_eq!((0..20).filter(is_new).count(), reported);
    };
    let batch = tree.batch(&[""]).threads(2.try_into().unwrap());
    batch.destination(Destination::InPlace).run(&job, report).unwrap();
    assert_eq!(reported, 20);
}

#[test]
fn a_rehearsal_forecasts_each_skip_and_leaves_no_trace() {
    let names = ["in/clash", "in/good", "in/hard", "in/locked"];
    let tree = Tree::new(&names.map(|name| (name, "doc")));
    tree.write("old/clash", "another backup");
    tree.write("in/.lzwkit-staleStale12.tmp", "");
    fs::hard_link(tree.path("in/hard"), tree.path("twin")).unwrap();
    tree.make_read_only("in/locked");
    let look = || (tree.contents(""), tree.path("in").metadata().unwrap().modified().unwrap());
    let before = look();
    let batch =
        || tree.batch(&["in"]).destination(Destination::InPlaceWithBackup(tree.path("old")));
    let (forecast, _) = run(&batch().dry_run(true));
    assert_eq!(forecast, ["clash failed", "good rewritten", "hard skipped", "locked skipped"]);
    assert_eq!(look(), before);
    assert_eq!(run(&batch()).0, forecast);
}

#[test]
fn another_file_that_takes_the_name_meanwhile_is_not_replaced() {
    let tree = Tree::new(&[("in/a", "doc"), ("other", "DOC")]);
    for name in ["in/a", "other"] {
        let file = fs::File::options().write(true).open(tree.path(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30)).unwrap();
    }
    let job = Doc(|task: &Task<'_>| {
        fs::rename(task.path(), tree.path("moved"))?;
        fs::rename(tree.path("other"), task.path())?;
        obey(task)
    });
    let mut codes = Vec::new();
    let batch = tree.batch(&["in"]).destination(Destination::InPlace);
    batch.run(&job, |outcome| codes.push(outcome.code)).unwrap();
    assert_eq!(codes, [Some("changed")]);
    assert_eq!(tree.contents("in"), ["a=DOC"]);
}

#[test]
fn a_read_only_file_has_a_read_only_result_which_a_second_run_replaces() {
    let tree = Tree::new(&[("in/a", "doc"), ("in/b", "doc keep")]);
    tree.make_read_only("in/a");
    tree.make_read_only("in/b");
    for _ in 0..2 {
        assert_eq!(tree.run_to_out(), ["a rewritten", "b kept"]);
        for name in ["out/a", "out/b"] {
            assert!(tree.path(name).metadata().unwrap().permissions().readonly(), "{name}");
        }
    }
}

#[test]
fn a_path_of_over_260_characters_is_no_obstacle() {
    let name = format!("{}a", "a-rather-long-name/".repeat(16));
    let tree = Tree::new(&[(&format!("in/{name}"), "doc")]);
    run(&tree.batch(&["in"]).destination(Destination::InPlaceWithBackup(tree.path("old"))));
    assert_eq!(tree.contents(""), [format!("in/{name}=new"), format!("old/{name}=doc")]);
}

#[test]
fn a_folder_s_lock_has_one_holder_at_a_time_and_leaves_nothing() {
    let (tree, holders) = (Tree::new(&[]), AtomicUsize::new(0));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let _turn = FolderLock::wait_for(&tree.path(""));
                assert_eq!(holders.fetch_add(1, SeqCst), 0);
                std::thread::sleep(Duration::from_millis(20));
                holders.fetch_sub(1, SeqCst);
            });
        }
    });
    assert!(tree.contents("").is_empty());
}

#[test]
fn names_that_differ_by_case_clash_where_the_volume_ignores_case() {
    let tree = Tree::new(&[("x/Scan", "doc keep"), ("y/scan", "doc")]);
    let batch = tree.batch(&["x", "y"]).destination(Destination::Tree(tree.path("out")));
    let result = batch.run(&Doc(obey), drop);
    if tree.path("x/scan").exists() {
        assert!(matches!(result, Err(lzwkit_batch::Error::Clash { .. })), "{result:?}");
        assert!(!tree.path("out").exists());
    } else {
        assert_eq!(tree.contents("out"), ["Scan=doc keep", "scan=new"]);
    }
}
