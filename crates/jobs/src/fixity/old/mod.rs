//! Old checksums: the manifests that list an archive's files, and whether the files still match.

mod algorithm;
mod check;
mod discover;
mod ledger;
mod locate;
mod manifest;

pub(crate) use self::check::Match;
pub(crate) use self::ledger::Ledger;
