//! Works out what a list has to say now.

use std::collections::HashSet;
use std::path::PathBuf;

use lzwkit_batch::{Remark, Stop};

use super::files::Known;
use super::find::Target;
use super::reasons::Reason;
use crate::fixity::claim::Match;
use crate::fixity::edit::{self, Edits};
use crate::fixity::list::{FirstVersion, List, ListedFile};
use crate::text;

#[derive(Default)]
pub(super) struct Revision {
    pub edits: Edits,
    pub entries_updated: u64,
    /// The files that do not match, whose entries stay.
    pub failures: Vec<(PathBuf, Remark)>,
    pub notes: Vec<Remark>,
    /// Why the list cannot be brought up to date.
    pub refusal: Option<Stop>,
    /// The entries whose files match.
    sound: Vec<usize>,
    /// Whether an entry changes whose checksum no first version has the evidence for.
    loses_evidence: bool,
}

impl Revision {
    pub(super) fn of(target: &Target, known: &Known) -> Self {
        let (list, mut revision) = (&target.list, Self::default());
        for (index, file) in list.files.iter().enumerate() {
            let Some(file) = file else {
                let (path, reason) = list.absence(index);
                revision.failures.push((path, reason.into()));
                continue;
            };
            match revision.revise(list, index, file, known) {
                Ok(()) => revision.sound.push(index),
                Err(reason) => revision.failures.push((file.path.clone(), reason)),
            }
        }
        if let Some(reason) = outdated_nameless(list, known) {
            match list.contents.entries.is_empty() {
                true => revision.refusal = Some(Stop::skipped(reason)),
                false => revision.notes.push(reason.into()),
            }
        }
        if let Some(damage) = list.damage().filter(|_| !list.contents.entries.is_empty()) {
            revision.notes.push(Reason::Damaged { damage }.into());
        }
        revision
    }

    /// The list's new version, or why it stays as it is.
    pub(super) fn new_bytes(&self, target: &Target) -> Result<Vec<u8>, Stop> {
        let old = &target.list.contents.text;
        let new = self.edits.apply(old);
        if new == *old && self.refusal.is_none() {
            return Err(Stop::kept(Reason::UpToDate));
        }
        if let Some(refusal) = target.refusal.as_ref().or(self.refusal.as_ref()) {
            return Err(refusal.clone());
        }
        edit::encode_like(&target.bytes, old, &new).ok_or(Stop::skipped(Reason::Encoding))
    }

    /// Whether the list as it is holds something that none of its first versions does.
    pub(super) fn needs_first_version(&self, target: &Target) -> bool {
        self.loses_evidence || self.origins(target).is_empty()
    }

    /// The first versions from which the list differs only in the numbers of sound entries.
    pub(super) fn origins<'a>(&self, target: &'a Target) -> Vec<&'a FirstVersion> {
        edit::origins(&target.list, &self.sound)
    }

    fn revise(
        &mut self,
        list: &List,
        index: usize,
        file: &ListedFile,
        known: &Known,
    ) -> Result<(), Remark> {
        let (entry, claim) = (&list.contents.entries[index], list.claim(index));
        let Some((before, now)) = known.states(&file.real) else {
            let unreadable = known.unreadable.get(&file.real).cloned();
            return Err(unreadable.unwrap_or_else(|| list.absence(index).1.into()));
        };
        if claim.algorithms.is_empty() {
            if before.has_undo_record() || before.digests != now.digests {
                let reason =
                    Reason::UnknownKind { place: claim.place, file: text::path(&file.path) };
                self.refusal.get_or_insert(Stop::skipped(reason));
            }
            return Ok(());
        }
        let (matched, function) = claim.judge(before)?;
        let digest = now.digests.by(function).unwrap_or(&claim.digest);
        if *digest == *claim.digest {
            return Ok(());
        }
        if let Some(doubt) = &before.doubt {
            return Err(doubt.clone());
        }

        self.entries_updated += 1;
        self.loses_evidence |= matched <= Match::Original && !claim.earlier.contains(&claim.digest);
        let as_before = list.first_versions.iter().find_map(|first| {
            first.counterpart(index).filter(|old| *old.digest == *digest).map(|old| (old, first))
        });
        if let Some((old, first)) = as_before {
            self.edits.revert(entry, old, first);
        } else {
            let is_upper =
                list.contents.text[entry.digits.clone()].iter().any(u8::is_ascii_uppercase);
            let digits = if is_upper { hex::encode_upper(digest) } else { hex::encode(digest) };
            self.edits.set(&entry.digits, digits);
            entry.size.iter().for_each(|size| self.edits.set(size, now.size.to_string()));
        }
        Ok(())
    }
}

/// Finds a nameless checksum of an original, in a list that lacks that of the file as it is.
fn outdated_nameless(list: &List, known: &Known) -> Option<Reason> {
    let nameless = &list.contents.nameless;
    let digests: HashSet<_> = nameless.iter().map(|entry| &*entry.digest).collect();
    nameless.iter().find_map(|entry| {
        let (file, print) = known.pool.with_digest(&entry.digest).next()?;
        let is_outdated = print.digests.iter().all(|digest| !digests.contains(digest));
        let (place, file) = (list.claim_of(entry).place, text::path(&file.path));
        is_outdated.then_some(Reason::Nameless { place, file })
    })
}
