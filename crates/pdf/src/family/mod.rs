//! A document together with the PDFs that are attached to it, and to those.

mod member;
mod search;

pub(crate) use self::member::{Member, Relatives};
pub(crate) use self::search::relatives;
