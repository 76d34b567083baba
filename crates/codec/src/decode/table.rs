//! The decoder's table, and the kernel that turns codes into bytes.
//!
//! Every entry is a run of bytes that was already decoded, so the table holds positions and
//! lengths, and most codes are one fixed-size copy. The literals stand in front of the output and
//! need no case of their own. [`Tracer`](crate::trace::Tracer) is the plain twin.

#![allow(unsafe_code, reason = "bounds checks would nearly double the instructions of a code")]

use alloc::boxed::Box;
use core::hint::select_unpredictable;

use crate::dialect::TABLE_SIZE;
use crate::prefetch::prefetch;

/// The entry at which the table stops growing. Codes begin two entries that nothing can refer to.
pub(super) const FROZEN: usize = TABLE_SIZE + 1;

pub(super) struct Table {
    /// Any span but [`Span::NONE`] starts before `end`.
    spans: [Span; FROZEN],
    /// The lengths that are too long for their span.
    lengths: [u16; FROZEN + 1],
    /// The entry that the last code began. It enters `spans` one code late, so that a code which
    /// refers to itself leaves the fast path with no test of its own.
    newest: Span,
    first_entry: usize,
    /// The entry that the next code begins.
    entry: usize,
    /// Where the next string goes.
    end: usize,
}

impl Table {
    pub(super) fn new() -> Box<Self> {
        let (spans, lengths) = ([Span::NONE; FROZEN], [0; FROZEN + 1]);
        Box::new(Self {
            spans,
            lengths,
            newest: Span::NONE,
            first_entry: 0,
            entry: 0,
            end: LITERALS,
        })
    }

    /// Leaves only the literals, which are the codes below the Clear and end codes.
    pub(super) fn clear(&mut self, first_entry: usize) {
        if self.first_entry == first_entry {
            self.spans[first_entry..self.entry].fill(Span::NONE);
        } else {
            self.spans[..self.entry].fill(Span::NONE);
            (0..first_entry - 2).for_each(|literal| self.spans[literal] = Span::new(literal, 1));
        }
        (self.first_entry, self.entry, self.newest) = (first_entry, first_entry, Span::NONE);
    }

    pub(super) fn entry(&self) -> usize {
        self.entry
    }

    pub(super) fn end(&self) -> usize {
        self.end
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entry == self.first_entry
    }

    pub(super) fn is_data(&self, code: u16) -> bool {
        let code = usize::from(code);
        code < self.entry && !(self.first_entry - 2..self.first_entry).contains(&code)
    }

    /// Moves the end back over the bytes that no entry points to.
    pub(super) fn rewind(&mut self) {
        if self.is_empty() {
            self.end = LITERALS;
        } else if self.entry == FROZEN {
            self.end = self.spans[TABLE_SIZE - 1].start() + self.length(TABLE_SIZE - 1);
        }
    }

    /// The room past the end that [`Self::expand`] needs for `count` codes, long strings aside.
    pub(super) fn room_for(count: usize) -> usize {
        count * SHORT + PIECE
    }

    /// Puts strings into `bytes` until a code is not data, a string does not fit, the table freezes
    /// or a run begins to grow. Returns how many codes that was.
    ///
    /// `mirror` is the address to which `bytes` will be copied, as a hint for the cache. Without it,
    /// the copy to a cold output would take up to a third of the time.
    pub(super) fn expand(&mut self, codes: &[u16], bytes: &mut [u8], mirror: usize) -> usize {
        if self.entry == FROZEN {
            return self.expand_growing_by::<0>(codes, bytes, mirror);
        }
        let codes = &codes[..codes.len().min(FROZEN - self.entry)];
        let filled = self.fill_run(codes, bytes, mirror);
        filled + self.expand_growing_by::<1>(&codes[filled..], bytes, mirror)
    }

    /// Takes the codes that each refer to themselves, if the string before them is all one byte.
    ///
    /// This is how flat pictures begin. A copy of each would wait for the one before to be stored.
    fn fill_run(&mut self, codes: &[u16], bytes: &mut [u8], mirror: usize) -> usize {
        if !is_growing(codes, self.entry) || self.is_empty() {
            return 0;
        }
        let (before, start) = (&bytes[self.newest.start()..self.end], self.end);
        let (byte, shortest) = (before[0], before.len() + 1);
        if before.len() > 1 && before[1..] != before[..before.len() - 1] {
            return 0;
        }
        let (first, last_end) = (self.entry, bytes.len() - Self::room_for(codes.len()));
        let (mut entry, mut end, mut newest) = (first, start, self.newest);
        for (&code, length) in codes.iter().zip(shortest..) {
            if usize::from(code) + 1 != entry || end + length > last_end {
                break;
            }
            (self.spans[entry - 1], self.lengths[entry]) = (newest, length as u16 + 1);
            newest = Span::new(end, Span::LONG.min(length + 1));
            prefetch(mirror.wrapping_add(end));
            prefetch(mirror.wrapping_add(end + PIECE));
            (entry, end) = (entry + 1, end + length);
        }
        bytes[start..end].fill(byte);
        (self.entry, self.end, self.newest) = (entry, end, newest);
        entry - first
    }

    /// Each code adds `GROWTH` entries. On its own, the loop has all the registers.
    #[inline(never)]
    fn expand_growing_by<const GROWTH: usize>(
        &mut self,
        codes: &[u16],
        bytes: &mut [u8],
        mirror: usize,
    ) -> usize {
        assert!(self.end + Self::room_for(codes.len()) <= bytes.len());
        assert!(self.entry > 0 && self.entry + codes.len() * GROWTH <= FROZEN);
        // A long string that ends by here leaves room for every code's short one.
        let last_end = bytes.len() - Self::room_for(codes.len());
        let first = self.entry;
        let mut kernel = Kernel {
            bytes: bytes.as_mut_ptr(),
            mirror,
            end: self.end,
            newest: self.newest,
            table: self,
        };

        let mut done = 0;
        // SAFETY: the assertions and `last_end` see to the room and to the entries.
        unsafe {
            loop {
                done += kernel.short_strings::<GROWTH>(&codes[done..], first + done * GROWTH);
                let (rest, entry) = (&codes[done..], first + done * GROWTH);
                let Some(&code) = rest.first() else { break };
                let is_for_fill = done > 0 && is_growing(rest, entry);
                if is_for_fill || !kernel.any_string(code, entry, last_end) {
                    break;
                }
                done += 1;
            }
        }
        let Kernel { end, newest, .. } = kernel;
        (self.end, self.newest, self.entry) = (end, newest, first + done * GROWTH);
        // A code that stopped the loop has entered the newest span early.
        self.spans[self.entry - 1] = Span::NONE;
        done
    }

    fn length(&self, code: usize) -> usize {
        let length = self.spans[code].length();
        select_unpredictable(length == Span::LONG, self.lengths[code].into(), length)
    }
}

/// The state that changes with each code, which stays in registers.
///
/// Its methods need each code's `entry` to be from 1 to [`FROZEN`], and [`Table::room_for`] the
/// codes at `end`. A span starts before `end`, so a copy reads no further than it writes.
struct Kernel<'a> {
    table: &'a mut Table,
    bytes: *mut u8,
    mirror: usize,
    end: usize,
    newest: Span,
}

impl Kernel<'_> {
    /// The fast path. Returns how many codes it took before one that is not a short string.
    #[inline(always)]
    unsafe fn short_strings<const GROWTH: usize>(&mut self, codes: &[u16], entry: usize) -> usize {
        // SAFETY: passed on to the caller.
        let is_other = |kernel: &mut Self, at: usize, code: u16| unsafe {
            let span = kernel.table.spans[usize::from(code) % TABLE_SIZE];
            *kernel.table.spans.get_unchecked_mut(entry + at * GROWTH - 1) = kernel.newest;
            if span.length() > SHORT {
                return true;
            }
            core::ptr::copy(kernel.bytes.add(span.start()), kernel.bytes.add(kernel.end), SHORT);
            kernel.newest = Span::new(kernel.end, span.length() + 1);
            kernel.end += span.length();
            false
        };
        let mut at = 0;
        while let Some(group) = codes[at..].first_chunk::<4>() {
            prefetch(self.mirror.wrapping_add(self.end));
            for (offset, &code) in group.iter().enumerate() {
                if is_other(self, at + offset, code) {
                    return at + offset;
                }
            }
            at += 4;
        }
        (at..codes.len()).find(|&at| is_other(self, at, codes[at])).unwrap_or(codes.len())
    }

    /// Takes the code that stopped the fast path, unless it is not data or would pass `last_end`.
    #[inline(always)]
    unsafe fn any_string(&mut self, code: u16, entry: usize, last_end: usize) -> bool {
        let code = usize::from(code) % TABLE_SIZE;
        let (span, length) = (self.table.spans[code], self.table.length(code));
        if span == Span::NONE || self.end + length > last_end {
            return false;
        }
        // SAFETY: passed on to the caller, who leaves the room for a code past `last_end`.
        unsafe {
            let (from, to) = (self.bytes.add(span.start()), self.bytes.add(self.end));
            copy_string(from, to, length, self.mirror.wrapping_add(self.end));
            *self.table.lengths.get_unchecked_mut(entry) = length as u16 + 1;
        }
        self.newest = Span::new(self.end, Span::LONG.min(length + 1));
        self.end += length;
        true
    }
}

/// Where a string stands, and its length, in one word that is one load or store.
///
/// The strings of a full table come to less than 8 MiB, so 24 bits hold any start.
#[derive(Clone, Copy, PartialEq)]
struct Span(u32);

impl Span {
    const LONG: usize = 255;
    /// For codes that are not data, or not yet. It is long, so the fast path never takes it.
    const NONE: Self = Self(u32::MAX);

    fn new(start: usize, length: usize) -> Self {
        Self(((start as u32) << 8) + length as u32)
    }

    fn start(self) -> usize {
        (self.0 >> 8) as usize
    }

    fn length(self) -> usize {
        (self.0 & 0xFF) as usize
    }
}

/// Whether the next two codes refer to themselves, if the first begins `entry`.
#[inline(always)]
fn is_growing(codes: &[u16], entry: usize) -> bool {
    let pair = |[first, second]: [u16; 2]| u32::from(first) | u32::from(second) << 16;
    codes.first_chunk().is_some_and(|&two| pair(two) == pair([entry as u16 - 1, entry as u16]))
}

/// # Safety
///
/// `length` must not be 0. That many bytes, a short string and a piece must be readable at `from`
/// and writable at `to`.
#[inline(always)]
unsafe fn copy_string(from: *const u8, to: *mut u8, length: usize, mirror: usize) {
    // SAFETY: passed on to the caller.
    unsafe {
        core::ptr::copy(from, to, SHORT);
        // From here on the stores are aligned, which makes them several times as fast.
        let mut at = SHORT - to.addr() % SHORT;
        loop {
            core::ptr::copy(from.add(at), to.add(at), PIECE);
            prefetch(mirror.wrapping_add(at));
            // No string is this long, but the remainder keeps the compiler from unrolling a loop
            // that seldom runs more than twice.
            at = (at + PIECE) % (2 * TABLE_SIZE);
            if at >= length {
                break;
            }
        }
        // The last byte of a code that refers to itself has only just been written.
        *to.add(length - 1) = *from.add(length - 1);
    }
}

pub(super) const LITERALS: usize = 256;
/// The longest string that takes the fast path.
const SHORT: usize = 16;
const PIECE: usize = 64;
