//! Finds the manifests that a run could break.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// Those in the folders at, below and above `paths`, each once. A bag's are above its `data`.
///
/// The search gives up as soon as `is_cancelled`.
pub(super) fn manifests(paths: &[PathBuf], is_cancelled: &dyn Fn() -> bool) -> Vec<PathBuf> {
    let (mut walks, mut above) = (Vec::new(), Vec::new());
    let mut listed = HashSet::new();
    for path in paths {
        if path.is_dir() {
            walks.push(WalkDir::new(path));
        }
        // A link to a folder has folders above it on both sides.
        for whole in [path.canonicalize(), std::path::absolute(path)].into_iter().flatten() {
            let folders =
                whole.ancestors().skip(1).take_while(|&folder| listed.insert(folder.to_owned()));
            above.extend(folders.map(|folder| WalkDir::new(folder).max_depth(1)));
        }
    }
    let entries = walks.into_iter().chain(above).flatten().take_while(|_| !is_cancelled());
    let named = entries.flatten().filter(|entry| is_manifest(entry.file_name()));
    let mut found: Vec<_> =
        named.map(walkdir::DirEntry::into_path).filter(|path| path.is_file()).collect();

    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(identity(path)));
    found.sort();
    found
}

/// Its names count from the folder that it is seen in, also if it is a link.
fn identity(manifest: &Path) -> Option<PathBuf> {
    Some(manifest.parent()?.canonicalize().ok()?.join(manifest.file_name()?))
}

fn is_manifest(name: &OsStr) -> bool {
    const FUNCTIONS: [&str; 6] = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"];
    let name = name.to_string_lossy().to_lowercase();
    let is_bag_s =
        name.trim_start_matches("tag").starts_with("manifest-") && name.ends_with(".txt");
    let stem = name.strip_suffix(".txt").unwrap_or(&name);
    let last = stem.rsplit('.').next().unwrap_or(stem);
    let is_list =
        stem.ends_with("sums") || FUNCTIONS.contains(&last.strip_suffix("sum").unwrap_or(last));
    (is_bag_s || is_list) && !name.starts_with("._")
}

#[cfg(test)]
mod tests {
    use super::is_manifest;

    #[test]
    fn manifests_are_known_by_their_names() {
        let known = [
            "manifest-sha512.txt",
            "tagmanifest-md5.txt",
            "a.tif.MD5",
            "box.sha256",
            "SHA1SUMS",
            "md5sum.txt",
            "checksums.txt",
        ];
        assert!(known.iter().all(|name| is_manifest(name.as_ref())));
        let others =
            ["manifest.jsonl", "bagit.txt", "md5.tif", "._a.md5", "SHA256SUMS.sig", "albums"];
        assert!(!others.iter().any(|name| is_manifest(name.as_ref())));
    }
}
