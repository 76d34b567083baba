//! The lossless rewrite, stage by stage:
//!
//! 1. `hazards` refuses files that keep offsets of their own.
//! 2. `account` maps every byte, drops `litter`, and pins the rest of what no tag describes.
//! 3. `plan` lays out the new chunks, and `predictor` chooses for each image among those that
//!    `readability` allows.
//! 4. `transcode` turns old chunks into new ones, and `writer` puts the file together.
//! 5. `way_back` appends the undo record, if there is to be one.
//! 6. `verify` reads the result back.

mod account;
mod anchors;
mod cog;
mod entries;
mod hazards;
mod litter;
mod plan;
mod predictor;
mod ranges;
mod readability;
mod settings;
mod sink;
mod tails;
mod transcode;
mod verify;
mod way_back;
mod writer;

use std::collections::BTreeSet;
use std::io::{self, Seek, SeekFrom, Write};

use crate::digest::Digest;
use crate::structure::Format;
use crate::{Error, Hazard, Image, Oddities, Oddity, Reader, ReaderFault, Tiff};
use account::Account;
use plan::{Plan, Target};
use readability::Readability;
pub use settings::{Codec, PredictorChoice, Settings, Strips};
use sink::Sink;
use transcode::{Reading, transcode};
use way_back::WayBack;
use writer::Writer;

/// A file that was written and is yet to be [verified](Rewrite::verify).
#[derive(Debug)]
#[must_use = "a rewrite should be verified before it replaces anything"]
pub struct Rewrite<'a> {
    source: &'a Tiff<'a>,
    account: Account,
    way_back: WayBack,
    are_recoded: Vec<bool>,
    digests: Vec<Digest>,
    measurement: Measurement,
}

/// What a rewrite comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The size of the result in bytes.
    pub size: u64,
    /// How many images were encoded anew. The others are carried over byte for byte.
    pub recoded_images: usize,
    /// Whether the size is set by data that has to keep its offset, so that no codec can lower it.
    pub ends_in_pinned_data: bool,
    /// How much of the size is an undo record, if the result has one.
    pub undo_record_size: Option<u64>,
    /// What was unusual about the source's chunks.
    pub oddities: Oddities,
    /// The readers that may refuse the result although they opened the source, or show wrong or
    /// other pixels. None of [`Settings::readers`] is among them.
    pub readers_at_risk: BTreeSet<Reader>,
    /// In a [survey](Tiff::survey): why a rewrite in this codec would be refused, if it would.
    pub objection: Option<ReaderFault>,
    /// About how many bytes a predictor would save that some readers get wrong, and that naming
    /// the [readers](Settings::readers) may allow.
    pub forgone_saving: u64,
    /// What the file's owner should know, a sentence each. The oddities are among them.
    pub notes: Vec<String>,
}

impl<'a> Tiff<'a> {
    /// Writes the document anew into `output`, which must be empty.
    ///
    /// Fails with [`Error::Skip`] where that would lose something. After any error, `output` holds
    /// nothing of use.
    pub fn rewrite(
        &'a self,
        settings: &Settings,
        output: &mut (impl Write + Seek),
    ) -> Result<Rewrite<'a>, Error> {
        let job = Job::new(self, settings)?;
        let target = job.target(settings.codec)?;
        let format = job.format_for(&target)?;
        let (measurement, reading) = job.write(&target, format, Sink::new(output))?;
        output.seek(SeekFrom::Start(measurement.size))?;
        let measurement = measurement.with_record(job.way_back.write(&job.plan, output)?);
        output.flush()?;
        let Job { account, way_back, plan, .. } = job;
        let (are_recoded, digests) = (plan.are_recoded().collect(), reading.digests);
        Ok(Rewrite { source: self, account, way_back, are_recoded, digests, measurement })
    }

    /// Why a [rewrite](Self::rewrite) would be refused, as far as that shows without decoding.
    pub fn hazard(&self) -> Result<Option<Hazard>, Error> {
        match Job::new(self, &Settings::default()) {
            Ok(_) => Ok(None),
            Err(Error::Skip(hazard)) => Ok(Some(hazard)),
            Err(error) => Err(error),
        }
    }

    /// Does all the work of [`rewrite`](Self::rewrite), but writes nothing.
    pub fn measure(&self, settings: &Settings) -> Result<Measurement, Error> {
        let job = Job::new(self, settings)?;
        let target = job.target(settings.codec)?;
        let (measurement, _) = job.write(&target, job.format_for(&target)?, Sink::counting())?;
        Ok(measurement.with_record(job.way_back.write(&job.plan, &mut io::sink())?))
    }

    /// Measures a rewrite in each of `codecs`, from one read of the pixels.
    ///
    /// A size past 4 GiB is reported and not refused.
    pub fn survey(&self, settings: &Settings, codecs: &[Codec]) -> Result<Vec<Measurement>, Error> {
        let job = Job::new(self, &Settings { codec: Codec::Lzw, ..settings.clone() })?;
        let compressing = codecs.iter().filter(|&&codec| codec != Codec::None);
        let targets: Vec<Target> =
            compressing.map(|&codec| job.target(codec)).collect::<Result<_, _>>()?;
        let mut writers: Vec<Writer<'_>> =
            targets.iter().map(|target| job.counter(target)).collect::<Result<_, _>>()?;
        let reading = transcode(&job.plan, &targets, &mut |target, piece, payload| {
            writers[target].put(piece, payload)
        })?;

        let mut sizes = writers.iter().map(Writer::size).zip(&targets);
        let measure = |&codec: &Codec| match (codec != Codec::None).then(|| sizes.next()).flatten()
        {
            Some((size, target)) => job.measurement(size, target, &reading),
            None => {
                let plain = Job::new(self, &Settings { codec, ..settings.clone() })?;
                let target = plain.target(codec)?;
                job.measurement(plain.uncompressed_size(&target)?, &target, &reading)
            }
        };
        let record_size = job.way_back.write(&job.plan, &mut io::sink())?;
        codecs.iter().map(measure).map(|result| Ok(result?.with_record(record_size))).collect()
    }
}

impl Measurement {
    fn with_record(self, undo_record_size: Option<u64>) -> Self {
        Self { size: self.size + undo_record_size.unwrap_or(0), undo_record_size, ..self }
    }
}

impl Rewrite<'_> {
    /// The size of the result in bytes.
    pub fn size(&self) -> u64 {
        self.measurement.size
    }

    /// The size again, and what there is to know about the result.
    pub fn measurement(&self) -> &Measurement {
        &self.measurement
    }
}

/// What is settled before any pixel is read.
struct Job<'a> {
    settings: Settings,
    account: Account,
    way_back: WayBack,
    plan: Plan<'a>,
    readability: Readability,
}

impl<'a> Job<'a> {
    fn new(tiff: &'a Tiff<'a>, settings: &Settings) -> Result<Self, Error> {
        hazards::refuse_known_formats(tiff)?;
        tiff.require_sound()?;
        let account = Account::of(tiff)?;
        hazards::refuse_unlisted_data(tiff, &account)?;
        // The text of a COG promises an order, even of strips, that alternates image and mask.
        let is_ordered = !account.cog.text.is_empty();
        // Such strips cannot be cut anew, and readers expect the pages of a stack to be cut alike.
        let has_gaps = |image: &Image| {
            !image.shape.is_tiled() && image.distinct_chunks().count() < image.chunks.len()
        };
        let keeps_strips = is_ordered || tiff.images.iter().any(has_gaps);
        let strips = if keeps_strips { Strips::Keep } else { settings.strips };
        let settings = Settings { strips, ..settings.clone() };
        let way_back = WayBack::of(tiff, settings.reversible)?;
        let mut plan = Plan::new(tiff, &settings, &way_back.frozen_images(tiff)?)?;
        if is_ordered {
            plan.pieces
                .sort_by_key(|piece| tiff.images[piece.image()].chunks[piece.chunk()].offset);
        }
        let readability = Readability::new(&plan, &settings)?;
        Ok(Self { settings, account, way_back, plan, readability })
    }

    fn target(&self, codec: Codec) -> Result<Target, Error> {
        let mut target = Target::new(&self.plan, codec, self.settings.effort)?;
        predictor::choose(&self.plan, &self.readability, &mut target, &self.settings)?;
        Ok(target)
    }

    /// Classic TIFF stays classic unless the result cannot be.
    fn format_for(&self, target: &Target) -> Result<Format, Error> {
        let format = self.plan.tiff.tree.format;
        let size = if format.big || self.plan.size_bound() <= CLASSIC_LIMIT {
            return Ok(format);
        } else if target.is_uncompressed() {
            self.uncompressed_size(target)?
        } else if self.settings.allow_bigtiff {
            let mut counter = self.counter(target)?;
            transcode(&self.plan, std::slice::from_ref(target), &mut |_, piece, payload| {
                counter.put(piece, payload)
            })?;
            counter.size()
        } else {
            // Writing will tell.
            return Ok(format);
        };
        match size {
            ..=CLASSIC_LIMIT => Ok(format),
            _ if self.settings.allow_bigtiff => Ok(Format { big: true, ..format }),
            _ => Err(Hazard::NeedsBigTiff.into()),
        }
    }

    fn write<'w>(
        &'w self,
        target: &'w Target,
        format: Format,
        sink: Sink<'w>,
    ) -> Result<(Measurement, Reading), Error> {
        if let Some(fault) = self.readability.objection(target, format) {
            return Err(Hazard::FailsReader(fault).into());
        }
        let mut writer = Writer::new(&self.plan, &self.account, target, format, sink)?;
        let reading =
            transcode(&self.plan, std::slice::from_ref(target), &mut |_, piece, payload| {
                writer.put(piece, payload)?;
                writer.require_addressable()
            })?;
        let mut measurement = self.measurement(writer.finish()?, target, &reading)?;
        if format != self.plan.tiff.tree.format {
            measurement.readers_at_risk = self.readability.at_risk(target, format);
            measurement.notes.push("written as BigTIFF, since it passes 4 GiB".into());
        }
        Ok((measurement, reading))
    }

    fn counter<'w>(&'w self, target: &'w Target) -> Result<Writer<'w>, Error> {
        Writer::new(&self.plan, &self.account, target, self.plan.tiff.tree.format, Sink::counting())
    }

    fn uncompressed_size(&self, target: &Target) -> Result<u64, Error> {
        let mut counter = self.counter(target)?;
        for &piece in &self.plan.pieces {
            counter.reserve(piece, self.plan.plain_len(piece));
        }
        Ok(counter.size())
    }

    fn measurement(
        &self,
        size: u64,
        target: &Target,
        reading: &Reading,
    ) -> Result<Measurement, Error> {
        let mut notes = Vec::new();
        if !reading.oddities.is_empty() {
            let names: Vec<&str> = reading.oddities.iter().map(|oddity| oddity.name()).collect();
            notes.push(format!("oddities: {}", names.join(", ")));
        }
        if reading.oddities.contains(Oddity::SurplusData) {
            notes.push("dropped surplus pixels, which lie outside the image".into());
        }
        if reading.oddities.contains(Oddity::JunkAfterEnd)
            && let length @ 1.. = tails::dropped_len(self.plan.tiff)?
        {
            notes.push(format!("dropped {length} bytes of junk after the end of compressed data"));
        }
        notes.extend(self.plan.notes().chain(target.note.clone()).chain(self.account.notes()));
        notes.extend(self.way_back.note());
        let format = self.plan.tiff.tree.format;
        Ok(Measurement {
            size,
            ends_in_pinned_data: size == self.account.pins.end(),
            recoded_images: self.plan.are_recoded().filter(|&is_recoded| is_recoded).count(),
            undo_record_size: None,
            oddities: reading.oddities,
            readers_at_risk: self.readability.at_risk(target, format),
            objection: self.readability.objection(target, format),
            forgone_saving: target.forgone_saving,
            notes,
        })
    }
}

const CLASSIC_LIMIT: u64 = u32::MAX as u64;
