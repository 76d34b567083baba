//! What `extract` has to say of its own.

lzwkit_batch::remarks! {
    pub(super) enum Reason {
        "no-lzw" NoLzw => "it has no LZW streams",
        "none-selected" NoneSelected => "no LZW stream is selected",
        "several-selected" SeveralSelected { count: usize } => "-o - takes one stream, and {count} \
            are selected; pick one with --object, --inline or --pages, as inspect lists them",
        "reserved-name" ReservedName => "its folder would have the name of a manifest; rename it",
        "not-lzw" PassedOver { images: String } => "passed over {images} without LZW",
        "no-picture" AsBytes { why: lzwkit_pdf::Error } => "written as bytes, since {why}",
    }
}
