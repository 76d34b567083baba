//! The fixity audit: every file that a checksum list has, or its original, against its checksum.

mod expected;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lzwkit_batch::{Batch, Stop, Task};
use serde::Serialize;

use self::expected::Expected;
use crate::fixity::algorithm::{Algorithms, Digests};
use crate::fixity::claim::{self, Match};
use crate::fixity::fingerprint::{Depth, Fingerprint};
use crate::fixity::list::List;
use crate::fixity::locate::{Locator, openable, scope};
use crate::fixity::pool::Pool;
use crate::fixity::reasons::{Note, Reason, Warning};
use crate::fixity::{against, edit, first_version};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, text};

/// Audits all that a list or a bag has. Files that it does not name are looked for in the run's
/// paths, or without any in its folder.
pub(crate) fn run<D: Default + Send + Serialize, T: Default>(
    run: &mut Run<'_, D, T>,
    named: &Path,
    max_decoded: Option<u64>,
) -> Result<(), Error> {
    let mut lists = against::read(named)?;
    let folders = if run.paths.is_empty() {
        vec![openable(scope(&lists[0].home)).into()]
    } else {
        run.paths.clone()
    };
    let mut pool = Pool::default();
    if lists.iter().any(List::has_unplaced_checksums) {
        let algorithms = lists.iter().fold(Algorithms::NONE, |all, list| all | list.algorithms());
        let files = lists.iter().flat_map(|list| list.files.iter().flatten());
        let is_new = not_among(files.map(|file| file.real.clone()).collect());
        pool.fill(run, Batch::new(&folders).filter(is_new), &|task| {
            Fingerprint::take(task, algorithms, max_decoded, |_| Depth::Original)
        })?;
        lists.iter_mut().for_each(|list| pool.place(list));
    }
    if run.is_cancelled() {
        return Ok(());
    }

    let mut expected = Expected::of(&lists, &pool);
    for (path, reason) in expected.failures.drain(..) {
        run.fail(path, reason);
    }
    let mut pass = Pass::reading(&[Kind::Tiff, Kind::Pdf], |task, _| {
        audit(task, &expected, &pool, named, max_decoded)
    });
    pass.takes_every_file = true;
    run.drive(Batch::new(&expected.files), &mut pass)?;
    pass.takes_every_file = false;
    let is_unlisted = not_among(expected.claims.keys().cloned().collect());
    run.drive(Batch::new(&folders).filter(is_unlisted), &mut pass)?;

    if let Some(first) = expected.left_over.first() {
        let places = text::and_more(first, expected.left_over.len() as u64);
        run.warn(Warning::LeftOver { places });
    }
    Ok(())
}

fn not_among(real_paths: HashSet<PathBuf>) -> impl Fn(&Path, &Path) -> bool {
    move |path, _| !path.canonicalize().is_ok_and(|real| real_paths.contains(&real))
}

fn audit(
    task: &Task<'_>,
    expected: &Expected,
    pool: &Pool,
    named: &Path,
    max_decoded: Option<u64>,
) -> Result<(), Stop> {
    let real = task.path().canonicalize()?;
    let Some(claims) = expected.claims.get(&real) else {
        // Without names, a file that has changed cannot be told from one that was never listed.
        if let Some(place) = expected.left_over.first().cloned() {
            return Err(Stop::failed(Reason::Unmatched { place }));
        }
        task.remark(Note::Unlisted { list: text::path(named) });
        return Err(Stop::skipped(Reason::Unlisted));
    };
    let algorithms = claims.iter().fold(Algorithms::NONE, |all, claim| all | claim.algorithms);
    let mut print = match pool.get(&real) {
        Some(print) => print.clone(),
        None => Fingerprint::take(task, algorithms, max_decoded, |_| Depth::Original)?,
    };
    if claim::judge_all(claims, &print).is_err() && !first_version::all(&real).is_empty() {
        print.originals = originals_of_list(task.path(), algorithms).map_err(Stop::Fail)?;
    }
    // An audit that could not check a listed file has not passed.
    match claim::judge_all(claims, &print).map_err(Stop::into_failure)? {
        Some((place, Match::Rewritten)) => task.remark(Note::Rewritten { place: place.clone() }),
        Some((place, Match::Outdated)) => task.remark(Note::Outdated { place: place.clone() }),
        _ => {}
    }
    Ok(())
}

/// The original of a list that has been updated is its first version.
fn originals_of_list(path: &Path, algorithms: Algorithms) -> Result<Vec<Digests>, String> {
    let list = List::read(path, &mut Locator::default())?;
    let origins = edit::origins(&list, &Vec::from_iter(0..list.files.len()));
    Ok(origins.iter().map(|first| Digests::of(&first.bytes, algorithms)).collect())
}
