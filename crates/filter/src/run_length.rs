use std::io::{BufRead, Read};

use crate::stream::BLOCK;
use crate::{Error, Filter, Flow, OddityLog, Stream, from_blocks};

/// The run-length scheme of TIFF and PDF, which differ only in what a header of 128 means.
/// It can be read but not written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunLength {
    /// TIFF's PackBits, where 128 is padding.
    PackBits,
    /// PDF's `RunLengthDecode`, where 128 ends the data.
    Pdf,
}

impl Filter for RunLength {
    fn name(&self) -> &'static str {
        match self {
            Self::PackBits => "PackBits",
            Self::Pdf => "RunLength",
        }
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let scheme = *self;
        let mut straddling = Vec::new();
        from_blocks(move |block| {
            let input = stored.fill_buf()?;
            let Some(&header) = input.first() else { return Ok(Flow::End) };
            let (read, flow) = scheme.expand_whole_packets(input, block);
            if read > 0 {
                stored.consume(read);
                return Ok(flow);
            }
            straddling.clear();
            stored.by_ref().take(packet_len(header) as u64).read_to_end(&mut straddling)?;
            if straddling.len() < packet_len(header) {
                block.extend(&straddling[1..]);
                return Err(Error::Truncated { filter: scheme.name() });
            }
            Ok(scheme.expand_whole_packets(&straddling, block).1)
        })
    }

    fn max_expansion(&self) -> u64 {
        128 / 2
    }
}

impl RunLength {
    fn expand_whole_packets(self, input: &[u8], block: &mut Vec<u8>) -> (usize, Flow) {
        let mut read = 0;
        while block.len() < BLOCK
            && let Some(&header) = input.get(read)
            && let Some(body) = input.get(read + 1..read + packet_len(header))
        {
            read += packet_len(header);
            match header {
                0..=127 => block.extend_from_slice(body),
                128 if self == Self::Pdf => return (read, Flow::End),
                128 => {}
                129.. => block.resize(block.len() + 257 - usize::from(header), body[0]),
            }
        }
        (read, Flow::More)
    }
}

fn packet_len(header: u8) -> usize {
    match header {
        0..=127 => usize::from(header) + 2,
        128 => 1,
        129.. => 2,
    }
}
