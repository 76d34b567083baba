//! Attributes, streams, reserved names and files that another program holds.

use std::fs::{self, File, FileTimes};
use std::os::windows::fs::{FileTimesExt, MetadataExt, OpenOptionsExt};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, SystemTime};

use lzwkit_batch::{Destination, Done, Status, Task};

use crate::support::{Doc, Tree, obey, run};

const HIDDEN_AND_SYSTEM: u32 = 2 | 4;
const SHARE_READ: u32 = 1;

#[test]
fn a_replacement_preserves_the_attributes() {
    let tree = Tree::new(&[]);
    let mut options = File::options();
    let file = options.write(true).create_new(true).attributes(HIDDEN_AND_SYSTEM);
    std::io::Write::write_all(&mut file.open(tree.path("a")).unwrap(), b"doc").unwrap();
    run(&tree.batch(&["a"]).destination(Destination::InPlace));
    assert_eq!(tree.contents(""), ["a=new"]);
    let attributes = tree.path("a").metadata().unwrap().file_attributes();
    assert_eq!(attributes & HIDDEN_AND_SYSTEM, HIDDEN_AND_SYSTEM);
}

#[test]
#[ignore = "needs NTFS: wine has no streams, and cannot set a creation time"]
fn a_replacement_preserves_streams_and_the_creation_time() {
    let tree = Tree::new(&[("a", "doc")]);
    let stream = tree.path("").join(r".\a:Zone.Identifier");
    fs::write(&stream, "ZoneId=3").unwrap();
    let then = SystemTime::UNIX_EPOCH + Duration::from_secs(900_000_000);
    let file = File::options().write(true).open(tree.path("a"));
    file.unwrap().set_times(FileTimes::new().set_created(then)).unwrap();
    run(&tree.batch(&["a"]).destination(Destination::InPlace));
    assert_eq!(tree.contents(""), ["a=new"]);
    assert_eq!(fs::read(stream).unwrap(), b"ZoneId=3");
    assert_eq!(tree.path("a").metadata().unwrap().created().unwrap(), then);
}

#[test]
fn a_file_that_a_scanner_holds_for_a_moment_is_replaced_after_it() {
    let (tree, scanner) = (Tree::new(&[("a", "doc")]), Mutex::new(None));
    let job = Doc(|task: &Task<'_>| {
        let held = File::options().read(true).share_mode(SHARE_READ).open(task.path())?;
        *scanner.lock().unwrap() = Some(thread::spawn(move || {
            thread::sleep(Duration::from_millis(300));
            drop(held);
        }));
        obey(task)
    });
    tree.batch(&["a"]).destination(Destination::InPlace).run(&job, drop).unwrap();
    scanner.into_inner().unwrap().unwrap().join().unwrap();
    assert_eq!(tree.contents(""), ["a=new"]);
}

#[test]
fn a_file_that_stays_held_fails_and_is_intact() {
    let tree = Tree::new(&[("a", "doc"), ("b", "doc")]);
    let _held = File::options().read(true).share_mode(SHARE_READ).open(tree.path("a")).unwrap();
    let (lines, _) = run(&tree.batch(&[""]).destination(Destination::InPlace));
    assert_eq!(lines, ["a failed", "b rewritten"]);
    assert_eq!(tree.contents(""), ["a=doc", "b=new"]);
}

#[test]
fn an_output_cannot_be_a_device_or_a_stream() {
    let tree = Tree::new(&[("in/a", "doc")]);
    let job = Doc(|task: &Task<'_>| {
        for name in ["NUL", "page:1", "c:d", "dot.", "space "] {
            assert!(task.output(name).is_err(), "{name}");
        }
        task.output("CONTENTS.txt")?.finish()?;
        Ok(Done::Ok)
    });
    let batch = tree.batch(&["in"]).destination(Destination::Folders(tree.path("out")));
    batch.run(&job, |outcome| assert_eq!(outcome.status, Status::Ok, "{outcome:?}")).unwrap();
    assert_eq!(tree.contents("out"), ["a/CONTENTS.txt="]);
}

#[test]
fn a_file_whose_name_leads_to_another_fails_alone() {
    let tree = Tree::new(&[("in/a", "doc")]);
    // Only a verbatim path keeps the dot.
    let mut dotted = tree.path("in/a").canonicalize().unwrap().into_os_string();
    dotted.push(".");
    fs::write(dotted, "doc keep").unwrap();
    assert_eq!(tree.run_to_out(), ["a rewritten", "a. failed"]);
    assert_eq!(tree.contents("out"), ["a=new"]);
}

#[test]
fn a_verbatim_path_is_no_obstacle() {
    let tree = Tree::new(&[("in/a", "doc")]);
    let batch = lzwkit_batch::Batch::new([tree.path("in").canonicalize().unwrap()]);
    run(&batch.destination(Destination::InPlaceWithBackup(tree.path("old"))));
    assert_eq!(tree.contents(""), ["in/a=new", "old/a=doc"]);
}
