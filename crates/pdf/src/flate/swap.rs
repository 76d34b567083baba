//! Swaps LZW for Flate in one stream, and in what it holds.

use lopdf::{Dictionary, Object, ObjectId, StringFormat};
use lzwkit_filter::Effort;
use md5::{Digest, Md5};

use super::plan::Scope;
use super::recode::{encode, new_filters, recode};
use super::splice::splice;
use crate::Error;
use crate::chain::FLATE;
use crate::lookup::Lookup;
use crate::store::Store;

/// A stream after the swap.
pub(crate) struct Swapped {
    /// The entries that take the place of those with the same keys. Null removes one.
    pub changes: Dictionary,
    /// Not encrypted.
    pub data: Vec<u8>,
}

/// Gives an attached PDF, which this stream holds, without its LZW.
pub(crate) type Convert<'a> = &'a (dyn Fn(ObjectId, &[u8]) -> Result<Vec<u8>, Error> + Sync);

pub(crate) fn swap(
    store: &Store<'_>,
    id: ObjectId,
    scope: Scope,
    convert: Convert<'_>,
) -> Result<Swapped, Error> {
    let encoded = store.encoded(id)?;
    let mut changes = new_filters(&store.document, encoded.dict, FLATE);
    if scope == Scope::Filters {
        return Ok(Swapped { changes, data: recode(&encoded, Effort::Normal)? });
    }
    let mut old = encoded.plain()?;
    // The new data is about as long.
    old.charge.add(old.len())?;
    let plain = if scope == Scope::Content { splice(store, id, &old)? } else { convert(id, &old)? };
    changes.as_hashmap_mut().extend(measures(store, encoded.dict, &plain));
    let data = encode(&encoded.steps, &mut &plain[..], Effort::Normal);
    Ok(Swapped { changes, data: data.map_err(|error| Error::of_filter(encoded.place, error))? })
}

/// The entries of `dict` that state the size or the checksum of its data, made to fit `plain`.
pub(super) fn measures(store: &Store<'_>, dict: &Dictionary, plain: &[u8]) -> Dictionary {
    let (mut measures, size) = (Dictionary::new(), plain.len() as i64);
    if dict.has(b"DL") {
        measures.set("DL", size);
    }
    // A copy, since other files may share the dictionary or its values.
    if let Object::Dictionary(parameters) = store.document.value(dict, "Params") {
        let mut parameters = parameters.clone();
        if let Ok(stated) = parameters.get_mut(b"Size") {
            *stated = size.into();
        }
        if let Ok(stated) = parameters.get_mut(b"CheckSum") {
            *stated = Object::String(Md5::digest(plain).to_vec(), StringFormat::Hexadecimal);
        }
        measures.set("Params", parameters);
    }
    measures
}
