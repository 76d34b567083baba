//! A small archive, held in memory.

use std::collections::BTreeMap;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::Result;
use sha2::{Digest, Sha256};
use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::Gray8;

/// The bytes of each file, by relative path.
pub(super) type Tree = BTreeMap<PathBuf, Vec<u8>>;

const FROM_CORPUS: [(&str, &str); 5] = [
    ("in/a/chains.pdf", "pdf/filter-chains.pdf"),
    ("in/a/glyphs.pdf", "pdf/glyphs-named-b-p-w.pdf"),
    ("in/b/streams.pdf", "pdf/other-streams.pdf"),
    ("in/b/update.pdf", "pdf/incremental-update.pdf"),
    ("in/tiny.tif", "tiff/one-pixel.tif"),
];
/// The first is the largest, so that the others have to wait for it.
const SCANS: [(&str, u32); 5] =
    [("a/0.tif", 256), ("a/1.tif", 32), ("a/2.tif", 33), ("b/3.tif", 34), ("b/4.tif", 35)];

/// Documents for each way that work can end, a sidecar, and two checksum lists.
pub(super) fn archive() -> Result<Tree> {
    let mut tree = Tree::new();
    for (name, document) in FROM_CORPUS {
        tree.insert(name.into(), fs::read(xtask::workspace_dir().join("corpus").join(document))?);
    }
    for (name, rows) in SCANS {
        let (path, scan) = (Path::new("in").join(name), scan(rows)?);
        if rows % 2 == 1 {
            let line = format!("{}  {}\n", hex::encode(Sha256::digest(&scan)), &name[2..]);
            tree.insert(path.with_file_name("SHA256SUMS"), line.into());
        }
        tree.insert(path, scan);
    }
    tree.insert("in/a/1.tfw".into(), "a sidecar".into());
    tree.insert("in/b/empty.tif".into(), Vec::new());
    Ok(tree)
}

fn scan(rows: u32) -> Result<Vec<u8>> {
    let pixels: Vec<u8> = (0..128 * rows).map(|at| (at % 128 / 8 + at / 1024) as u8).collect();
    let mut file = Cursor::new(Vec::new());
    TiffEncoder::new(&mut file)?.write_image::<Gray8>(128, rows, &pixels)?;
    Ok(file.into_inner())
}

pub(super) fn write(tree: &Tree, root: &Path) -> Result<()> {
    for (name, bytes) in tree {
        fs::create_dir_all(root.join(name).parent().unwrap_or(root))?;
        fs::write(root.join(name), bytes)?;
    }
    Ok(())
}

pub(super) fn read(root: &Path) -> Result<Tree> {
    let mut tree = Tree::new();
    for entry in walkdir::WalkDir::new(root) {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            tree.insert(entry.path().strip_prefix(root)?.into(), fs::read(entry.path())?);
        }
    }
    Ok(tree)
}
