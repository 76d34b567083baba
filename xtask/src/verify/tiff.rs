//! One TIFF: described, decoded, and recompressed to each codec and back.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lzwkit_batch::Task;
use lzwkit_tiff::{
    ByteOrder, Codec, Error, Hazard, Image, Layout, Measurement, Options, Settings, Tiff, compare,
};
use tempfile::NamedTempFile;

use super::tags::Tags;
use super::{Findings, Readers, count, libtiff};
use crate::manifest::{Decoded, Outcome, Peer, Tally};

pub(super) fn examine(task: &Task<'_>, readers: Readers, findings: &mut Findings) -> Result<()> {
    let mut options = Options::default();
    options.memory = task.allowance();
    let tiff = match Tiff::open_with(task.file(), &options) {
        Ok(tiff) => tiff,
        Err(error) => return refuse(error, findings),
    };
    if let Err(error) = describe(&tiff, task.size(), findings) {
        return refuse(error, findings);
    }
    let tags =
        Tags::read(task.path()).inspect_err(|why| findings.note_unread(Peer::Tiff, why)).ok();
    tags.iter().for_each(|tags| findings.say(format!("\ntags\n{tags}")));
    let mut original = Original { tiff: &tiff, options: &options, readers, tags, by_libtiff: None };
    original.ask_peers(&tiff, task.path(), findings)?;
    if let Err(error @ Error::Skip(_)) = tiff.measure(&settings(Codec::None)) {
        return refuse(error, findings);
    }

    findings.say("\nrecompressed");
    let own = tiff.images().first().map(Image::compression);
    let home =
        CODECS.iter().find(|codec| Some(codec.1) == own).map_or(Codec::None, |codec| codec.0);
    for (codec, _) in CODECS {
        let to = || format!("to {}", codec.name());
        original.round_trip([codec, home], findings).with_context(to)?;
    }
    Ok(())
}

const LZW: u16 = 5;
const CODECS: [(Codec, u16); 6] = [
    (Codec::Lzw, LZW),
    (Codec::Deflate, 8),
    (Codec::Zstd, 50_000),
    (Codec::None, 1),
    (Codec::Group4, 4),
    (Codec::WebP, 50_001),
];
/// Fax and WebP, whose pixels the manifest's hash leaves out, as `sha256_pixels` does.
const UNHASHED: [u16; 5] = [2, 3, 4, 32_771, 50_001];

/// A sound document, and what others see in it.
struct Original<'a> {
    tiff: &'a Tiff<'a>,
    options: &'a Options<'a>,
    readers: Readers,
    tags: Option<Tags>,
    /// From the first version of the document that libtiff could read.
    by_libtiff: Option<Decoded>,
}

impl Original<'_> {
    fn round_trip(&mut self, codecs: [Codec; 2], findings: &mut Findings) -> Result<()> {
        let name = codecs[0].name();
        let (there, measurement) = match self.rewrite(self.tiff, codecs[0]) {
            Err(error)
                if matches!(error.downcast_ref(), Some(Error::Skip(Hazard::FailsReader(_)))) =>
            {
                findings.say(format!("  {name}: {error}"));
                return Ok(());
            }
            rewritten => rewritten?,
        };
        let fits_few = [Codec::Group4, Codec::WebP].contains(&codecs[0]);
        if fits_few && measurement.recoded_images == 0 {
            return Ok(());
        }
        let result = Tiff::open_with(there.as_file(), self.options)?;
        let mut predictors: Vec<_> = result.images().iter().map(Image::predictor).collect();
        predictors.dedup();
        let written = Tally::of(&mut there.reopen()?)?;
        findings.say(format!("  {name}: {written}, predictor {}", joined(&predictors, "/")));
        if codecs[0] == Codec::Lzw {
            measurement.notes.iter().for_each(|note| findings.say(format!("    note: {note}")));
        }
        self.ask_peers(&result, there.path(), findings)?;

        let (back, _) = self.rewrite(&result, codecs[1]).context("and back")?;
        let back = Tiff::open_with(back.as_file(), self.options)?;
        if let Some(difference) = compare(self.tiff, &back)?.first() {
            bail!("and back: {difference}");
        }
        findings.rewrites += 2;
        Ok(())
    }

    fn rewrite(&self, tiff: &Tiff<'_>, codec: Codec) -> Result<(NamedTempFile, Measurement)> {
        let mut file = NamedTempFile::new()?;
        let rewrite = tiff.rewrite(&settings(codec), &mut file)?;
        rewrite.verify(file.as_file())?;
        if let Some(tags) = &self.tags {
            tags.require_kept_in(&Tags::read(file.path())?)?;
        }
        Ok((file, rewrite.measurement().clone()))
    }

    fn ask_peers(&mut self, tiff: &Tiff<'_>, path: &Path, findings: &mut Findings) -> Result<()> {
        let opinion = tiff.cross_check()?;
        findings.streams += opinion.weezl_chunks;
        // The `tiff` crate is built without these. It reads such a file's tags, and libtiff its pixels.
        let lacks_codec = |why: &str| {
            ["ZSTD", "WebP", "Fax3", "Fax4", "Huffman"]
                .iter()
                .any(|it| why.contains(&format!("method {it}")))
        };
        for why in opinion.unread.into_iter().filter(|why| !lacks_codec(why)) {
            let peer = if why.starts_with("weezl") { Peer::Weezl } else { Peer::Tiff };
            ensure!(peer == Peer::Tiff || std::ptr::eq(tiff, self.tiff), why);
            findings.note_unread(peer, why);
        }
        if self.readers == Readers::CratesAndPrograms {
            match (libtiff::pixels(path)?, &self.by_libtiff) {
                (Ok(new), Some(old)) => ensure!(new == *old, "libtiff decodes other pixels"),
                (Ok(first), None) => self.by_libtiff = Some(first),
                (Err(why), Some(_)) => bail!("libtiff cannot read the result: {why}"),
                (Err(why), None) => findings.note_unread(Peer::Libtiff, why),
            }
        }
        Ok(())
    }
}

fn settings(codec: Codec) -> Settings {
    let mut settings = Settings::default();
    (settings.codec, settings.allow_bigtiff, settings.force) = (codec, true, true);
    settings
}

/// Damage and hazards are the document's doing. Anything else is ours.
fn refuse(error: Error, findings: &mut Findings) -> Result<()> {
    match error {
        Error::Skip(hazard) => findings.refuse(Outcome::Untouched, hazard),
        Error::Malformed { .. } | Error::Chunk { .. } | Error::Limit { .. } => {
            findings.refuse(Outcome::Failed, error);
        }
        _ => return Err(error.into()),
    }
    Ok(())
}

/// Stops at the first damage.
fn describe(tiff: &Tiff<'_>, size: u64, findings: &mut Findings) -> Result<(), Error> {
    let kind = if tiff.is_bigtiff() { "BigTIFF" } else { "TIFF" };
    let order = if tiff.byte_order() == ByteOrder::Big { "big" } else { "little" };
    let pages = count(tiff.page_count(), "page");
    findings.say(format!("{kind}, {order}-endian, {pages}, {size} bytes"));

    let (check, mut all_pixels) = (tiff.check()?, Tally::default());
    for (index, (image, found)) in tiff.images().iter().zip(check.images).enumerate() {
        findings.say(format!("\n{}", headline(image)));
        findings.say_names("  quirks", image.quirks().iter().copied());
        findings.say_oddities(found.oddities);
        found.damage.into_iter().next().map_or(Ok(()), Err)?;
        if let Some(why) = image.unreadable_because() {
            findings.say(format!("  carried over: {why}"));
            continue;
        }
        let (is_hashed, mut own_pixels) =
            (!UNHASHED.contains(&image.compression()), Tally::default());
        let sum = if is_hashed { &mut all_pixels } else { &mut own_pixels };
        for chunk in (0..image.chunk_count()).filter(|&chunk| !image.is_sparse(chunk)) {
            let mut pixels = Both(Tally::default(), &mut *sum);
            io::copy(&mut tiff.decoded_chunk(index, chunk)?, &mut pixels)?;
            if image.compression() == LZW {
                let stored = io::copy(&mut tiff.stored_chunk(index, chunk), &mut io::sink())?;
                findings.say(format!("  {:>3}: {stored} -> {}", chunk + 1, pixels.0.finish()));
            }
        }
        if !is_hashed {
            findings.say(format!("  pixels: {}", own_pixels.finish()));
        }
    }
    let all_pixels = all_pixels.finish();
    findings.say(format!("\npixels: {all_pixels}"));
    findings.decoded.push(all_pixels);
    Ok(())
}

fn headline(image: &Image) -> String {
    let chunks = match image.layout() {
        Layout::Strips { rows } => {
            format!("{} of {rows} rows", count(image.chunk_count(), "strip"))
        }
        Layout::Tiles { width, height } => {
            format!("{} of {width} x {height}", count(image.chunk_count(), "tile"))
        }
        other => format!("{other:?}"),
    };
    format!(
        "{}: {} x {}, {} bits{}, sample format {}\n  {chunks}, {}, predictor {}, {} bytes stored",
        image.place(),
        image.width(),
        image.height(),
        joined(image.bits_per_sample(), "+"),
        if image.is_planar() { " in planes" } else { "" },
        image.sample_format(),
        image.codec_name(),
        image.predictor(),
        image.stored_len(),
    )
}

fn joined(numbers: &[u16], separator: &str) -> String {
    numbers.iter().map(u16::to_string).collect::<Vec<_>>().join(separator)
}

struct Both<A, B>(A, B);

impl<A: Write, B: Write> Write for Both<A, B> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).and(self.1.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().and(self.1.flush())
    }
}
