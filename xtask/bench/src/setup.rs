//! What every suite works with.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::data::{Page, Workload};
use crate::libtiff::Libtiff;

pub(crate) struct Bench {
    /// The release build of the command.
    pub(crate) lzwkit: PathBuf,
    /// The folder with the release build of another version.
    pub(crate) baseline: Option<PathBuf>,
    /// What gives another build of this program the same workloads and peers.
    pub(crate) codec_arguments: Vec<OsString>,
    /// An empty folder, removed after the suite.
    pub(crate) scratch: PathBuf,
    pub(crate) rounds: usize,
    pub(crate) workloads: Vec<Workload>,
    /// For the suite `files`. Without any, it takes the workloads' pictures.
    pub(crate) pages: Vec<Page>,
    /// The folders that were named.
    pub(crate) folders: Vec<PathBuf>,
    /// The system's comes first.
    pub(crate) libtiffs: Vec<Libtiff>,
    pub(crate) chart: Option<PathBuf>,
}

impl Bench {
    /// Our command, and then the baseline's if there is one.
    pub(crate) fn builds(&self) -> Vec<PathBuf> {
        let name = self.lzwkit.file_name().unwrap_or_default();
        let baseline = self.baseline.iter().map(|folder| folder.join(name));
        [self.lzwkit.clone()].into_iter().chain(baseline).collect()
    }

    /// The peers' versions, for a title.
    pub(crate) fn libtiff_versions(&self) -> String {
        let versions: Vec<&str> = self.libtiffs.iter().map(|it| it.version.as_str()).collect();
        format!("libtiff {}", versions.join(", "))
    }
}
