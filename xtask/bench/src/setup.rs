//! What every suite works with.

use std::path::PathBuf;

use crate::data::Workload;
use crate::libtiff::Libtiff;

pub(crate) struct Bench {
    /// The release build of the command.
    pub(crate) lzwkit: PathBuf,
    /// An empty folder, removed after the suite.
    pub(crate) scratch: PathBuf,
    pub(crate) rounds: usize,
    pub(crate) workloads: Vec<Workload>,
    /// The folders that were named.
    pub(crate) folders: Vec<PathBuf>,
    /// The system's comes first.
    pub(crate) libtiffs: Vec<Libtiff>,
    pub(crate) chart: Option<PathBuf>,
}

impl Bench {
    /// The peers' versions, for a title.
    pub(crate) fn libtiff_versions(&self) -> String {
        let versions: Vec<&str> = self.libtiffs.iter().map(|it| it.version.as_str()).collect();
        format!("libtiff {}", versions.join(", "))
    }
}
