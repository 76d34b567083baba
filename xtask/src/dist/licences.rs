//! The crates and C libraries that are linked in ask for their notices to go with what we ship.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use walkdir::WalkDir;

use crate::cargo::{self, Metadata, Package};
use crate::platform::Platform;

pub(super) const FILE: &str = "THIRD-PARTY-LICENSES";

pub(super) fn of(package: &str, platform: &Platform) -> Result<String> {
    let metadata = Metadata::read(platform.triple())?;
    let tree = ["tree", "--all-features", "--edges=normal,no-proc-macro", "--prefix=none"];
    let choice = ["--package", package, "--target", platform.triple()];
    let tree = String::from_utf8(cargo::output(&[tree, choice].concat())?)?;
    let linked: BTreeSet<&str> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();

    let mut page = String::from("lzwkit contains this software, under these licences.\n\n");
    page += "Rust's standard library: MIT OR Apache-2.0\n";
    let mut users_of = BTreeMap::<String, BTreeSet<&str>>::new();
    for Package { name, version, license, source, manifest_path } in &metadata.packages {
        if source.is_none() || !linked.contains(format!("{name} v{version}").as_str()) {
            continue;
        }
        writeln!(page, "{name} {version}: {}", license.as_deref().unwrap_or("see below"))?;
        for notice in notices(&manifest_path.with_file_name(""))? {
            let text = String::from_utf8_lossy(&fs::read(notice)?).trim().to_owned();
            users_of.entry(text).or_default().insert(name);
        }
    }
    for (text, users) in users_of {
        writeln!(page, "\n==== {} ====\n\n{text}", Vec::from_iter(users).join(", "))?;
    }
    Ok(page)
}

/// The files in which a crate, and any C library that it bundles, state their terms.
fn notices(folder: &Path) -> Result<Vec<PathBuf>> {
    const STARTS: [&str; 5] = ["COPY", "LICEN", "NOTICE", "PATENTS", "UNLICEN"];
    let mut notices = Vec::new();
    let (mut has_c, mut has_inner_notice) = (false, false);
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        has_c |= name.ends_with(".C");
        let is_notice = STARTS.iter().any(|start| name.starts_with(start));
        // A bundled library has its licence one folder down.
        if is_notice && entry.depth() <= 2 && entry.path().is_file() && !name.ends_with(".RS") {
            has_inner_notice |= entry.depth() == 2;
            notices.push(entry.into_path());
        }
    }
    let bundles_c =
        has_c && folder.file_name().is_some_and(|it| it.to_string_lossy().contains("-sys-"));
    ensure!(!bundles_c || has_inner_notice, "found no licence for the C in {}", folder.display());
    Ok(notices)
}
