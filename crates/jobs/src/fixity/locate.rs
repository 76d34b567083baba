//! Finds the file that a name in a list means, whichever system spelt it.

use std::collections::{BTreeMap, HashMap};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;
use unicode_normalization::UnicodeNormalization;

use super::discover::is_named_like_a_list;
use super::format::{Entry, Spelling};
use crate::input::path_from_bytes;

/// Lists each folder at most once, for all the lists of a run.
#[derive(Default)]
pub(crate) struct Locator {
    listings: HashMap<PathBuf, Listing>,
}

/// The names in a folder by their [`folded`] form, or nothing where several have the same.
type Listing = BTreeMap<String, Option<OsString>>;

impl Locator {
    /// Looks for a name that no file has as it stands: in any letter case and Unicode form, with
    /// backslashes, or with the path of the list's own folder before it.
    pub(super) fn guess(
        &mut self,
        list: &Path,
        entry: &Entry,
        spelling: Spelling,
    ) -> Option<PathBuf> {
        let parts = parts(&entry.name, spelling);
        let (own, scope) = (list.parent()?, scope(list));
        [own, scope]
            .into_iter()
            .find_map(|folder| {
                let real = openable(folder).canonicalize().ok()?;
                let own_name = folded(&real.file_name().unwrap_or_default().to_string_lossy());
                let starts = (1..parts.len()).filter(|&start| parts[start - 1] == own_name);
                [0].into_iter().chain(starts).find_map(|start| self.follow(folder, &parts[start..]))
            })
            .or_else(|| entry.is_alone.then(|| self.only_with_stem(own, parts.last()?))?)
    }

    fn follow(&mut self, folder: &Path, parts: &[String]) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for part in parts {
            let name =
                if part == ".." { part.into() } else { self.list(&path).get(part)?.clone()? };
            path.push(name);
        }
        path.is_file().then_some(path)
    }

    /// The digest in `scan.md5` is that of `scan.tif`, unless there is a `scan.jpg` too.
    fn only_with_stem(&mut self, folder: &Path, stem: &str) -> Option<PathBuf> {
        let with_stem = self.list(folder).range(format!("{stem}.")..format!("{stem}/"));
        let is_list = |name: &str| is_named_like_a_list(name[stem.len()..].as_ref());
        let mut files = with_stem.filter(|(name, _)| !is_list(name));
        let only = files.next().filter(|_| files.next().is_none())?;
        Some(folder.join(only.1.as_ref()?)).filter(|path| path.is_file())
    }

    /// A folder that cannot be listed resolves no name, which leaves its files to their digests.
    fn list(&mut self, folder: &Path) -> &Listing {
        self.listings.entry(folder.into()).or_insert_with(|| {
            let mut listing = Listing::new();
            for entry in fs::read_dir(openable(folder)).into_iter().flatten().map_while(Result::ok)
            {
                let name = entry.file_name();
                let slot = listing.entry(folded(&name.to_string_lossy()));
                slot.and_modify(|name| *name = None).or_insert(Some(name));
            }
            listing
        })
    }
}

/// The paths that a name stands for as it is spelt, the likeliest first.
pub(super) fn readings(list: &Path, name: &[u8], spelling: Spelling) -> Vec<PathBuf> {
    let mut names = vec![unescaped(name, spelling), name.into()];
    names.dedup();
    let folder = list.parent().unwrap_or(Path::new(""));
    // Collecting the components drops each `./`, and on Windows turns the slashes.
    let path = |name: &Vec<u8>| -> PathBuf {
        let name = path_from_bytes(name);
        folder.join(name.strip_prefix(".").unwrap_or(&name)).components().collect()
    };
    names.iter().map(path).collect()
}

/// The folders and the file of a name, each [`folded`]. What is not UTF-8 is taken for Latin-1.
pub(super) fn parts(name: &[u8], spelling: Spelling) -> Vec<String> {
    let name = String::from_utf8(unescaped(name, spelling))
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect());
    let parts = name.trim().split(['/', '\\']).filter(|part| !["", "."].contains(part));
    parts.map(folded).collect()
}

/// macOS decomposes accents where other systems compose them, and Windows ignores letter case.
pub(crate) fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// The folder that a list is about: its own, or the one that holds its `metadata` folder.
pub(crate) fn scope(list: &Path) -> &Path {
    let folder = list.parent().unwrap_or(list);
    folder.parent().filter(|_| folder.file_name().is_some_and(is_metadata)).unwrap_or(folder)
}

pub(super) fn is_metadata(name: &OsStr) -> bool {
    name.eq_ignore_ascii_case("metadata")
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    openable(path.parent().unwrap_or(path))
}

/// The empty path is the current folder, which cannot be opened by that name.
pub(crate) fn openable(folder: &Path) -> &Path {
    if folder == Path::new("") { Path::new(".") } else { folder }
}

/// The file's name in its real folder. A list's names count from there, also if it is a link.
pub(crate) fn real_name(path: &Path) -> PathBuf {
    let folder = folder_of(path).canonicalize();
    folder.map_or_else(|_| path.into(), |it| it.join(path.file_name().unwrap_or_default()))
}

fn unescaped(name: &[u8], spelling: Spelling) -> Vec<u8> {
    let escapes_percent = match spelling {
        Spelling::Plain => return name.into(),
        Spelling::Url => return percent_decode(name).collect(),
        Spelling::Bag { escapes_percent } => escapes_percent,
    };
    let (mut plain, mut rest) = (Vec::new(), name);
    loop {
        let byte;
        (byte, rest) = match rest {
            [b'%', b'0', b'A' | b'a', rest @ ..] => (b'\n', rest),
            [b'%', b'0', b'D' | b'd', rest @ ..] => (b'\r', rest),
            [b'%', b'2', b'5', rest @ ..] if escapes_percent => (b'%', rest),
            [byte, rest @ ..] => (*byte, rest),
            [] => return plain,
        };
        plain.push(byte);
    }
}
