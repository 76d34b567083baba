use std::path::Path;

use lzwkit_batch::{Shard, Status};

use crate::support::{Doc, Tree, obey, run};

#[test]
fn documents_are_found_by_their_first_bytes_in_name_order() {
    let late = format!("{}doc", " ".repeat(1024));
    let too_late = format!("{}doc", " ".repeat(2048));
    let tree = Tree::new(&[
        ("b/z", "doc"),
        ("b.txt", &late),
        ("a", "doc"),
        ("c.doc", &too_late),
        ("empty", ""),
    ]);
    let (lines, counts) = run(&tree.batch(&[""]));
    assert_eq!(lines, ["a rewritten", "b/z rewritten", "b.txt rewritten"]);
    assert_eq!(counts.other_files, 2);
    assert_eq!(tree.batch(&[""]).sizes(&Doc(obey)).sum::<u64>(), 3 + 3 + 1027);
}

#[test]
fn a_named_file_that_is_missing_or_of_another_kind_fails_alone() {
    let tree = Tree::new(&[("in/a", "doc"), ("notes", "text")]);
    let mut reasons = Vec::new();
    let batch = tree.batch(&["notes", "in/gone", "in"]);
    batch.run(&Doc(obey), |outcome| reasons.push(outcome.reason)).unwrap();
    assert_eq!(reasons[0].as_deref(), Some("not a doc"));
    assert!(reasons[1].as_ref().unwrap().starts_with("cannot read it"));
    assert_eq!(reasons[2..], [None]);
}

#[test]
fn a_file_named_twice_is_done_once() {
    let tree = Tree::new(&[("in/sub/a", "doc"), ("b", "doc")]);
    let (lines, _) = run(&tree.batch(&["in/sub/a", "b", "in/sub", "in", "in/../b", "in/."]));
    assert_eq!(lines, ["b rewritten", "sub/a rewritten"]);
}

#[test]
fn shards_cover_a_tree_once_and_evenly() {
    let tree = Tree::new(&[]);
    (0..200).for_each(|n| tree.write(&format!("{}/scan{n}", n % 3), "doc"));
    let mut all = Vec::new();
    for number in 1..=4 {
        let (lines, _) = run(&tree.batch(&[""]).shard(Shard::new(number, 4).unwrap()));
        assert!((30..70).contains(&lines.len()), "{}", lines.len());
        all.extend(lines);
    }
    all.sort();
    assert_eq!(all, run(&tree.batch(&[""])).0);
}

#[test]
fn a_path_stays_in_its_shard_from_release_to_release() {
    assert!(Shard::new(195, 1000).unwrap().contains(Path::new("maps/1901.tif")));
    for text in ["0/4", "5/4", "1/0", "3", "a/b", "-1/2"] {
        assert!(text.parse::<Shard>().is_err(), "{text}");
    }
}

#[test]
fn resuming_passes_over_what_is_finished_and_unchanged() {
    let tree = Tree::new(&[("a", "doc one"), ("b", "doc two")]);
    let batch = || tree.batch(&[""]).destination(lzwkit_batch::Destination::InPlace);
    let mut finished = Vec::new();
    let record = |outcome: lzwkit_batch::Outcome<()>| {
        assert_eq!(outcome.status, Status::Rewritten);
        finished.push((outcome.path, outcome.stamp.unwrap()));
    };
    batch().run(&Doc(obey), record).unwrap();
    tree.write("b", "doc edited");
    let (lines, counts) =
        run(&batch().resume(move |path, stamp, _| finished.contains(&(path.into(), stamp))));
    assert_eq!(lines, ["b rewritten"]);
    assert_eq!(counts.resumed, 1);
}
