//! Comparing the bytes that are found by their offsets, and not through a directory.

use std::collections::HashSet;
use std::ops::Range;

use lzwkit_io::same_bytes;

use super::difference::Difference;
use crate::account::Account;
use crate::structure::tag;
use crate::{Error, Tiff};

/// How many of the bytes that no tag of `first` describes or may point to are not at their
/// offsets in `second`.
///
/// [`compare`](crate::compare) does not count these, since
/// [`Settings::drop_unused`](crate::Settings::drop_unused) drops them on purpose.
pub fn dropped_bytes(first: &Tiff<'_>, second: &Tiff<'_>) -> Result<u64, Error> {
    let mut dropped = 0;
    for range in Account::of(first)?.unused.iter() {
        dropped += if has_in_place(first, second, &range)? { 0 } else { range.end - range.start };
    }
    Ok(dropped)
}

/// Whether `second` has the bytes that `first` has in `range`, at the same offsets.
pub(crate) fn has_in_place(
    first: &Tiff<'_>,
    second: &Tiff<'_>,
    range: &Range<u64>,
) -> Result<bool, Error> {
    let [one, other] = [first, second].map(|tiff| tiff.tree.bytes.reader(range.clone()));
    Ok(same_bytes(one, other)?)
}

/// How many bytes of `first` in `range` are neither zero nor at the same offset in `second`.
pub(crate) fn bytes_out_of_place(
    first: &Tiff<'_>,
    second: &Tiff<'_>,
    range: Range<u64>,
) -> Result<u64, Error> {
    const BLOCK: u64 = 64 << 10;
    let mut count = 0;
    for start in range.clone().step_by(BLOCK as usize) {
        let ones = first.tree.bytes.read(start, BLOCK.min(range.end - start))?;
        if ones.iter().fold(0, |all, byte| all | byte) != 0 {
            let mut others = second.tree.bytes.read(start, ones.len() as u64)?;
            others.resize(ones.len(), 0);
            count += ones.iter().zip(&others).filter(|(a, b)| **a != 0 && a != b).count() as u64;
        }
        first.advance(0)?;
    }
    Ok(count)
}

/// Compares planes that have no directory. Returns at most one difference.
pub(super) fn compare_planes(
    (first, account): (&Tiff<'_>, &Account),
    second: &Tiff<'_>,
) -> Result<Option<Difference>, Error> {
    let Some(planes) = &account.unlisted_planes else { return Ok(None) };
    let is_same = match Account::of(second)?.unlisted_planes {
        Some(others) => same_bytes(
            first.tree.bytes.reader(planes.range.clone()),
            second.tree.bytes.reader(others.range),
        )?,
        // A trailer can come to follow uncompressed pixels, and then looks like planes.
        None => !planes.is_declared && has_in_place(first, second, &planes.range)?,
    };
    let detail = "planes that have no directory differ, or are lost and cannot be compared".into();
    Ok((!is_same).then(|| Difference { place: planes.kind.into(), detail }))
}

/// Compares what private tags evidently point to. That the tags are equal is taken for granted.
pub(super) fn compare_targets(
    (first, account): (&Tiff<'_>, &Account),
    second: &Tiff<'_>,
) -> Result<Vec<Difference>, Error> {
    // A record's end is not known, and many may share one gap.
    const MOST_COMPARED: u64 = 64 << 10;
    let (mut differences, mut seen) = (Vec::new(), HashSet::new());
    for pointer in account.pointers().iter().filter(|pointer| seen.insert(pointer.target.start)) {
        let Range { start, end } = pointer.target;
        if !has_in_place(first, second, &(start..end.min(start + MOST_COMPARED)))? {
            let name = tag::name(pointer.tag);
            differences.push(Difference {
                place: first.tree.directories[pointer.directory].place.clone(),
                detail: format!("{name} may point to offset {start}, where the bytes differ"),
            });
        }
    }
    Ok(differences)
}
