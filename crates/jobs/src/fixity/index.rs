//! What the checksum lists near a run mean for each of its files.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use lzwkit_batch::{Remark, Stop, Task};
use serde::Serialize;

use super::checksums::Checksums;
use super::claim::{Match, Place};
use super::locate::{Locator, folder_of, is_metadata, real_name};
use super::reach::{Reach, read, search};
use super::reasons::{Note, Reason, Warning};
use super::{against, ocfl};
use crate::run::Run;
use crate::{Error, text};

/// The checksums near a run.
#[derive(Default)]
pub(crate) struct ChecksumIndex {
    near: Checksums,
    /// The list that the user named.
    named: Option<(PathBuf, Checksums)>,
    /// By real path, each folder all of whose files count as listed, and what could not be read.
    in_doubt: HashMap<PathBuf, PathBuf>,
    /// Only in place.
    objects: Option<ocfl::Objects>,
}

/// Why a file has to have a way back.
#[derive(Debug)]
pub(crate) enum Cover {
    Listed(Place),
    /// This list or folder could not be read.
    InDoubt(PathBuf),
}

impl ChecksumIndex {
    /// Finds and reads the lists, and warns of those that it cannot.
    pub(crate) fn around<D: Default + Send + Serialize, T: Default>(
        run: &mut Run<'_, D, T>,
        reach: Reach,
    ) -> Self {
        let objects = matches!(reach, Reach::InPlace { .. }).then(ocfl::Objects::default);
        let mut index = Self { objects, ..Self::default() };
        let found = search(&run.paths.clone(), reach, &mut || run.is_cancelled());
        for (folder, error) in found.unreadable_folders {
            let scope = index.doubt(&folder, &folder);
            run.warn(Warning::UnreadableFolder { folder: text::path(&folder), error, scope });
        }
        let mut locator = Locator::default();
        let unreadable = found.unreadable_lists.into_iter().map(|(it, error)| (it, Some(error)));
        let lists = found.lists.into_iter().map(|list| (list, None)).chain(unreadable);
        index.near = Checksums::of(lists.filter_map(|(path, error)| {
            // A cancelled run starts no file, so a search that gave up has nothing to protect.
            if run.is_cancelled() {
                return None;
            }
            let list = text::path(&path);
            match error.map_or_else(|| read(&path, &mut locator), |it| Err(it.to_string())) {
                Ok((read, damage)) => {
                    damage.into_iter().for_each(|damage| {
                        run.warn(Warning::DamagedList { list: list.clone(), damage });
                    });
                    Some(read)
                }
                Err(cause) => {
                    let folder = index.doubt(folder_of(&path), &path);
                    run.warn(Warning::UnreadableList { list, cause, folder });
                    None
                }
            }
        }));
        index
    }

    /// Adds a list or a bag that originals have to match.
    pub(crate) fn against(self, path: &Path) -> Result<Self, Error> {
        Ok(Self { named: Some((path.into(), Checksums::of(against::read(path)?))), ..self })
    }

    /// Stops a rewrite that would hide rot, or break a checksum for good even with an undo record.
    pub(crate) fn before_rewrite(
        &self,
        task: &Task<'_>,
        max_decoded: Option<u64>,
    ) -> Result<Option<Cover>, Stop> {
        self.objects.iter().try_for_each(|objects| objects.refuse(task.path()))?;
        match self.near.check(task, max_decoded)? {
            Some((place, Match::Rewritten)) => {
                let advice = "pass --ignore-manifests to rewrite it";
                Err(Stop::skipped(Reason::ListedAsRewritten { place, advice }))
            }
            Some((place, _)) => Ok(Some(Cover::Listed(place))),
            None if self.in_doubt.is_empty() => Ok(None),
            None => {
                let real = task.path().canonicalize()?;
                let unread = real.ancestors().find_map(|folder| self.in_doubt.get(folder));
                Ok(unread.cloned().map(Cover::InDoubt))
            }
        }
    }

    /// A list that was not asked for stands in the way only if restoring would break it.
    pub(crate) fn before_restore(
        &self,
        task: &Task<'_>,
        force: bool,
        max_decoded: Option<u64>,
    ) -> Result<(), Stop> {
        self.objects.iter().try_for_each(|objects| objects.refuse(task.path()))?;
        let mut matches = Vec::new();
        if let Some((list, checksums)) = &self.named {
            matches.extend(checksums.check(task, max_decoded)?);
            if matches.is_empty() {
                task.remark(Note::Unlisted { list: text::path(list) });
            }
        }
        match self.near.check(task, max_decoded) {
            Ok(matched) => matches.extend(matched),
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            Err(stop) => stop.verdict().into_iter().for_each(|(_, reason)| task.remark(reason)),
        }
        match matches.into_iter().find(|(_, matched)| *matched == Match::Rewritten) {
            Some((place, _)) if self.objects.is_some() && !force => {
                let advice = "restore with -o, or pass --force";
                return Err(Stop::skipped(Reason::ListedAsRewritten { place, advice }));
            }
            Some((place, _)) => task.remark(Note::Rewritten { place }),
            None => {}
        }
        Ok(())
    }

    /// Lets `unread` cover all in `folder`, or beside the `metadata` folder that it is in. Returns
    /// the folder as text.
    fn doubt(&mut self, folder: &Path, unread: &Path) -> String {
        let metadata = folder.ancestors().find(|it| it.file_name().is_some_and(is_metadata));
        let folder = metadata.map_or(folder, folder_of);
        let real = folder.canonicalize().unwrap_or_else(|_| real_name(folder));
        self.in_doubt.entry(real).or_insert_with(|| unread.into());
        text::path(folder)
    }
}

impl Cover {
    pub(crate) fn list(&self) -> &Path {
        match self {
            Self::Listed(place) => &place.list,
            Self::InDoubt(unread) => unread,
        }
    }

    pub(crate) fn note(&self) -> Remark {
        Note::Covered { cover: self.to_string() }.into()
    }

    /// For a file that could only be rewritten for good.
    pub(crate) fn no_way_back(&self) -> Stop {
        Stop::skipped(Reason::NoWayBack { cover: self.to_string() })
    }

    /// For before the first such file is written.
    pub(crate) fn warning(&self) -> Remark {
        match self {
            Self::Listed(place) => Warning::WillChange {
                list: text::path(&place.list),
                typed: text::typed_path(&place.list),
            }
            .into(),
            Self::InDoubt(_) => Warning::MayChange.into(),
        }
    }
}

impl Display for Cover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listed(place) => write!(f, "{place} has its checksum"),
            Self::InDoubt(unread) => {
                write!(f, "{} cannot be read and may have its checksum", text::path(unread))
            }
        }
    }
}
