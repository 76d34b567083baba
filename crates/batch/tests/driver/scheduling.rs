use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use lzwkit_batch::{Control, Destination, Done, Status, Task};
use rayon::prelude::*;

use crate::support::{Doc, Tree, obey};

fn tree_of(count: usize, size: impl Fn(usize) -> usize) -> Tree {
    let tree = Tree::new(&[]);
    (0..count).for_each(|n| tree.write(&format!("{n:04}"), &format!("{:1$}", "doc", size(n))));
    tree
}

#[test]
fn parallel_jobs_stay_within_the_budget_and_report_in_order() {
    let tree = tree_of(60, |n| [10, 30, 60, 500][n % 4]);
    let (in_use, peak) = (AtomicU64::new(0), AtomicU64::new(0));
    let job = Doc(|task: &Task<'_>| {
        peak.fetch_max(in_use.fetch_add(task.allowance(), SeqCst) + task.allowance(), SeqCst);
        (0..8).into_par_iter().for_each(|_| thread::sleep(Duration::from_micros(200)));
        in_use.fetch_sub(task.allowance(), SeqCst);
        Ok(Done::Ok)
    });
    let mut paths = Vec::new();
    let batch = tree.batch(&[""]).threads(4.try_into().unwrap()).memory(100);
    batch.run(&job, |outcome| paths.push(outcome.path)).unwrap();
    assert_eq!(peak.into_inner(), 100);
    assert_eq!(paths.len(), 60);
    assert!(paths.is_sorted());
}

#[test]
fn one_thread_does_all_the_work_also_inside_a_job() {
    let tree = tree_of(1500, |_| 3);
    let threads = Mutex::new(HashSet::new());
    let job = Doc(|_: &Task<'_>| {
        (0..4).into_par_iter().for_each(|_| {
            threads.lock().unwrap().insert(thread::current().id());
        });
        Ok(Done::Ok)
    });
    let mut done = 0;
    tree.batch(&[""]).threads(1.try_into().unwrap()).run(&job, |_| done += 1).unwrap();
    assert_eq!(done, 1500);
    assert_eq!(threads.into_inner().unwrap().len(), 1);
}

#[test]
fn cancelling_reports_what_was_replaced_and_leaves_no_temporary_file() {
    let tree = tree_of(5, |_| 3);
    let control = Control::default();
    let job = Doc(|task: &Task<'_>| {
        let result = obey(task);
        if task.relative().ends_with("0002") {
            control.cancel();
        }
        task.meter().check()?;
        result
    });
    let batch = tree.batch(&[""]).threads(1.try_into().unwrap()).control(control.clone());
    let mut statuses = Vec::new();
    let batch = batch.destination(Destination::InPlace);
    batch.run(&job, |outcome| statuses.push(outcome.status)).unwrap();
    assert_eq!(statuses, [Status::Rewritten; 2]);
    assert_eq!(tree.contents(""), ["0000=new", "0001=new", "0002=doc", "0003=doc", "0004=doc"]);
}

#[test]
fn progress_moves_within_a_document_and_never_back() {
    let tree = tree_of(1, |_| 1000);
    let control = Control::default();
    let job = Doc(|task: &Task<'_>| {
        task.meter().set(0.5);
        task.meter().set(0.25);
        assert_eq!(control.bytes_done(), 500);
        Ok(Done::Ok)
    });
    let batch = tree.batch(&[""]).control(control.clone());
    batch.run(&job, |outcome| assert_eq!(outcome.status, Status::Ok)).unwrap();
    assert_eq!(control.bytes_done(), 1000);
}

#[test]
fn a_job_that_asks_for_more_memory_starts_again_with_it() {
    // The others fill the places of results that may wait for the first.
    let tree = tree_of(200, |n| if n % 50 == 0 { 10 } else { 3 });
    let control = Control::default();
    let job = Doc(|task: &Task<'_>| {
        task.note("started");
        task.meter().set(0.5);
        if task.size() == 10 {
            thread::sleep(Duration::from_millis(50));
            task.reserve(5000)?;
            assert_eq!(task.allowance(), task.budget());
        }
        obey(task)
    });
    let batch = tree.batch(&[""]).threads(3.try_into().unwrap()).memory(100);
    let mut outcomes = Vec::new();
    let batch = batch.destination(Destination::InPlace).control(control.clone());
    batch.run(&job, |outcome| outcomes.push((outcome.status, outcome.notes.len()))).unwrap();
    assert_eq!(outcomes, [(Status::Rewritten, 1); 200]);
    assert_eq!(control.bytes_done(), 4 * 10 + 196 * 3);
}
