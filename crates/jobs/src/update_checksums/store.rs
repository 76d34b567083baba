//! Replaces lists, and keeps their first versions for as long as they differ.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use lzwkit_batch::Stop;

use super::find::Target;
use super::reasons::Warning;
use crate::fixity::first_version::{self, own_folders};
use crate::fixity::locate::folder_of;
use crate::fixity::ocfl;
use crate::text;

#[derive(Default)]
pub(super) struct Store {
    is_dry_run: bool,
    objects: ocfl::Objects,
    swept: HashSet<PathBuf>,
    /// The first versions of lists that are as they were, and the folders made for such versions.
    needless: Vec<PathBuf>,
    own_folders: Vec<PathBuf>,
}

impl Store {
    pub(super) fn new(is_dry_run: bool) -> Self {
        Self { is_dry_run, ..Self::default() }
    }

    /// The first version is on the disk before the list changes, so a kill never costs it.
    pub(super) fn replace(
        &mut self,
        target: &Target,
        new: &[u8],
        keeps_old: bool,
    ) -> Result<(), Stop> {
        let (path, firsts) = (&*target.list.path, &target.list.first_versions);
        self.objects.refuse(path)?;
        lzwkit_batch::check_replaceable(path)?;
        if self.is_dry_run {
            return Ok(());
        }
        if keeps_old && firsts.iter().all(|first| first.bytes != new && first.bytes != target.bytes)
        {
            lzwkit_batch::copy_file(path, &first_version::place(&target.real, firsts.len() + 1))?;
        }
        lzwkit_batch::replace_file(path, &target.bytes, new)
    }

    /// Takes note of what a list holds `now`, and says where its first version is if that differs.
    pub(super) fn settle(&mut self, target: &Target, now: &[u8]) -> Option<PathBuf> {
        let firsts = &target.list.first_versions;
        self.sweep(folder_of(&target.real));
        for number in 1..=firsts.len() + 1 {
            let folders = own_folders(&target.real, number);
            folders.first().into_iter().for_each(|folder| self.sweep(folder));
            self.own_folders.extend(folders);
        }
        let needed = firsts.iter().take_while(|first| first.bytes != now).count();
        // One that has been bagged since is part of the payload now.
        let ours =
            (needed..firsts.len()).rev().map(|index| first_version::place(&target.real, index + 1));
        self.needless.extend(ours.filter(|path| firsts.iter().any(|first| first.path == *path)));
        match firsts.first() {
            Some(first) => (needed > 0).then(|| first.path.clone()),
            None => (now != target.bytes).then(|| first_version::place(&target.real, 1)),
        }
    }

    /// Removes what is no longer needed. Until every list has had its turn, all of it may be.
    pub(super) fn tidy(self) -> Vec<Warning> {
        if self.is_dry_run {
            return Vec::new();
        }
        let remove = |path: &PathBuf| {
            fs::remove_file(path)
                .err()
                .map(|error| Warning::NotRemoved { path: text::path(path), error })
        };
        let warnings = self.needless.iter().filter_map(remove).collect();
        // Only an empty folder can be removed, and the others are in use.
        self.own_folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
        warnings
    }

    fn sweep(&mut self, folder: &Path) {
        if !self.is_dry_run && self.swept.insert(folder.into()) {
            lzwkit_batch::sweep(folder);
        }
    }
}
