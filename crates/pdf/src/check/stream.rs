//! Decodes one stream through all of its filters, image codecs included.

use lopdf::{Dictionary, Document, Object};
use lzwkit_filter::{Error as FilterError, Fax, FaxScheme, Jpeg, Oddities, Oddity};

use crate::cause::Cause;
use crate::chain::{self, CRYPT, FAX, FLATE, JPEG, LZW, Layer};
use crate::decode::Encoded;
use crate::lookup::Lookup;
use crate::store::Store;
use crate::syntax::is_space;
use crate::{Error, picture};

pub(super) enum Verdict {
    /// There is nothing to decode.
    Plain,
    /// With the names of its oddities.
    Sound(Vec<&'static str>),
    Damaged(Error),
    Unchecked(Cause),
    /// Its image does not fit in the room that was given.
    NeedsMemory,
}

impl Verdict {
    pub(super) fn with(mut self, oddities: impl IntoIterator<Item = &'static str>) -> Self {
        if let Self::Sound(names) = &mut self {
            names.extend(oddities);
        }
        self
    }
}

/// An image codec may take `room` bytes.
pub(super) fn check(
    store: &Store<'_>,
    encoded: &Encoded<'_>,
    is_image: bool,
    room: u64,
) -> Verdict {
    let document = &*store.document;
    let layers = chain::layers(document, encoded.dict);
    if matches!(document.value(encoded.dict, "F"), Object::String(..) | Object::Dictionary(_)) {
        return Verdict::Unchecked(Cause::External);
    }
    // Writers leave an empty page's stream empty, whatever its filter.
    let is_empty =
        !is_image && encoded.data.len() <= 2 && encoded.data.iter().all(|&it| is_space(it));
    if is_empty || layers.iter().all(|layer| layer.name == CRYPT) {
        return Verdict::Plain;
    }
    match decode(store, encoded, &layers, is_image, room) {
        Ok(verdict) => verdict,
        // A limit says nothing against the data.
        Err(error @ (Error::TooLong { .. } | Error::Unreadable(_))) => {
            Verdict::Unchecked(Cause::NotChecked(error.into_cause()))
        }
        Err(error) => Verdict::Damaged(error),
    }
}

fn decode(
    store: &Store<'_>,
    encoded: &Encoded<'_>,
    layers: &[Layer<'_>],
    is_image: bool,
    room: u64,
) -> Result<Verdict, Error> {
    let document = &*store.document;
    let decoded = encoded.for_each_block(encoded.steps.len(), |_, _| Ok(()))?;
    let has = |name| layers.iter().any(|layer| layer.name == name);
    let lacks_checksum = has(FLATE) && !has(LZW) && decoded.oddities.contains(Oddity::NoEndCode);
    let verdict = match chain::remaining(layers, &store.options) {
        None => {
            let expected = picture::image_len(document, encoded.dict).filter(|_| is_image);
            let is_short = expected.is_some_and(|len| decoded.len < len);
            Verdict::Sound(is_short.then_some("short-image").into_iter().collect())
        }
        Some(codec @ (FAX | JPEG)) => {
            let held = if encoded.steps.is_empty() { None } else { Some(encoded.plain()?) };
            let data = held.as_deref().unwrap_or(&encoded.data);
            let parameters = layers.iter().find(|it| it.name == codec).and_then(|it| it.parameters);
            let outcome = match codec {
                FAX => check_fax(document, encoded.dict, parameters, data),
                _ => Jpeg::default().check_stream(data, room),
            };
            match outcome {
                Ok(oddities) => Verdict::Sound(oddities.iter().map(Oddity::name).collect()),
                Err(FilterError::TooLong { .. }) => Verdict::NeedsMemory,
                Err(why @ FilterError::Unsupported { .. }) => {
                    Verdict::Unchecked(Cause::NotChecked(why.to_string()))
                }
                Err(cause) => return Err(Error::of_filter(encoded.place, cause)),
            }
        }
        Some(codec) => Verdict::Unchecked(Cause::UnknownFilter(codec.escape_ascii().to_string())),
    };
    Ok(verdict.with(lacks_checksum.then_some("no-checksum")))
}

/// The parameters are those of ISO 32000-1, table 11.
fn check_fax(
    document: &Document,
    image: &Dictionary,
    parameters: Option<&Dictionary>,
    data: &[u8],
) -> Result<Oddities, FilterError> {
    let none = Dictionary::new();
    let parameters = parameters.unwrap_or(&none);
    let scheme = FaxScheme::of_pdf_k(document.integer(parameters, "K").unwrap_or(0));
    let columns = document.integer(parameters, "Columns").unwrap_or(1728);
    let fax = columns.try_into().ok().and_then(|columns| Fax::new(scheme, columns));
    let invalid =
        || FilterError::Invalid { filter: "fax", detail: format!("Columns is {columns}") };
    let is_aligned = *document.value(parameters, "EncodedByteAlign") == Object::Boolean(true);
    let fax = fax.ok_or_else(invalid)?.with_aligned_rows(is_aligned);
    // Viewers read as many rows as the image has, whatever `/Rows` says.
    let rows = [(image, "Height"), (parameters, "Rows")].into_iter();
    let mut rows = rows.filter_map(|(dict, key)| document.size(dict, key)?.try_into().ok());
    let oddities = rows.find(|&rows| rows > 0).map_or(fax, |it| fax.with_rows(it)).check(data)?;
    let has_end = *document.value(parameters, "EndOfBlock") != Object::Boolean(false);
    Ok(if has_end { oddities } else { Oddities::default() })
}
