//! What a list says of one file, and whether that is true.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use lzwkit_batch::Stop;

use super::algorithm::Algorithms;
use super::fingerprint::Fingerprint;
use super::reasons::Reason;
use crate::text;

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub place: Place,
    pub algorithms: Algorithms,
    pub digest: Box<[u8]>,
    /// What the list's first versions say in its place.
    pub earlier: Vec<Box<[u8]>>,
}

/// A line of a list.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub list: Arc<Path>,
    pub line: usize,
}

/// What a checksum turned out to be that of, from the plainest case to the most delicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Match {
    /// The file, which has no undo record.
    Itself,
    /// The original that the file's undo record gives back.
    Original,
    /// The file with its undo record, and a first version of the list has that of the original.
    Updated,
    /// Neither, but a first version of the list has that of the file or of its original.
    Outdated,
    /// The file with its undo record. Nothing leads back to that after another rewrite.
    Rewritten,
}

impl Claim {
    /// Returns the function that matched too.
    pub(crate) fn judge(&self, print: &Fingerprint) -> Result<(Match, Algorithms), Reason> {
        let of_original = self.earlier.iter().find_map(|digest| print.original_has(digest));
        let of_file = || self.earlier.iter().find_map(|digest| print.digests.maker_of(digest));
        match (print.original_has(&self.digest), print.digests.maker_of(&self.digest)) {
            (Some(function), _) => Ok((Match::Original, function)),
            (_, Some(function)) if !print.has_undo_record() => Ok((Match::Itself, function)),
            (_, Some(function)) if of_original.is_some() => Ok((Match::Updated, function)),
            (_, Some(function)) => Ok((Match::Rewritten, function)),
            (None, None) => (of_original.or_else(of_file).map(|it| (Match::Outdated, it)))
                .ok_or_else(|| self.mismatch(print)),
        }
    }

    /// With an undo record, what is wrong with the original says more than the file's checksum.
    fn mismatch(&self, print: &Fingerprint) -> Reason {
        if let Some(cause) = print.trouble.clone() {
            return Reason::NoOriginal { place: self.place.clone(), cause };
        }
        let (subject, digests, listed) = match print.originals.first() {
            Some(original) => ("its original", original, self.earlier.last()),
            None => ("it", &print.digests, None),
        };
        Reason::Mismatch {
            subject,
            place: self.place.clone(),
            function: self.algorithms.name(),
            found: hex::encode(digests.by(self.algorithms).unwrap_or_default()),
            listed: hex::encode(listed.unwrap_or(&self.digest)),
        }
    }
}

/// Fails unless every claim that can be checked holds, and skips a file that has only others.
/// Gives the most delicate, if there is any claim.
pub(crate) fn judge_all<'a>(
    claims: &'a [Claim],
    print: &Fingerprint,
) -> Result<Option<(&'a Place, Match)>, Stop> {
    let mut worst: Option<(&Place, Match)> = None;
    for claim in claims.iter().filter(|claim| !claim.algorithms.is_empty()) {
        let (matched, _) = claim.judge(print).map_err(Stop::failed)?;
        worst = worst.filter(|(_, worst)| *worst >= matched).or(Some((&claim.place, matched)));
    }
    match (worst, claims.first()) {
        (None, Some(claim)) => {
            Err(Stop::skipped(Reason::UnknownKind { place: claim.place.clone() }))
        }
        _ => Ok(worst),
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} of {}", self.line, text::path(&self.list))
    }
}
