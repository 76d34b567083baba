//! An open document.

use std::fmt;
use std::io::{self, Write};

use lopdf::{Document, Object};
use lzwkit_filter::Oddity;
use rayon::prelude::*;

use crate::chain::LZW;
use crate::flate::{self, Plan};
use crate::lookup::{Lookup, visit_all};
use crate::store::Store;
use crate::survey::Survey;
use crate::{Decoded, Error, LzwStream, Options, Picture, Problem, Rewrite, file, picture};

/// Whether a file that starts with `head` is a PDF. Up to 1024 bytes of junk may come first.
pub fn is_pdf(head: &[u8]) -> bool {
    // The first member of a zip or a tar archive would pass for a PDF after junk.
    let is_archive = head.starts_with(b"PK\x03\x04") || head.get(257..262) == Some(b"ustar");
    file::find_header(head)
        .is_some_and(|at| at == 0 || !is_archive && head.get(at + 5).is_none_or(u8::is_ascii_digit))
}

/// A PDF's latest revision, with its LZW streams found. Stream data is not copied.
pub struct Pdf<'a> {
    store: Store<'a>,
    survey: Survey,
}

impl<'a> Pdf<'a> {
    /// Opens a file with the default [`Options`].
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        Self::open_with(file, &Options::default())
    }

    /// Opens a file, and repairs what can be repaired. What cannot is among the
    /// [problems](Self::problems).
    pub fn open_with(file: &'a [u8], options: &Options<'a>) -> Result<Self, Error> {
        let store = file::load(file, options)?;
        Ok(Self { survey: Survey::new(&store)?, store })
    }

    /// The version in the header, such as `1.4`.
    pub fn version(&self) -> &str {
        &self.store.document.version
    }

    /// The number of pages.
    pub fn page_count(&self) -> usize {
        self.survey.page_count
    }

    /// Whether the file is encrypted, if only with the empty password.
    pub fn is_encrypted(&self) -> bool {
        self.store.layout.cipher.is_some()
    }

    /// Whether it has a digital signature, which any rewrite breaks.
    pub fn is_signed(&self) -> bool {
        let mut is_signed = false;
        visit_all(&self.store.document, |object| {
            // The oldest signatures of usage rights cover objects, and have no byte range.
            is_signed |= object.as_dict().is_ok_and(|dict| {
                dict.has(b"Contents") && (dict.has(b"ByteRange") || dict.has_type(b"Sig"))
            });
        });
        is_signed
    }

    /// Stable names for what is unusual about the file: `junk-before-header`, `rebuilt-xref`.
    pub fn quirks(&self) -> Vec<&'static str> {
        let layout = &self.store.layout;
        let junk = (layout.junk_len > 0).then_some("junk-before-header");
        junk.into_iter().chain(layout.is_repaired.then_some("rebuilt-xref")).collect()
    }

    /// The objects that are lost, and the LZW data that cannot be reached. If there are any,
    /// [`lzw_streams`](Self::lzw_streams) may be incomplete, and a rewrite is refused.
    pub fn problems(&self) -> &[Problem] {
        &self.survey.problems
    }

    /// Content in other filters that could be searched for inline images only up to its damage,
    /// and showed no sign of LZW that far.
    pub fn unsearched(&self) -> &[Problem] {
        &self.survey.unsearched
    }

    /// Every stream and inline image that uses LZW, reachable or not, by object number.
    pub fn lzw_streams(&self) -> &[LzwStream] {
        &self.survey.streams
    }

    /// Writes a stream with every filter undone, up to an image codec, in bounded memory.
    ///
    /// If the stream is damaged, `sink` gets its good prefix before the error.
    pub fn decode(&self, stream: &LzwStream, sink: &mut dyn Write) -> Result<Decoded, Error> {
        decode(&self.store, stream, sink)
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
        let encoded = self.store.encoded_lzw(stream)?;
        let mut depths = (0..encoded.steps.len()).filter(|&depth| encoded.steps[depth].name == LZW);
        let absent = || Error::unreadable(stream.place, format!("it has no LZW layer {layer}"));
        Ok(encoded.write(depths.nth(layer).ok_or_else(absent)?, sink)?.len)
    }

    /// An image as a picture file, or else [`Error::NoPicture`] with the reason.
    pub fn picture<'s>(&'s self, stream: &'s LzwStream) -> Result<Picture<'s>, Error> {
        Picture::new(&self.store, stream).map_err(Error::NoPicture)
    }

    /// Writes the document with Flate in place of each LZW layer.
    ///
    /// Other objects are copied byte for byte, and encryption stays as it is. Signatures break:
    /// see [`is_signed`](Self::is_signed). Damaged LZW data and lost objects are errors.
    pub fn write_with_flate(&self, out: &mut dyn Write) -> Result<Rewrite, Error> {
        let decoded = check_whole(&self.store, &self.survey)?;
        let document = &self.store.document;
        document.dict(&document.trailer, "Root").ok_or(Error::NoCatalogue)?;
        let notes = flate::side_effects(&self.store, &decoded)?;
        let size = flate::write(&self.store, &Plan::new(&self.store, self.lzw_streams()), out)?;
        Ok(Rewrite { size, notes })
    }

    /// Loads what [`write_with_flate`](Self::write_with_flate) wrote, and checks that it has no
    /// LZW, the same objects, and the same decoded bytes in every stream.
    pub fn verify_flate(&self, result: &[u8]) -> Result<(), Error> {
        let new = Pdf::open_with(result, &self.store.options).map_err(flate::in_result)?;
        let unsound = new.problems().first().map(Problem::to_string);
        let unsound =
            unsound.or(new.quirks().first().map(|quirk| format!("it is malformed ({quirk})")));
        let lzw = new.lzw_streams().first().map(|stream| format!("{} has LZW", stream.place));
        match unsound.or(lzw) {
            Some(fault) => Err(Error::Mismatch(fault)),
            None => {
                flate::compare(&self.store, &Plan::new(&self.store, self.lzw_streams()), &new.store)
            }
        }
    }

    /// The whole document for use with lopdf, decrypted, with what lopdf's own loader would drop.
    ///
    /// Fails if there are [problems](Self::problems).
    pub fn to_document(&self) -> Result<Document, Error> {
        self.survey.require_complete()?;
        let mut document = (*self.store.document).clone();
        for (&id, object) in &mut document.objects {
            if let Object::Stream(stream) = object {
                stream.set_content(self.store.decrypted(id)?.into());
            }
        }
        if let Some(Object::Reference(handler)) = document.trailer.remove(b"Encrypt") {
            document.objects.remove(&handler);
        }
        document.trailer.as_hashmap_mut().retain(|key, _| !flate::is_structural(key));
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

pub(crate) fn decode(
    store: &Store<'_>,
    stream: &LzwStream,
    sink: &mut dyn Write,
) -> Result<Decoded, Error> {
    let encoded = store.encoded_lzw(stream)?;
    let decoded = encoded.write(encoded.steps.len(), sink)?;
    match picture::expected_len(store, stream).filter(|&expected| decoded.len < expected) {
        // Only an image's size can tell data that was cut from data that merely has no end code.
        Some(expected) if decoded.oddities.contains(Oddity::NoEndCode) => {
            let cause = lzwkit_filter::Error::TooShort { decoded: decoded.len, expected };
            Err(Error::of_filter(stream.place, cause))
        }
        expected => Ok(Decoded { is_short_image: expected.is_some(), ..decoded }),
    }
}

/// A rewrite must not give damaged data a clean ending, or leave anything behind.
pub(crate) fn check_whole(store: &Store<'_>, survey: &Survey) -> Result<Vec<Decoded>, Error> {
    let outcomes: Vec<_> =
        survey.streams.par_iter().map(|stream| decode(store, stream, &mut io::sink())).collect();
    let decoded = outcomes.into_iter().collect::<Result<_, _>>()?;
    survey.require_complete()?;
    Ok(decoded)
}
