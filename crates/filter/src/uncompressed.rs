use std::io::{BufRead, Write};

use lzwkit_io::pour;

use crate::{Error, Filter, OddityLog, Stream};

/// Bytes as they are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uncompressed;

impl Filter for Uncompressed {
    fn name(&self) -> &'static str {
        "none"
    }

    fn decoder<'a>(&self, stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        stored
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        Ok(pour(plain, stored)?)
    }

    fn max_expansion(&self) -> u64 {
        1
    }
}
