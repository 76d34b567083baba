//! Checks, before anything is written, that every document and copy has a place of its own.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use crate::inputs::Inputs;
use crate::names::Folding;
use crate::roots::real_path;
use crate::walk::{Entry, Kind};
use crate::{Error, Job};

/// Refuses a run that would write two files to one place in `folder`, or touch its inputs.
pub(crate) fn check(inputs: &Inputs<'_, impl Job>, folder: &Path) -> Result<(), Error> {
    let (roots, real_folder) = (&inputs.roots, real_path(folder));
    if let Some(input) = roots.holding(&real_folder) {
        return Err(Error::Overlap { input: input.into(), target: folder.into() });
    }
    if roots.any_inside(&real_folder) {
        for entry in inputs.walks().flatten() {
            if let Some(input) = roots.holding(&real_folder.join(&entry.relative))
                && inputs.is_written(&entry)
            {
                let target = folder.join(entry.relative);
                return Err(Error::Overlap { input: input.into(), target });
            }
        }
    }
    if inputs.has_several_walks()
        && let Some((first, second)) =
            first_clash(merged(inputs), |entry| takes_place(inputs, entry))
    {
        return Err(clash(first, second, folder));
    }
    Ok(())
}

/// Refuses a run in which two files differ only in what the volume of `folder` ignores.
pub(crate) fn check_folded(
    inputs: &Inputs<'_, impl Job>,
    folder: &Path,
    folding: Folding,
) -> Result<(), Error> {
    if folding == Folding::default() {
        return Ok(());
    }
    let key = |entry: &Entry| entry.relative.iter().map(|it| folding.key(it)).collect::<Vec<_>>();
    // Hashes first, so that only the paths of suspects are held.
    let (hasher, mut seen) = (RandomState::new(), HashSet::new());
    let hash = |entry: &Entry| hasher.hash_one(key(entry));
    let hashes = inputs.walks().flatten().map(|entry| hash(&entry));
    let repeated: HashSet<u64> = hashes.filter(|&hash| !seen.insert(hash)).collect();
    if repeated.is_empty() {
        return Ok(());
    }
    let mut holders = HashMap::new();
    for entry in inputs.walks().flatten().filter(|entry| repeated.contains(&hash(entry))) {
        if takes_place(inputs, &entry) {
            match holders.remove(&key(&entry)) {
                Some(first) => return Err(clash(first, entry, folder)),
                None => holders.insert(key(&entry), entry),
            };
        }
    }
    Ok(())
}

/// Any number of walks may ask for one empty folder, and others may fill it.
fn takes_place(inputs: &Inputs<'_, impl Job>, entry: &Entry) -> bool {
    !matches!(entry.kind, Kind::EmptyFolder) && inputs.is_written(entry)
}

fn clash(first: Entry, second: Entry, folder: &Path) -> Error {
    Error::Clash { target: folder.join(first.relative), first: first.path, second: second.path }
}

/// Two files with one relative path, or one whose path the other needs as a folder.
fn first_clash(
    mut sorted: impl Iterator<Item = Entry>,
    takes_place: impl Fn(&Entry) -> bool,
) -> Option<(Entry, Entry)> {
    let mut holder = sorted.next()?;
    for entry in sorted {
        if !entry.relative.starts_with(&holder.relative) || !takes_place(&holder) {
            holder = entry;
        } else if takes_place(&entry) {
            return Some((holder, entry));
        }
    }
    None
}

/// Every root's entries in one order of relative paths, which puts clashes side by side without
/// remembering the tree.
fn merged(inputs: &Inputs<'_, impl Job>) -> impl Iterator<Item = Entry> {
    let mut walks: Vec<_> = inputs.walks().map(Iterator::peekable).collect();
    let key = |entry: &Entry, index| Reverse((entry.relative.clone(), index));
    let mut heads: BinaryHeap<_> = (walks.iter_mut().enumerate())
        .filter_map(|(index, walk)| Some(key(walk.peek()?, index)))
        .collect();
    std::iter::from_fn(move || {
        let Reverse((_, index)) = heads.pop()?;
        let entry = walks[index].next();
        heads.extend(walks[index].peek().map(|next| key(next, index)));
        entry
    })
}
