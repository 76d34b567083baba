//! Checking on the written file that what is pinned is at its offset.

use crate::account::Account;
use crate::compare::has_in_place;
use crate::structure::{Directory, Entry, tag};
use crate::{Error, Tiff};

/// Every pin must have its bytes, and every value within one must still be found there.
///
/// The directories of `result` are known to be those of `original`.
pub(super) fn verify(
    account: &Account,
    original: &Tiff<'_>,
    result: &Tiff<'_>,
) -> Result<(), Error> {
    for pin in account.pins.iter() {
        if !has_in_place(original, result, &pin)? {
            return Err(Error::mismatch(format!("offset {}", pin.start), "pinned bytes differ"));
        }
    }
    for (old, new) in original.tree.directories.iter().zip(&result.tree.directories) {
        for (one, other) in lasting(old).zip(lasting(new)) {
            if let Some(value) = one.outside(original.tree.format)
                && account.pins.covers(&value)
                && other.outside(result.tree.format).is_some_and(|now| now != value)
            {
                let detail = format!("the value of {} has left its offset", tag::name(one.tag));
                return Err(Error::mismatch(&old.place, detail));
            }
        }
    }
    Ok(())
}

/// The entries whose values are not made anew.
fn lasting(directory: &Directory) -> impl Iterator<Item = &Entry> {
    directory.entries.iter().filter(|entry| {
        let is_attachment = tag::ATTACHMENTS.iter().any(|tags| tags.0 == entry.tag);
        !(tag::is_storage(entry.tag) || is_attachment || directory.is_pointer(entry))
    })
}
