//! Checks, before anything is written, that every document has a place of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;

use crate::Error;
use crate::roots::{Roots, real_path};
use crate::walk::Entry;

/// Refuses a run that would write two documents to one place in `folder`, or touch its inputs.
pub(crate) fn check(
    roots: &Roots<'_>,
    folder: &Path,
    is_document: impl Fn(&Entry) -> bool,
) -> Result<(), Error> {
    let real_folder = real_path(folder);
    if let Some(input) = roots.holding(&real_folder) {
        return Err(Error::Overlap { input: input.into(), target: folder.into() });
    }
    if roots.any_inside(&real_folder) {
        for entry in roots.walks().flatten() {
            if let Some(input) = roots.holding(&real_folder.join(&entry.relative))
                && is_document(&entry)
            {
                let target = folder.join(entry.relative);
                return Err(Error::Overlap { input: input.into(), target });
            }
        }
    }
    if roots.len() > 1
        && let Some((first, second)) = first_clash(merged(roots), is_document)
    {
        let target = folder.join(first.relative);
        return Err(Error::Clash { first: first.path, second: second.path, target });
    }
    Ok(())
}

/// Two documents with one relative path, or one whose path the other needs as a folder.
fn first_clash(
    mut sorted: impl Iterator<Item = Entry>,
    is_document: impl Fn(&Entry) -> bool,
) -> Option<(Entry, Entry)> {
    let mut holder = sorted.next()?;
    for entry in sorted {
        if !entry.relative.starts_with(&holder.relative) || !is_document(&holder) {
            holder = entry;
        } else if is_document(&entry) {
            return Some((holder, entry));
        }
    }
    None
}

/// Every root's entries in one order of relative paths, which puts clashes side by side without
/// remembering the tree.
fn merged(roots: &Roots<'_>) -> impl Iterator<Item = Entry> {
    let mut walks: Vec<_> = roots.walks().map(Iterator::peekable).collect();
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
