//! Searches one stream of content for LZW images, and for the resources that it names.

use lopdf::{Dictionary, ObjectId};

use super::names::{self, Names};
use crate::cause::Cause;
use crate::chain;
use crate::decode::Encoded;
use crate::inline::Images;
use crate::memory::{Charge, Purpose, size_of_dict};
use crate::store::Store;
use crate::{Error, Place, Problem};

/// What a quick look at content shows, which holds none of it in memory.
#[derive(Default)]
pub(super) struct Outline<'a> {
    pub names: Names<'a>,
    /// Its decoded length, up to any damage.
    pub len: u64,
    pub trouble: Option<Trouble>,
}

/// What parsing content shows.
pub(super) struct LzwImages {
    pub images: Vec<(Place, Dictionary, Vec<u8>)>,
    pub trouble: Option<Trouble>,
    pub charge: Charge,
}

pub(super) enum Trouble {
    /// There is, or may well be, LZW that cannot be reached.
    HidesLzw(Problem),
    /// It showed no LZW as far as it could be read.
    Unsearched(Problem),
}

/// Whether a stream that may be content holds an LZW image.
pub(crate) fn has_lzw_images(store: &Store<'_>, content: &Encoded<'_>) -> bool {
    names::mention_lzw(&Outline::read(store, content, &names::of_images()).names)
        && !LzwImages::find(store, content).images.is_empty()
}

impl<'a> Outline<'a> {
    pub(super) fn of(store: &Store<'_>, id: ObjectId, vocabulary: &Names<'a>) -> Self {
        let has_lzw = store.stream(id).is_ok_and(|it| chain::has_lzw(&store.document, &it.dict));
        match store.encoded(id) {
            Ok(content) => Self::read(store, &content, vocabulary),
            Err(_) if has_lzw => Self::default(),
            Err(error) => {
                let trouble = Trouble::Unsearched(unsearched(id.into(), error));
                Self { trouble: Some(trouble), ..Self::default() }
            }
        }
    }

    fn read(store: &Store<'_>, content: &Encoded<'_>, vocabulary: &Names<'a>) -> Self {
        let (place, mut outline) = (content.place, Self::default());
        let layers = chain::layers(&store.document, content.dict);
        // Writers leave an empty page's stream empty, whatever its filter.
        if content.data.is_empty() {
            return outline;
        } else if let Some(name) = chain::remaining(&layers, &store.options) {
            let cause = Cause::UnknownFilter(name.escape_ascii().to_string());
            let problem = unsearched(place, Error::unreadable(place, &cause));
            outline.trouble = unless_lzw_is_damaged(content, Trouble::Unsearched(problem));
            return outline;
        }
        let outcome = names::collect(content, vocabulary, &mut outline.names, &mut outline.len);
        outline.trouble = outcome.err().and_then(|error| trouble(content, error, false));
        outline
    }
}

impl LzwImages {
    pub(super) fn find(store: &Store<'_>, encoded: &Encoded<'_>) -> Self {
        let charge = store.options.memory.charge(Purpose::InlineImages);
        let mut found = Self { images: Vec::new(), trouble: None, charge };
        let (content, outcome) = encoded.hold();
        // The offsets of a whole PDF would not survive a change to its images.
        if !content.starts_with(b"%PDF-") {
            let scanned = found.scan(Images::new(store, encoded.place, &content), &content);
            let hides_lzw = scanned.is_err() || !found.images.is_empty();
            found.trouble =
                outcome.and(scanned).err().and_then(|error| trouble(encoded, error, hides_lzw));
        }
        found
    }

    fn scan(&mut self, mut images: Images<'_>, content: &[u8]) -> Result<(), Error> {
        while let Some(image) = images.next()? {
            if image.has_lzw {
                self.charge
                    .add(super::STREAM_SIZE + size_of_dict(&image.dict) + image.data.len())?;
                self.images.push((image.place, image.dict, content[image.data].to_vec()));
            }
        }
        Ok(())
    }
}

fn trouble(content: &Encoded<'_>, error: Error, hides_lzw: bool) -> Option<Trouble> {
    let trouble = match error {
        Error::Unreadable(problem) => Trouble::HidesLzw(problem),
        error if hides_lzw || matches!(error, Error::TooLong { .. }) => {
            Trouble::HidesLzw(unsearched(content.place, error))
        }
        error => Trouble::Unsearched(unsearched(content.place, error)),
    };
    unless_lzw_is_damaged(content, trouble)
}

/// Damage to a stream's own LZW is reported when that is decoded.
fn unless_lzw_is_damaged(content: &Encoded<'_>, trouble: Trouble) -> Option<Trouble> {
    content.for_each_block(content.lzw_depth(), |_, _| Ok(())).is_ok().then_some(trouble)
}

fn unsearched(place: Place, error: Error) -> Problem {
    Problem::new(place, &Cause::ContentUnsearched(error.into_cause()))
}
