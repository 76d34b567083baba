//! `extract` for a TIFF.

use std::io::{self, BufRead, Write};

use lzwkit_batch::{Remark, Stop, Task};
use lzwkit_tiff::{Error, Layout, Tiff};

use super::extracted::Extracted;
use super::line::{Identity, Line};
use super::measure::{Fault, write_failure};
use super::output::{Name, Target};
use super::settings::{Extract, Form};
use crate::tiff_task::{self, stop, with_tiff};

const LZW: u16 = 5;

/// Both indexes count from 0.
#[derive(Clone, Copy)]
struct Chunk {
    image: usize,
    index: usize,
}

pub(super) fn extract(target: Target<'_>, job: &Extract) -> Result<Extracted, Stop> {
    with_tiff(target.task(), 2, job.max_decoded, |tiff| extract_chunks(target, tiff, job))
}

fn extract_chunks(target: Target<'_>, tiff: &Tiff<'_>, job: &Extract) -> Result<Extracted, Stop> {
    let task = target.task();
    let mut chunks = Vec::new();
    for (at, image) in tiff.images().iter().enumerate() {
        if image.compression() == LZW && job.has_any_page(&[image.page() as u32]) {
            let is_wanted =
                |&index: &usize| !image.is_sparse(index) && job.has_object(index as u32 + 1);
            chunks.extend(
                (0..image.chunk_count()).filter(is_wanted).map(|index| Chunk { image: at, index }),
            );
        }
    }
    // This enforces the limit before anything is written, and finds the oddities.
    let check = tiff.check().map_err(stop)?;
    let broken = |image: usize| {
        let (finding, is_lzw) = (&check.images[image], tiff.images()[image].compression() == LZW);
        finding.damage.first().filter(|_| is_lzw && tiff.images()[image].chunk_count() == 0)
    };
    let damage = check.damage.iter().chain((0..tiff.images().len()).filter_map(broken));
    let damage: Vec<_> = damage.map(|it| Remark::new("damaged", it)).collect();
    if damage.is_empty() || !chunks.is_empty() {
        target.admit(chunks.len(), job)?;
    }

    let mut extracted = Extracted::gather(task, &chunks, |&chunk| {
        let oddities =
            tiff_task::oddities(&tiff.images()[chunk.image], check.images[chunk.image].oddities);
        Ok(Line { oddities: oddities.collect(), ..extract_one(target, tiff, chunk, job.form)? })
    });
    extracted.damage.extend(damage);
    let others = tiff.images().iter().filter(|image| image.compression() != LZW);
    extracted.passed_over =
        others.filter(|it| job.has_any_page(&[it.page() as u32])).count() as u64;
    Ok(extracted)
}

fn extract_one(
    target: Target<'_>,
    tiff: &Tiff<'_>,
    chunk: Chunk,
    form: Form,
) -> Result<Line, Stop> {
    let (task, image) = (target.task(), &tiff.images()[chunk.image]);
    let role = if matches!(image.layout(), Layout::Tiles { .. }) { "tile" } else { "strip" };
    // Images come page by page, so the SubIFDs of a page follow it.
    let within_page =
        chunk.image - tiff.images().partition_point(|other| other.page() < image.page());
    let sub = if within_page == 0 { String::new() } else { format!("-sub-{within_page}") };
    let stem = format!("page-{:04}{sub}-{role}-{:06}", image.page(), chunk.index + 1);

    let stored =
        |sink: &mut dyn Write| copy_chunk(task, tiff.stored_chunk(chunk.image, chunk.index), sink);
    let decode = |sink: &mut dyn Write| {
        let pixels = tiff.decoded_chunk(chunk.image, chunk.index);
        copy_chunk(
            task,
            pixels.map_err(|error| Fault::Refusal(Remark::new("unsupported", error)))?,
            sink,
        )
    };
    let line = match form {
        Form::Stored => target.write_stored(&stem, &stored, &decode)?,
        Form::Auto | Form::Bytes => {
            target.write_bytes(&Name { stem: &stem, extension: "bin" }, &decode)?
        }
    };
    Ok(Line {
        identity: Identity {
            image: Some(chunk.image + 1),
            chunk: Some(chunk.index + 1),
            ..Identity::default()
        },
        pages: vec![image.page() as u32],
        role,
        filters: vec!["LZW".into()],
        stored_bytes: io::copy(&mut tiff.stored_chunk(chunk.image, chunk.index), &mut io::sink())
            .unwrap_or(0),
        ..line
    })
}

/// A failure to read is the chunk's own, and one to write is the whole document's.
fn copy_chunk(
    task: &Task<'_>,
    mut source: Box<dyn BufRead + '_>,
    sink: &mut dyn Write,
) -> Result<(), Fault> {
    let damage = |error: io::Error| Fault::Damage(Remark::new("damaged", Error::from(error)));
    while let block @ [_, ..] = source.fill_buf().map_err(damage)? {
        let length = block.len();
        sink.write_all(block)
            .map_err(write_failure)
            .and_then(|()| task.meter().check())
            .map_err(Fault::Stop)?;
        source.consume(length);
    }
    Ok(())
}
