//! The codec against weezl, against its plain twin, and on streams that are odd on purpose.

mod agreement;
mod oddities;
mod support;
