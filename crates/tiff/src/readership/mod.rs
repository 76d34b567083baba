//! Who must read a result, and what follows from that for each image.

mod as_stored;

use std::collections::BTreeSet;

use tiff::tags::Tag;

use crate::account::imagej_planes;
use crate::image::NO_PREDICTOR;
use crate::readers::{Effect, Form, Reader, ReaderFault, Release};
use crate::structure::tag;
use crate::{Error, Tiff};

pub(crate) struct Readership {
    /// Those that the caller asked for. If there are none, anybody may come to read the result.
    named: BTreeSet<Reader>,
    /// Those that the file was made for.
    own: BTreeSet<Reader>,
    is_geotiff: bool,
    /// Whether any current reader stands against a change that it newly misreads.
    pub(crate) minds_all_misreading: bool,
    /// Whether ImageJ may lose sight of the annotations of its own file.
    pub(crate) waives_annotations: bool,
}

/// An image before and after a rewrite.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Change {
    pub(crate) original: Form,
    pub(crate) result: Form,
}

const GEOTIFF_TAGS: [Tag; 4] = [
    Tag::ModelPixelScaleTag,
    Tag::ModelTiepointTag,
    Tag::ModelTransformationTag,
    Tag::GeoKeyDirectoryTag,
];

impl Readership {
    pub(crate) fn new(tiff: &Tiff<'_>, named: &BTreeSet<Reader>) -> Result<Self, Error> {
        let first = &tiff.tree.directories[0];
        let description = first.get(tag::DESCRIPTION).map(|it| tiff.tree.value_prefix(it, 4096));
        let description = description.transpose()?.unwrap_or_default();
        let description = String::from_utf8_lossy(&description);
        let is_geotiff = first.get_any(&GEOTIFF_TAGS.map(|tag| tag.to_u16())).is_some();
        let is_ome = description.contains("<OME") || description.contains(":OME ");
        let own = [
            (Reader::ImageJ, imagej_planes(&tiff.tree)?.is_some()),
            (Reader::BioFormats, is_ome),
            (Reader::Tifffile, is_ome),
            (Reader::Libtiff, is_geotiff),
        ];
        let own = own.into_iter().filter_map(|(reader, is_own)| is_own.then_some(reader)).collect();
        Ok(Self {
            named: named.clone(),
            own,
            is_geotiff,
            minds_all_misreading: false,
            waives_annotations: false,
        })
    }

    /// Why the change must not be made, if one of the named or own readers stands against it.
    pub(crate) fn objection(&self, change: Change) -> Option<ReaderFault> {
        let is_listed = |reader| self.named.contains(&reader) || self.own.contains(&reader);
        let change = if self.waives_annotations { change.without_annotations() } else { change };
        Release::all().find_map(|release| match is_listed(release.reader()) {
            true => change.harm_to(release),
            false if self.minds_all_misreading && release.is_current => {
                change.new_misreading_by(release)
            }
            false => None,
        })
    }

    /// Whether one of the named readers stands against the change.
    pub(crate) fn forbids(&self, change: Change) -> bool {
        let mut named = Release::all().filter(|it| self.named.contains(&it.reader()));
        named.any(|release| change.harm_to(release).is_some())
    }

    /// Whether the result's predictor is too bold a choice for readers that nobody has named.
    pub(crate) fn advises_against(&self, Change { original, result }: Change) -> bool {
        // Elevation models gain too much by it, and their own programs expect it.
        if !self.named.is_empty() || (self.is_geotiff && result.has_predictor_3()) {
            return false;
        }
        Release::all().filter(|release| release.is_current).any(|release| {
            let Some(fault) = release.fault(&result) else { return false };
            let before = release.fault(&original);
            let without = release.fault(&result.with_predictor(NO_PREDICTOR));
            let is_no_news = result.predictor == original.predictor
                && before.is_some_and(ReaderFault::is_refusal);
            let is_bearable =
                fault.is_refusal() && (result.has_customary_predictor() || is_no_news);
            ![before, without].contains(&Some(fault)) && !is_bearable
        })
    }

    /// The readers, other than the named ones, that may now refuse what they opened, or show
    /// wrong or other pixels.
    pub(crate) fn risks(&self, change: Change) -> impl Iterator<Item = (Reader, Effect)> {
        let risk = move |release: Release| {
            let faults = [change.original, change.result].map(|form| release.fault(&form));
            let is_wrong = faults.iter().flatten().any(|fault| !fault.is_refusal());
            let effect = if is_wrong { Effect::Misreads } else { Effect::Refuses };
            (is_wrong || matches!(faults, [None, Some(_)])).then(|| (release.reader(), effect))
        };
        Release::all().filter(|it| !self.named.contains(&it.reader())).filter_map(risk)
    }
}

impl Change {
    fn without_annotations(self) -> Self {
        let [original, result] =
            [self.original, self.result].map(|it| Form { is_annotated_stack: false, ..it });
        Self { original, result }
    }

    fn new_misreading_by(self, release: Release) -> Option<ReaderFault> {
        let before = release.fault(&self.original);
        release.fault(&self.result).filter(|&after| !after.is_refusal() && before != Some(after))
    }

    fn harm_to(self, release: Release) -> Option<ReaderFault> {
        let after = release.fault(&self.result);
        match release.fault(&self.original) {
            None => after,
            // It may go on refusing, unless the predictor is its only reason.
            Some(before) if before.is_refusal() => {
                let without = release.fault(&self.result.with_predictor(NO_PREDICTOR));
                after.filter(|after| !after.is_refusal() || without.is_none())
            }
            // What earlier compression has spoilt may be mended.
            Some(_) if self.original.is_compressed() => after,
            // A wrong picture may be right in part, and is not to turn into another unasked.
            before => after.or(before),
        }
    }
}
