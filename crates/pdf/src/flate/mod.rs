//! Replacing LZW with Flate.

mod check;
mod compare;
mod plan;
mod recode;
mod shrink;
mod splice;
mod swap;
mod table;
mod write;

pub(crate) use self::check::{check_data, check_rewrite, check_unambiguous};
pub(crate) use self::compare::{compare, in_result};
pub(crate) use self::plan::{Plan, swaps};
pub(crate) use self::shrink::shrink;
pub(crate) use self::swap::swap;
pub(crate) use self::table::is_structural;
pub(crate) use self::write::write;
