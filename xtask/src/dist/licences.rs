//! The crates and C libraries that are linked in ask for their notices to go with what we ship.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;

use anyhow::Result;
use walkdir::WalkDir;

use crate::cargo::{self, Metadata, Package};

pub(super) const FILE: &str = "THIRD-PARTY-LICENSES";

pub(super) fn of(package: &str, metadata: &Metadata) -> Result<String> {
    let tree = ["tree", "--all-features", "--edges=normal,no-proc-macro", "--prefix=none"];
    let tree = String::from_utf8(cargo::output(&[&tree[..], &["--package", package]].concat())?)?;
    let linked: BTreeSet<&str> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();

    let mut page = String::from("lzwkit contains this software, under these licences.\n\n");
    let mut users_of = BTreeMap::<String, BTreeSet<&str>>::new();
    for Package { name, version, license, source, manifest_path } in &metadata.packages {
        if source.is_none() || !linked.contains(format!("{name} v{version}").as_str()) {
            continue;
        }
        writeln!(page, "{name} {version}: {}", license.as_deref().unwrap_or("see below"))?;
        // A bundled C library has its licence one folder down.
        for entry in WalkDir::new(manifest_path.with_file_name("")).max_depth(2) {
            let entry = entry?;
            let file = entry.file_name().to_string_lossy().to_uppercase();
            let is_notice = ["LICEN", "COPY", "NOTICE"].iter().any(|start| file.starts_with(start));
            if is_notice && entry.path().is_file() && !file.ends_with(".RS") {
                let text = String::from_utf8_lossy(&fs::read(entry.path())?).trim().to_owned();
                users_of.entry(text).or_default().insert(name);
            }
        }
    }
    for (text, users) in users_of {
        writeln!(page, "\n==== {} ====\n\n{text}", Vec::from_iter(users).join(", "))?;
    }
    Ok(page)
}
