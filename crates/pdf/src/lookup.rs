//! Reading values, any of which may be a reference. What is absent is null (ISO 32000-1, 7.3.9).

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

/// Visits every value in the trailer and in every object, reachable or not.
pub(crate) fn visit_all<'a>(document: &'a Document, mut visit: impl FnMut(&'a Object)) {
    let trailer = document.trailer.iter().map(|(_, value)| value);
    let mut pending: Vec<_> = trailer.chain(document.objects.values()).collect();
    while let Some(object) = pending.pop() {
        visit(object);
        if let Object::Array(items) = object {
            pending.extend(items);
        } else if let Some(dict) = dict_of(object) {
            pending.extend(dict.iter().map(|(_, value)| value));
        }
    }
}

pub(crate) fn find_last(
    document: &Document,
    wanted: impl Fn(&Dictionary) -> bool,
) -> Option<ObjectId> {
    let mut objects = document.objects.iter().rev();
    objects.find(|(_, object)| dict_of(object).is_some_and(&wanted)).map(|(&id, _)| id)
}
