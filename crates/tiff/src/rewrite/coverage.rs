//! Checking that no byte of the original is lost unsaid.
//!
//! This maps the original anew from its directories, so that a fault in the account cannot hide.

use std::ops::Range;

use crate::account::Cog;
use crate::compare::bytes_out_of_place;
use crate::ranges::Ranges;
use crate::{Error, Note, Tiff};

/// Each byte must be described by a tag, zero, at its old offset, or among those `dropped`, which
/// the `notes` must own up to. An undo record that is `preserved` has a check of its own.
pub(super) fn verify(
    (original, result): (&Tiff<'_>, &Tiff<'_>),
    preserved: Option<Range<u64>>,
    dropped: &Ranges,
    notes: &[Note],
) -> Result<(), Error> {
    let described: Ranges = described(original)?.into_iter().chain(preserved).collect();
    let mut lost = 0;
    for gap in described.complement(0..original.tree.bytes.size).iter() {
        for part in dropped.complement(gap.clone()).iter() {
            if let bytes @ 1.. = bytes_out_of_place(original, result, part.clone())? {
                let detail = format!("{bytes} bytes that no tag describes are lost");
                return Err(Error::mismatch(format!("offset {}", part.start), detail));
            }
        }
        if dropped.first_overlap(&gap).is_some() {
            lost += bytes_out_of_place(original, result, gap)?;
        }
    }
    let reported: u64 = notes.iter().map(Note::dropped_len).sum();
    if lost > reported {
        let detail = format!("{lost} bytes are dropped, and only {reported} are reported");
        return Err(Error::mismatch("the result", detail));
    }
    Ok(())
}

/// What the checks of directories, pixels and a COG's marks vouch for.
fn described(tiff: &Tiff<'_>) -> Result<Vec<Range<u64>>, Error> {
    let (tree, cog) = (&tiff.tree, Cog::of(&tiff.tree)?);
    let chunks = tiff.images.iter().flat_map(|image| &image.chunks).filter(|it| !it.is_sparse());
    let pixels: Ranges = chunks.map(|chunk| cog.framed(chunk.range())).collect();
    let mut described: Vec<_> = tree.ranges().chain(pixels.iter()).collect();
    described.push(0..tree.format.header_len() + cog.text.len() as u64);
    for (directory, entry) in tree.entries() {
        described.extend(tree.attachments(directory, entry)?.into_iter().flatten());
    }
    Ok(described)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use tiff::encoder::{TiffEncoder, colortype::Gray8};

    use super::*;
    use crate::{Rewrite, Settings};

    /// What verification says of a rewrite that drops a trailer, once its account is falsified.
    fn verdict(falsify: impl FnOnce(&mut Rewrite<'_>)) -> String {
        let (mut file, mut result) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
        TiffEncoder::new(&mut file).unwrap().write_image::<Gray8>(64, 64, &[7; 4096]).unwrap();
        let file = [file.into_inner(), b"twenty bytes of data".into()].concat();
        let (tiff, settings) =
            (Tiff::open(&file).unwrap(), Settings { drop_unused: true, ..Settings::default() });
        let mut rewrite = tiff.rewrite(&settings, &mut result).unwrap();
        rewrite.verify(result.get_ref()).unwrap();
        falsify(&mut rewrite);
        rewrite.verify(result.get_ref()).unwrap_err().to_string()
    }

    #[test]
    fn data_that_the_account_overlooks_is_missed() {
        let said = verdict(|rewrite| rewrite.dropped = Ranges::default());
        assert!(said.ends_with("20 bytes that no tag describes are lost"), "{said}");
    }

    #[test]
    fn data_that_is_dropped_without_a_note_is_missed() {
        let said = verdict(|rewrite| rewrite.measurement.remarks.clear());
        assert!(said.ends_with("20 bytes are dropped, and only 0 are reported"), "{said}");
    }
}
