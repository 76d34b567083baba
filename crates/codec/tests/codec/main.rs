//! The codec against weezl, against its plain twin, and on streams that are odd on purpose.

mod agreement;
mod effort;
mod flat;
mod oddities;
mod support;
