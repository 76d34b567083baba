use std::io::{self, Read};

use super::nine_bits::{self, FullWidth};
use super::strings::Strings;
use super::{BLOCK_MODE, GROUP, MAX_BITS_MASK};
use crate::stream::bits::BitReader;
use crate::stream::output::Output;
use crate::stream::{BLOCK, CLEAR, Code, Error, Format, Kind, MIN_WIDTH, Meaning};

pub(crate) struct Decoder {
    pub(crate) format: Format,
    is_block_mode: bool,
    strings: Strings,
    next_entry: u32,
    /// The last code and the first byte of its string; `None` after a Clear.
    previous: Option<(u16, u8)>,
    width: u8,
    /// The width needs a look once `next_entry` has reached this.
    review_at: u32,
    /// The bit at which codes of this width began.
    groups_start: u64,
    full_width: Option<FullWidth>,
}

impl Decoder {
    /// Reads the rest of the header.
    pub(crate) fn start(bits: &mut BitReader<impl Read>) -> io::Result<Self> {
        let [flags] = bits.bytes()?;
        let (max_bits, is_block_mode) = (flags & MAX_BITS_MASK, flags & BLOCK_MODE != 0);
        let format = Format::new(Kind::Compress).with_max_bits(max_bits);
        Ok(Self {
            format: format.ok_or(Error::MaxBits { max_bits })?,
            is_block_mode,
            strings: Strings::new(),
            next_entry: CLEAR + u32::from(is_block_mode),
            previous: None,
            width: MIN_WIDTH,
            review_at: 1 << MIN_WIDTH,
            groups_start: bits.position(),
            full_width: (!is_block_mode).then_some(FullWidth::Ten),
        })
    }

    pub(crate) fn next(
        &mut self,
        bits: &mut BitReader<impl Read>,
        output: &mut Output,
    ) -> io::Result<Option<Code>> {
        if self.next_entry >= self.review_at {
            self.review_width(bits, output)?;
        }
        let (width, entry) = (self.width, self.next_entry);
        let available = bits.request(width.into())?;
        if available < width.into() {
            // A writer pads to a byte, and a tape pads with zeros. Anything else was a code.
            let is_padding = available < 8 || bits.peek(0, available as u8) == 0;
            return if is_padding { Ok(None) } else { Err(bits.truncated()) };
        }
        let (value, bit_position) = (bits.peek(0, width), bits.position());
        let unfinished = self.previous.filter(|_| entry < self.format.capacity());

        let meaning = match unfinished {
            _ if value == CLEAR && self.is_block_mode => {
                (self.next_entry, self.previous, self.review_at) = (CLEAR + 1, None, 0);
                Meaning::Clear
            }
            _ if value < entry => {
                let first = self.expand(value as u16, output);
                if let Some((prefix, _)) = unfinished {
                    self.define(prefix, first);
                }
                if value < CLEAR { Meaning::Literal } else { Meaning::Entry }
            }
            Some((prefix, first)) if value == entry => {
                self.define(prefix, first);
                self.expand(value as u16, output);
                Meaning::SelfReference
            }
            _ => {
                let highest_valid = entry - u32::from(unfinished.is_none());
                let (code, written) = (value, output.written());
                Err(Error::InvalidCode { code, bit_position, highest_valid, written })?
            }
        };
        bits.skip(width.into());
        let completes = entry..self.next_entry.max(entry);
        Ok(Some(Code { value, bit_position, width, meaning, completes }))
    }

    /// Does what [`Self::next`] would, with its state in registers, for up to a block of output.
    /// Stops at any code that needs a closer look.
    #[inline(never)]
    pub(crate) fn hurry(&mut self, bits: &mut BitReader<impl Read>, output: &mut Output) {
        let Some((mut prefix, mut first)) = self.previous else { return };
        let (mut entry, capacity) = (self.next_entry, self.format.capacity());
        let at_this_width = self.review_at.saturating_sub(entry) as usize;
        let (strings, room) = (&mut self.strings, output.room(BLOCK + Strings::ROOM));
        let (mut codes, mut written) = (0, 0);
        for code in bits.peek_all(self.width).take(at_this_width) {
            if code >= entry || code == CLEAR || written >= BLOCK {
                break;
            }
            let len;
            (len, first) = strings.expand(code as u16, &mut room[written..]);
            if entry < capacity {
                strings.define(entry as u16, prefix, first);
                entry += 1;
            }
            (prefix, codes, written) = (code as u16, codes + 1, written + len);
        }
        (self.previous, self.next_entry) = (Some((prefix, first)), entry);
        bits.skip(codes * usize::from(self.width));
        output.advance(written);
    }

    /// Returns the first byte of the string.
    fn expand(&mut self, code: u16, output: &mut Output) -> u8 {
        let (len, first) = self.strings.expand(code, output.room(Strings::ROOM));
        output.advance(len);
        self.previous = Some((code, first));
        first
    }

    fn define(&mut self, prefix: u16, byte: u8) {
        self.strings.define(self.next_entry as u16, prefix, byte);
        self.next_entry += 1;
    }

    /// Deals with a Clear, or with a table that has used up the codes of this width.
    #[cold]
    fn review_width(&mut self, bits: &mut BitReader<impl Read>, output: &Output) -> io::Result<()> {
        if self.previous.is_none() {
            return self.change_width(MIN_WIDTH, bits);
        }
        if self.format.max_bits() > MIN_WIDTH {
            return self.change_width(self.width + 1, bits);
        }
        let full_width = self.full_width.map_or_else(|| FullWidth::judge(bits), Ok)?;
        self.full_width = Some(full_width);
        match full_width {
            FullWidth::Ten => self.change_width(10, bits),
            FullWidth::Nine if nine_bits::is_ambiguous(bits)? => {
                let (bit_position, written) = (bits.position(), output.written());
                Err(Error::AmbiguousCode { bit_position, written }.into())
            }
            FullWidth::Nine => Ok(()),
        }
    }

    fn change_width(&mut self, width: u8, bits: &mut BitReader<impl Read>) -> io::Result<()> {
        let used = bits.position() - self.groups_start;
        let padding = used.next_multiple_of(GROUP * u64::from(self.width)) - used;
        let padding = bits.request(padding as usize)?;
        bits.skip(padding);
        let is_last = width >= self.format.max_bits() && width > MIN_WIDTH;
        self.review_at = if is_last { u32::MAX } else { 1 << width };
        (self.width, self.groups_start) = (width, bits.position());
        Ok(())
    }
}
