//! A document's objects, and the way to its streams' data.

use std::borrow::Cow;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use crate::decode::Encoded;
use crate::file::{Fit, Layout};
use crate::{Error, LzwStream, Options, Place, chain};

pub(crate) struct Store<'a> {
    pub document: Cow<'a, Document>,
    /// Streams that it does not place have their data in `document`.
    pub layout: Layout<'a>,
    pub options: Options<'a>,
}

impl<'a> Store<'a> {
    pub(crate) fn of_document(document: &'a Document, options: &Options<'a>) -> Self {
        let (document, options) = (Cow::Borrowed(document), options.clone());
        Self { document, layout: Layout::default(), options }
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
        let (data, _) = self.stored(id)?;
        match &self.layout.cipher {
            Some(cipher) => cipher.decrypt(&self.document, id, &self.stream(id)?.dict, data),
            None => Ok(data.into()),
        }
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
        let steps =
            chain::steps(&self.document, &chain::layers(&self.document, dict), &self.options)
                .map_err(|cause| Error::unreadable(place, cause))?;
        Ok(Encoded { place, dict, data, steps, is_cut_off: false, options: &self.options })
    }

    /// The decoded bytes of a stream that has to be parsed.
    pub(crate) fn plain(&self, id: ObjectId) -> Result<Vec<u8>, Error> {
        let mut plain = Vec::new();
        self.encoded(id)?.hold(&mut plain)?;
        Ok(plain)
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
            _ => Err(Error::unreadable(id, "this document has no such stream")),
        }
    }
}
