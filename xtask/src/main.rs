//! Tasks for working on lzwkit.

fn main() {}
