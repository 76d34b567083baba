//! What each code of a reason, a note or a warning means, and what to do about it.
//!
//! A test holds the table to the codes in the source, and the manual to the table.

use serde::Serialize;

/// A line a code: its name, its meaning and the advice, parted by tabs. Notes have no advice.
const TABLE: &str = include_str!("codes.tsv");

/// One code. Its sentences have no full stop.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Code {
    /// Such as `not-smaller`.
    pub name: &'static str,
    /// What it says about a file.
    pub meaning: &'static str,
    /// What to do, if it can be the reason why a file was not done.
    pub advice: Option<&'static str>,
}

/// Every code.
pub fn all() -> impl Iterator<Item = Code> {
    TABLE.lines().filter_map(|line| {
        let mut fields = line.split('\t');
        Some(Code { name: fields.next()?, meaning: fields.next()?, advice: fields.next() })
    })
}

/// The code of this name, unless it is of a later release.
pub fn find(name: &str) -> Option<Code> {
    all().find(|code| code.name == name)
}
