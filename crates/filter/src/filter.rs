use std::cell::Cell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;

use lzwkit_io::pour;

use crate::{Error, Oddities, Oddity, Stream, limit};

/// A way of storing bytes.
///
/// A new filter needs only [`name`](Self::name) and [`decoder`](Self::decoder);
/// [`from_blocks`](crate::from_blocks) helps with the second. The methods on chunks exist for speed.
pub trait Filter: Send + Sync {
    /// What messages call it.
    fn name(&self) -> &'static str;

    /// A reader of the bytes that `stored` stands for.
    ///
    /// It should take nothing from `stored` past its own end marker, and yield the good prefix of
    /// damaged data before it fails.
    fn decoder<'a>(&self, stored: Stream<'a>, log: &OddityLog) -> Stream<'a>;

    /// Encodes all of `plain`, in bounded memory.
    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let _ = (plain, stored);
        Err(Error::DecodeOnly { filter: self.name() })
    }

    /// Like [`encode`](Self::encode), where `plain` is known to hold `length` bytes.
    fn encode_sized(
        &self,
        plain: &mut dyn BufRead,
        length: u64,
        stored: &mut dyn Write,
    ) -> Result<(), Error> {
        let _ = length;
        self.encode(plain, stored)
    }

    /// Decodes a chunk of known size: it must fill `plain`, and any more is only an oddity.
    fn decode_chunk(&self, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
        decode_chunk_as_stream(self, stored, plain)
    }

    /// Encodes each chunk on its own, in place of what its vector held.
    fn encode_chunks(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> Result<(), Error> {
        plain.iter().zip(stored).try_for_each(|(&plain, stored)| {
            stored.clear();
            self.encode(&mut { plain }, stored)
        })
    }

    /// The most bytes that one stored byte can stand for, so that absurd sizes are refused unread.
    fn max_expansion(&self) -> u64 {
        u64::MAX
    }
}

/// Where the decoders of a chain note what was odd. Clones share one set.
#[derive(Clone, Debug, Default)]
pub struct OddityLog {
    oddities: Rc<Cell<Oddities>>,
    awaits_checksum: Rc<Cell<bool>>,
}

impl OddityLog {
    /// Adds to the set.
    pub fn note(&self, oddities: impl Into<Oddities>) {
        let mut all = self.get();
        all |= oddities.into();
        self.oddities.set(all);
    }

    /// Everything noted so far.
    pub fn get(&self) -> Oddities {
        self.oddities.get()
    }

    /// Says that damage may show only at the end of the data, so that
    /// [`note_ending`](Self::note_ending) has to read that far.
    pub fn await_checksum(&self) {
        self.awaits_checksum.set(true);
    }

    /// Looks at what a stream still holds once it has given all the expected bytes.
    ///
    /// Surplus or a sloppy ending is noted. A checksum that does not match is an error.
    pub fn note_ending(&self, rest: &mut dyn BufRead) -> Result<(), Error> {
        match rest.fill_buf().map_err(Error::from) {
            Ok([]) => {}
            Ok(_) => {
                self.note(Oddity::SurplusData);
                if self.awaits_checksum.get() {
                    self.read_to_checksum(rest)?;
                }
            }
            Err(Error::Truncated { .. }) if !self.awaits_checksum.get() => {
                self.note(Oddity::NoEndCode);
            }
            Err(Error::Lzw(_)) => self.note(Oddity::JunkAfterEnd),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Takes the number of a chunk's stored bytes that were left after [`note_ending`](Self::note_ending).
    pub fn note_unread(&self, bytes: u64) {
        if bytes > 0 && !self.get().contains(Oddity::SurplusData) {
            self.note(Oddity::JunkAfterEnd);
        }
    }

    /// A flipped bit often makes data run over, and only the checksum tells that from a writer's
    /// surplus.
    fn read_to_checksum(&self, rest: &mut dyn BufRead) -> Result<(), Error> {
        const MOST_SURPLUS: u64 = 256 << 20;
        pour(&mut limit(Box::new(rest), MOST_SURPLUS), &mut io::sink())?;
        if self.get().contains(Oddity::NoEndCode) {
            let detail = "it runs past its expected size, and has no checksum".into();
            return Err(Error::Invalid { filter: "compressed", detail });
        }
        Ok(())
    }
}

pub(crate) fn decode_chunk_as_stream<F: Filter + ?Sized>(
    filter: &F,
    mut stored: &[u8],
    plain: &mut [u8],
) -> Result<Oddities, Error> {
    let log = OddityLog::default();
    let mut decoder = filter.decoder(Box::new(&mut stored), &log);
    let mut decoded = 0;
    while decoded < plain.len() {
        match decoder.read(&mut plain[decoded..])? {
            0 => return Err(too_short(decoded, plain.len())),
            length => decoded += length,
        }
    }
    log.note_ending(&mut decoder)?;
    drop(decoder);
    log.note_unread(stored.len() as u64);
    Ok(log.get())
}

pub(crate) fn too_short(decoded: usize, expected: usize) -> Error {
    Error::TooShort { decoded: decoded as u64, expected: expected as u64 }
}
