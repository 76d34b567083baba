//! A lazy walk in the order of the names' bytes, in memory that hardly grows with a folder.

use std::collections::BinaryHeap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use lzwkit_io::uninterrupted;

use crate::{Stamp, system, temporary};

/// A folder with more names than this is listed a page at a time.
const PAGE_LEN: usize = 16 * 1024;
/// Pages grow with a huge folder, so that listing it stays linear in its size.
const MAX_PAGES: usize = 8;

/// Something met on a walk, other than a folder with something in it.
#[derive(Debug)]
pub(crate) struct Entry {
    pub path: PathBuf,
    pub relative: PathBuf,
    /// Named outright, rather than found in a folder.
    pub named: bool,
    pub kind: Kind,
    /// The relative path of the document that this file belongs to.
    pub sidecar_of: Option<PathBuf>,
}

#[derive(Debug)]
pub(crate) enum Kind {
    File(Stamp),
    Link,
    EmptyFolder,
    /// A pipe, socket or device, which could block whoever opens it.
    Special,
    Unreadable(io::Error),
}

/// The entries at or below one path, in the order of their relative paths.
pub(crate) struct Walk<'a> {
    root: Option<&'a Path>,
    folders: Vec<Folder>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(root: &'a Path) -> Self {
        Self { root: Some(root), folders: Vec::new() }
    }

    /// Descends into a folder, or makes an entry of anything else.
    fn visit(&mut self, path: PathBuf, relative: PathBuf, named: bool) -> Option<Entry> {
        let metadata = uninterrupted(|| {
            // A folder that is named outright is no part of any output's path.
            if named && !path.is_dir() {
                system::check_name(relative.as_os_str())?;
            }
            if named { fs::metadata(&path) } else { fs::symlink_metadata(&path) }
        });
        let kind = match metadata {
            Ok(metadata) if metadata.is_dir() => {
                let relative = if named { PathBuf::new() } else { relative };
                self.folders.push(Folder::new(path, relative));
                return None;
            }
            Ok(metadata) if metadata.is_file() => Kind::File(Stamp::from(&metadata)),
            Ok(metadata) if metadata.is_symlink() => Kind::Link,
            Ok(_) => Kind::Special,
            Err(error) => Kind::Unreadable(error),
        };
        Some(Entry { path, relative, named, kind, sidecar_of: None })
    }
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        if let Some(root) = self.root.take() {
            let name = root.file_name().unwrap_or_default();
            if temporary::is_temporary(name) {
                return None;
            }
            if let Some(entry) = self.visit(root.to_owned(), name.into(), true) {
                return Some(entry);
            }
        }
        loop {
            let folder = self.folders.last_mut()?;
            let kind = match folder.next_name() {
                Ok(Some(name)) => {
                    folder.is_empty = false;
                    if let Err(error) = system::check_name(&name) {
                        return Some(folder.unusable(&name, error));
                    }
                    let (path, relative) = (folder.path.join(&name), folder.relative.join(&name));
                    match self.visit(path, relative, false) {
                        None => continue,
                        entry => return entry,
                    }
                }
                Ok(None) => (folder.is_empty && folder.relative != Path::new(""))
                    .then_some(Kind::EmptyFolder),
                Err(error) => Some(Kind::Unreadable(error)),
            };
            let Folder { path, relative, .. } = self.folders.pop()?;
            if let Some(kind) = kind {
                return Some(Entry { path, relative, named: false, kind, sidecar_of: None });
            }
        }
    }
}

struct Folder {
    path: PathBuf,
    relative: PathBuf,
    page: std::vec::IntoIter<OsString>,
    page_len: usize,
    is_empty: bool,
    /// The next page starts after this name. `None` once the last page has been read.
    after: Option<OsString>,
}

impl Folder {
    fn new(path: PathBuf, relative: PathBuf) -> Self {
        let page = Vec::new().into_iter();
        Self {
            path,
            relative,
            page,
            page_len: PAGE_LEN,
            is_empty: true,
            after: Some(OsString::new()),
        }
    }

    /// `join` would take a name such as `c:scan.tif` for a path on another drive.
    fn unusable(&self, name: &OsStr, error: io::Error) -> Entry {
        let [path, relative] = [&self.path, &self.relative].map(|folder| {
            let mut path = folder.join("");
            path.as_mut_os_string().push(name);
            path
        });
        Entry { path, relative, named: false, kind: Kind::Unreadable(error), sidecar_of: None }
    }

    fn next_name(&mut self) -> io::Result<Option<OsString>> {
        if self.page.len() == 0
            && let Some(after) = self.after.take()
        {
            uninterrupted(|| self.read_page(&after))?;
        }
        Ok(self.page.next())
    }

    fn read_page(&mut self, after: &OsStr) -> io::Result<()> {
        let mut smallest = BinaryHeap::new();
        let mut remaining = 0;
        for entry in fs::read_dir(&self.path)? {
            let name = entry?.file_name();
            if name.as_os_str() <= after || temporary::is_temporary(&name) {
                continue;
            }
            remaining += 1;
            if smallest.len() < self.page_len {
                smallest.push(name);
            } else if let Some(mut largest) = smallest.peek_mut()
                && name < *largest
            {
                *largest = name;
            }
        }
        let mut page = smallest.into_vec();
        page.sort_unstable();
        if remaining > page.len() {
            self.after = page.last().cloned();
            self.page_len = self.page_len.max(remaining / MAX_PAGES);
        }
        self.page = page.into_iter();
        Ok(())
    }
}

/// The wanted names of the regular files in `folder`, in no order.
pub(crate) fn file_names(
    folder: &Path,
    is_wanted: impl Fn(&OsStr) -> bool,
) -> io::Result<Vec<OsString>> {
    uninterrupted(|| {
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            match is_wanted(&name).then(|| entry.file_type()) {
                Some(Ok(kind)) if kind.is_file() => names.push(name),
                Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        Ok(names)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_join_into_one_sorted_listing() {
        let scratch = tempfile::tempdir().unwrap();
        let names: Vec<OsString> = (0..50).map(|n| format!("{n:02}").into()).collect();
        for name in &names {
            fs::write(scratch.path().join(name), "").unwrap();
        }
        for page_len in [1, 7, 25, 49, 50, 51] {
            let mut folder =
                Folder { page_len, ..Folder::new(scratch.path().into(), PathBuf::new()) };
            let listed: Vec<_> = std::iter::from_fn(|| folder.next_name().unwrap()).collect();
            assert_eq!(listed, names, "pages of {page_len}");
        }
    }
}
