//! Finds the file that a manifest means, whichever system spelt its name.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::input::path_from_bytes;

pub(super) struct Locator<'a> {
    folder: &'a Path,
    real_folder: PathBuf,
    is_bag: bool,
    /// The names in each folder that had to be listed, by their composed form.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
}

impl<'a> Locator<'a> {
    pub(super) fn new(manifest: &'a Path) -> Self {
        let folder = manifest.parent().unwrap_or(Path::new(""));
        let real_folder = Path::new(".").join(folder).canonicalize().unwrap_or_default();
        let is_bag =
            manifest.file_name().is_some_and(|name| name.to_string_lossy().contains("manifest-"));
        Self { folder, real_folder, is_bag, listings: HashMap::new() }
    }

    /// The first reading of `name` that exists, or else the path that is missing.
    pub(super) fn find(&mut self, name: &[u8]) -> PathBuf {
        let readings = self.readings(name);
        let exact = readings.iter().map(|name| self.folder.join(name)).find(|path| path.exists());
        (exact.or_else(|| readings.iter().find_map(|name| self.in_any_normal_form(name))))
            .or_else(|| readings.iter().find_map(|name| self.as_seen_from_above(name)))
            .unwrap_or_else(|| self.folder.join(&readings[0]))
    }

    /// RFC 8493 escapes `%`, and most programs that make bags do not, so both are tried.
    fn readings(&self, name: &[u8]) -> Vec<PathBuf> {
        let mut readings = vec![name.to_vec()];
        let decoded = percent_encoding::percent_decode(name).collect();
        readings.insert(usize::from(!self.is_bag), decoded);
        let changes = [without_padding, with_slashes, from_latin_1];
        for change in changes {
            let changed: Vec<_> = readings.iter().map(|reading| change(reading)).collect();
            for reading in changed {
                if !reading.is_empty() && !readings.contains(&reading) {
                    readings.push(reading);
                }
            }
        }
        let without_dot =
            |path: PathBuf| path.strip_prefix(".").map(Path::to_owned).unwrap_or(path);
        readings.iter().map(|reading| without_dot(path_from_bytes(reading))).collect()
    }

    /// macOS decomposes accents where other systems compose them, and one path may hold both.
    fn in_any_normal_form(&mut self, name: &Path) -> Option<PathBuf> {
        let mut path = self.folder.to_owned();
        for part in name.components() {
            match part {
                Component::Normal(part) if !path.join(part).exists() => {
                    let listing = self.listings.entry(path.clone()).or_insert_with(|| list(&path));
                    path.push(listing.get(&composed(part)?)?);
                }
                part => path.push(part),
            }
        }
        Some(path)
    }

    /// `md5sum scans/* > scans/list.md5` starts each name with the manifest's own folder.
    fn as_seen_from_above(&mut self, name: &Path) -> Option<PathBuf> {
        let mut starts = name.ancestors().skip(1).filter(|start| *start != Path::new(""));
        let start = starts.find(|start| self.real_folder.ends_with(start))?;
        self.in_any_normal_form(name.strip_prefix(start).ok()?)
    }
}

fn list(folder: &Path) -> HashMap<String, OsString> {
    let entries =
        fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().map_while(Result::ok);
    entries.filter_map(|entry| Some((composed(&entry.file_name())?, entry.file_name()))).collect()
}

fn composed(name: &OsStr) -> Option<String> {
    Some(name.to_str()?.nfc().collect())
}

fn without_padding(name: &[u8]) -> Vec<u8> {
    name.trim_ascii().into()
}

fn with_slashes(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect()
}

/// The checksum tells whether the guess was right.
fn from_latin_1(name: &[u8]) -> Vec<u8> {
    match str::from_utf8(name) {
        Ok(_) => name.into(),
        Err(_) => name.iter().map(|&byte| char::from(byte)).collect::<String>().into(),
    }
}
