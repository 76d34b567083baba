//! Where `update-checksums` keeps the first version of a list, which is the evidence.
//!
//! A list that somebody else has changed since gets a second one, and so on.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::format::is_bag_manifest;

const MARK: &str = "before-lzwkit";

/// Where version `number`, counted from 1, of the list at this real path belongs.
pub(crate) fn place(list: &Path, number: usize) -> PathBuf {
    match payload_of(list) {
        Some((bag, inside)) => bag.join(mark(number)).join(inside),
        None => beside(list, number),
    }
}

/// The versions that there are. One that stood beside its list may have been bagged since.
pub(crate) fn all(list: &Path) -> Vec<PathBuf> {
    let existing =
        |number| [place(list, number), beside(list, number)].into_iter().find(|it| it.exists());
    (1..).map_while(existing).collect()
}

/// The list that `path` is a first version of, if it is one.
pub(crate) fn list_of(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_string_lossy();
    if path.extension().is_some_and(|it| is_mark(&it.to_string_lossy())) {
        return Some(path.with_extension(""));
    }
    if let Some((_, name)) = name.split_once('.').filter(|(start, _)| is_mark(start)) {
        return Some(path.with_file_name(name));
    }
    let is_marked = |it: &&Path| it.file_name().is_some_and(|it| is_mark(&it.to_string_lossy()));
    let folder = path.ancestors().find(is_marked)?;
    let bag = folder.parent().filter(|bag| is_bag(bag))?;
    Some(bag.join(path.strip_prefix(folder).ok()?))
}

/// The folders that exist only to hold a version of this list, innermost first.
pub(crate) fn own_folders(list: &Path, number: usize) -> Vec<PathBuf> {
    let depth = payload_of(list).map_or(0, |(_, inside)| inside.components().count());
    place(list, number).ancestors().skip(1).take(depth).map(Path::to_owned).collect()
}

pub(crate) fn is_bag(folder: &Path) -> bool {
    folder.join("bagit.txt").is_file()
}

/// The outermost bag whose payload holds the file, and the file's path in that bag.
fn payload_of(file: &Path) -> Option<(&Path, &Path)> {
    let payloads = file.ancestors().filter(|folder| folder.ends_with("data"));
    let bag = payloads.filter_map(Path::parent).filter(|bag| is_bag(bag)).last()?;
    Some((bag, file.strip_prefix(bag).ok()?))
}

/// Some programs take every name that starts with `manifest-` for one of the bag's.
fn beside(list: &Path, number: usize) -> PathBuf {
    let (name, mark) = (list.file_name().unwrap_or_default(), OsString::from(mark(number)));
    let parts =
        if is_bag_manifest(&name.to_string_lossy()) { [&mark, name] } else { [name, &mark] };
    list.with_file_name(parts.join(".".as_ref()))
}

fn mark(number: usize) -> String {
    if number == 1 { MARK.into() } else { format!("{MARK}-{number}") }
}

fn is_mark(text: &str) -> bool {
    let is_number = |rest: &str| rest.strip_prefix('-').is_some_and(|it| it.parse::<u32>().is_ok());
    text.strip_prefix(MARK).is_some_and(|rest| rest.is_empty() || is_number(rest))
}
