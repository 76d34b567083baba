//! Reading values, any of which may be a reference. What is absent is null (ISO 32000-1, 7.3.9).

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId};

pub(crate) trait Lookup {
    fn resolve<'a>(&'a self, object: &'a Object) -> &'a Object;

    fn value<'a>(&'a self, dict: &'a Dictionary, key: &str) -> &'a Object {
        self.resolve(entry(dict, key))
    }

    /// Empty if there is none.
    fn name<'a>(&'a self, dict: &'a Dictionary, key: &str) -> &'a [u8] {
        name_of(self.value(dict, key))
    }

    fn integer(&self, dict: &Dictionary, key: &str) -> Option<i64> {
        match *self.value(dict, key) {
            Object::Integer(number) => Some(number),
            Object::Real(number) if number.fract() == 0.0 => Some(number as i64),
            _ => None,
        }
    }

    fn size(&self, dict: &Dictionary, key: &str) -> Option<usize> {
        self.integer(dict, key)?.try_into().ok()
    }

    fn numbers(&self, dict: &Dictionary, key: &str) -> Vec<f64> {
        let items = self.items(entry(dict, key)).iter();
        items.map_while(|item| number_of(self.resolve(item))).collect()
    }

    fn dict<'a>(&'a self, dict: &'a Dictionary, key: &str) -> Option<&'a Dictionary> {
        dict_of(self.value(dict, key))
    }

    /// The items of an array, or else the value on its own. They are not resolved.
    fn items<'a>(&'a self, object: &'a Object) -> &'a [Object] {
        match self.resolve(object) {
            Object::Array(items) => items,
            Object::Null => &[],
            _ => std::slice::from_ref(object),
        }
    }

    /// The stream that `object` refers to.
    fn stream_id(&self, object: &Object) -> Option<ObjectId>;
}

impl Lookup for Document {
    fn resolve<'a>(&'a self, object: &'a Object) -> &'a Object {
        self.dereference(object).map_or(&Object::Null, |(_, object)| object)
    }

    fn stream_id(&self, object: &Object) -> Option<ObjectId> {
        match self.dereference(object) {
            Ok((id, Object::Stream(_))) => id,
            _ => None,
        }
    }
}

/// A value as it stands, reference or not.
pub(crate) fn entry<'a>(dict: &'a Dictionary, key: &str) -> &'a Object {
    dict.as_hashmap().get(key.as_bytes()).unwrap_or(&Object::Null)
}

pub(crate) fn name_of(object: &Object) -> &[u8] {
    if let Object::Name(name) = object { name } else { &[] }
}

pub(crate) fn number_of(object: &Object) -> Option<f64> {
    match *object {
        Object::Integer(number) => Some(number as f64),
        Object::Real(number) => Some(number),
        _ => None,
    }
}

/// A dictionary, or a stream's.
pub(crate) fn dict_of(object: &Object) -> Option<&Dictionary> {
    match object {
        Object::Dictionary(dict) => Some(dict),
        Object::Stream(stream) => Some(&stream.dict),
        _ => None,
    }
}

pub(crate) fn without_keys(dict: &Dictionary, is_unwanted: impl Fn(&[u8]) -> bool) -> Dictionary {
    let mut kept = dict.clone();
    kept.as_hashmap_mut().retain(|key, _| !is_unwanted(key));
    kept
}

/// Visits every value in the trailer and in every object, reachable or not.
pub(crate) fn visit_all<'a>(document: &'a Document, see: impl FnMut(&'a Object)) {
    let trailer = document.trailer.iter().map(|(_, value)| value);
    visit(trailer.chain(document.objects.values()), see);
}

/// Visits `values` and all that stands inside them. References are not followed.
pub(crate) fn visit<'a>(
    values: impl IntoIterator<Item = &'a Object>,
    mut see: impl FnMut(&'a Object),
) {
    let mut pending = Vec::from_iter(values);
    while let Some(object) = pending.pop() {
        see(object);
        if let Object::Array(items) = object {
            pending.extend(items);
        } else if let Some(dict) = dict_of(object) {
            pending.extend(dict.iter().map(|(_, value)| value));
        }
    }
}

/// Each stream that a file specification embeds, and the specification.
pub(crate) fn embedded_files(document: &Document) -> BTreeMap<ObjectId, &Dictionary> {
    let mut files = BTreeMap::new();
    visit_all(document, |object| {
        let Object::Dictionary(specification) = object else { return };
        // `/RF` has arrays of related files, with a name before each.
        for key in ["EF", "RF"] {
            let Object::Dictionary(platforms) = document.value(specification, key) else {
                continue;
            };
            let is_file = |key: &[u8]| matches!(key, b"F" | b"UF" | b"DOS" | b"Mac" | b"Unix");
            let values = platforms.iter().filter(|(key, _)| is_file(key));
            let streams = values.flat_map(|(_, value)| document.items(value));
            files.extend(streams.filter_map(|it| Some((document.stream_id(it)?, specification))));
        }
    });
    files
}
