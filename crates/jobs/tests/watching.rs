//! What a watcher hears, and what it can do.

use std::fs;
use std::path::Path;
use std::thread::{self, ThreadId};

use lzwkit_jobs::recompress::Codec;
use lzwkit_jobs::{Choice, Destination, Error, Files, Job, Progress, Recompress, Record, Watcher};

#[derive(Default)]
struct Listener {
    records: usize,
    stops_after: Option<usize>,
    progress: Progress,
    warnings: Vec<String>,
    threads: Vec<ThreadId>,
}

impl<D> Watcher<D> for Listener {
    fn record(&mut self, _: Record<D>) {
        self.records += 1;
        self.threads.push(thread::current().id());
    }

    fn warning(&mut self, text: &str) {
        self.warnings.push(text.into());
    }

    fn progress(&mut self, progress: Progress) {
        assert!(progress.done >= self.progress.done);
        self.progress = progress;
        self.threads.push(thread::current().id());
    }

    fn is_cancelled(&self) -> bool {
        self.stops_after.is_some_and(|count| self.records >= count)
    }
}

fn scans(count: usize) -> tempfile::TempDir {
    let scan = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/tiff/one-pixel.tif");
    let folder = tempfile::tempdir().unwrap();
    for number in 0..count {
        fs::copy(&scan, folder.path().join(format!("{number}.tif"))).unwrap();
    }
    folder
}

#[test]
fn everything_is_told_on_the_calling_thread() {
    let (folder, mut listener) = (scans(5), Listener::default());
    let mut files = Files::new([folder.path()]);
    files.resume.push(folder.path().join("log"));
    fs::write(&files.resume[0], r#"{"path":"cut sh"#).unwrap();
    let summary = Recompress::default().run(&files, &mut listener).unwrap();
    assert_eq!((listener.records, summary.kept, summary.interrupted), (5, 5, false));
    assert_eq!(listener.progress.done, summary.bytes_in);
    assert!(listener.warnings[0].ends_with("line 1 is damaged, and was ignored"));
    assert!(listener.threads.iter().all(|&id| id == thread::current().id()));
}

/// The driver looks at most about 1,100 files ahead of the watcher.
#[test]
fn a_cancelled_run_reports_all_that_it_did_and_leaves_the_rest() {
    let (folder, out) = (scans(1500), tempfile::tempdir().unwrap());
    let mut job = Recompress::default();
    job.destination = Destination::Tree(out.path().into());
    let mut listener = Listener { stops_after: Some(3), ..Listener::default() };
    let summary = job.run(&Files::new([folder.path()]), &mut listener).unwrap();
    assert!(summary.interrupted && (3..1500).contains(&summary.files), "{summary:?}");
    assert_eq!(out.path().read_dir().unwrap().count(), listener.records);
}

#[test]
fn settings_that_make_no_sense_are_bad_usage() {
    let mut job = Recompress::default();
    job.codec = Codec::from_name("ALL").unwrap();
    job.destination = Destination::InPlace;
    assert!(matches!(job.run(&Files::new(["."]), &mut Vec::new()), Err(Error::Usage(_))));
    let refusal = Codec::from_name("gzip").unwrap_err().to_string();
    assert_eq!(refusal, r#""gzip" is not one of lzw, deflate, zstd, g4, webp, best, none, all"#);
}

#[test]
fn the_manual_shows_the_example_that_is_compiled() {
    let (_, code) = include_str!("../examples/recompress_folder.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../../docs/library.md").contains(code));
}
