//! The LZW that is not in a document's own streams.

use std::fmt;

use lopdf::{Dictionary, Document, Object, decode_text_string};

use crate::Place;
use crate::chain;
use crate::lookup::{Lookup, entry};
use crate::store::Store;

/// LZW that is in a file, or that it relies on, and is not among its
/// [`lzw_streams`](crate::Pdf::lzw_streams). It is displayed as a sentence that says where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OtherLzw {
    /// The object of this document that holds it or names it; of several, the first.
    pub place: Place,
    /// What kind of object that is.
    pub holder: Holder,
    /// Whether the result of [`write_with_flate`](crate::Pdf::write_with_flate) still has it.
    pub stays: bool,
    pub(crate) description: String,
}

/// What holds [`OtherLzw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Holder {
    /// An attached PDF, or something inside one.
    Attachment,
    /// An object that the latest revision no longer uses.
    EarlierRevision,
    /// A stream whose data is in another file.
    ExternalStream,
}

impl Holder {
    /// A stable name for reports, such as `earlier-revision`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Attachment => "attachment",
            Self::EarlierRevision => "earlier-revision",
            Self::ExternalStream => "external-stream",
        }
    }
}

impl fmt::Display for OtherLzw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

pub(crate) fn external_streams(store: &Store<'_>) -> Vec<OtherLzw> {
    let has_lzw =
        |(_, dict): &(_, &Dictionary)| chain::names_lzw(&store.document, entry(dict, "FFilter"));
    let describe = |(id, dict)| {
        let (place, file) = (Place::from(id), store.document.value(dict, "F"));
        let name = file_name(store, file).map(|name| format!(", in the file {name}"));
        let description =
            format!("the external stream {place} has LZW{}", name.unwrap_or_default());
        OtherLzw { place, holder: Holder::ExternalStream, stays: true, description }
    };
    store.streams().filter(has_lzw).map(describe).collect()
}

/// `places` are the objects with LZW that the latest revision does not use.
pub(crate) fn earlier_revisions(places: &[Place]) -> Option<OtherLzw> {
    let (&place, others) = places.split_first()?;
    let more =
        if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    let description = format!("an earlier revision has LZW, in {place}{more}");
    Some(OtherLzw { place, holder: Holder::EarlierRevision, stays: false, description })
}

/// Whether an object is a stream with LZW among its filters, or the filters of such a stream.
pub(crate) fn states_lzw(document: &Document, value: &Object) -> bool {
    match value {
        Object::Stream(stream) => {
            chain::has_lzw(document, &stream.dict)
                || chain::names_lzw(document, entry(&stream.dict, "FFilter"))
        }
        filters => chain::names_lzw(document, filters),
    }
}

/// The name in a file specification, quoted and safe to show.
pub(crate) fn file_name(store: &Store<'_>, specification: &Object) -> Option<String> {
    match specification {
        Object::Dictionary(dict) => name_in(store, dict),
        name => quote(store, name),
    }
}

pub(crate) fn name_in(store: &Store<'_>, specification: &Dictionary) -> Option<String> {
    ["UF", "F"].iter().find_map(|key| quote(store, store.document.value(specification, key)))
}

fn quote(store: &Store<'_>, name: &Object) -> Option<String> {
    const MOST_SHOWN: usize = 100;
    let name = decode_text_string(name).ok().filter(|_| !store.hides_strings())?;
    Some(format!("{:?}", name.chars().take(MOST_SHOWN).collect::<String>()))
}
