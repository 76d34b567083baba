//! Our decoder on a document that lopdf has loaded.

use std::collections::BTreeSet;

use lopdf::xref::XrefEntry;
use lopdf::{Document, Object};

use crate::cause::Cause;
use crate::flate::{check_data, swap, swaps};
use crate::lookup::visit_all;
use crate::picture::decode;
use crate::store::Store;
use crate::survey::Survey;
use crate::{Error, LzwStream, Options};

/// LZW methods for [`lopdf::Document`].
///
/// lopdf's loader drops or empties some objects without a word, and loads next to nothing of an
/// encrypted file without its password. These methods fail on such a document.
/// [`Pdf::to_document`](crate::Pdf::to_document) loads it whole.
///
/// ```
/// use lopdf::{Document, Stream, dictionary};
/// use lzwkit_pdf::DocumentExt;
///
/// let mut document = Document::with_version("1.4");
/// let packed = vec![0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01];
/// let id = document.add_object(Stream::new(dictionary! { "Filter" => "LZWDecode" }, packed));
///
/// let streams = document.lzw_streams()?;
/// assert_eq!(document.decode_lzw(&streams[0])?, b"-----A---B");
///
/// assert_eq!(document.replace_lzw_with_flate()?, 1);
/// assert_eq!(document.get_object(id)?.as_stream()?.filters()?, [b"FlateDecode"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait DocumentExt: sealed::Sealed {
    /// Every stream and inline image that uses LZW, reachable or not, by object number.
    fn lzw_streams(&self) -> Result<Vec<LzwStream>, Error>;

    /// A stream with every filter undone, up to an image codec. Damage is an error.
    fn decode_lzw(&self, stream: &LzwStream) -> Result<Vec<u8>, Error>;

    /// Puts Flate in place of each LZW layer, and says in how many streams and inline images.
    ///
    /// Attached PDFs stay as they are. After an error the document is as it was.
    fn replace_lzw_with_flate(&mut self) -> Result<usize, Error>;
}

impl DocumentExt for Document {
    fn lzw_streams(&self) -> Result<Vec<LzwStream>, Error> {
        Ok(survey(&Store::of_document(self, &Options::default()))?.streams)
    }

    fn decode_lzw(&self, stream: &LzwStream) -> Result<Vec<u8>, Error> {
        let mut plain = Vec::new();
        decode(&Store::of_document(self, &Options::default()), stream, &mut plain)?;
        Ok(plain)
    }

    fn replace_lzw_with_flate(&mut self) -> Result<usize, Error> {
        let store = Store::of_document(self, &Options::default());
        let survey = survey(&store)?;
        check_data(&store, &survey)?;
        let mut swapped = Vec::new();
        for (id, scope) in swaps(&survey.streams) {
            swapped.push((id, swap(&store, id, scope, &|_, file| Ok(file.into()))?));
        }
        if !swapped.is_empty() && self.version.as_str() < "1.2" {
            self.version = "1.2".into();
        }
        for (id, new) in swapped {
            let Some(Object::Stream(stream)) = self.objects.get_mut(&id) else { continue };
            stream.set_content(new.data);
            for (key, value) in new.changes {
                if value.is_null() {
                    drop(stream.dict.remove(&key));
                } else {
                    stream.dict.set(key, value);
                }
            }
        }
        Ok(survey.streams.len())
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for lopdf::Document {}
}

fn survey(store: &Store<'_>) -> Result<Survey, Error> {
    check_load(&store.document)?;
    let survey = store.options.unless_too_large(Survey::new(store, true))?;
    survey.require_complete()?;
    Ok(survey)
}

fn check_load(document: &Document) -> Result<(), Error> {
    if document.trailer.has(b"Encrypt") {
        return Err(Error::PasswordNeeded);
    }
    // An object that a program has deleted on purpose has no references left.
    let mut dropped = BTreeSet::new();
    visit_all(document, |object| {
        if let Object::Reference(id) = object
            && !document.has_object(*id)
            && let Some(XrefEntry::Normal { offset: 1.., .. } | XrefEntry::Compressed { .. }) =
                document.reference_table.get(id.0)
        {
            dropped.insert(*id);
        }
    });
    let handler = document.encryption_state.as_ref().and_then(|state| state.encrypt_object_id());
    if let Some(id) = dropped.into_iter().find(|&id| Some(id) != handler) {
        return Err(Error::unreadable(id, &Cause::NotLoaded("it")));
    }
    let is_emptied = |object: &Object| {
        let Object::Stream(stream) = object else { return false };
        let length = stream.dict.get_deref(b"Length", document).and_then(Object::as_i64);
        stream.start_position.is_some() && stream.content.is_empty() && !matches!(length, Ok(0))
    };
    match document.objects.iter().find(|(_, object)| is_emptied(object)) {
        Some((&id, _)) => Err(Error::unreadable(id, &Cause::NotLoaded("its data"))),
        None => Ok(()),
    }
}
