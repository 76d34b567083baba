//! Whether two documents hold the same pixels and tags.

mod pixels;
mod tags;

use std::collections::HashMap;
use std::fmt;

use crate::{Error, Hazard, Tiff};
pub(crate) use pixels::same_stored_chunks;
pub(crate) use tags::{Rigour, compare_directories};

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
/// Compression, predictor, fill order, the size of strips or tiles, byte order, offsets and the
/// width of integers in tags do not count. Images that cannot be decoded are compared by their
/// stored bytes. Planes without a directory cannot be compared, which counts as a difference.
pub fn compare(first: &Tiff<'_>, second: &Tiff<'_>) -> Result<Vec<Difference>, Error> {
    first.require_sound()?;
    second.require_sound()?;
    let mut differences = compare_directories(first, second, Rigour::Meaning)?;
    let others: HashMap<&str, _> =
        second.images.iter().map(|image| (image.place(), image)).collect();
    for image in &first.images {
        if let Some(other) = others.get(image.place()) {
            let detail = pixels::compare((first, image), (second, other))?;
            differences
                .extend(detail.map(|detail| Difference { place: image.place.clone(), detail }));
        }
    }
    if let Some(Hazard::UnlistedPlanes { kind, .. }) = first.hazard()?.or(second.hazard()?) {
        let detail = "planes that have no directory cannot be compared".into();
        differences.push(Difference { place: kind.into(), detail });
    }
    Ok(differences)
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.detail)
    }
}
