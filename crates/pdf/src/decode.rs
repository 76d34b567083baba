//! Runs a stream's data through its steps, within the limits.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};
use std::ops::Deref;

use lopdf::{Dictionary, Document};
use lzwkit_filter::{Oddities, Oddity, OddityLog, Stream, limit};

use crate::cause::Cause;
use crate::chain::{self, LZW, Step};
use crate::memory::{Charge, Purpose};
use crate::options::MAX_HELD;
use crate::syntax::is_space;
use crate::{Error, Options, Place};

/// What decoding a stream showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The number of decoded bytes.
    pub len: u64,
    /// What was unusual about the LZW data.
    pub oddities: Oddities,
    /// The data ends properly, but before the last pixel of its image.
    pub is_short_image: bool,
}

impl Decoded {
    /// Stable names for all that was unusual, such as `no-end-code` and `short-image`.
    pub fn oddity_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let short = self.is_short_image.then_some("short-image");
        self.oddities.iter().map(Oddity::name).chain(short)
    }
}

/// A stream's decrypted data, and what undoes its filters.
pub(crate) struct Encoded<'a> {
    pub place: Place,
    pub dict: &'a Dictionary,
    pub data: Cow<'a, [u8]>,
    pub steps: Vec<Step<'a>>,
    /// Nothing closes the data, as in a file that was cut short.
    pub is_cut_off: bool,
    pub options: &'a Options<'a>,
}

/// Decoded data in memory.
pub(crate) struct Plain {
    pub bytes: Vec<u8>,
    pub charge: Charge,
}

impl Plain {
    pub(crate) fn new(options: &Options<'_>) -> Self {
        Self { bytes: Vec::new(), charge: options.memory.charge(Purpose::Data) }
    }
}

impl Deref for Plain {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl<'a> Encoded<'a> {
    pub(crate) fn new(
        document: &'a Document,
        options: &'a Options<'a>,
        place: Place,
        dict: &'a Dictionary,
        data: Cow<'a, [u8]>,
    ) -> Result<Self, Error> {
        let steps = chain::steps(document, &chain::layers(document, dict), options)
            .map_err(|cause| Error::unreadable(place, &cause))?;
        Ok(Self { place, dict, data, steps, is_cut_off: false, options })
    }

    /// The number of steps down to the innermost LZW. Its predictor is not among them.
    pub(crate) fn lzw_depth(&self) -> usize {
        self.steps.iter().rposition(|step| step.name == LZW).map_or(0, |at| at + 1)
    }

    /// Up to `len` decoded bytes, as far as they are good.
    pub(crate) fn head(&self, len: usize) -> Vec<u8> {
        let mut head = Vec::new();
        let reader = self.reader(self.steps.len(), &OddityLog::default());
        let _ = reader.take(len as u64).read_to_end(&mut head);
        head
    }

    /// The bytes of data that follow the end of the first `depth` steps' input. Those that follow
    /// LZW data are an oddity, and do not count.
    pub(crate) fn surplus_len(&self, depth: usize) -> usize {
        let (log, mut len) = (OddityLog::default(), 0);
        for (index, step) in self.steps[..depth].iter().enumerate() {
            if !matches!(step.name, LZW | []) {
                let mut source = self.reader(index, &log);
                let plain = step.filter.decoder(Box::new(&mut source), &log);
                let _ = io::copy(&mut limit(plain, self.options.max_decoded), &mut io::sink());
                len += source.bytes().map_while(Result::ok).filter(|&it| !is_space(it)).count();
            }
        }
        len
    }

    /// The data with the first `depth` steps undone. Its errors are for [`Error::of_filter`].
    pub(crate) fn reader(&self, depth: usize, log: &OddityLog) -> Stream<'_> {
        self.steps[..depth].iter().fold(Box::new(&*self.data), |source, step| {
            let junk_log = (step.name == LZW).then(|| log.clone());
            let source = Box::new(Watched { source, options: self.options, junk_log });
            limit(step.filter.decoder(source, log), self.options.max_decoded)
        })
    }

    /// Writes the data with the first `depth` steps undone, as far as it is good.
    pub(crate) fn write(&self, depth: usize, sink: &mut dyn Write) -> Result<Decoded, Error> {
        // Beyond this, a dry run comes first, so that a bomb is refused before it fills a disk.
        let mut suspicious_len = Some((self.data.len() as u64 * 200).max(32 << 20));
        let decoded = self.for_each_block(depth, |block, len| {
            if suspicious_len.take_if(|suspicious| len > *suspicious).is_some()
                && let Err(error @ Error::TooLong { .. }) =
                    self.for_each_block(depth, |_, _| Ok(()))
            {
                return Err(error);
            }
            Ok(sink.write_all(block)?)
        })?;
        if self.is_cut_off {
            return Err(Error::unreadable(self.place, &Cause::NoEndstreamAfter(decoded.len)));
        }
        Ok(decoded)
    }

    /// The decoded data, as far as it is good, and whether that is all of it.
    pub(crate) fn hold(&self) -> (Plain, Result<(), Error>) {
        let mut plain = Plain::new(self.options);
        let keep = |block: &[u8], len| {
            if len > MAX_HELD {
                return Err(Error::unreadable(self.place, &Cause::TooLongToParse(MAX_HELD >> 20)));
            }
            plain.charge.add(block.len())?;
            plain.bytes.extend_from_slice(block);
            Ok(())
        };
        let outcome = self.for_each_block(self.steps.len(), keep).map(drop);
        (plain, outcome)
    }

    /// All of the decoded data.
    pub(crate) fn plain(&self) -> Result<Plain, Error> {
        let (plain, outcome) = self.hold();
        outcome.map(|()| plain)
    }

    /// Shows `take` each block, and the length so far.
    pub(crate) fn for_each_block(
        &self,
        depth: usize,
        mut take: impl FnMut(&[u8], u64) -> Result<(), Error>,
    ) -> Result<Decoded, Error> {
        let (log, mut len) = (OddityLog::default(), 0);
        let mut reader = self.reader(depth, &log);
        while let block @ [_, ..] =
            reader.fill_buf().map_err(|error| Error::of_filter(self.place, error))?
        {
            let length = block.len();
            len += length as u64;
            take(block, len)?;
            reader.consume(length);
        }
        drop(reader);
        Ok(Decoded { len, oddities: log.get(), is_short_image: false })
    }
}

/// A step's input. It notices a cancellation, and what an LZW decoder leaves unread.
struct Watched<'a> {
    source: Stream<'a>,
    options: &'a Options<'a>,
    junk_log: Option<OddityLog>,
}

impl BufRead for Watched<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.options.check_stopped().map_err(io::Error::other)?;
        self.source.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.source.consume(length);
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(output)?;
        self.consume(length);
        Ok(length)
    }
}

impl Drop for Watched<'_> {
    fn drop(&mut self) {
        // Many writers count the line end before `endstream` as data.
        if let Some(log) = &self.junk_log
            && self.source.fill_buf().is_ok_and(|rest| !rest.iter().all(|&byte| is_space(byte)))
        {
            log.note(Oddity::JunkAfterEnd);
        }
    }
}
