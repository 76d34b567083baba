//! An output file that gets its name only at the end.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Removed when dropped, unless it was published.
pub(super) struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    pub(super) fn create(target: &Path) -> io::Result<(Self, File)> {
        // Like the shell's `>`, this follows a link and respects a read-only file.
        let (target, permissions) = match File::options().write(true).open(target) {
            Ok(old) => (fs::canonicalize(target)?, Some(old.metadata()?.permissions())),
            Err(error) if error.kind() == ErrorKind::NotFound => match fs::read_link(target) {
                Ok(link) => return Self::create(&target.with_file_name(link)),
                Err(_) => (target.to_owned(), None),
            },
            Err(error) => return Err(error),
        };
        let mut number = std::process::id();
        let (draft, file) = loop {
            let path = target.with_file_name(format!("lzwkit-{number}.partial"));
            match File::create_new(&path) {
                Ok(file) => break (Self { path, target }, file),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(error),
            }
        };
        permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
        Ok((draft, file))
    }

    pub(super) fn publish(mut self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        self.path.clear();
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.path.as_os_str().is_empty() {
            let _ = fs::remove_file(&self.path);
        }
    }
}
