//! One rewrite of one file, from its account to its measurement.

use std::sync::Arc;

use super::choice::{Chooser, Scrutiny};
use super::measurement::{Measurement, PinnedEnd};
use super::plan::Plan;
use super::readability::Readability;
use super::settings::{Settings, Strips};
use super::sink::Sink;
use super::target::Target;
use super::transcode::{Reading, transcode};
use super::undo_plan::UndoPlan;
use super::writer::Writer;
use super::{notes, predictor};
use crate::account::{Account, imagej_planes, refuse_known_formats};
use crate::image::Coding;
use crate::structure::Format;
use crate::undo::Hashing;
use crate::{Codec, Error, Hazard, Image, Note, Tiff, compression};

/// What holds whatever the codec.
#[derive(Clone)]
pub(super) struct Groundwork {
    account: Account,
    undo: UndoPlan,
    strips: Strips,
    /// The jobs of a survey share it.
    hashing: Arc<Hashing>,
}

/// What is settled before the pixels are recoded.
pub(super) struct Job<'a> {
    settings: Settings,
    pub(super) account: Account,
    pub(super) undo: UndoPlan,
    pub(super) plan: Plan<'a>,
    readability: Readability,
}

/// Fails where any rewrite would.
pub(super) fn prepare(tiff: &Tiff<'_>, settings: &Settings) -> Result<Groundwork, Error> {
    refuse_known_formats(tiff)?;
    tiff.require_sound()?;
    let undo = UndoPlan::of(tiff, settings)?;
    let account = Account::apart_from(tiff, &undo.old_records())?;
    let account = if settings.drop_unused { account.without_unused() } else { account };
    account.require_movable(&tiff.tree)?;
    // Such strips cannot be cut anew, and readers expect the pages of a stack to be cut alike.
    let has_gaps = |image: &Image| {
        !image.shape.is_tiled() && image.distinct_chunks().count() < image.chunks.len()
    };
    let keeps_strips = is_ordered(&account) || tiff.images.iter().any(has_gaps);
    Ok(Groundwork {
        hashing: Arc::new(Hashing::new(tiff)),
        account,
        undo,
        strips: if keeps_strips { Strips::Keep } else { settings.strips },
    })
}

/// The text of a COG promises an order, even of strips, that alternates image and mask.
fn is_ordered(account: &Account) -> bool {
    !account.cog.text.is_empty()
}

impl Groundwork {
    /// Lets `work` use the chooser of codecs for these settings.
    pub(super) fn with_chooser<T>(
        &self,
        tiff: &Tiff<'_>,
        settings: &Settings,
        scrutiny: Scrutiny,
        work: impl FnOnce(&Chooser<'_>) -> Result<T, Error>,
    ) -> Result<(T, Readability), Error> {
        let settings = &Settings { strips: self.strips, ..settings.clone() };
        let readability = Readability::new(tiff, settings)?;
        let is_imagej = imagej_planes(&tiff.tree)?.is_some();
        let mut list = Vec::new();
        for number in settings.codecs().flat_map(|it| it.compressions(!settings.readers.is_empty()))
        {
            let number = if is_imagej && number == compression::ZSTD {
                compression::DEFLATE
            } else {
                number
            };
            let is_allowed = self.undo.allows_image_codecs() || !tiff.options.needs_shape(number);
            list.extend((is_allowed && !list.contains(&number)).then_some(number));
        }
        let are_carried = self.undo.carried_images(tiff)?;
        let chooser =
            Chooser { tiff, settings, readability: &readability, list, are_carried, scrutiny };
        Ok((work(&chooser)?, readability))
    }
}

impl<'a> Job<'a> {
    pub(super) fn on(
        tiff: &'a Tiff<'a>,
        groundwork: Groundwork,
        settings: &Settings,
        scrutiny: Scrutiny,
    ) -> Result<Self, Error> {
        let (choices, readability) =
            groundwork.with_chooser(tiff, settings, scrutiny, |it| it.choose())?;
        let Groundwork { account, undo, strips, hashing } = groundwork;
        let settings = Settings { strips, ..settings.clone() };
        let mut plan = Plan::new(tiff, &settings, &account, choices)?;
        if is_ordered(&account) {
            plan.pieces
                .sort_by_key(|piece| tiff.images[piece.image()].chunks[piece.chunk()].offset);
        }
        let undo = undo.settled(&plan);
        plan.hashing = matches!(undo, UndoPlan::Add).then_some(hashing);
        Ok(Self { settings, account, undo, plan, readability })
    }

    pub(super) fn target(&self) -> Result<Target, Error> {
        let mut target = Target::new(&self.plan, |_| self.settings.effort)?;
        predictor::choose(&self.plan, &self.readability, &mut target, self.settings.effort)?;
        Ok(target)
    }

    /// Classic TIFF stays classic unless the result cannot be.
    pub(super) fn format_for(&self, target: &Target) -> Result<Format, Error> {
        let format = self.plan.tiff.tree.format;
        let size = if format.big || self.plan.size_bound() <= Format::CLASSIC_LIMIT {
            return Ok(format);
        } else if target.is_uncompressed() {
            self.uncompressed_counter(target)?.size()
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
            ..=Format::CLASSIC_LIMIT => Ok(format),
            _ if self.settings.allow_bigtiff => Ok(Format { big: true, ..format }),
            _ => Err(Hazard::NeedsBigTiff.into()),
        }
    }

    pub(super) fn write<'w>(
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
        let mut measurement = self.measurement(&writer, target, &reading)?;
        writer.finish()?;
        if format != self.plan.tiff.tree.format {
            measurement.set_risks(self.readability.risks(target, format));
            measurement.add_note(Note::BecameBigTiff);
        }
        Ok((measurement, reading))
    }

    pub(super) fn counter<'w>(&'w self, target: &'w Target) -> Result<Writer<'w>, Error> {
        Writer::new(&self.plan, &self.account, target, self.plan.tiff.tree.format, Sink::counting())
    }

    pub(super) fn uncompressed_counter<'w>(
        &'w self,
        target: &'w Target,
    ) -> Result<Writer<'w>, Error> {
        let mut counter = self.counter(target)?;
        for &piece in &self.plan.pieces {
            counter.reserve(piece, self.plan.plain_len(piece));
        }
        Ok(counter)
    }

    pub(super) fn measurement(
        &self,
        writer: &Writer<'_>,
        target: &Target,
        reading: &Reading,
    ) -> Result<Measurement, Error> {
        let mut notes = notes::on_chunks(&self.plan, &self.account, reading.oddities)?;
        notes.extend(notes::on_images(&self.plan));
        notes.extend(notes::on_padding(&self.plan, target, &reading.padding));
        let is_replaced = self.settings.codecs().any(|it| it == Codec::Zstd)
            && target.compressions.contains(&Some(compression::DEFLATE))
            && self.plan.is_imagej;
        notes.extend(is_replaced.then_some(Note::DeflateForImageJ));
        notes.extend(self.account.notes(&self.plan.tiff.tree));
        notes.extend(self.undo.note(self.plan.tiff));
        let (format, size) = (self.plan.tiff.tree.format, writer.size());
        let unused_bytes = self.account.unused.len();
        let has_unused = unused_bytes > 0 && !self.settings.drop_unused;
        let pinned_end = self.pinned_end().filter(|_| size == self.account.pins.end());
        let (tiff, risks) = (self.plan.tiff, self.readability.risks(target, format));
        let after = tiff
            .images
            .iter()
            .zip(&target.compressions)
            .map(|(it, new)| new.unwrap_or(it.compression));
        Ok(Measurement {
            codecs_before: tiff.codecs(),
            codecs_after: compression::stable_names(after),
            size,
            unused_bytes,
            size_without_unused: match has_unused {
                true => writer.size_by(&self.account.without_unused())?,
                false => size,
            },
            left_alone_because: notes::left_alone_because(&self.plan),
            ends_in_pinned_data: pinned_end.is_some(),
            pinned_end,
            recoded_images: self.plan.are_recoded().filter(|&is_recoded| is_recoded).count(),
            undo: self.undo.outcome(),
            undo_record_size: None,
            oddities: reading.oddities,
            readers_at_risk: risks.keys().copied().collect(),
            risks,
            objection: self.readability.objection(target, format),
            forgone_saving: target.forgone_saving,
            notes: notes.iter().map(Note::to_string).collect(),
            remarks: notes,
        })
    }

    pub(super) fn with_record(&self, mut result: Measurement, size: Option<u64>) -> Measurement {
        result.undo_record_size = size;
        result.size += size.unwrap_or(0);
        // Dropping unused data goes without an undo record that is merely welcome.
        if self.settings.reversible || !matches!(self.undo, UndoPlan::Add) {
            result.size_without_unused += size.unwrap_or(0);
        }
        result
    }

    fn pinned_end(&self) -> Option<PinnedEnd> {
        let (tiff, pin) = (self.plan.tiff, self.account.pins.iter().last()?);
        let is_there = |image: &&Image| {
            matches!(image.coding, Coding::Pinned(_))
                && image.chunks.iter().any(|chunk| pin.contains(&chunk.offset))
        };
        let image = tiff.images.iter().rfind(is_there).map(|it| PinnedEnd::Image(it.place.clone()));
        let tag = || self.account.tag_behind(&tiff.tree, &pin).map(PinnedEnd::Tag);
        Some(image.or_else(tag).unwrap_or(PinnedEnd::Data(pin.start)))
    }
}
