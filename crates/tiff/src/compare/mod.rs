//! Whether two documents hold the same pixels and tags.

mod difference;
mod pixels;
mod tags;
mod undescribed;

use std::collections::HashMap;

use crate::account::Account;
use crate::{Error, Tiff};
pub use difference::Difference;
pub(crate) use pixels::{same_sparse_chunks, same_stored_chunks};
pub(crate) use tags::{Rigour, compare_directories};
pub use undescribed::dropped_bytes;
pub(crate) use undescribed::{bytes_out_of_place, has_in_place};

/// Lists what differs between two documents, other than how they are stored.
///
/// Compression, predictor, fill order, the size of strips or tiles, byte order, offsets and the
/// width of integers in tags do not count. Images that cannot be decoded, or are lossy, are compared by
/// their stored bytes. Planes of `first` that have no directory count, and so do the bytes that its
/// private tags evidently point to. For other bytes that no tag describes, see [`dropped_bytes`].
pub fn compare(first: &Tiff<'_>, second: &Tiff<'_>) -> Result<Vec<Difference>, Error> {
    first.require_sound()?;
    second.require_sound()?;
    let mut differences = compare_directories(first, second, Rigour::Meaning)?;
    let account = Account::of(first)?;
    if differences.is_empty() {
        differences = undescribed::compare_targets((first, &account), second)?;
    }
    let others: HashMap<&str, _> =
        second.images.iter().map(|image| (image.place(), image)).collect();
    for image in &first.images {
        if let Some(other) = others.get(image.place()) {
            let detail = pixels::compare((first, image), (second, other))?;
            differences
                .extend(detail.map(|detail| Difference { place: image.place.clone(), detail }));
        }
    }
    differences.extend(undescribed::compare_planes((first, &account), second)?);
    Ok(differences)
}
