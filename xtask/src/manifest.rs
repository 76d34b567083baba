//! `corpus/manifest.toml`: what each document is for, how it is made and what it must decode to.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use toml_edit::ser::ValueSerializer;
use toml_edit::{Array, DocumentMut, value};

/// The documents of a corpus.
#[derive(Debug)]
pub struct Manifest {
    /// The folder that holds the manifest and the documents.
    pub dir: PathBuf,
    /// The documents, by their path below `dir`.
    pub documents: BTreeMap<String, Document>,
}

/// One document's entry.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    /// What the document exercises.
    pub purpose: String,
    /// The programs that encoded it.
    pub writer: String,
    /// The commands that make it, one a line.
    pub recipe: Option<String>,
    /// The writer draws random numbers, so the recipe never gives the same bytes twice.
    #[serde(default)]
    pub random: bool,
    /// What lzwkit must do with it, given the password.
    pub outcome: Outcome,
    /// The password without which it fails.
    pub password: Option<String>,
    /// The peers known not to read it, each with the reason.
    #[serde(default)]
    pub unreadable_by: BTreeMap<Peer, String>,
    /// The hash of the file; empty until a new recipe has run.
    #[serde(default)]
    pub sha256: String,
    /// Where `decoded` comes from.
    pub known_from: Option<Witness>,
    /// One item for a whole TIFF; one for each LZW stream of a PDF, by object number.
    #[serde(default)]
    pub decoded: Vec<Decoded>,
}

/// What lzwkit must do with a document.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Decode it to what the manifest says.
    Decodes,
    /// Skip it, because a rewrite would lose something.
    Untouched,
    /// Report its damage.
    Failed,
}

/// Another implementation that reads the corpus.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Peer {
    /// The `weezl` crate.
    Weezl,
    /// The `tiff` crate.
    Tiff,
    /// The `lopdf` crate.
    Lopdf,
    /// libtiff and its tools.
    Libtiff,
    /// The `qpdf` program.
    Qpdf,
}

/// Who vouches for decoded data. It is never lzwkit.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Witness {
    /// The content, before it was encoded.
    Source,
    /// tifffile, with the decoders of imagecodecs.
    Tifffile,
    /// The `qpdf` program.
    Qpdf,
    /// The `mutool` program.
    Mutool,
    /// The pypdf library.
    Pypdf,
}

/// The size and hash of some decoded data, as `corpus/README.md` defines it.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(deny_unknown_fields)]
pub struct Decoded {
    /// In a PDF, the number of the stream, or of the stream that holds the inline image.
    pub object: Option<u32>,
    /// For an inline image, its place among all inline images of `object`, from 0.
    pub inline: Option<usize>,
    /// The number of bytes.
    pub size: usize,
    /// Their hash.
    pub sha256: String,
}

/// A sink that counts and hashes what is written to it.
#[derive(Debug, Default)]
pub struct Tally {
    size: usize,
    hasher: Sha256,
}

/// The folders of a corpus that hold documents.
pub const FOLDERS: [&str; 3] = ["tiff", "pdf", "damaged"];

/// Decoded data together with its witness.
pub type Answer = (Witness, Vec<Decoded>);

/// The folder of the project's own corpus.
pub fn corpus_dir() -> PathBuf {
    crate::workspace_dir().join("corpus")
}

/// The SHA-256 of `bytes`, as the manifest writes it.
pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Manifest {
    /// Reads the manifest of the corpus in `dir`.
    pub fn load(dir: &Path) -> Result<Self> {
        let path = dir.join(FILE_NAME);
        let context = || format!("cannot read {}", path.display());
        let text = fs::read_to_string(&path).with_context(context)?;
        let documents = toml_edit::de::from_str(&text).with_context(context)?;
        Ok(Self { dir: dir.to_owned(), documents })
    }

    /// Stores a document and updates its entry on disk, keeping the manifest's comments and order.
    pub fn store(&self, name: &str, file: &[u8], answer: Option<&Answer>) -> Result<()> {
        let path = self.dir.join(FILE_NAME);
        let mut toml: DocumentMut = fs::read_to_string(&path)?.parse()?;
        let entry = toml[name].as_table_mut().context("the manifest has no table for it")?;
        entry["sha256"] = value(sha256(file));
        if let Some((witness, decoded)) = answer {
            entry["known_from"] = value(witness.serialize(ValueSerializer::new())?);
            entry["decoded"] = value(one_per_line(decoded)?);
        } else {
            entry.remove("known_from");
            entry.remove("decoded");
        }
        fs::write(self.dir.join(name), file)?;
        Ok(fs::write(path, toml.to_string())?)
    }
}

impl Decoded {
    /// Describes `bytes`, with no place in a PDF.
    pub fn of(bytes: &[u8]) -> Self {
        Self { object: None, inline: None, size: bytes.len(), sha256: sha256(bytes) }
    }
}

/// The size and the start of the hash, which is enough for a snapshot.
impl fmt::Display for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes, {:.16}", self.size, self.sha256)
    }
}

/// As the manifest spells it.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// As the manifest spells it.
impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Tally {
    /// Describes all that `source` holds.
    pub fn of(source: &mut impl Read) -> io::Result<Decoded> {
        let mut tally = Self::default();
        io::copy(source, &mut tally)?;
        Ok(tally.finish())
    }

    /// Describes what was written, with no place in a PDF.
    pub fn finish(self) -> Decoded {
        let sha256 = hex::encode(self.hasher.finalize());
        Decoded { object: None, inline: None, size: self.size, sha256 }
    }
}

impl Write for Tally {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.size += bytes.len();
        self.hasher.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

const FILE_NAME: &str = "manifest.toml";

fn one_per_line(decoded: &[Decoded]) -> Result<Array> {
    let items = decoded.iter().map(|item| item.serialize(ValueSerializer::new()));
    let mut array = items.collect::<Result<Array, _>>()?;
    if array.len() > 1 {
        array.iter_mut().for_each(|item| item.decor_mut().set_prefix("\n  "));
        array.set_trailing_comma(true);
        array.set_trailing("\n");
    }
    Ok(array)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manifest_lists_every_file_with_its_hash() {
        let manifest = Manifest::load(&corpus_dir()).unwrap();
        let mut unseen = manifest.documents;
        for folder in FOLDERS {
            for file in fs::read_dir(manifest.dir.join(folder)).unwrap().map(Result::unwrap) {
                let name = format!("{folder}/{}", file.file_name().display());
                let entry = unseen.remove(&name).unwrap_or_else(|| panic!("{name} has no entry"));
                assert_eq!(entry.sha256, sha256(&fs::read(file.path()).unwrap()), "{name}");
                assert_eq!(entry.outcome == Outcome::Failed, folder == "damaged", "{name}");
                assert_eq!(entry.outcome == Outcome::Decodes, entry.known_from.is_some(), "{name}");
            }
        }
        assert!(unseen.is_empty(), "no file for {:?}", unseen.keys());
    }

    #[test]
    fn storing_adds_the_hashes_and_keeps_the_rest() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join(FILE_NAME);
        let entry = "# Note\n['a.pdf']\npurpose = 'p'\nwriter = 'w'\noutcome = 'decodes'\n\
                     unreadable_by.lopdf = 'why'\n";
        fs::write(&path, entry).unwrap();
        let inline = Decoded { object: Some(4), inline: Some(1), ..Decoded::of(b"x") };
        let answer = (Witness::Source, vec![Decoded::of(b"y"), inline]);

        Manifest::load(dir.path()).unwrap().store("a.pdf", b"abc", Some(&answer)).unwrap();

        assert!(fs::read_to_string(path).unwrap().starts_with(entry));
        let stored = &Manifest::load(dir.path()).unwrap().documents["a.pdf"];
        assert!(stored.sha256.starts_with("ba7816bf8f01cfea"));
        assert_eq!((stored.known_from, &stored.decoded), (Some(answer.0), &answer.1));
        assert_eq!(stored.unreadable_by[&Peer::Lopdf], "why");
    }
}
