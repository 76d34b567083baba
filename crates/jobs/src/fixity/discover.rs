//! Finds the checksum lists near some files.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::algorithm::Algorithms;
use super::first_version;
use super::format::is_bag_manifest;
use super::locate::{folder_of, is_metadata, real_name};
use crate::kind::Kind;

const HINTS: [&str; 10] =
    ["md5", "sha", "hash", "sum", "fixity", "manifest", "inventory", "mets", "premis", "mhl"];
/// `shapes.json` may be huge, and is not read whole for the sake of three letters.
const MOST_BYTES_OF_A_GUESS: u64 = 256 << 20;

/// A search for lists. It gives up as soon as it is cancelled.
pub(crate) struct Search<'a> {
    is_cancelled: &'a mut dyn FnMut() -> bool,
    /// The real paths of the folders that have been listed, and whether all below them have.
    listed: HashSet<(PathBuf, bool)>,
    /// The folders that have been looked in together with all above them.
    climbed: HashSet<PathBuf>,
    found: Found,
}

#[derive(Default)]
pub(crate) struct Found {
    pub lists: Vec<PathBuf>,
    pub unreadable_lists: Vec<(PathBuf, io::Error)>,
    pub unreadable_folders: Vec<(PathBuf, io::Error)>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(is_cancelled: &'a mut dyn FnMut() -> bool) -> Self {
        Self {
            is_cancelled,
            listed: HashSet::new(),
            climbed: HashSet::new(),
            found: Found::default(),
        }
    }

    /// Looks in a folder and all below it, without following the links to folders in it.
    pub(crate) fn below(&mut self, folder: &Path) {
        let mut waiting = vec![folder.to_owned()];
        while let Some(folder) = waiting.pop() {
            waiting.extend(self.look_in(&folder, true));
        }
    }

    /// Looks in the folder that holds `path`.
    pub(crate) fn beside(&mut self, path: &Path) {
        self.look_in(folder_of(path), false);
    }

    /// Looks in every folder above `path`, and in the `metadata` folders that these hold.
    pub(crate) fn above(&mut self, path: &Path) {
        // A link to a folder has folders above it on both sides.
        for whole in [path.canonicalize(), std::path::absolute(path)].into_iter().flatten() {
            for folder in whole.ancestors().skip(1) {
                if !self.climbed.insert(folder.into()) {
                    break;
                }
                self.look_in(folder, false).iter().for_each(|metadata| self.below(metadata));
            }
        }
    }

    /// Each list is there once, under the name that it was first met by.
    pub(crate) fn finish(mut self) -> Found {
        let mut seen = HashSet::new();
        self.found.lists.retain(|list| seen.insert(real_name(list)));
        self.found.lists.sort();
        self.found.unreadable_lists.retain(|(list, _)| seen.insert(real_name(list)));
        self.found
    }

    /// Returns the subfolders: all, or only those named `metadata`.
    fn look_in(&mut self, folder: &Path, is_deep: bool) -> Vec<PathBuf> {
        let mut subfolders = Vec::new();
        let real = folder.canonicalize().unwrap_or_else(|_| folder.into());
        if self.listed.insert((real, is_deep))
            && let Err(error) = self.list(folder, is_deep, &mut subfolders)
            && (error.kind() != io::ErrorKind::NotFound || folder.is_symlink())
        {
            self.found.unreadable_folders.push((folder.into(), error));
        }
        subfolders
    }

    fn list(
        &mut self,
        folder: &Path,
        is_deep: bool,
        subfolders: &mut Vec<PathBuf>,
    ) -> io::Result<()> {
        for entry in fs::read_dir(folder)?.take_while(|_| !(self.is_cancelled)()) {
            let entry = entry?;
            let (name, kind) = (entry.file_name(), entry.file_type()?);
            if kind.is_dir() && is_deep || is_metadata(&name) && !entry.path().is_file() {
                subfolders.push(entry.path());
            } else if is_named_like_a_list(&name) {
                let path = entry.path();
                match is_list(&path) {
                    Ok(true) => self.found.lists.push(path),
                    Ok(false) => {}
                    Err(error) => self.found.unreadable_lists.push((path, error)),
                }
            }
        }
        Ok(())
    }
}

/// Whether the name leaves no doubt, as `SHA256SUMS` does and `summary.txt` does not.
pub(crate) fn is_surely_a_list(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    let stem = name.strip_suffix(".txt").unwrap_or(&name);
    let last = stem.rsplit('.').next().unwrap_or(stem);
    let is_function = |name: &str| !Algorithms::named(name).is_empty();
    let of_a_bag = name.rsplit_once("manifest-").filter(|_| is_bag_manifest(&name));
    stem.ends_with("sums")
        || is_function(last.strip_suffix("sum").unwrap_or(last))
        || of_a_bag.is_some_and(|(_, rest)| is_function(rest.trim_end_matches(".txt")))
}

/// `marshall.jpg` is no list, and `._a.md5` is where a Mac keeps its notes on one.
pub(crate) fn is_named_like_a_list(name: &OsStr) -> bool {
    let lower = name.to_string_lossy().to_lowercase();
    let extension = lower.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_of_other_kind = || {
        Kind::claimed_by(name).is_some()
            || infer::is_supported(extension) && !["xml", "html"].contains(&extension)
    };
    let is_hinted = HINTS.iter().any(|hint| lower.contains(hint))
        || ["blake2", "blake3"].iter().any(|function| extension.starts_with(function));
    is_hinted && !lower.starts_with("._") && !is_of_other_kind()
}

/// A link that leads nowhere is a list that cannot be read.
fn is_list(path: &Path) -> io::Result<bool> {
    let is_sure = is_surely_a_list(path.file_name().unwrap_or_default());
    let metadata = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound && !is_sure => return Ok(false),
        metadata => metadata?,
    };
    if !metadata.is_file() || first_version::list_of(path).is_some() {
        return Ok(false);
    }
    if is_sure {
        return Ok(true);
    }
    let mut head = Vec::new();
    File::open(path)?.take(4096).read_to_end(&mut head)?;
    if !is_text(&head) || crate::report::is_report(&head) {
        return Ok(false);
    }
    if metadata.len() > MOST_BYTES_OF_A_GUESS {
        return Err(io::Error::other("it is too large to be searched"));
    }
    Ok(true)
}

/// Either half of a character of UTF-16 may be any byte, so text has few control bytes, not none.
fn is_text(head: &[u8]) -> bool {
    let is_marked = head.starts_with(&[0xff, 0xfe]) || head.starts_with(&[0xfe, 0xff]);
    let controls = head.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count();
    Kind::of(head).is_none() && (is_marked || controls <= head.len() / 32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_known_by_their_names() {
        let sure =
            ["manifest-sha512.txt", "tagmanifest-md5.txt", "a.tif.MD5", "SHA1SUMS", "md5sum.txt"];
        let likely =
            ["METS.7.xml", "inventory.json", "roll.mhl", "hashes.csv", "manifest-notes.txt"];
        let others =
            ["bagit.txt", "md5.tif", "marshall.jpg", "._a.md5", "summary.pdf", "notes.txt"];
        let verdict =
            |name: &str| (is_named_like_a_list(name.as_ref()), is_surely_a_list(name.as_ref()));
        assert_eq!(sure.map(verdict), [(true, true); 5]);
        assert_eq!(likely.map(verdict), [(true, false); 5]);
        assert_eq!(others.map(|name| verdict(name).0), [false; 6]);
    }
}
