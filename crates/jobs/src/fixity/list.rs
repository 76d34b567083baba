//! One checksum list on disk: what it says, the files that it names, and its first versions.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::algorithm::Algorithms;
use super::claim::{Claim, Place};
use super::first_version;
use super::format::{self, Contents, Entry};
use super::locate::{self, Locator, real_name};
use super::reasons::Reason;
use crate::text;

pub(crate) struct List {
    pub path: Arc<Path>,
    /// Where its names count from: the same path, unless this is the first version of that list.
    pub home: PathBuf,
    pub contents: Contents,
    /// For each entry, its file if that has been found.
    pub files: Vec<Option<ListedFile>>,
    pub first_versions: Vec<FirstVersion>,
}

#[derive(Clone, Debug)]
pub(crate) struct ListedFile {
    pub path: PathBuf,
    pub real: PathBuf,
}

pub(crate) struct FirstVersion {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub contents: Contents,
    /// For each entry of the list, the index of the same entry here.
    counterparts: Vec<Option<usize>>,
}

impl List {
    pub(crate) fn read(path: &Path, locator: &mut Locator) -> Result<Self, String> {
        Self::of(path, fs::read(path).map_err(|error| error.to_string())?, locator)
    }

    /// The list at `path`, which holds `bytes`.
    pub(crate) fn of(path: &Path, bytes: Vec<u8>, locator: &mut Locator) -> Result<Self, String> {
        let home = first_version::list_of(path).unwrap_or_else(|| path.into());
        let name = home.file_name().unwrap_or_default().to_string_lossy();
        let mut contents = format::parse(bytes, &name)?;
        // `md5sum * > list.md5` lists the list itself, which can never match.
        let is_itself = |entry: &Entry| {
            entry.name.ends_with(name.as_bytes())
                && locate::readings(&home, &entry.name, contents.spelling)
                    .contains(&home.components().collect())
        };
        let others = contents.entries.iter().filter(|entry| !is_itself(entry)).cloned().collect();
        contents.entries = others;

        let mut first_versions = Vec::new();
        for path in first_version::all(&real_name(path)) {
            let placed = |cause| format!("its first version {}: {cause}", text::path(&path));
            let bytes = fs::read(&path).map_err(|error| placed(error.to_string()))?;
            let first = format::parse(bytes.clone(), &name).map_err(placed)?;
            let indexes: HashMap<_, _> = keys(&first).zip(0..).collect();
            let counterparts = keys(&contents).map(|key| indexes.get(&key).copied()).collect();
            first_versions.push(FirstVersion { path, bytes, contents: first, counterparts });
        }
        let files = find_files(&home, &contents, locator);
        Ok(Self { path: path.into(), home, contents, files, first_versions })
    }

    pub(crate) fn claim(&self, index: usize) -> Claim {
        let entry = &self.contents.entries[index];
        let earlier = self.first_versions.iter().filter_map(|first| first.counterpart(index));
        Claim { earlier: earlier.map(|it| it.digest.clone()).collect(), ..self.claim_of(entry) }
    }

    pub(crate) fn claim_of(&self, entry: &Entry) -> Claim {
        let place = Place { list: self.path.clone(), line: entry.line };
        Claim {
            place,
            algorithms: entry.algorithms,
            digest: entry.digest.clone(),
            earlier: Vec::new(),
        }
    }

    /// All that its checksums need.
    pub(crate) fn algorithms(&self) -> Algorithms {
        self.contents.all().fold(Algorithms::NONE, |all, entry| all | entry.algorithms)
    }

    /// The entries whose names say nothing of where their files are. Where other names lead to
    /// files, a plain name that leads nowhere is that of a missing file.
    pub(crate) fn unusable_names(&self) -> Vec<usize> {
        let has_files = self.files.iter().any(Option::is_some);
        let is_plain = |entry: &Entry| {
            let is_absolute = matches!(*entry.name, [b'/' | b'\\', ..] | [_, b':', ..]);
            entry.name.is_ascii() && !is_absolute && !entry.is_alone
        };
        let lost = (0..self.files.len()).filter(|&index| self.files[index].is_none());
        lost.filter(|&index| !(has_files && is_plain(&self.contents.entries[index]))).collect()
    }

    /// The folders and the file in an entry's name, in one letter case and Unicode form.
    pub(crate) fn name_parts(&self, index: usize) -> Vec<String> {
        locate::parts(&self.contents.entries[index].name, self.contents.spelling)
    }

    /// Whether some checksums can be told to belong to a file only by hashing it.
    pub(crate) fn has_unplaced_checksums(&self) -> bool {
        !self.contents.nameless.is_empty() || !self.unusable_names().is_empty()
    }

    /// The path that an entry without a file stands for, and what is wrong with it.
    pub(crate) fn absence(&self, index: usize) -> (PathBuf, Reason) {
        let (entry, place) = (&self.contents.entries[index], self.claim(index).place);
        let path = locate::readings(&self.home, &entry.name, self.contents.spelling).remove(0);
        let reason = match path.metadata() {
            Ok(_) if !entry.is_alone => Reason::NotAFile { place },
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                Reason::UnreadableFile { place, error }
            }
            _ => Reason::Missing { place },
        };
        (path, reason)
    }

    /// What stands among its entries and could not be read.
    pub(crate) fn damage(&self) -> Option<String> {
        let Contents { unread, damage, .. } = &self.contents;
        let lines = unread.first().map(|first| {
            let lines = text::and_more(format!("line {first}"), unread.len() as u64);
            format!("{lines} is not a checksum followed by a name")
        });
        lines.or_else(|| damage.as_ref().map(|damage| format!("it is not sound XML: {damage}")))
    }
}

impl FirstVersion {
    /// What the list's entry of this index was here.
    pub(crate) fn counterpart(&self, index: usize) -> Option<&Entry> {
        self.counterparts[index].map(|index| &self.contents.entries[index])
    }
}

/// What an entry is known by from one version to the next.
fn keys(contents: &Contents) -> impl Iterator<Item = (&[u8], usize, usize)> {
    let mut counts = HashMap::new();
    contents.entries.iter().map(move |entry| {
        let count = counts.entry((&entry.name, entry.digest.len())).or_insert(0);
        *count += 1;
        (&*entry.name, entry.digest.len(), *count)
    })
}

/// A guess never takes a file that another entry names exactly: `A.tif` may be gone, and `a.tif`
/// another file.
fn find_files(list: &Path, contents: &Contents, locator: &mut Locator) -> Vec<Option<ListedFile>> {
    let found = |path: PathBuf| {
        Some(ListedFile { real: path.canonicalize().ok().filter(|real| real.is_file())?, path })
    };
    let exact = |entry: &Entry| {
        locate::readings(list, &entry.name, contents.spelling).into_iter().find_map(found)
    };
    let mut files: Vec<_> = contents.entries.iter().map(exact).collect();
    if files.iter().any(Option::is_none) {
        let taken: HashSet<_> = files.iter().flatten().map(|file| file.real.clone()).collect();
        for (file, entry) in files.iter_mut().zip(&contents.entries).filter(|it| it.0.is_none()) {
            let guess = locator.guess(list, entry, contents.spelling).and_then(found);
            *file = guess.filter(|file| !taken.contains(&file.real));
        }
    }
    files
}
