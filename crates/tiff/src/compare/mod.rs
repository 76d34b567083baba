//! Whether two documents hold the same pixels and tags.

mod pixels;
mod tags;

use std::collections::HashMap;
use std::fmt;

use crate::{Error, Tiff};
pub(crate) use pixels::same_stored_chunks;
pub(crate) use tags::compare_directories;

/// One way in which two documents differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The directory, such as `page 2` or `page 1, EXIF`.
    pub place: String,
    /// What differs there.
    pub detail: String,
}

/// Lists what differs between two documents, other than how they are stored.
///
/// Compression, predictor, fill order, rows per strip, byte order and offsets do not count.
/// Images that cannot be decoded are compared by their stored bytes.
pub fn compare(first: &Tiff<'_>, second: &Tiff<'_>) -> Result<Vec<Difference>, Error> {
    first.require_sound()?;
    second.require_sound()?;
    let mut differences = compare_directories(first, second)?;
    let others: HashMap<&str, _> =
        second.images.iter().map(|image| (image.place(), image)).collect();
    for image in &first.images {
        if let Some(other) = others.get(image.place()) {
            let detail = pixels::compare((first, image), (second, other))?;
            differences
                .extend(detail.map(|detail| Difference { place: image.place.clone(), detail }));
        }
    }
    Ok(differences)
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.detail)
    }
}
