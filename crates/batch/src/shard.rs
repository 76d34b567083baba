//! A stable share of the files.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// One of N shares of a tree. Together the N shares hold every file exactly once.
///
/// A file's share depends on its relative path alone, and is the same on every machine and in
/// every release.
///
/// ```
/// let shard: lzwkit_batch::Shard = "2/8".parse()?;
/// assert_eq!((shard.number(), shard.count()), (2, 8));
/// # Ok::<(), lzwkit_batch::InvalidShard>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u32,
    count: u32,
}

/// The text or numbers do not describe a shard.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected K/N with K from 1 to N, such as 2/8")]
#[non_exhaustive]
pub struct InvalidShard;

impl Shard {
    /// Share `number`, counted from 1, of `count`.
    pub fn new(number: u32, count: u32) -> Result<Self, InvalidShard> {
        if (1..=count).contains(&number) { Ok(Self { number, count }) } else { Err(InvalidShard) }
    }

    /// Which share this is, from 1.
    pub fn number(self) -> u32 {
        self.number
    }

    /// How many shares there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Whether the file at this relative path belongs to the share.
    pub fn contains(self, relative: &Path) -> bool {
        stable_hash(relative) % u64::from(self.count) == u64::from(self.number - 1)
    }
}

impl FromStr for Shard {
    type Err = InvalidShard;

    fn from_str(text: &str) -> Result<Self, InvalidShard> {
        let (number, count) = text.split_once('/').ok_or(InvalidShard)?;
        let parse = |digits: &str| digits.trim().parse().map_err(|_| InvalidShard);
        Self::new(parse(number)?, parse(count)?)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// 64-bit FNV-1a over each component and a slash after it. The low bits of FNV mix badly, so the
/// high half is folded into them.
fn stable_hash(relative: &Path) -> u64 {
    let bytes = relative.iter().flat_map(|name| name.as_encoded_bytes().iter().chain(b"/"));
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    hash ^ (hash >> 32)
}
