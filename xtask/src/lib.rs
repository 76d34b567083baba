//! What the tasks for working on lzwkit share.

#![forbid(unsafe_code)]

pub mod manifest;
