//! Who must read a result, and what follows from that for each image.

mod as_stored;

use std::collections::BTreeSet;

use tiff::tags::Tag;

use crate::account::imagej_planes;
use crate::image::NO_PREDICTOR;
use crate::readers::{Form, Reader, ReaderFault, Release};
use crate::structure::tag;
use crate::{Error, Tiff};

pub(crate) struct Audience {
    /// Those that the caller asked for. If there are none, anybody may come to read the result.
    named: BTreeSet<Reader>,
    /// Those that the file was made for.
    own: BTreeSet<Reader>,
    is_geotiff: bool,
}

/// An image before and after a rewrite.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Change {
    pub(crate) source: Form,
    pub(crate) result: Form,
}

const GEOTIFF_TAGS: [Tag; 4] = [
    Tag::ModelPixelScaleTag,
    Tag::ModelTiepointTag,
    Tag::ModelTransformationTag,
    Tag::GeoKeyDirectoryTag,
];

impl Audience {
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
        Ok(Self { named: named.clone(), own, is_geotiff })
    }

    /// Why the change must not be made, if one of the named or own readers stands against it.
    pub(crate) fn objection(&self, change: Change) -> Option<ReaderFault> {
        let is_listed = |reader| self.named.contains(&reader) || self.own.contains(&reader);
        Release::all().filter(|it| is_listed(it.reader())).find_map(|it| change.harm_to(it))
    }

    /// Whether one of the named readers stands against the change.
    pub(crate) fn forbids(&self, change: Change) -> bool {
        let mut named = Release::all().filter(|it| self.named.contains(&it.reader()));
        named.any(|release| change.harm_to(release).is_some())
    }

    /// Whether the result's predictor is too bold a choice for readers that nobody has named.
    pub(crate) fn advises_against(&self, Change { source, result }: Change) -> bool {
        // Elevation models gain too much by it, and their own programs expect it.
        if !self.named.is_empty() || (self.is_geotiff && result.has_predictor_3()) {
            return false;
        }
        Release::all().filter(|release| release.is_current).any(|release| {
            let Some(fault) = release.fault(&result) else { return false };
            let before = release.fault(&source);
            let without = release.fault(&result.with_predictor(NO_PREDICTOR));
            let is_no_news =
                result.predictor == source.predictor && before.is_some_and(ReaderFault::is_refusal);
            let is_bearable =
                fault.is_refusal() && (result.has_customary_predictor() || is_no_news);
            ![before, without].contains(&Some(fault)) && !is_bearable
        })
    }

    /// The readers, other than the named ones, that may now refuse what they opened, or show
    /// wrong or other pixels.
    pub(crate) fn at_risk(&self, change: Change) -> impl Iterator<Item = Reader> {
        let is_at_risk = move |release: &Release| {
            let [before, after] = [change.source, change.result].map(|form| release.fault(&form));
            let is_wrong = |fault: Option<ReaderFault>| fault.is_some_and(|it| !it.is_refusal());
            is_wrong(before) || is_wrong(after) || (before.is_none() && after.is_some())
        };
        let readers = Release::all().filter(is_at_risk).map(Release::reader);
        readers.filter(|reader| !self.named.contains(reader))
    }
}

impl Change {
    fn harm_to(self, release: Release) -> Option<ReaderFault> {
        let after = release.fault(&self.result);
        match release.fault(&self.source) {
            None => after,
            // It may go on refusing, unless the predictor is its only reason.
            Some(before) if before.is_refusal() => {
                let without = release.fault(&self.result.with_predictor(NO_PREDICTOR));
                after.filter(|after| !after.is_refusal() || without.is_none())
            }
            // What earlier compression has spoilt may be mended.
            Some(_) if self.source.is_compressed() => after,
            // A wrong picture may be right in part, and is not to turn into another unasked.
            before => after.or(before),
        }
    }
}
