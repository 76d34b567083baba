//! How the recoded images are to be encoded.

use std::collections::BTreeMap;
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
    /// One for each of those numbers.
    pub(super) coders: BTreeMap<u16, Coder>,
    /// One for each image.
    pub(super) predictors: Vec<u16>,
    /// About how many bytes a predictor would save that was withheld for the readers' sake.
    pub(super) forgone_saving: u64,
}

impl Target {
    /// With no predictors, and for each compression number the effort that `effort` gives.
    pub(super) fn new(plan: &Plan<'_>, effort: impl Fn(u16) -> Effort) -> Result<Self, Error> {
        let compressions: Vec<_> = plan.compressions().collect();
        let mut coders = BTreeMap::new();
        for &number in compressions.iter().flatten() {
            if let std::collections::btree_map::Entry::Vacant(place) = coders.entry(number) {
                let tuning = Tuning { effort: effort(number), ..Tuning::default() };
                place.insert(plan.tiff.options.require_coder(number, tuning)?);
            }
        }
        let predictors = vec![NO_PREDICTOR; compressions.len()];
        Ok(Self { compressions, coders, predictors, forgone_saving: 0 })
    }

    /// Whether no image is compressed anew, so that the length of each piece is known.
    pub(super) fn is_uncompressed(&self) -> bool {
        self.coders.keys().all(|&number| number == compression::NONE)
    }

    /// The coder of an image that is recoded and compressed.
    pub(super) fn coder(&self, image: usize) -> Option<&Coder> {
        self.coders.get(&self.compressions[image].filter(|&it| it != compression::NONE)?)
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
