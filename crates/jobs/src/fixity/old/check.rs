//! Whether a file is what its manifests say.

use std::path::Path;
use std::sync::Arc;

use lzwkit_batch::{Stop, Task};
use lzwkit_tiff::Tiff;

use super::algorithm::{Algorithm, Hashers};
use crate::kind::Kind;
use crate::text;
use crate::tiff_task::{self, Passes, stop};

/// What one line of a manifest says about a file.
#[derive(Debug)]
pub(crate) struct Claim {
    pub manifest: Arc<Path>,
    pub(super) line: usize,
    pub(super) algorithm: Option<Algorithm>,
    pub(super) digest: Box<[u8]>,
}

/// What the checksums of a file turned out to be those of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Match {
    /// The file, which has no undo record.
    Itself,
    /// The original that its undo record gives back.
    Original,
    /// The file with its undo record, in at least one manifest. No record leads back to that.
    Rewritten,
}

/// A claim that can be checked.
type Known<'a> = (&'a Claim, Algorithm);

/// Fails unless every claim holds, for the file or for its original. Gives one that shows which.
pub(super) fn check<'a>(
    task: &Task<'_>,
    claims: &'a [Claim],
    max_decoded: Option<u64>,
) -> Result<(&'a Claim, Match), Stop> {
    let known: Vec<Known<'_>> =
        claims.iter().filter_map(|claim| Some((claim, claim.algorithm?))).collect();
    let Some(&(first, _)) = known.first() else {
        let place = claims[0].place();
        return Err(Stop::Skip(format!("{place} has a checksum of a kind that is not known here")));
    };
    let mut hashers = hashers_for(&known);
    // With a record, what is wrong with the original says more than the file's own checksum does.
    let (open, of_original) = match rebuild(task, &mut hashers, max_decoded) {
        Ok(false) => (known, None),
        Ok(true) => match mismatches(known, hashers) {
            (_, None) => return Ok((first, Match::Original)),
            (open, Some(mismatch)) => (open, Some(format!("its original {mismatch}"))),
        },
        Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        Err(stop) => (known, Some(format!("its original cannot be rebuilt: {stop}"))),
    };
    let (claim, mut hashers) = (open[0].0, hashers_for(&open));
    lzwkit_io::pour(&mut task.meter().reader(task.file())?, &mut hashers)?;
    match (mismatches(open, hashers).1, of_original) {
        (None, None) => Ok((claim, Match::Itself)),
        (None, Some(_)) => Ok((claim, Match::Rewritten)),
        (Some(mismatch), of_original) => {
            Err(Stop::Fail(of_original.unwrap_or(format!("it {mismatch}"))))
        }
    }
}

impl Claim {
    /// Why the file must stay as it is, if it has no undo record or this is a [`Match::Rewritten`].
    pub(crate) fn no_way_back(&self) -> String {
        format!("{} has its checksum, which could never be met again", self.place())
    }

    pub(crate) fn place(&self) -> String {
        format!("line {} of {}", self.line, text::path(&self.manifest))
    }
}

fn hashers_for(claims: &[Known<'_>]) -> Hashers {
    Hashers::new(claims.iter().map(|&(_, algorithm)| algorithm))
}

/// The claims that do not hold, and what there is to say of the first.
fn mismatches(claims: Vec<Known<'_>>, hashers: Hashers) -> (Vec<Known<'_>>, Option<String>) {
    let pairs = claims.into_iter().zip(hashers.digests());
    let (open, found): (Vec<_>, Vec<_>) =
        pairs.filter(|((claim, _), found)| claim.digest != *found).unzip();
    let first = open.first().map(|(claim, algorithm)| {
        let (place, name) = (claim.place(), algorithm.name());
        let (found, listed) = (hex::encode(&found[0]), hex::encode(&claim.digest));
        format!("does not match {place}: the {name} is {found}, not {listed}")
    });
    (open, first)
}

/// Writes the original, if the file is a TIFF with an undo record.
fn rebuild(task: &Task<'_>, hashers: &mut Hashers, max_decoded: Option<u64>) -> Result<bool, Stop> {
    let passes = Passes::new(task, 4);
    let options = tiff_task::options(task, &passes, max_decoded);
    let is_tiff = Kind::of(task.head()) == Some(Kind::Tiff);
    // A TIFF that does not open may have been so when it was listed.
    let Some(Ok(tiff)) = is_tiff.then(|| Tiff::open_with(task.file(), &options)) else {
        return Ok(false);
    };
    let Some(record) = tiff.undo_record().map_err(stop)? else { return Ok(false) };
    tiff.restore(&record, hashers).map(|_| true).map_err(stop)
}
