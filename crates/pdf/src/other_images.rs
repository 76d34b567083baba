//! Counts the images that have no LZW.

use std::collections::BTreeSet;

use lopdf::ObjectId;

use crate::inline::Images;
use crate::lookup::{Lookup, entry};
use crate::store::Store;
use crate::survey::{Survey, Usage};
use crate::{Error, Place, chain};

pub(crate) type PageTest<'a> = &'a dyn Fn(&[u32]) -> bool;

/// A mask is a part of its image, and does not count.
pub(crate) fn count(
    store: &Store<'_>,
    survey: &Survey,
    is_wanted: &(dyn Fn(Place) -> bool + Sync),
    on_pages: Option<PageTest<'_>>,
) -> Result<u64, Error> {
    let document = &*store.document;
    let dicts = survey.images.iter().filter_map(|&id| Some((id, &store.stream(id).ok()?.dict)));
    let masks = dicts.clone().flat_map(|(_, dict)| ["SMask", "Mask"].map(|key| entry(dict, key)));
    let masks: BTreeSet<_> = masks.filter_map(|mask| document.stream_id(mask)).collect();
    let objects = dicts.filter(|(id, dict)| !masks.contains(id) && !chain::has_lzw(document, dict));
    let objects = objects.map(|(id, _)| (id, u64::from(is_wanted(id.into()))));

    let count_inline = |&(&id, _): &(&ObjectId, &u64)| {
        let (content, mut count) = (store.encoded(id)?.hold().0, 0);
        let mut images = Images::new(store, id.into(), &content);
        while let Ok(Some(image)) = images.next() {
            count += u64::from(!image.has_lzw && is_wanted(image.place));
        }
        Ok::<_, Error>((id, count))
    };
    let holders: Vec<_> = survey.image_holders.iter().collect();
    let inline = store.options.memory.map(&holders, |it| *it.1, count_inline);

    let (mut by_pages, mut total) = (None, 0);
    for counted in objects.map(Ok).chain(inline) {
        let (id, count @ 1..) = counted? else { continue };
        let is_on_pages = match (on_pages, &mut by_pages) {
            (None, _) => true,
            (Some(on_pages), Some(usage)) => on_pages(Usage::pages(usage, id)?),
            (Some(on_pages), none) => on_pages(none.insert(Usage::of(store)?).pages(id)?),
        };
        total += if is_on_pages { count } else { 0 };
    }
    store.options.check_stopped().map(|()| total)
}
