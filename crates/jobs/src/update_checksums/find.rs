//! Reads the lists at and below a run's paths.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use lzwkit_batch::Stop;

use super::UpdateRun;
use super::reasons::{Reason, Warning};
use crate::fixity::discover::{Search, is_surely_a_list};
use crate::fixity::first_version::{self, is_bag};
use crate::fixity::format::{BAG_INFO, is_bag_manifest};
use crate::fixity::list::List;
use crate::fixity::locate::{Locator, folder_of, real_name};
use crate::kind::Kind;
use crate::text;

/// What is added to the name of a file for that of its signature.
const SIGNATURES: [&str; 6] = [".sig", ".asc", ".gpg", ".sign", ".minisig", ".p7s"];

/// A list, or a bag's `bag-info.txt`, that may need an update.
pub(super) struct Target {
    pub list: List,
    pub real: PathBuf,
    /// Its path below the folder named, or its name if it was named outright.
    pub relative: PathBuf,
    /// As it was read.
    pub bytes: Vec<u8>,
    pub is_signed: bool,
    /// Why it has to stay as it is, whatever it says.
    pub refusal: Option<Stop>,
    /// The real paths of the bag's payload manifests, if this has the size of the payload.
    pub manifests: Vec<PathBuf>,
}

/// Gives a record to each list and folder that cannot be read.
pub(super) fn targets(run: &mut UpdateRun<'_>) -> Vec<Target> {
    let (folders, named): (Vec<_>, Vec<_>) = run.paths.iter().cloned().partition(|it| it.is_dir());
    let mut is_cancelled = || run.is_cancelled();
    let mut search = Search::new(&mut is_cancelled);
    folders.iter().for_each(|folder| search.below(folder));
    let found = search.finish();
    for (folder, error) in found.unreadable_folders {
        run.fail(folder, Reason::UnreadableFolder { cause: error.to_string() });
    }
    for (list, error) in found.unreadable_lists {
        run.fail(list, Reason::Unreadable { cause: error.to_string() });
    }

    let roots: HashSet<_> = folders.iter().map(PathBuf::as_path).collect();
    let infos: Vec<_> = found.lists.iter().filter_map(|list| bag_info_for(list)).collect();
    let paths = found.lists.iter().chain(&infos).map(|path| (path, false));
    let (mut locator, mut seen, mut targets) = (Locator::default(), HashSet::new(), Vec::new());
    for (path, is_named) in paths.chain(named.iter().map(|path| (path, true))) {
        if run.is_cancelled() || !seen.insert(real_name(path)) {
            continue;
        }
        let is_document = Kind::claimed_by(path.file_name().unwrap_or_default()).is_some();
        if is_document || first_version::list_of(path).is_some() {
            run.fail(path.clone(), Reason::NoList);
            continue;
        }
        match read(path, is_named, &roots, &mut locator) {
            Ok(target) => targets.extend(target),
            Err(cause) => run.fail(path.clone(), Reason::Unreadable { cause }),
        }
    }
    if targets.is_empty() && named.is_empty() && !run.is_cancelled() {
        run.warn(Warning::NoLists);
    }
    targets
}

/// A file that was only named like a list, and has no checksum, is none.
fn read(
    path: &Path,
    is_named: bool,
    roots: &HashSet<&Path>,
    locator: &mut Locator,
) -> Result<Option<Target>, String> {
    let name = path.file_name().unwrap_or_default();
    let bytes = fs::read(path).map_err(|error| error.to_string())?;
    let list = List::of(path, bytes.clone(), locator)?;
    if list.contents.all().next().is_none() && list.contents.payload_size.is_none() {
        let damage = list.damage().filter(|_| is_named || is_surely_a_list(name));
        return damage.map_or(Ok(None), Err);
    }
    let has_signature =
        |suffix: &&str| path.with_file_name([name, suffix.as_ref()].join("".as_ref())).exists();
    let is_signed = list.contents.is_signed || SIGNATURES.iter().any(has_signature);
    let refusal = match list.damage().filter(|_| list.contents.damage.is_some()) {
        _ if is_signed => Some(Stop::skipped(Reason::Signed)),
        damage => damage.map(|damage| Stop::failed(Reason::Damaged { damage })),
    };
    let root = path.ancestors().filter(|folder| roots.contains(folder)).last();
    let relative =
        root.and_then(|root| path.strip_prefix(root).ok()).unwrap_or(name.as_ref()).into();
    let manifests = match list.contents.payload_size {
        Some(_) => payload_manifests(folder_of(path))?,
        None => Vec::new(),
    };
    Ok(Some(Target { real: real_name(path), list, relative, bytes, is_signed, refusal, manifests }))
}

fn is_payload_manifest(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    is_bag_manifest(&name) && !name.starts_with("tag")
}

fn bag_info_for(list: &Path) -> Option<PathBuf> {
    let info = list.with_file_name(BAG_INFO);
    (is_payload_manifest(list) && is_bag(folder_of(list)) && info.exists()).then_some(info)
}

fn payload_manifests(bag: &Path) -> Result<Vec<PathBuf>, String> {
    let paths = fs::read_dir(bag).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let paths: Vec<_> = paths.map_err(|error| format!("{}: {error}", text::path(bag)))?;
    Ok(paths.iter().filter(|path| is_payload_manifest(path)).map(|path| real_name(path)).collect())
}
