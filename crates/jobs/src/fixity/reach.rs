//! Which checksum lists matter to a run.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::discover::{Found, Search, is_named_like_a_list, is_surely_a_list};
use super::list::List;
use super::locate::{Locator, folded, folder_of};

/// Which lists a run could leave untrue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those at, below and above the paths.
    InPlace {
        ignore_lists: bool,
    },
    /// Those that are copied into an output tree: all, or only sidecars.
    Copied {
        all: bool,
    },
    Nothing,
}

pub(super) fn search(
    paths: &[PathBuf],
    reach: Reach,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Found {
    let mut search = Search::new(is_cancelled);
    let (folders, files): (Vec<_>, Vec<_>) = match reach {
        Reach::Nothing | Reach::InPlace { ignore_lists: true } => return Found::default(),
        _ => paths.iter().partition(|path| path.is_dir()),
    };
    folders.iter().for_each(|folder| search.below(folder));
    let Reach::Copied { all } = reach else {
        paths.iter().for_each(|path| search.above(path));
        return search.finish();
    };

    files.iter().for_each(|file| search.beside(file));
    let mut found = search.finish();
    let folders: HashSet<_> = folders.into_iter().map(PathBuf::as_path).collect();
    let mut stems: HashMap<PathBuf, HashSet<String>> = HashMap::new();
    for file in files {
        stems.entry(folder_of(file).into()).or_default().insert(stem(file));
    }
    let mut listed = HashSet::new();
    let mut is_copied = |list: &Path| {
        let (folder, is_walked) =
            (folder_of(list), list.ancestors().any(|it| folders.contains(it)));
        if is_walked && all {
            return true;
        }
        let stems = stems.entry(folder.into()).or_default();
        if is_walked && listed.insert(folder.to_owned()) {
            let names =
                fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.file_name());
            stems.extend(names.filter(|it| !is_named_like_a_list(it)).map(|it| stem(it.as_ref())));
        }
        // A sidecar's name starts with its document's stem.
        let name = folded(&list.file_name().unwrap_or_default().to_string_lossy());
        name.match_indices(['.', '_', '-']).any(|(end, _)| stems.contains(&name[..end]))
    };
    found.lists.retain(|list| is_copied(list));
    found.unreadable_lists.retain(|(list, _)| is_copied(list));
    // Nothing is copied from there.
    found.unreadable_folders.clear();
    found
}

/// Reads a list that was found, and tells of damage if its name promised entries.
pub(super) fn read(path: &Path, locator: &mut Locator) -> Result<(List, Option<String>), String> {
    let list = List::read(path, locator)?;
    match list.damage().filter(|_| is_surely_a_list(path.file_name().unwrap_or_default())) {
        Some(damage) if list.contents.all().next().is_none() => Err(damage),
        damage => {
            let has_entries = !list.contents.entries.is_empty();
            Ok((list, damage.filter(|_| has_entries)))
        }
    }
}

fn stem(file: &Path) -> String {
    folded(&file.file_stem().unwrap_or_default().to_string_lossy())
}
