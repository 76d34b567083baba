//! What the readers' table means for one rewrite: which predictors are allowed, whether the
//! result may be written, and who is at risk.

use std::collections::{BTreeMap, BTreeSet};

use super::settings::{PredictorChoice, Settings};
use super::target::Target;
use crate::image::{FLOATING_POINT, HORIZONTAL, NO_PREDICTOR, predictor_for};
use crate::readers::Form;
use crate::readership::{Change, Readership};
use crate::structure::Format;
use crate::{ByteOrder, Codec, Effect, Error, Image, Reader, ReaderFault, Tiff, compression};

pub(super) struct Readability {
    readership: Readership,
    choice: PredictorChoice,
    /// One for each image that the table knows of.
    originals: Vec<Option<Form>>,
}

/// The predictors that may suit an image.
pub(super) struct Candidates {
    /// Never empty. Of two that do equally well, the first is to be taken.
    pub(super) allowed: Vec<u16>,
    /// A bolder one, which naming the readers might allow.
    pub(super) withheld: Option<u16>,
}

impl Candidates {
    pub(super) fn only(predictor: u16) -> Self {
        Self { allowed: vec![predictor], withheld: None }
    }
}

impl Readability {
    pub(super) fn new(tiff: &Tiff<'_>, settings: &Settings) -> Result<Self, Error> {
        let mut readership = Readership::new(tiff, &settings.readers)?;
        let are_named = !settings.readers.is_empty();
        readership.minds_all_misreading =
            !are_named && settings.codecs().any(|it| it == Codec::Best);
        readership.waives_annotations =
            settings.force && are_named && !settings.readers.contains(&Reader::ImageJ);
        Ok(Self { readership, choice: settings.predictor, originals: Form::of_images(tiff)? })
    }

    /// Whether no reader that counts stands against storing the image so.
    pub(super) fn welcomes(
        &self,
        tiff: &Tiff<'_>,
        index: usize,
        compression: u16,
        predictor: u16,
    ) -> bool {
        self.originals[index].is_none_or(|original| {
            let result = original.stored(compression, predictor, tiff.is_bigtiff());
            self.readership.objection(Change { original, result }).is_none()
        })
    }

    /// Where no predictor will do, the one that is left meets an [objection](Self::objection).
    pub(super) fn candidates(&self, tiff: &Tiff<'_>, index: usize, compression: u16) -> Candidates {
        let (image, readership, only) = (&tiff.images[index], &self.readership, Candidates::only);
        let takes_none = compression == compression::NONE || tiff.options.needs_shape(compression);
        let (Some(decoding), Some(original), false) =
            (image.decoding(), self.originals[index], takes_none)
        else {
            return only(NO_PREDICTOR);
        };
        let change = |predictor| Change {
            original,
            result: original.stored(compression, predictor, tiff.is_bigtiff()),
        };
        let fits = |&predictor: &u16| {
            decoding.geometry.planes.iter().all(|plane| predictor_for(predictor, plane).is_some())
        };
        let is_welcome = |&predictor: &u16| readership.objection(change(predictor)).is_none();
        let present = Some(image.predictor).filter(fits);
        match self.choice {
            PredictorChoice::None => only(NO_PREDICTOR),
            // It gives way to the file's own reader. Against a named one, the caller must decide.
            PredictorChoice::Keep => {
                let kept = present.filter(|it| is_welcome(it) || readership.forbids(change(*it)));
                only(kept.unwrap_or(NO_PREDICTOR))
            }
            PredictorChoice::Auto => {
                let new = portable_predictors(image, tiff.byte_order()).iter().copied();
                let all: BTreeSet<u16> = new.filter(fits).chain(present).collect();
                let (withheld, advised): (Vec<u16>, _) = (all.into_iter().filter(is_welcome))
                    .partition(|&predictor| readership.advises_against(change(predictor)));
                let none = Some(NO_PREDICTOR).filter(|it| advised.is_empty() || is_welcome(it));
                let allowed: Vec<u16> = none.into_iter().chain(advised).collect();
                let withheld = withheld.last().filter(|&it| Some(it) > allowed.last()).copied();
                Candidates { allowed, withheld }
            }
        }
    }

    /// Why the result must not be written, if it would fail one of its readers.
    pub(super) fn objection(&self, target: &Target, format: Format) -> Option<ReaderFault> {
        self.changes(target, format)
            .into_iter()
            .find_map(|change| self.readership.objection(change))
    }

    /// Misreading outweighs a refusal.
    pub(super) fn risks(&self, target: &Target, format: Format) -> BTreeMap<Reader, Effect> {
        let changes = self.changes(target, format).into_iter();
        let mut risks: Vec<_> = changes.flat_map(|change| self.readership.risks(change)).collect();
        risks.sort_by_key(|&(_, effect)| effect == Effect::Misreads);
        risks.into_iter().collect()
    }

    fn changes(&self, target: &Target, format: Format) -> Vec<Change> {
        let change = |image: usize| {
            let (original, compression) = self.originals[image].zip(target.compressions[image])?;
            let result = original.stored(compression, target.predictors[image], format.big);
            Some(Change { original, result })
        };
        let mut changes: Vec<_> = (0..self.originals.len()).filter_map(change).collect();
        changes.dedup();
        changes
    }
}

/// Readers in use disagree on the other combinations, so those are never newly chosen.
fn portable_predictors(image: &Image, order: ByteOrder) -> &'static [u16] {
    let bits = image.shape.bits[0];
    let is_uniform = image.shape.bits.iter().all(|&other| other == bits);
    match (image.sample_format(), order) {
        _ if image.shape.subsampling.is_some() || !is_uniform => &[],
        (3, ByteOrder::Little) if bits <= 32 => &[HORIZONTAL, FLOATING_POINT],
        (3, ByteOrder::Little) => &[FLOATING_POINT],
        (1..=3, _) if bits <= 32 => &[HORIZONTAL],
        _ => &[],
    }
}
