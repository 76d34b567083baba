use std::fs::{self, File};
use std::io::Write;

use lzwkit_batch::{Destination, Done, Error, Task};

use crate::support::{Doc, Tree, obey, run};

const EVERY_ENDING: [(&str, &str); 6] = [
    ("in/a/good", "doc"),
    ("in/keep", "doc keep"),
    ("in/other", "text"),
    ("in/panic", "doc panic"),
    ("in/skip", "doc skip"),
    ("in/wrong", "doc wrong"),
];
const STATUSES: [&str; 5] =
    ["a/good rewritten", "keep kept", "panic failed", "skip skipped", "wrong failed"];

#[test]
fn an_output_tree_is_complete_and_holds_no_unverified_result() {
    let tree = Tree::new(&EVERY_ENDING);
    let before = tree.contents("in");
    let (lines, _) = run(&tree.batch(&["in"]).destination(Destination::Tree(tree.path("out"))));
    assert_eq!(lines, STATUSES);
    assert_eq!(
        tree.contents("out"),
        ["a/good=new", "keep=doc keep", "panic=doc panic", "skip=doc skip", "wrong=doc wrong"]
    );
    assert_eq!(tree.contents("in"), before);
}

#[test]
fn in_place_only_a_verified_result_takes_the_name() {
    let tree = Tree::new(&EVERY_ENDING);
    let mut expected = tree.contents("in");
    expected[0] = "a/good=new".into();
    let destination = Destination::InPlaceWithBackup(tree.path("old"));
    assert_eq!(run(&tree.batch(&["in"]).destination(destination)).0, STATUSES);
    assert_eq!(tree.contents("in"), expected);
    assert_eq!(tree.contents("old"), ["a/good=doc"]);
}

#[test]
fn a_dry_run_changes_nothing() {
    let tree = Tree::new(&EVERY_ENDING);
    let before = tree.contents("");
    assert_eq!(run(&tree.batch(&["in"])).0, STATUSES);
    assert_eq!(tree.contents(""), before);
}

#[test]
fn outputs_stay_in_their_document_s_folder_and_appear_only_when_finished() {
    let tree = Tree::new(&[("in/sub/a", "doc")]);
    let job = Doc(|task: &Task<'_>| {
        for name in ["../up", "/root", "x/y", "..", ".", "", "x/"] {
            assert!(task.output(name).is_err(), "{name}");
        }
        task.output("dropped")?.write_all(b"half")?;
        let mut output = task.output("1.bin")?;
        output.write_all(b"whole")?;
        output.finish()?;
        Ok(Done::Ok)
    });
    let batch = tree.batch(&["in"]).destination(Destination::Folders(tree.path("out")));
    batch.run(&job, |outcome| assert_eq!(outcome.reason, None)).unwrap();
    assert_eq!(tree.contents("out"), ["sub/a/1.bin=whole"]);
}

#[test]
fn clashes_and_overlaps_are_refused_before_anything_is_written() {
    let tree = Tree::new(&[
        ("p/a", "doc"),
        ("p/x", "doc"),
        ("p/p/a", "doc"),
        ("q/x", "doc"),
        ("r/x/a", "text"),
        ("r/x/y", "doc"),
        ("s/x", "text"),
    ]);
    let before = tree.contents("");
    let attempt = |inputs: &[&str], out| {
        tree.batch(inputs).destination(Destination::Tree(tree.path(out))).run(&Doc(obey), drop)
    };
    for inputs in [&["p", "q"][..], &["p/x", "q/x"], &["p", "s", "q/x"], &["r", "q"]] {
        assert!(matches!(attempt(inputs, "out"), Err(Error::Clash { .. })), "{inputs:?}");
    }
    for (input, out) in [("p", "p"), ("p", "p/new/out"), ("q/x", "q"), ("p", ""), ("q", "z/../q")] {
        assert!(matches!(attempt(&[input], out), Err(Error::Overlap { .. })), "{input} {out}");
    }
    assert_eq!(tree.contents(""), before);
    assert!(!tree.path("out").exists());

    attempt(&["q", "s"], "out").expect("files of other kinds do not clash");
    attempt(&["q"], "").expect("an output folder may hold the input");
}

#[test]
fn abandoned_temporary_files_go_and_live_ones_stay() {
    let (stale, live) = (".lzwkit-staleStale12.tmp", ".lzwkit-liveLiveLive.tmp");
    let tree = Tree::new(&[("a", "doc"), (stale, "doc"), (live, "doc"), (".lzwkit-mine.tmp", "")]);
    let holder = File::options().write(true).open(tree.path(live)).unwrap();
    holder.lock().unwrap();
    let (lines, counts) = run(&tree.batch(&[""]).destination(Destination::InPlace));
    assert_eq!(lines, ["a rewritten"]);
    assert_eq!(counts.stale_removed, 1);
    assert_eq!(tree.contents(""), [&format!("{live}=doc"), ".lzwkit-mine.tmp=", "a=new"]);
}

#[test]
fn a_second_run_leaves_the_first_run_s_draft_alone() {
    let tree = Tree::new(&[("a", "doc"), ("b", "doc")]);
    let in_place = |name| tree.batch(&[name]).destination(Destination::InPlace);
    let job = Doc(|task: &Task<'_>| {
        let result = obey(task);
        assert_eq!(run(&in_place("b")).1.stale_removed, 0);
        result
    });
    in_place("a").run(&job, drop).unwrap();
    assert_eq!(tree.contents(""), ["a=new", "b=new"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn a_replacement_keeps_mode_owner_time_and_extended_attributes() {
        let tree = Tree::new(&[("a", "doc")]);
        let path = tree.path("a");
        // Each holds trivially where this user or file system cannot set it.
        let _ = chown(&path, Some(1234), Some(5678));
        let _ = xattr::set(&path, "user.origin", b"box 7");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o2664)).unwrap();
        let then = SystemTime::UNIX_EPOCH + Duration::new(900_000_000, 123_456_789);
        File::open(&path).unwrap().set_modified(then).unwrap();
        let look = || {
            let now = path.metadata().unwrap();
            let origin = xattr::get(&path, "user.origin").ok();
            (now.mode(), now.uid(), now.gid(), now.modified().unwrap(), origin)
        };
        let before = look();
        run(&tree.batch(&["a"]).destination(Destination::InPlace));
        assert_eq!(tree.contents(""), ["a=new"]);
        assert_eq!(look(), before);
    }

    #[test]
    fn links_and_read_only_files_are_not_replaced() {
        let tree = Tree::new(&[("in/hard", "doc"), ("in/locked", "doc"), ("away/a", "doc")]);
        fs::hard_link(tree.path("in/hard"), tree.path("twin")).unwrap();
        fs::set_permissions(tree.path("in/locked"), fs::Permissions::from_mode(0o444)).unwrap();
        symlink("../away", tree.path("in/folder")).unwrap();
        symlink("../away/a", tree.path("in/file")).unwrap();
        symlink("away/a", tree.path("named")).unwrap();
        let before = tree.contents("");
        let (lines, counts) = run(&tree.batch(&["in", "named"]).destination(Destination::InPlace));
        assert_eq!(lines, ["hard skipped", "locked skipped", "named skipped"]);
        assert_eq!(counts.links, 2);
        assert_eq!(tree.contents(""), before);
    }

    #[test]
    fn a_link_in_the_output_tree_cannot_lead_a_result_over_its_input() {
        let tree = Tree::new(&[("in/sub/a", "doc"), ("out/readme", "")]);
        symlink("../in/sub", tree.path("out/sub")).unwrap();
        let (lines, _) = run(&tree.batch(&["in"]).destination(Destination::Tree(tree.path("out"))));
        assert_eq!(lines, ["sub/a failed"]);
        assert_eq!(tree.contents("in"), ["sub/a=doc"]);
    }
}
