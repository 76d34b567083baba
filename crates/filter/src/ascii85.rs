use std::io::{BufRead, Write};

use crate::ascii_hex::{encode_lines, is_white_space};
use crate::stream::BLOCK;
use crate::{Error, Filter, Flow, OddityLog, Stream, from_blocks};

/// PDF's `ASCII85Decode`: five letters for four bytes, and `~>` at the end.
///
/// The decoder accepts PostScript's opening `<~`, and a missing end marker.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ascii85;

impl Filter for Ascii85 {
    fn name(&self) -> &'static str {
        "ASCII85"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let mut group = Group::default();
        from_blocks(move |block| {
            let input = stored.fill_buf()?;
            if input.is_empty() {
                return group.finish(block);
            }
            let (start, input) = (group.position, &input[..input.len().min(BLOCK)]);
            let flow = group.read(input, block);
            stored.consume((group.position - start) as usize);
            flow
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        encode_lines(plain, stored, 60, b"~>", |bytes, line| {
            for group in bytes.chunks(4) {
                let mut padded = [0; 4];
                padded[..group.len()].copy_from_slice(group);
                let value = u32::from_be_bytes(padded);
                if value == 0 && group.len() == 4 {
                    line.push(b'z');
                } else {
                    let digits = [4, 3, 2, 1, 0].map(|power| value / 85_u32.pow(power) % 85);
                    line.extend(digits[..=group.len()].iter().map(|&digit| digit as u8 + b'!'));
                }
            }
        })
    }

    fn max_expansion(&self) -> u64 {
        4
    }
}

/// The letters read since the last whole group.
#[derive(Default)]
struct Group {
    value: u64,
    letters: usize,
    after_tilde: bool,
    is_first: bool,
    position: u64,
}

impl Group {
    fn read(&mut self, input: &[u8], block: &mut Vec<u8>) -> Result<Flow, Error> {
        self.is_first |= self.position == 0;
        for &byte in input {
            self.position += 1;
            match byte {
                b'!'..=b'u' if !self.after_tilde => {
                    self.value = self.value * 85 + u64::from(byte - b'!');
                    self.letters += 1;
                    if self.letters == 5 {
                        block.extend(self.take()?);
                    }
                }
                _ if is_white_space(byte) => {}
                b'>' => return self.finish(block),
                _ if self.after_tilde => return Err(self.invalid("~ is not followed by >")),
                b'~' if self.is_opening() => (self.value, self.letters) = (0, 0),
                b'~' => self.after_tilde = true,
                b'z' if self.letters == 0 => block.extend(self.take()?),
                _ => return Err(self.invalid(&format!("unexpected {}", [byte].escape_ascii()))),
            }
        }
        Ok(Flow::More)
    }

    fn is_opening(&self) -> bool {
        self.is_first && self.letters == 1 && self.value == u64::from(b'<' - b'!')
    }

    fn take(&mut self) -> Result<[u8; 4], Error> {
        let value = u32::try_from(self.value).map_err(|_| self.invalid("a group is too large"))?;
        (self.value, self.letters, self.is_first) = (0, 0, false);
        Ok(value.to_be_bytes())
    }

    fn finish(&mut self, block: &mut Vec<u8>) -> Result<Flow, Error> {
        match self.letters {
            0 => {}
            1 => return Err(self.invalid("the last group has only one letter")),
            letters => {
                self.value = (letters..5).fold(self.value, |value, _| value * 85 + 84);
                block.extend(&self.take()?[..letters - 1]);
            }
        }
        Ok(Flow::End)
    }

    fn invalid(&self, cause: &str) -> Error {
        let detail = format!("{cause} at byte {}", self.position - 1);
        Error::Invalid { filter: Ascii85.name(), detail }
    }
}
