//! How the recoded images are to be encoded.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lzwkit_filter::Filter;

use super::plan::{Piece, Plan};
use crate::coder::{Coder, Tuning};
use crate::image::NO_PREDICTOR;
use crate::{Effort, Error, compression};

#[derive(Clone)]
pub(super) struct Target {
    /// One for each image: its compression number, if it is recoded.
    pub(super) compressions: Vec<Option<u16>>,
    /// One for each image: whether it gets only a light search.
    pub(super) are_light: Vec<bool>,
    /// One for each [coding](Self::coding).
    pub(super) coders: BTreeMap<(u16, bool), Coder>,
    /// One for each image.
    pub(super) predictors: Vec<u16>,
    /// About how many bytes a predictor would save that was withheld for the readers' sake.
    pub(super) forgone_saving: u64,
}

impl Target {
    /// With no predictors, and for each compression number the effort that `effort` gives.
    pub(super) fn new(plan: &Plan<'_>, effort: impl Fn(u16) -> Effort) -> Result<Self, Error> {
        let compressions: Vec<_> = plan.compressions().collect();
        let are_light = (0..compressions.len()).map(|image| plan.is_light(image)).collect();
        let (coders, predictors) = (BTreeMap::new(), vec![NO_PREDICTOR; compressions.len()]);
        let mut target = Self { compressions, are_light, coders, predictors, forgone_saving: 0 };
        let codings: BTreeSet<_> =
            (0..plan.treatments.len()).filter_map(|it| target.coding(it)).collect();
        for (number, is_light) in codings {
            let tuning = Tuning { effort: effort(number), is_light, ..Tuning::default() };
            target
                .coders
                .insert((number, is_light), plan.tiff.options.require_coder(number, tuning)?);
        }
        Ok(target)
    }

    /// Whether no image is compressed anew, so that the length of each piece is known.
    pub(super) fn is_uncompressed(&self) -> bool {
        self.coders.is_empty()
    }

    /// The compression number of an image that is recoded and compressed, and whether it gets
    /// only a light search.
    pub(super) fn coding(&self, image: usize) -> Option<(u16, bool)> {
        let number = self.compressions[image].filter(|&it| it != compression::NONE)?;
        Some((number, self.are_light[image]))
    }

    pub(super) fn coder(&self, image: usize) -> Option<&Coder> {
        self.coders.get(&self.coding(image)?)
    }

    pub(super) fn needs_shape(&self, image: usize) -> bool {
        self.coder(image).is_some_and(Coder::needs_shape)
    }

    /// The filter for a piece that is recoded and compressed.
    pub(super) fn filter(
        &self,
        plan: &Plan<'_>,
        piece: Piece,
    ) -> Result<Option<Arc<dyn Filter>>, Error> {
        let index = piece.image();
        let (Some(coder), Some(geometry)) = (self.coder(index), plan.geometry(index)) else {
            return Ok(None);
        };
        let shape =
            plan.tiff.images[index].shape.of_rows(geometry.chunk_rows(piece.chunk()).count());
        let unfit = Error::UnsupportedCodec(self.compressions[index].unwrap_or_default());
        coder.filter(shape).ok_or(unfit).map(Some)
    }
}
