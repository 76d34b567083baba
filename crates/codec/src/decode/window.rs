//! Codes to bytes.
//!
//! Every table entry is a run of bytes that was already decoded, so the table holds positions and
//! lengths, and most codes are one fixed-size copy. The literals stand in front of the output and
//! need no case of their own.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

use crate::Dialect;
use crate::dialect::TABLE_SIZE;

/// The output since the last Clear, and the table that points into it.
pub(super) struct Window {
    bytes: Vec<u8>,
    /// The bytes from `start` to `end` are decoded and not yet consumed.
    start: usize,
    end: usize,
    table: Box<Table>,
    /// The entry that the next code begins; all lower codes are valid. It stops at `FROZEN`.
    entry: usize,
    /// The entry that the last code began. It enters the table one code late, so that a code
    /// which refers to itself leaves the fast path with no test of its own.
    newest: Span,
    first_entry: usize,
}

impl Window {
    pub(super) fn new(dialect: Dialect) -> Self {
        let mut bytes = Vec::with_capacity(4096);
        bytes.extend(0..=u8::MAX);
        let table = Box::new(Table { spans: [Span::NONE; FROZEN], lengths: [0; FROZEN + 1] });
        let mut window =
            Self { bytes, start: 0, end: 0, table, entry: 0, newest: Span::NONE, first_entry: 0 };
        window.reset(dialect);
        window
    }

    pub(super) fn reset(&mut self, dialect: Dialect) {
        if self.first_entry != dialect.first_entry() {
            self.table.spans[..self.entry].fill(Span::NONE);
            (self.first_entry, self.entry) = (dialect.first_entry(), dialect.first_entry());
            for literal in 0..dialect.clear_code() {
                self.table.spans[literal] = Span::new(literal, 1);
            }
        }
        (self.start, self.end) = (LITERALS, LITERALS);
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        self.table.spans[self.first_entry..self.entry].fill(Span::NONE);
        (self.entry, self.newest) = (self.first_entry, Span::NONE);
        self.rewind();
    }

    pub(super) fn entry(&self) -> usize {
        self.entry
    }

    pub(super) fn ready(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(super) fn consume(&mut self, length: usize) {
        self.start = self.end.min(self.start + length);
        self.rewind();
    }

    /// Whether to stop decoding until the ready bytes are consumed.
    ///
    /// Draining at a Clear lets the window start again at the front, where it is in the cache.
    pub(super) fn should_drain(&self) -> bool {
        let ready = self.end - self.start;
        ready >= BLOCK || (self.entry == self.first_entry && ready > 0 && self.end > SHORT_SEGMENT)
    }

    /// Appends the bytes of `codes`, up to the first that is not data. Returns how many were.
    pub(super) fn expand(&mut self, codes: &[u16]) -> usize {
        let (mut done, mut room) = (0, 0);
        while let rest @ [next, ..] = &codes[done..] {
            if !is_data(usize::from(*next), self.first_entry, self.entry) {
                break;
            }
            room += rest.len() * SHORT + PIECE;
            if self.bytes.len() < self.end + room {
                self.bytes.resize(self.end + room.next_multiple_of(1024), 0);
            }
            done += match FROZEN - self.entry {
                0 => self.expand_while_room::<0>(rest),
                free => self.expand_while_room::<1>(&rest[..rest.len().min(free)]),
            };
            room = 2 * TABLE_SIZE;
        }
        done
    }

    /// The kernel. Each code adds `GROWTH` entries to the table.
    #[allow(unsafe_code, reason = "bounds checks would double the instructions of a code")]
    fn expand_while_room<const GROWTH: usize>(&mut self, codes: &[u16]) -> usize {
        assert!(self.end + codes.len() * SHORT + PIECE <= self.bytes.len());
        assert!(self.entry + codes.len() * GROWTH <= FROZEN);
        // What is left once every code has room for a short string.
        let mut spare = self.bytes.len() - (self.end + codes.len() * SHORT + PIECE);
        let (bytes, table, first_entry) =
            (self.bytes.as_mut_ptr(), &mut *self.table, self.first_entry);
        let (mut end, mut newest) = (self.end, self.newest);

        let mut expand = |code: u16, entry: usize| {
            let code = usize::from(code) % TABLE_SIZE;
            let span = table.spans[code];
            // SAFETY: the second assertion keeps `entry` within both arrays. Any span but NONE
            // starts before `end`, so a copy reads no further than it writes. It writes SHORT
            // bytes, or less than PIECE past a string that `spare` has paid for.
            unsafe {
                *table.spans.get_unchecked_mut(entry - 1) = newest;
                if span.length() <= SHORT {
                    copy::<SHORT>(bytes.add(span.start()), bytes.add(end));
                    newest = Span::new(end, span.length() + 1);
                    end += span.length();
                    return true;
                }
                let length = table.length(code);
                if !is_data(code, first_entry, entry) || length > spare {
                    return false;
                }
                copy_string(bytes.add(table.spans[code].start()), bytes.add(end), length);
                *table.lengths.get_unchecked_mut(entry) = length as u16 + 1;
                newest = Span::new(end, Span::LONG.min(length + 1));
                (end, spare) = (end + length, spare - length);
                true
            }
        };

        let (groups, rest) = codes.as_chunks::<4>();
        let base = self.entry;
        let done = 'done: {
            for (index, group) in groups.iter().enumerate() {
                for (offset, &code) in group.iter().enumerate() {
                    let at = 4 * index + offset;
                    if !expand(code, base + at * GROWTH) {
                        break 'done at;
                    }
                }
            }
            let at = 4 * groups.len();
            at + (rest.iter().zip(at..))
                .take_while(|&(&code, at)| expand(code, base + at * GROWTH))
                .count()
        };
        (self.end, self.newest, self.entry) = (end, newest, base + done * GROWTH);
        if GROWTH == 1 {
            // A code that stopped the loop has entered it early.
            self.table.spans[self.entry - 1] = Span::NONE;
        }
        done
    }

    /// Reuses the room of consumed bytes that no entry points to.
    fn rewind(&mut self) {
        let last = TABLE_SIZE - 1;
        let needed = match self.entry {
            _ if self.start < self.end => return,
            entry if entry == self.first_entry => LITERALS,
            FROZEN => self.table.spans[last].start() + self.table.length(last),
            _ => return,
        };
        (self.start, self.end) = (needed, needed);
    }
}

/// The places past the last code take the entries that codes begin once the table is full.
struct Table {
    spans: [Span; FROZEN],
    /// The lengths that are too long for their span.
    lengths: [u16; FROZEN + 1],
}

impl Table {
    fn length(&self, code: usize) -> usize {
        let length = self.spans[code].length();
        select_unpredictable(length == Span::LONG, self.lengths[code].into(), length)
    }
}

/// Where a string stands in the window, and its length, in one word that is one load or store.
///
/// The strings of a full table come to less than 8 MiB, so 24 bits hold any start.
#[derive(Clone, Copy)]
struct Span(u32);

impl Span {
    const LONG: usize = 255;
    /// For codes that are not data, or not yet. It is long, so the fast path never takes it.
    const NONE: Self = Self(u32::MAX);

    fn new(start: usize, length: usize) -> Self {
        Self(((start << 8) + length) as u32)
    }

    fn start(self) -> usize {
        (self.0 >> 8) as usize
    }

    fn length(self) -> usize {
        (self.0 & 0xFF) as usize
    }
}

fn is_data(code: usize, first_entry: usize, entry: usize) -> bool {
    (code < entry) & (code / 2 != first_entry / 2 - 1)
}

/// # Safety
///
/// `N` bytes must be readable at `from` and writable at `to`. They may overlap.
#[allow(unsafe_code)]
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: passed on to the caller.
    unsafe { core::ptr::copy(from, to, N) }
}

/// # Safety
///
/// As for [`copy`], with `length` rounded up to whole pieces. `length` must not be 0.
#[allow(unsafe_code)]
#[inline(always)]
unsafe fn copy_string(from: *const u8, to: *mut u8, length: usize) {
    // SAFETY: passed on to the caller.
    unsafe {
        let mut at = 0;
        while at < length {
            copy::<PIECE>(from.add(at), to.add(at));
            at += PIECE;
        }
        // The last byte of a code that refers to itself has only just been written.
        *to.add(length - 1) = *from.add(length - 1);
    }
}

const FROZEN: usize = TABLE_SIZE + 1;
const LITERALS: usize = 256;
/// The longest string that takes the fast path.
const SHORT: usize = 16;
const PIECE: usize = 32;
const BLOCK: usize = 16 << 10;
const SHORT_SEGMENT: usize = 3 << 10;
