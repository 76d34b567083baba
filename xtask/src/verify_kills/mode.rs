//! The ways in which lzwkit writes.

/// One command to kill. It works on the folder `in`.
pub(super) struct Mode {
    pub name: &'static str,
    /// Run to its end first.
    pub setup: Option<&'static str>,
    pub command: &'static str,
    /// Whether it reports on documents, and takes `--resume`.
    pub resumes: bool,
}

const REVERSIBLY: &str = "recompress in --in-place";

pub(super) const MODES: [Mode; 9] = [
    Mode::new("recompress -o", "recompress in -o out --copy-all"),
    Mode::new("recompress in place", "recompress in --in-place --checksums"),
    Mode::new("recompress with backup", "recompress in --in-place --backup old"),
    Mode { setup: Some(REVERSIBLY), ..Mode::new("restore -o", "restore in -o out") },
    Mode { setup: Some(REVERSIBLY), ..Mode::new("restore in place", "restore in --in-place") },
    Mode::new("to-flate -o", "to-flate in -o out"),
    Mode::new("to-flate in place", "to-flate in --in-place --backup old"),
    Mode::new("extract", "extract in -o out"),
    Mode {
        setup: Some(REVERSIBLY),
        resumes: false,
        ..Mode::new("update-checksums", "update-checksums in")
    },
];

impl Mode {
    const fn new(name: &'static str, command: &'static str) -> Self {
        Self { name, setup: None, command, resumes: true }
    }

    pub(super) fn has_backup(&self) -> bool {
        self.command.contains("--backup")
    }
}
