//! Images as picture files.

mod canvas;
mod colour;
mod formats;
mod mask;
mod raster;
mod samples;

use std::fmt;
use std::io::{Seek, Write};

use self::canvas::Canvas;
use self::colour::Space;
use self::mask::{Mask, MaskEntry};
use self::raster::Raster;
pub(crate) use self::raster::{decode, expected_len, image_len};
use crate::lookup::{Lookup, entry, name_of};
use crate::note::sentences;
use crate::store::Store;
use crate::{Error, LzwStream, Note, chain};

/// An image that can be written as a PNG or, if it is CMYK or Lab, as a TIFF.
///
/// `/Decode` is applied, and the palette and the ICC profile are embedded or applied. A stencil
/// mask is black where it paints. An image's mask becomes the alpha of its PNG.
pub struct Picture<'a> {
    image: Raster<'a>,
    mask: Option<Mask<'a>>,
    notes: Vec<Note>,
    sentences: Vec<String>,
}

impl<'a> Picture<'a> {
    /// `png` or `tif`.
    pub fn extension(&self) -> &'static str {
        if self.image.space.model.needs_tiff() { "tif" } else { "png" }
    }

    /// How the picture falls short of the image, in sentences for a person.
    pub fn notes(&self) -> &[String] {
        &self.sentences
    }

    /// The same [notes](Self::notes), each with its code.
    pub fn coded_notes(&self) -> &[Note] {
        &self.notes
    }

    /// The picture of only the first `len` decoded bytes, for an image that is short or damaged.
    /// It ends with the row that they end in.
    pub fn limited_to(mut self, len: u64) -> Result<Self, Error> {
        let (rows, height) = (len / self.image.row_len as u64, self.image.height);
        if rows == 0 {
            return Err(Error::NoPicture("it does not have one whole row".into()));
        }
        if len < self.image.len {
            self.notes.push(Note::ShortImage(rows, height));
            self.sentences = sentences(&self.notes);
            self.image.len = len;
        }
        Ok(self)
    }

    /// Writes the file, in bounded memory. Data that is damaged or too short is an error.
    pub fn write(&self, mut out: impl Write + Seek) -> Result<(), Error> {
        let mut canvas = Canvas::new(&self.image, self.mask.as_ref());
        if self.image.space.model.needs_tiff() {
            formats::write_tiff(&mut canvas, out)
        } else {
            formats::write_png(&mut canvas, &mut out)
        }
    }

    pub(crate) fn new(store: &'a Store<'a>, stream: &'a LzwStream) -> Result<Self, String> {
        if let Some(codec) = &stream.remaining_filter {
            return Err(format!("its pixels are still encoded with {codec}"));
        } else if !stream.role.is_image() {
            return Err("it is not an image".into());
        }
        let encoded = store.encoded_lzw(stream).map_err(Error::into_cause)?;
        let (dict, mut notes) = (encoded.dict, Vec::new());
        let space = || Space::read(store, entry(dict, "ColorSpace"), &mut notes);
        let image = Raster::new(&store.document, encoded, space)?;
        let mask = MaskEntry::of(&store.document, dict).and_then(|stated| {
            Mask::read(store, stated, &image).map_err(|why| notes.push(stated.left_out(&why))).ok()
        });
        let (width, height) = (image.width, image.height);
        if canvas::size(&image, mask.as_ref()) != (width, height) {
            notes.push(Note::Enlarged(width, height));
        }
        Ok(Self { image, mask, sentences: sentences(&notes), notes })
    }
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = canvas::size(&self.image, self.mask.as_ref());
        write!(f, "Picture({width} x {height} {})", self.extension())
    }
}

/// What an image's dictionary says that the file inside its LZW, such as a JPEG, does not.
pub(crate) fn notes_on_wrapped(store: &Store<'_>, stream: &LzwStream) -> Vec<Note> {
    let is_wrapped = stream.role.is_image() && stream.remaining_filter.is_some();
    let Some(dict) = store.dict_of(stream).ok().filter(|_| is_wrapped) else { return Vec::new() };
    let document = &*store.document;
    let decode = document.numbers(dict, "Decode");
    let all_are = |range| decode.as_chunks().0.iter().all(|&pair| pair == range);
    let effect = if all_are([1.0, 0.0]) { Note::Negative } else { Note::OtherTones };
    let family = document.items(entry(dict, "ColorSpace")).first();
    let family = family.map_or(&[][..], |family| name_of(document.resolve(family)));
    let is_special =
        matches!(family, b"Indexed" | b"I" | b"Separation" | b"DeviceN" | b"Lab" | b"ICCBased");
    let layers = chain::layers(document, dict);
    let transform = layers.last().and_then(|it| document.integer(it.parameters?, "ColorTransform"));
    let notes = [
        (!all_are([0.0, 1.0])).then_some(effect),
        is_special.then(|| Note::ColourSpaceNotApplied(family.escape_ascii().to_string())),
        transform.map(Note::TransformNotApplied),
        MaskEntry::of(document, dict).map(|mask| mask.left_out("the image is written as it is")),
    ];
    notes.into_iter().flatten().collect()
}
