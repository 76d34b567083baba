//! Planes that have no directory, and are found by counting on from one that has.

use std::ops::Range;

use super::evidence::Pointer;
use super::map::{Content, Map};
use crate::structure::{Directory, Tree, tag};
use crate::{Error, Hazard, Image, Tiff};

/// The planes that follow an image.
#[derive(Clone, Debug)]
pub(crate) struct UnlistedPlanes {
    pub(crate) range: Range<u64>,
    pub(crate) kind: &'static str,
    /// Whether a tag says that they are there. If not, it is their length or their looks.
    pub(crate) is_declared: bool,
    planes: u64,
    directories: u64,
}

impl UnlistedPlanes {
    /// A count alone proves nothing: it outlives cropping, and Bio-Formats counts channels.
    pub(super) fn find(
        tiff: &Tiff<'_>,
        map: &Map,
        pointers: &[Pointer],
    ) -> Result<Option<Self>, Error> {
        let (tree, directories) = (&tiff.tree, tiff.page_count() as u64);
        let metamorph = tree.directories[0].get(tag::METAMORPH_PLANES).map(|entry| entry.count);
        let counts = [("ImageJ stack", imagej_planes(tree)?), (METAMORPH, metamorph)].into_iter();
        let declared =
            counts.filter_map(|(kind, it)| Some((kind, it?))).find(|it| it.1 > directories);
        let largest = tiff.images.iter().filter_map(Image::decoded_len).max();
        let mut pointed: Vec<u64> = pointers.iter().map(|pointer| pointer.target.start).collect();
        pointed.sort_unstable();

        for image in &tiff.images {
            let end = image.chunks.last().map_or(0, |last| last.range().end);
            let Some(gap) = map.gap_around(end) else { continue };
            let (range, is_data) = (end..gap.range.end, gap.content == Content::Data);
            let found = |kind, planes, is_declared| {
                Some(Self { range: range.clone(), kind, is_declared, planes, directories })
            };
            if !image.is_uncompressed() {
                match declared {
                    Some((METAMORPH, planes)) if is_data => {
                        return Ok(found(METAMORPH, planes, true));
                    }
                    _ => continue,
                }
            }
            let Some(plane_len @ 1..) = image.decoded_len() else { continue };
            let planes = directories + (range.end - end) / plane_len;
            if planes == directories || matches!(gap.content, Content::Litter(_)) {
                continue;
            }
            if let Some((kind, count)) = declared {
                return Ok(found(kind, planes.min(count), true));
            }
            let directory = &tree.directories[image.directory];
            if description(tree, directory)?.contains("\"truncated\": true") {
                return Ok(found("stack", planes, true));
            }
            let is_reduced = tree.number_of(directory, tag::SUBFILE_TYPE)?.unwrap_or(0) & 1 == 1;
            let is_main = !is_reduced && Some(plane_len) == largest;
            let is_unclaimed = is_data && pointed.binary_search(&end).is_err();
            if is_main && is_unclaimed && looks_like_planes(tree, image, plane_len, &range)? {
                return Ok(found("stack", planes, false));
            }
        }
        Ok(None)
    }

    pub(super) fn hazard(&self) -> Hazard {
        let Self { kind, planes, directories, .. } = *self;
        Hazard::UnlistedPlanes { kind, planes, directories }
    }
}

/// How many planes ImageJ's description declares, if this is one of its files.
pub(crate) fn imagej_planes(tree: &Tree<'_>) -> Result<Option<u64>, Error> {
    let description = description(tree, &tree.directories[0])?;
    let planes = || {
        description
            .split(['\n', '\r', '\0'])
            .find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
    };
    Ok(description.starts_with("ImageJ").then(|| planes().unwrap_or(1)))
}

const METAMORPH: &str = "MetaMorph stack";
const SAMPLE_LEN: u64 = 4096;

fn description(tree: &Tree<'_>, directory: &Directory) -> Result<String, Error> {
    let Some(entry) = directory.get(tag::DESCRIPTION) else { return Ok(String::new()) };
    Ok(String::from_utf8_lossy(&tree.value_prefix(entry, 4096)?).into_owned())
}

/// Whether `range` is a whole number of planes and no text, or has the bytes of the image.
fn looks_like_planes(
    tree: &Tree<'_>,
    image: &Image,
    plane_len: u64,
    range: &Range<u64>,
) -> Result<bool, Error> {
    const MOST_PADDING: u64 = 15;
    const SPOTS: u64 = 32;
    let sample = |start: u64| {
        let length = plane_len.min(SAMPLE_LEN).div_ceil(SPOTS);
        let spot = |spot| tree.bytes.read(start + (plane_len - length) / SPOTS * spot, length);
        (0..SPOTS).map(spot).collect::<Result<Vec<_>, _>>().map(|spots| spots.concat())
    };
    let (first, next) = (sample(image.chunks[0].offset)?, sample(range.start)?);
    let is_text = next.iter().all(|&byte| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r'));
    let is_whole = (range.end - range.start) % plane_len <= MOST_PADDING.min(plane_len / 256);

    let mut counts = [[0_usize; 2]; 256];
    for (side, bytes) in [&first, &next].into_iter().enumerate() {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)][side] += 1);
    }
    let in_common: usize = counts.iter().map(|&[one, other]| one.min(other)).sum();
    let is_alike = 3 * in_common >= 2 * first.len();
    Ok(if is_whole { is_alike || !is_text } else { is_alike && plane_len >= SAMPLE_LEN })
}
