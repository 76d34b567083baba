use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Counts, Destination, Done, Job, Stop, Task};

/// Takes files that start with `doc`, and does what the closure says.
pub(crate) struct Doc<F>(pub F);

impl<F: Fn(&Task<'_>) -> Result<Done, Stop> + Sync> Job for Doc<F> {
    type Detail = ();

    fn kind(&self) -> &str {
        "a doc"
    }

    fn accepts(&self, head: &[u8]) -> bool {
        head.windows(3).any(|window| window == b"doc")
    }

    /// A test sets a document's need by its size.
    fn memory(&self, size: u64, _: u64) -> u64 {
        size
    }

    fn run(&self, task: &Task<'_>, (): &mut ()) -> Result<Done, Stop> {
        self.0(task)
    }
}

/// Does what the document's text asks for; by default, rewrites it as `new`.
pub(crate) fn obey(task: &Task<'_>) -> Result<Done, Stop> {
    let text = task.read()?;
    let mut draft = task.draft()?;
    draft.file().write_all(b"new")?;
    match text.as_slice() {
        b"doc keep" => Ok(Done::Kept("no gain".into())),
        b"doc skip" => Err(Stop::skip("unsafe")),
        b"doc panic" => panic!("a bug"),
        b"doc wrong" => draft.verify(|_| Err(Stop::fail("differs"))).map(Done::Rewritten),
        _ => draft.verify(|_| Ok(())).map(Done::Rewritten),
    }
}

/// Each outcome of [`obey`] as `relative status`.
pub(crate) fn run(batch: &Batch) -> (Vec<String>, Counts) {
    let mut lines = Vec::new();
    let counts = batch.run(&Doc(obey), |outcome| {
        lines.push(format!("{} {}", slashed(&outcome.relative), outcome.status.name()));
    });
    (lines, counts.unwrap())
}

pub(crate) fn slashed(path: &Path) -> String {
    path.to_str().unwrap().replace(std::path::MAIN_SEPARATOR, "/")
}

pub(crate) struct Tree(tempfile::TempDir);

impl Tree {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let tree = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            tree.write(name, text);
        }
        tree
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn make_read_only(&self, name: &str) {
        let mut permissions = self.path(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(self.path(name), permissions).unwrap();
    }

    /// Runs [`obey`] on `in`, with `out` as the output tree.
    pub(crate) fn run_to_out(&self) -> Vec<String> {
        run(&self.batch(&["in"]).destination(Destination::Tree(self.path("out")))).0
    }

    pub(crate) fn batch(&self, names: &[&str]) -> Batch {
        Batch::new(names.iter().map(|name| self.path(name)))
    }

    /// Every file below `name`, hidden ones too, as `relative=text`.
    pub(crate) fn contents(&self, name: &str) -> Vec<String> {
        let root = self.path(name);
        let describe = |path: &Path| {
            let relative = slashed(path.strip_prefix(&root).unwrap());
            format!("{relative}={}", fs::read_to_string(path).unwrap())
        };
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter();
        let files = entries.map(Result::unwrap).filter(|entry| entry.file_type().is_file());
        files.map(|entry| describe(entry.path())).collect()
    }
}
