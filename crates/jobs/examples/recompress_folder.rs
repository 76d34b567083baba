//! Recompresses the folder `corpus/tiff` into `smaller`.

use lzwkit_jobs::recompress::Codec;
use lzwkit_jobs::{Destination, Error, Files, Job, Recompress, Record};

fn main() -> Result<(), Error> {
    let mut job = Recompress::default();
    job.codec = Codec::Deflate;
    job.destination = Destination::Tree("smaller".into());
    let summary = job.run(&Files::new(["corpus/tiff"]), &mut |record: Record<_>| {
        println!("{}: {}", record.path.display(), record.status.name());
    })?;
    println!("{} rewritten, {} failed", summary.rewritten, summary.failed);
    Ok(())
}
