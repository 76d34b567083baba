//! What the readers' table means for one rewrite: which predictors are allowed, whether the
//! result may be written, and who is at risk.

use std::collections::BTreeSet;

use super::plan::{Plan, Target};
use super::settings::{PredictorChoice, Settings};
use crate::audience::{Audience, Change};
use crate::image::{FLOATING_POINT, HORIZONTAL, NO_PREDICTOR, predictor_for};
use crate::readers::Form;
use crate::structure::Format;
use crate::{ByteOrder, Error, Image, Reader, ReaderFault};

pub(super) struct Readability {
    audience: Audience,
    /// One for each image that is recoded.
    sources: Vec<Option<Form>>,
}

/// The predictors that may suit an image.
pub(super) struct Candidates {
    /// Never empty. Of two that do equally well, the first is to be taken.
    pub(super) allowed: Vec<u16>,
    /// A bolder one, which naming the readers might allow.
    pub(super) withheld: Option<u16>,
}

impl Readability {
    pub(super) fn new(plan: &Plan<'_>, settings: &Settings) -> Result<Self, Error> {
        let source = |(index, image)| match plan.geometry(plan.owner(index)) {
            Some(_) => Form::of(plan.tiff, image),
            None => Ok(None),
        };
        Ok(Self {
            audience: Audience::new(plan.tiff, &settings.readers)?,
            sources: plan.tiff.images.iter().enumerate().map(source).collect::<Result<_, _>>()?,
        })
    }

    /// Where no predictor will do, the one that is left meets an [objection](Self::objection).
    pub(super) fn candidates(
        &self,
        plan: &Plan<'_>,
        index: usize,
        target: &Target,
        choice: PredictorChoice,
    ) -> Candidates {
        let only = |predictor| Candidates { allowed: vec![predictor], withheld: None };
        let (Some(geometry), Some(source), false) =
            (plan.geometry(index), self.sources[index], target.is_uncompressed())
        else {
            return only(NO_PREDICTOR);
        };
        let (image, audience) = (&plan.tiff.images[index], &self.audience);
        let change = |predictor| Change {
            source,
            result: source.stored(target.compression, predictor, plan.tiff.is_bigtiff()),
        };
        let fits = |&predictor: &u16| {
            geometry.planes.iter().all(|plane| predictor_for(predictor, plane).is_some())
        };
        let is_welcome = |&predictor: &u16| audience.objection(change(predictor)).is_none();
        let present = Some(image.predictor).filter(fits);
        match choice {
            PredictorChoice::None => only(NO_PREDICTOR),
            // It gives way to the file's own reader. Against a named one, the caller must decide.
            PredictorChoice::Keep => {
                let kept = present.filter(|it| is_welcome(it) || audience.forbids(change(*it)));
                only(kept.unwrap_or(NO_PREDICTOR))
            }
            PredictorChoice::Auto => {
                let new = portable_predictors(image, plan.tiff.byte_order()).iter().copied();
                let all: BTreeSet<u16> = new.filter(fits).chain(present).collect();
                let (withheld, advised): (Vec<u16>, _) = (all.into_iter().filter(is_welcome))
                    .partition(|&predictor| audience.advises_against(change(predictor)));
                let none = Some(NO_PREDICTOR).filter(|it| advised.is_empty() || is_welcome(it));
                let allowed: Vec<u16> = none.into_iter().chain(advised).collect();
                let withheld = withheld.last().filter(|&it| Some(it) > allowed.last()).copied();
                Candidates { allowed, withheld }
            }
        }
    }

    /// Why the result must not be written, if it would fail one of its readers.
    pub(super) fn objection(&self, target: &Target, format: Format) -> Option<ReaderFault> {
        self.changes(target, format).into_iter().find_map(|change| self.audience.objection(change))
    }

    pub(super) fn at_risk(&self, target: &Target, format: Format) -> BTreeSet<Reader> {
        let changes = self.changes(target, format).into_iter();
        changes.flat_map(|change| self.audience.at_risk(change)).collect()
    }

    fn changes(&self, target: &Target, format: Format) -> Vec<Change> {
        let change = |(source, &predictor): (&Option<Form>, &u16)| {
            let source = (*source)?;
            Some(Change {
                source,
                result: source.stored(target.compression, predictor, format.big),
            })
        };
        let mut changes: Vec<_> =
            self.sources.iter().zip(&target.predictors).filter_map(change).collect();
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
