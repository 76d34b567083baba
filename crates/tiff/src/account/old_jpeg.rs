//! Images in the JPEG of TIFF 6.0, whose tags are so often wrong that most have to be pinned.

use std::ops::Range;

use super::map::{Content, Map};
use crate::ranges::Ranges;
use crate::structure::tag;
use crate::{Error, Image, Tiff, compression};

/// The bytes of an image that can move as one block: its strips and the stream of tags 513 and 514,
/// if they lie in one run and nothing else can belong to them.
pub(super) fn block(
    tiff: &Tiff<'_>,
    map: &Map,
    image: &Image,
) -> Result<Option<Range<u64>>, Error> {
    const TABLES: [u16; 3] = [519, 520, 521];
    let (tree, directory) = (&tiff.tree, &tiff.tree.directories[image.directory]);
    let is_plain = image.compression == compression::OLD_JPEG
        && image.quirks.iter().all(|&quirk| quirk == "link-to-end")
        && directory.get_any(&TABLES).is_none()
        && directory.all(tag::JPEG_STREAM).count() == 1;
    let Some(entry) = directory.get(tag::JPEG_STREAM).filter(|_| is_plain) else { return Ok(None) };
    let Some(stream) = tree.attachments(directory, entry)? else { return Ok(None) };
    let parts: Ranges = image.chunks.iter().map(|chunk| chunk.range()).chain(stream).collect();
    let may_go_on = |end| map.gap_around(end).is_some_and(|gap| gap.content != Content::Zeros);
    let run = parts.iter().next().filter(|run| run.end == parts.end());
    Ok(run.filter(|run| run.end <= tree.bytes.size && !may_go_on(run.end)))
}
