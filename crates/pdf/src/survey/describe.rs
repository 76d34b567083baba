//! What one LZW stream's dictionary says about it.

use lopdf::{Dictionary, Object, ObjectId};

use super::usage::Usage;
use crate::chain::{self, LZW};
use crate::lookup::Lookup;
use crate::memory::{Charge, size_of_value};
use crate::store::Store;
use crate::{Error, LzwStream, Place, Role};

pub(super) fn describe(
    store: &Store<'_>,
    place: Place,
    dict: &Dictionary,
    (role, extension): (Role, &'static str),
    stored_len: usize,
) -> LzwStream {
    let layers = chain::layers(&store.document, dict);
    let remaining = chain::remaining(&layers, &store.options);
    let text = |name: &[u8]| name.escape_ascii().to_string();
    let lzw_layers = layers.iter().filter(|layer| layer.name == LZW);
    let parameters = lzw_layers.clone().next_back().and_then(|layer| layer.parameters);
    LzwStream {
        place,
        role,
        pages: Vec::new(),
        filters: layers.iter().map(|layer| text(layer.name)).collect(),
        predictor: parameters
            .and_then(|dict| store.document.integer(dict, "Predictor"))
            .unwrap_or(1),
        early_change: lzw_layers.map(|layer| layer.early_change(&store.document)).collect(),
        remaining_filter: remaining.map(text),
        stored_len: stored_len as u64,
        extension: match remaining {
            None => extension,
            Some(chain::JPEG) => "jpg",
            Some(b"JPXDecode") => "jp2",
            Some(_) => "bin",
        },
        quirk: None,
        inline: None,
    }
}

/// An inline image may name its colour space, or its palette's, in the resources of its holder.
pub(super) fn resolve_colour_space(
    store: &Store<'_>,
    holder: ObjectId,
    dict: &mut Dictionary,
    usage: &Usage<'_>,
    charge: &mut Charge,
) -> Result<(), Error> {
    let document = &store.document;
    let own = store.stream(holder).ok().and_then(|stream| document.dict(&stream.dict, "Resources"));
    let resources = own.or_else(|| usage.resources(holder));
    let spaces = resources.and_then(|resources| document.dict(resources, "ColorSpace"));
    let name = match dict.get_mut(b"ColorSpace") {
        Ok(Object::Array(items)) => items.get_mut(1),
        other => other.ok(),
    };
    if let (Some(name), Some(spaces)) = (name, spaces)
        && let Ok(space) = name.as_name().and_then(|name| spaces.get(name))
    {
        charge.add(size_of_value(space))?;
        *name = space.clone();
    }
    Ok(())
}
