//! Which files a job works on, and with what.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use lzwkit_batch::Shard;

use crate::report::Form;

/// Which files a job works on, and with how many threads and how much memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Files {
    /// Files, and folders to walk.
    pub paths: Vec<PathBuf>,
    /// A list of more paths, one a line; `-` is standard input.
    pub files_from: Option<PathBuf>,
    /// Whether NUL separates the paths of that list.
    pub null: bool,
    /// The share of the files to take.
    pub shard: Option<Shard>,
    /// JSON Lines of earlier runs, whose finished files are passed over.
    pub resume: Vec<PathBuf>,
    /// Reports to write when the run ends. The extension chooses the form: `.html`, `.csv`, or
    /// `.xml` for PREMIS.
    pub reports: Vec<PathBuf>,
    /// The number of threads; by default one a core.
    pub jobs: Option<NonZeroUsize>,
    /// The bytes of memory for all threads; by default 1 GiB.
    pub memory: u64,
}

impl Files {
    /// All the documents at or below `paths`.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            paths: paths.into_iter().map(Into::into).collect(),
            files_from: None,
            null: false,
            shard: None,
            resume: Vec::new(),
            reports: Vec::new(),
            jobs: None,
            memory: 1 << 30,
        }
    }

    /// PREMIS needs each file's checksum.
    #[doc(hidden)]
    pub fn wants_checksums(&self) -> bool {
        self.reports.iter().any(|path| Form::of(path) == Some(Form::Premis))
    }
}
