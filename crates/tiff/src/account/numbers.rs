//! The numbers in bytes that we do not understand.

use std::io::{self, Read};

use crate::structure::{Entry, Format, Tree, kind};

/// Something that could be an offset into the file.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: u64,
    /// Whether the entry's type says so. Otherwise some bytes were merely read as one.
    pub(super) is_integer: bool,
}

/// Visits the integers of an entry, and every word in its value.
pub(super) fn in_entry(
    tree: &Tree<'_>,
    entry: &Entry,
    mut visit: impl FnMut(Number),
) -> io::Result<()> {
    let size = kind::size(entry.kind).map_or(tree.format.offset_len(), |size| size as usize);
    let holds_bytes = size == 1 && entry.count >= 4;
    if entry.len().is_some() && (holds_bytes || !kind::is_integer(entry.kind)) {
        return in_bytes(tree, || tree.value(entry), size.min(4), visit);
    }
    let mut last = None;
    for_each_window(tree.value(entry), size, size, |bytes| {
        let value = tree.format.number(bytes);
        // A table that counts up passes through every offset, and means none.
        if last.replace(value) != Some(value.wrapping_sub(1)) {
            offer(tree, value, true, &mut visit);
            if size == 4 {
                offer(tree, (value as u32).swap_bytes().into(), false, &mut visit);
            }
        }
    })?;
    if size == 4 { Ok(()) } else { in_bytes(tree, || tree.value(entry), size.min(4), visit) }
}

/// Visits the word at every `step` of some bytes, in both byte orders, since a writer may keep
/// its own whatever the file's is.
pub(super) fn in_bytes<R: Read>(
    tree: &Tree<'_>,
    open: impl Fn() -> R,
    step: usize,
    mut visit: impl FnMut(Number),
) -> io::Result<()> {
    // Below 4 GiB, half of a 64-bit word is a 32-bit word of the same value.
    let lengths: &[usize] = if tree.bytes.size > Format::CLASSIC_LIMIT { &[4, 8] } else { &[4] };
    lengths.iter().try_for_each(|&len| {
        for_each_window(open(), len, step, |word| {
            let big = word.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
            offer(tree, big, false, &mut visit);
            offer(tree, big.swap_bytes() >> (64 - 8 * len), false, &mut visit);
        })
    })
}

fn offer(tree: &Tree<'_>, value: u64, is_integer: bool, visit: &mut impl FnMut(Number)) {
    if (tree.format.header_len()..tree.bytes.size).contains(&value) {
        visit(Number { value, is_integer });
    }
}

fn for_each_window(
    mut bytes: impl Read,
    len: usize,
    step: usize,
    mut visit: impl FnMut(&[u8]),
) -> io::Result<()> {
    const BLOCK: u64 = 64 << 10;
    let mut block = Vec::new();
    while bytes.by_ref().take(BLOCK).read_to_end(&mut block)? > 0 {
        let visited = block.windows(len).step_by(step).map(&mut visit).count();
        block.drain(..visited * step);
    }
    Ok(())
}
