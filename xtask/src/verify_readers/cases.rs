//! The files that the readers are shown, and what lzwkit says of each.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzwkit_tiff::{Codec, Error, Hazard, Reader, ReaderFault, Settings, Tiff};
use sha2::{Digest, Sha256};

use super::kinds::{GROUP_4, Kind, Storage};
use super::specimen;

/// One kind of image, written in every way.
pub(super) struct Case {
    pub(super) kind: Kind,
    /// The uncompressed one is first, and is the original of the rewrites.
    pub(super) specimens: Vec<(Storage, File)>,
    pub(super) rewrites: Vec<Rewrite>,
}

pub(super) struct File {
    /// It is named after its content, so equal files are read once.
    pub(super) path: PathBuf,
    pub(super) faults: Vec<ReaderFault>,
}

pub(super) struct Rewrite {
    pub(super) codec: Codec,
    pub(super) named: Option<Reader>,
    pub(super) at_risk: BTreeSet<Reader>,
    pub(super) file: File,
}

impl Case {
    /// Each kind has a folder of its own, since some readers list a file's neighbours.
    pub(super) fn write(kind: Kind, work: &Path) -> Result<Self> {
        let folder = work.join("files").join(kind.to_string());
        fs::create_dir_all(&folder)?;
        let written = specimen::write(&kind)?;
        let specimens =
            written.iter().map(|(storage, bytes)| Ok((*storage, File::save(bytes, &folder)?)));
        let mut case =
            Self { kind, specimens: specimens.collect::<Result<_>>()?, rewrites: Vec::new() };

        let original = Tiff::open(&written[0].1)?;
        let further: &[Codec] = match kind.image_codec() {
            Some(GROUP_4) => &[Codec::Group4, Codec::Best],
            Some(_) => &[Codec::WebP, Codec::Best],
            None => &[],
        };
        for &codec in [Codec::Lzw, Codec::Deflate].iter().chain(further) {
            for named in Reader::ALL.iter().copied().map(Some).chain([None]) {
                let rewrite = Rewrite::of(&original, codec, named, &folder);
                case.rewrites.extend(rewrite.with_context(|| format!("cannot rewrite {kind}"))?);
            }
        }
        Ok(case)
    }

    pub(super) fn paths(&self) -> Vec<&Path> {
        let specimens = self.specimens.iter().map(|(_, file)| file);
        let files = specimens.chain(self.rewrites.iter().map(|rewrite| &rewrite.file));
        let mut seen = HashSet::new();
        files.map(|file| file.path.as_path()).filter(|&path| seen.insert(path)).collect()
    }
}

impl File {
    fn save(bytes: &Vec<u8>, folder: &Path) -> Result<Self> {
        let path = folder.join(format!("{}.tif", hex::encode(&Sha256::digest(bytes)[..8])));
        if !path.exists() {
            fs::write(&path, bytes)?;
        }
        Ok(Self { path, faults: Tiff::open(bytes)?.reader_faults()? })
    }
}

impl Rewrite {
    /// `None` if the file is kept for a reader's sake.
    fn of(
        original: &Tiff<'_>,
        codec: Codec,
        named: Option<Reader>,
        folder: &Path,
    ) -> Result<Option<Self>> {
        let mut settings = Settings::default();
        (settings.codec, settings.readers) = (codec, named.into_iter().collect());
        let mut output = Cursor::new(Vec::new());
        let at_risk = match original.rewrite(&settings, &mut output) {
            Err(Error::Skip(Hazard::FailsReader(_))) => return Ok(None),
            rewrite => rewrite?.measurement().readers_at_risk.clone(),
        };
        Ok(Some(Self { codec, named, at_risk, file: File::save(output.get_ref(), folder)? }))
    }
}
