//! lzwkit beside its peers.

fn main() {}
