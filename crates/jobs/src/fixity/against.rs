//! The list, or the bag, that a user names.

use std::fs;
use std::path::{Path, PathBuf};

use super::first_version::is_bag;
use super::format::is_bag_manifest;
use super::list::List;
use super::locate::Locator;
use crate::{Error, text};

/// One list of any name, or all the manifests of a bag. Each has to hold a checksum.
pub(crate) fn read(path: &Path) -> Result<Vec<List>, Error> {
    let unusable = |path: &Path, cause: String| {
        Error::Usage(format!("cannot read the checksum list {}: {cause}", text::path(path)))
    };
    let paths = if path.is_dir() {
        manifests(path).map_err(|it| unusable(path, it))?
    } else {
        vec![path.into()]
    };
    let mut locator = Locator::default();
    let read = |path: &PathBuf| {
        let list = List::read(path, &mut locator).map_err(|cause| unusable(path, cause))?;
        if list.contents.all().next().is_none() {
            return Err(unusable(path, list.damage().unwrap_or("it has no checksums".into())));
        }
        Ok(list)
    };
    paths.iter().map(read).collect()
}

fn manifests(bag: &Path) -> Result<Vec<PathBuf>, String> {
    let mut found = Vec::new();
    for entry in fs::read_dir(bag).map_err(|error| error.to_string())? {
        let entry = entry.map_err(|error| error.to_string())?;
        if is_bag_manifest(&entry.file_name().to_string_lossy()) {
            found.push(entry.path());
        }
    }
    found.sort();
    match (found.is_empty(), is_bag(bag)) {
        (false, _) => Ok(found),
        (true, true) => Err("the bag has no manifest".into()),
        (true, false) => Err("it is a folder, and not a bag; name the list in it".into()),
    }
}
