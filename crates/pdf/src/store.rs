//! A document's objects, and the way to its streams' data.

use std::borrow::Cow;
use std::collections::BTreeSet;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use crate::cause::Cause;
use crate::cipher::Cipher;
use crate::decode::{Encoded, Plain};
use crate::layout::{Fit, Layout, Unused};
use crate::lookup::{Lookup, embedded_files, entry, visit_all};
use crate::memory::{Charge, Purpose};
use crate::{Error, LzwStream, Options, Place};

pub(crate) struct Store<'a> {
    pub document: Cow<'a, Document>,
    /// Streams that it does not place have their data in `document`.
    pub layout: Layout<'a>,
    pub cipher: Option<Cipher>,
    pub options: Options<'a>,
    /// For the objects.
    pub charge: Charge,
}

impl<'a> Store<'a> {
    pub(crate) fn of_document(document: &'a Document, options: &Options<'a>) -> Self {
        let (document, options) = (Cow::Borrowed(document), options.clone());
        let charge = options.memory.charge(Purpose::Objects);
        Self { document, layout: Layout::default(), cipher: None, options, charge }
    }

    /// Tells the cipher which streams are exceptions, once all objects are there.
    pub(crate) fn settle_crypt_filters(&mut self) {
        let Some(mut cipher) = self.cipher.take() else { return };
        let document = &*self.document;
        cipher.attachments = embedded_files(document).into_keys().collect();
        if cipher.leaves_metadata_clear() {
            // The standard exempts only the catalogue's, but some writers exempt all metadata.
            let is_xml = |&id: &ObjectId| {
                let head = self.encoded(id).map(|encoded| encoded.head(64)).unwrap_or_default();
                let text = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&head);
                matches!(text.trim_ascii_start(), [b'<', rest @ ..]
                    if rest.len() >= 4 && rest.iter().take(8).all(u8::is_ascii))
            };
            let metadata = self.streams().filter(|(_, dict)| dict.has_type(b"Metadata"));
            cipher.clear = metadata.map(|(id, _)| id).filter(is_xml).collect();
            let catalogue = document.dict(&document.trailer, "Root");
            cipher.clear.extend(catalogue.and_then(|it| document.stream_id(entry(it, "Metadata"))));
        }
        self.cipher = Some(cipher);
    }

    pub(crate) fn hides_strings(&self) -> bool {
        self.cipher.as_ref().is_some_and(Cipher::hides_strings)
    }

    pub(crate) fn is_signed(&self) -> bool {
        let mut is_signed = false;
        visit_all(&self.document, |object| {
            // The oldest signatures of usage rights cover objects, and have no byte range.
            is_signed |= object.as_dict().is_ok_and(|dict| {
                dict.has(b"Contents") && (dict.has(b"ByteRange") || dict.has_type(b"Sig"))
            });
        });
        is_signed
    }

    /// The numbers that references name.
    pub(crate) fn referenced_numbers(&self) -> BTreeSet<u32> {
        let mut numbers = Vec::new();
        visit_all(&self.document, |object| {
            if let Object::Reference((number @ 1.., _)) = object {
                numbers.push(*number);
            }
        });
        numbers.into_iter().collect()
    }

    /// The numbers that references name and no object has.
    pub(crate) fn missing_numbers(&self) -> BTreeSet<u32> {
        let mut numbers = self.referenced_numbers();
        numbers.retain(|number| !self.layout.locations.contains_key(number));
        numbers
    }

    pub(crate) fn streams(&self) -> impl Iterator<Item = (ObjectId, &Dictionary)> {
        self.document.objects.iter().filter_map(|(&id, object)| match object {
            Object::Stream(stream) => Some((id, &stream.dict)),
            _ => None,
        })
    }

    /// A stream's data as it is stored, and how its end was found.
    pub(crate) fn stored(&self, id: ObjectId) -> Result<(&[u8], Fit), Error> {
        let stream = self.stream(id)?;
        Ok(match self.layout.extent(id.0) {
            Some(extent) => (&self.layout.bytes[extent.data.clone()], extent.fit),
            None => (&stream.content, Fit::Exact),
        })
    }

    pub(crate) fn decrypted(&self, id: ObjectId) -> Result<Cow<'_, [u8]>, Error> {
        self.decrypt(id, &self.stream(id)?.dict, self.stored(id)?.0)
    }

    pub(crate) fn encoded(&self, id: ObjectId) -> Result<Encoded<'_>, Error> {
        let mut encoded =
            self.encoded_as(id.into(), &self.stream(id)?.dict, self.decrypted(id)?)?;
        encoded.is_cut_off = self.stored(id)?.1 == Fit::CutOff;
        Ok(encoded)
    }

    pub(crate) fn encoded_lzw<'s>(&'s self, stream: &'s LzwStream) -> Result<Encoded<'s>, Error> {
        match &stream.inline {
            Some((dict, data)) => self.encoded_as(stream.place, dict, data.into()),
            None => self.encoded(stream.place.id()),
        }
    }

    pub(crate) fn encoded_as<'s>(
        &'s self,
        place: Place,
        dict: &'s Dictionary,
        data: Cow<'s, [u8]>,
    ) -> Result<Encoded<'s>, Error> {
        Encoded::new(&self.document, &self.options, place, dict, data)
    }

    /// `None` if it is no stream, or cannot be decoded.
    pub(crate) fn encoded_unused<'s>(&'s self, unused: &'s Unused) -> Option<Encoded<'s>> {
        let dict = &unused.value.as_stream().ok()?.dict;
        let data = self.decrypt(unused.id, dict, &self.layout.bytes[unused.data.clone()]).ok()?;
        self.encoded_as(unused.id.into(), dict, data).ok()
    }

    /// The decoded bytes of a stream that has to be parsed.
    pub(crate) fn plain(&self, id: ObjectId) -> Result<Plain, Error> {
        self.encoded(id)?.plain()
    }

    pub(crate) fn dict_of<'s>(&'s self, stream: &'s LzwStream) -> Result<&'s Dictionary, Error> {
        match &stream.inline {
            Some((dict, _)) => Ok(dict),
            None => Ok(&self.stream(stream.place.id())?.dict),
        }
    }

    pub(crate) fn stream(&self, id: ObjectId) -> Result<&Stream, Error> {
        match self.document.objects.get(&id) {
            Some(Object::Stream(stream)) => Ok(stream),
            _ => Err(Error::unreadable(id, &Cause::NoSuchStream)),
        }
    }

    fn decrypt<'d>(
        &self,
        id: ObjectId,
        dict: &Dictionary,
        data: &'d [u8],
    ) -> Result<Cow<'d, [u8]>, Error> {
        let cipher = self.cipher.as_ref();
        cipher.map_or(Ok(data.into()), |cipher| cipher.decrypt(&self.document, id, dict, data))
    }
}
