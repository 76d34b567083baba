//! Searches one stream of content for LZW images, and for the resources that it names.

use lopdf::{Dictionary, ObjectId};

use super::names::{self, Names};
use crate::cause::Cause;
use crate::chain;
use crate::decode::Encoded;
use crate::inline::{self, InlineImage};
use crate::store::Store;
use crate::{Error, Place, Problem};

#[derive(Default)]
pub(super) struct Searched<'a> {
    pub names: Names<'a>,
    pub images: Vec<(Place, Dictionary, Vec<u8>)>,
    pub trouble: Option<Trouble>,
}

pub(super) enum Trouble {
    /// There is, or may well be, LZW that cannot be reached.
    HidesLzw(Problem),
    /// It showed no LZW as far as it could be read.
    Unsearched(Problem),
}

/// Whether a stream that may be content holds an LZW image.
pub(crate) fn has_lzw_images(store: &Store<'_>, content: &Encoded<'_>) -> bool {
    let mut found = Searched::default();
    found.search(store, content, &names::of_lzw());
    !found.images.is_empty()
}

impl<'a> Searched<'a> {
    pub(super) fn of(store: &Store<'_>, id: ObjectId, vocabulary: &Names<'a>) -> Self {
        let mut found = Self::default();
        let has_lzw = store.stream(id).is_ok_and(|it| chain::has_lzw(&store.document, &it.dict));
        found.trouble = match store.encoded(id) {
            // Damage to the stream's own LZW is reported when that is decoded.
            Ok(content) => found.search(store, &content, vocabulary).filter(|_| {
                !has_lzw || content.for_each_block(content.lzw_depth(), |_, _| Ok(())).is_ok()
            }),
            Err(_) if has_lzw => None,
            Err(error) => Some(Trouble::Unsearched(unsearched(id.into(), error))),
        };
        found
    }

    fn search(
        &mut self,
        store: &Store<'_>,
        encoded: &Encoded<'_>,
        vocabulary: &Names<'a>,
    ) -> Option<Trouble> {
        let place = encoded.place;
        // Writers leave an empty page's stream empty, whatever its filter.
        if encoded.data.is_empty() {
            return None;
        }
        let layers = chain::layers(&store.document, encoded.dict);
        if let Some(name) = chain::remaining(&layers, &store.options) {
            let error =
                Error::unreadable(place, &Cause::UnknownFilter(name.escape_ascii().to_string()));
            return Some(Trouble::Unsearched(unsearched(place, error)));
        }
        let glance = names::collect(encoded, vocabulary, &mut self.names);
        let mut hides_lzw = matches!(glance, Err(Error::TooLong { .. }));
        let mut outcome = glance;
        if names::mention_lzw(&self.names) {
            let (mut content, mut images) = (Vec::new(), Vec::new());
            outcome = encoded.hold(&mut content);
            // The offsets of a whole PDF would not survive a change to its images.
            if content.starts_with(b"%PDF-") {
                return None;
            }
            let scanned = inline::find(store, place, &content, &mut images);
            let owned =
                |image: InlineImage| (image.place, image.dict, content[image.data].to_vec());
            self.images = images.into_iter().filter(|image| image.has_lzw).map(owned).collect();
            hides_lzw |= scanned.is_err() || !self.images.is_empty();
            outcome = outcome.and(scanned);
        }
        Some(match outcome.err()? {
            Error::Unreadable(problem) => Trouble::HidesLzw(problem),
            error if hides_lzw => Trouble::HidesLzw(unsearched(place, error)),
            error => Trouble::Unsearched(unsearched(place, error)),
        })
    }
}

fn unsearched(place: Place, error: Error) -> Problem {
    Problem::new(place, &Cause::ContentUnsearched(error.into_cause()))
}
