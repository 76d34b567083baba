//! The `lzwkit` command.

fn main() {}
