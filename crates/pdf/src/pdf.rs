//! An open document.

use std::fmt;
use std::io::Write;

use lopdf::{Document, Object};

use crate::attachments::{self, Elsewhere, SinglePdf};
use crate::cause::Cause;
use crate::chain::LZW;
use crate::lookup::without_keys;
use crate::note::sentences;
use crate::{
    Check, Decoded, Error, LzwStream, Note, Options, OtherLzw, Picture, Place, Problem, check,
    flate, other_images, picture,
};

/// A PDF's latest revision, with its LZW streams found. Stream data is not copied.
pub struct Pdf<'a> {
    own: SinglePdf<'a>,
    elsewhere: Elsewhere,
}

/// What a rewrite wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite {
    /// The size of the result in bytes.
    pub size: u64,
    /// What else is different, and what LZW stays, in sentences for a person.
    pub notes: Vec<String>,
    /// The same notes, each with its code.
    pub coded_notes: Vec<Note>,
}

impl<'a> Pdf<'a> {
    /// Opens a file with the default [`Options`].
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        Self::open_with(file, &Options::default())
    }

    /// Opens a file, and repairs what can be repaired. What cannot is among the
    /// [problems](Self::problems).
    pub fn open_with(file: &'a [u8], options: &Options<'a>) -> Result<Self, Error> {
        let options = options.for_file(file);
        let mut own = options.unless_too_large(SinglePdf::open(file, &options))?;
        let mut elsewhere = options.unless_too_large(attachments::search(&own))?;
        own.survey.unsearched.append(&mut elsewhere.unsearched);
        Ok(Self { own, elsewhere })
    }

    /// The version in the header, such as `1.4`.
    pub fn version(&self) -> &str {
        &self.own.store.document.version
    }

    /// The number of pages.
    pub fn page_count(&self) -> usize {
        self.own.survey.page_count
    }

    /// Whether the file is encrypted, if only with the empty password.
    pub fn is_encrypted(&self) -> bool {
        self.own.store.cipher.is_some()
    }

    /// Whether it has a digital signature, which any rewrite breaks.
    pub fn is_signed(&self) -> bool {
        self.own.store.is_signed()
    }

    /// Stable names for what is unusual about the file: `junk-before-header`, `rebuilt-xref`,
    /// and `ambiguous` if there are [doubts](Self::doubts).
    pub fn quirks(&self) -> Vec<&'static str> {
        self.own.quirks()
    }

    /// The signs that this damaged file can also be read as another document. If there are any,
    /// the last object of each number has been taken, and a rewrite is refused.
    pub fn doubts(&self) -> &[String] {
        &self.own.store.layout.doubts
    }

    /// The objects that are lost, and the LZW data that cannot be reached. If there are any,
    /// [`lzw_streams`](Self::lzw_streams) may be incomplete, and a rewrite is refused.
    pub fn problems(&self) -> &[Problem] {
        &self.own.survey.problems
    }

    /// Content and attachments that could be searched only up to some damage, or not at all, and
    /// showed no sign of LZW that far.
    pub fn unsearched(&self) -> &[Problem] {
        &self.own.survey.unsearched
    }

    /// Every stream and inline image that uses LZW, reachable or not, by object number.
    pub fn lzw_streams(&self) -> &[LzwStream] {
        &self.own.survey.streams
    }

    /// The LZW in attached PDFs, in earlier revisions and in external streams.
    pub fn other_lzw(&self) -> &[OtherLzw] {
        &self.elsewhere.other_lzw
    }

    /// How many streams and inline images a rewrite converts, those in attached PDFs included.
    pub fn convertible_count(&self) -> usize {
        self.lzw_streams().len() + self.elsewhere.converted_streams
    }

    /// Decodes every stream and inline image, with or without LZW, and fax and JPEG data too.
    ///
    /// An attached PDF is checked as bytes, like any other attachment. See also
    /// [`problems`](Self::problems) and [`unsearched`](Self::unsearched).
    pub fn check(&self) -> Result<Check, Error> {
        self.own.store.options.unless_too_large(check::check(&self.own.store, &self.own.survey))
    }

    /// How many images without LZW are at a wanted place and, if that is asked, on wanted pages.
    #[doc(hidden)]
    pub fn count_other_images(
        &self,
        is_wanted: &(dyn Fn(Place) -> bool + Sync),
        on_pages: Option<other_images::PageTest<'_>>,
    ) -> Result<u64, Error> {
        other_images::count(&self.own.store, &self.own.survey, is_wanted, on_pages)
    }

    /// Writes a stream with every filter undone, up to an image codec, in bounded memory.
    ///
    /// If the stream is damaged, `sink` gets its good prefix before the error.
    pub fn decode(&self, stream: &LzwStream, sink: &mut dyn Write) -> Result<Decoded, Error> {
        picture::decode(&self.own.store, stream, sink)
    }

    /// Writes the LZW bytes of a stream, decrypted and with the filters around them undone.
    ///
    /// `layer` counts the stream's `LZWDecode` filters from 0, like [`LzwStream::early_change`].
    pub fn lzw_bytes(
        &self,
        stream: &LzwStream,
        layer: usize,
        sink: &mut dyn Write,
    ) -> Result<u64, Error> {
        let encoded = self.own.store.encoded_lzw(stream)?;
        let mut depths = (0..encoded.steps.len()).filter(|&depth| encoded.steps[depth].name == LZW);
        let absent = || Error::unreadable(stream.place, &Cause::NoSuchLayer(layer));
        Ok(encoded.write(depths.nth(layer).ok_or_else(absent)?, sink)?.len)
    }

    /// An image as a picture file, or else [`Error::NoPicture`] with the reason.
    pub fn picture<'s>(&'s self, stream: &'s LzwStream) -> Result<Picture<'s>, Error> {
        let picture = Picture::new(&self.own.store, stream).map_err(Error::NoPicture);
        self.own.store.options.unless_too_large(picture)
    }

    /// How the [decoded](Self::decode) file of an image that is no [picture](Self::picture), such
    /// as a JPEG, falls short of what the page shows, in sentences for a person.
    pub fn image_notes(&self, stream: &LzwStream) -> Vec<String> {
        sentences(&self.coded_image_notes(stream))
    }

    /// The same [notes](Self::image_notes), each with its code.
    pub fn coded_image_notes(&self, stream: &LzwStream) -> Vec<Note> {
        picture::notes_on_wrapped(&self.own.store, stream)
    }

    /// Writes the document with Flate in place of each LZW layer, in attached PDFs too.
    ///
    /// Other objects are copied byte for byte, and encryption stays as it is. Signatures break:
    /// see [`is_signed`](Self::is_signed). Damaged LZW data, lost objects and
    /// [doubts](Self::doubts) are errors.
    pub fn write_with_flate(&self, out: &mut dyn Write) -> Result<Rewrite, Error> {
        let SinglePdf { store, survey } = &self.own;
        let mut notes = flate::check_rewrite(store, survey, store.options.is_named_pdf)?;
        notes.extend_from_slice(&self.elsewhere.notes);
        let staying = self.other_lzw().iter().filter(|other| other.stays);
        notes.extend(staying.cloned().map(Note::LzwStays));
        let size = store.options.unless_too_large(self.own.write(&self.elsewhere, out))?;
        Ok(Rewrite { size, notes: sentences(&notes), coded_notes: notes })
    }

    /// Loads what [`write_with_flate`](Self::write_with_flate) wrote, and checks that it has no
    /// LZW but what was said to stay, the same objects, and the same bytes inside every LZW layer.
    pub fn verify_flate(&self, result: &[u8]) -> Result<(), Error> {
        self.own.store.options.unless_too_large(self.own.verify(&self.elsewhere, result))
    }

    /// Does what [`verify_flate`](Self::verify_flate) does, in about half the memory.
    pub fn verify_flate_and_close(self, result: &[u8]) -> Result<(), Error> {
        let options = self.own.store.options.clone();
        options.unless_too_large(self.own.verify_and_close(&self.elsewhere, result))
    }

    /// The whole document for use with lopdf, decrypted, with what lopdf's own loader would drop.
    ///
    /// Fails if there are [problems](Self::problems) or [doubts](Self::doubts).
    pub fn to_document(&self) -> Result<Document, Error> {
        self.own.survey.require_complete()?;
        if let Some(doubt) = self.doubts().first() {
            return Err(Error::Ambiguous(doubt.clone()));
        }
        if self.own.store.cipher.as_ref().is_some_and(|cipher| cipher.is_locked()) {
            return Err(Error::PasswordNeeded);
        }
        let mut document = (*self.own.store.document).clone();
        for (&id, object) in &mut document.objects {
            if let Object::Stream(stream) = object {
                stream.set_content(self.own.store.decrypted(id)?.into());
            }
        }
        if let Some(Object::Reference(handler)) = document.trailer.remove(b"Encrypt") {
            document.objects.remove(&handler);
        }
        document.trailer = without_keys(&document.trailer, flate::is_structural);
        document.max_id = document.objects.last_key_value().map_or(0, |(id, _)| id.0);
        Ok(document)
    }
}

impl fmt::Debug for Pdf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pdf")
            .field("lzw_streams", &self.lzw_streams().len())
            .finish_non_exhaustive()
    }
}
