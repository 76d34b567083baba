//! Makes room for the result of a rewrite, so that two parsed documents are not held at once.

use std::collections::BTreeSet;

use lopdf::{Object, Writer};

use super::plan::Plan;
use crate::Error;
use crate::lookup::{entry, visit};
use crate::memory::size_of_value;
use crate::store::Store;
use crate::survey::Survey;

/// Turns into text each object that a comparison needs only to find unchanged. Text takes a
/// twentieth of the room, and leaves the store good for nothing but that comparison.
pub(crate) fn shrink(store: &mut Store<'_>, survey: Survey, plan: &mut Plan) -> Result<(), Error> {
    /// The entries that say how a stream is read, and what its rewrite must state.
    const READ: [&str; 7] = ["Filter", "F", "DecodeParms", "DP", "Params", "Type", "Subtype"];
    let of_objects = store.streams().flat_map(|(_, dict)| READ.map(|key| entry(dict, key)));
    let images = survey.streams.iter().filter_map(|stream| stream.inline.as_ref());
    let of_images = images.flat_map(|(dict, _)| dict.iter().map(|(_, value)| value));
    let mut pending: Vec<_> = of_objects.chain(of_images).filter(|it| !it.is_null()).collect();
    let mut needed = BTreeSet::new();
    while !pending.is_empty() {
        visit(std::mem::take(&mut pending), |value| {
            let id = value.as_reference().ok().filter(|&id| needed.insert(id));
            pending.extend(id.and_then(|id| store.document.objects.get(&id)));
        });
    }
    drop(survey);

    for (id, value) in &mut store.document.to_mut().objects {
        if matches!(value, Object::Array(_) | Object::Dictionary(_)) && !needed.contains(id) {
            store.charge.remove(size_of_value(value));
            *value = as_text(value)?;
            store.charge.add(size_of_value(value))?;
            plan.as_text.insert(*id);
        }
    }
    Ok(())
}

pub(super) fn as_text(value: &Object) -> Result<Object, Error> {
    let mut text = Vec::new();
    Writer::write_object(&mut text, value)?;
    text.shrink_to_fit();
    Ok(Object::string_literal(text))
}
