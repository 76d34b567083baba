use std::fs::File;
use std::io::Write;

use lzwkit_batch::{Destination, Done, Error, Extras, Job, Stop, Task};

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
    drop(holder);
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

#[test]
fn a_failed_document_replaces_nothing() {
    let tree = Tree::new(&[("in/a", "doc wrong"), ("out/a", "an earlier result")]);
    let (lines, _) = run(&tree.batch(&["in"]).destination(Destination::Tree(tree.path("out"))));
    assert_eq!(lines, ["a failed"]);
    assert_eq!(tree.contents("out"), ["a=an earlier result"]);
}

#[test]
fn a_job_may_forbid_its_copies_to_replace_what_differs() {
    struct Careful;
    impl Job for Careful {
        type Detail = ();
        fn kind(&self) -> &str {
            "a doc"
        }
        fn accepts(&self, head: &[u8]) -> bool {
            head.starts_with(b"doc")
        }
        fn copies_may_replace(&self) -> bool {
            false
        }
        fn run(&self, task: &Task<'_>, (): &mut ()) -> Result<Done, Stop> {
            obey(task)
        }
    }
    let inputs = [("in/a", "doc keep"), ("in/a.xml", "x"), ("in/b", "doc keep"), ("in/c", "doc")];
    let there = [("out/a", "only"), ("out/a.xml", "y"), ("out/b", "doc keep"), ("out/c", "old")];
    let tree = Tree::new(&[inputs, there].concat());
    let batch = tree.batch(&["in"]).destination(Destination::Tree(tree.path("out")));
    let mut statuses = Vec::new();
    batch.extras(Extras::Sidecars).run(&Careful, |it| statuses.push(it.status.name())).unwrap();
    assert_eq!(statuses, ["skipped", "skipped", "kept", "rewritten"]);
    assert_eq!(tree.contents("out"), ["a=only", "a.xml=y", "b=doc keep", "c=new"]);
}

#[test]
fn the_top_of_an_output_folder_is_swept_even_if_no_document_goes_there() {
    let tree = Tree::new(&[("in/a", "doc"), ("out/.lzwkit-staleStale12.tmp", "")]);
    let batch = tree.batch(&["in"]).destination(Destination::Folders(tree.path("out")));
    assert_eq!(batch.run(&Doc(|_: &Task<'_>| Ok(Done::Ok)), drop).unwrap().stale_removed, 1);
}

#[test]
fn one_file_is_replaced_only_if_it_is_as_expected_and_a_copy_overwrites_nothing() {
    let tree = Tree::new(&[("list", "old")]);
    let (list, copy) = (tree.path("list"), tree.path("first/of/list"));
    lzwkit_batch::copy_file(&list, &copy).unwrap();
    lzwkit_batch::replace_file(&list, b"older", b"wrong").unwrap_err();
    lzwkit_batch::replace_file(&list, b"old", b"new").unwrap();
    lzwkit_batch::copy_file(&list, &copy).unwrap_err();
    assert_eq!(tree.contents(""), ["first/of/list=old", "list=new"]);
}
