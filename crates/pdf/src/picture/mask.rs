//! What makes parts of an image transparent (ISO 32000-1, 8.9.6 and 11.6.5.3).

use std::ops::RangeInclusive;

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::colour::{self, Model, Space};
use super::raster::Raster;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::{Error, Note, Place, chain};

pub(super) enum Mask<'a> {
    /// For each stored sample of a pixel, the values at which it does not show.
    ColourKey(Vec<RangeInclusive<f64>>),
    /// The image shows where this is black.
    Stencil(Raster<'a>),
    /// The image shows as much as this is white. `matte` is the colour that it was blended with.
    Soft { raster: Raster<'a>, matte: Vec<f64> },
}

/// The mask that an image's dictionary states. A soft mask overrides the others.
#[derive(Clone, Copy)]
pub(super) enum MaskEntry {
    ColourKey,
    Stencil(ObjectId),
    Soft(ObjectId),
}

impl MaskEntry {
    pub(super) fn of(document: &Document, image: &Dictionary) -> Option<Self> {
        let stream = |key| document.stream_id(entry(image, key));
        let is_key = matches!(document.value(image, "Mask"), Object::Array(_));
        let soft = stream("SMask").map(Self::Soft);
        soft.or(stream("Mask").map(Self::Stencil)).or(is_key.then_some(Self::ColourKey))
    }

    /// The note for a picture that lacks it.
    pub(super) fn left_out(self, why: &str) -> Note {
        let name = match self {
            Self::ColourKey => "colour-key mask".into(),
            Self::Stencil(id) => format!("mask ({})", Place::from(id)),
            Self::Soft(id) => format!("soft mask ({})", Place::from(id)),
        };
        Note::MaskNotApplied(name, why.into())
    }
}

impl<'a> Mask<'a> {
    /// Or else why it cannot be applied.
    pub(super) fn read(
        store: &'a Store<'a>,
        stated: MaskEntry,
        image: &Raster<'_>,
    ) -> Result<Self, String> {
        if image.space.model.needs_tiff() {
            return Err("few programs open CMYK or Lab with transparency".into());
        }
        match stated {
            MaskEntry::ColourKey => {
                let limits = store.document.numbers(image.encoded.dict, "Mask");
                let pairs = limits.as_chunks().0.get(..image.channels);
                let pairs = pairs.ok_or("it has too few numbers")?.iter();
                Ok(Self::ColourKey(pairs.map(|&[low, high]| low..=high).collect()))
            }
            MaskEntry::Stencil(id) => raster(store, id, image).map(Self::Stencil),
            MaskEntry::Soft(id) => {
                let raster = raster(store, id, image)?;
                let mut matte = store.document.numbers(raster.encoded.dict, "Matte");
                if image.space.model == Model::Ink {
                    matte.iter_mut().for_each(|ink| *ink = 1.0 - *ink);
                }
                if matte.len() != image.space.model.channels() {
                    matte.clear();
                }
                Ok(Self::Soft { raster, matte })
            }
        }
    }

    pub(super) fn raster(&self) -> Option<&Raster<'a>> {
        match self {
            Self::ColourKey(_) => None,
            Self::Stencil(raster) | Self::Soft { raster, .. } => Some(raster),
        }
    }
}

fn raster<'a>(
    store: &'a Store<'a>,
    id: ObjectId,
    image: &Raster<'_>,
) -> Result<Raster<'a>, String> {
    let (document, encoded) = (&store.document, store.encoded(id).map_err(Error::into_cause)?);
    if let Some(codec) = chain::remaining(&chain::layers(document, encoded.dict), &store.options) {
        return Err(format!("it is encoded with {}", codec.escape_ascii()));
    }
    if colour::channels(document, entry(encoded.dict, "ColorSpace")) != 1 {
        return Err("it is not grey".into());
    }
    let mask = Raster::new(document, encoded, || Ok(Space::plain(Model::Grey)))?;

    // A row and a column would together make a picture far larger than either.
    let area = |width: usize, height: usize| width as u64 * height as u64;
    let larger = area(mask.width, mask.height).max(area(image.width, image.height));
    if area(mask.width.max(image.width), mask.height.max(image.height)) > (4 * larger).max(1 << 20)
    {
        return Err("its shape is too unlike the image's".into());
    }
    let mut len = 0;
    let outcome = mask.encoded.for_each_block(mask.encoded.steps.len(), |_, so_far| {
        len = so_far;
        Ok(())
    });
    match outcome {
        _ if len >= mask.len => Ok(mask),
        Err(error) => Err(format!("it is damaged: {}", error.into_cause())),
        Ok(_) => Err(format!("it has only {len} of its {} bytes", mask.len)),
    }
}
