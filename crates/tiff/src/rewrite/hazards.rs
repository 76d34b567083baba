//! Files that a rewrite would damage although every pixel and tag came through.

use std::collections::HashSet;

use super::CLASSIC_LIMIT;
use super::account::{Account, claims};
use crate::structure::{Tree, kind, tag};
use crate::{Error, Hazard, Tiff};

/// Formats that are known by a tag, a signature or a description.
pub(super) fn refuse_known_formats(tiff: &Tiff<'_>) -> Result<(), Error> {
    let tree = &tiff.tree;
    if let Some(format) = private_format(tiff)? {
        return Err(Hazard::PrivateFormat { format }.into());
    }
    if tree.entries().any(|(_, entry)| entry.tag == CONTENT_CREDENTIALS) {
        return Err(Hazard::Signed.into());
    }
    refuse_unreadable_metadata(tiff)?;

    let directories = tree.pages() as u64;
    let metamorph = tree.directories[0].get(METAMORPH_PLANES).map(|entry| entry.count);
    let declared = [("ImageJ stack", imagej_planes(tree)?), ("MetaMorph stack", metamorph)];
    for (kind, planes) in declared {
        if let Some(planes) = planes.filter(|&planes| planes > directories) {
            return Err(Hazard::UnlistedPlanes { kind, planes, directories }.into());
        }
    }
    Ok(())
}

/// Planes and indexes of formats that are not known, by their looks.
pub(super) fn refuse_unlisted_data(tiff: &Tiff<'_>, account: &Account) -> Result<(), Error> {
    refuse_trailing_planes(tiff, account)?;
    if !tiff.is_bigtiff() && account.unexplained.end() > CLASSIC_LIMIT {
        let detail = "the file goes on past 4 GiB, where its offsets cannot reach".into();
        return Err(Hazard::Unmovable { place: "header".into(), detail }.into());
    }
    refuse_private_indexes(tiff, account)
}

/// How many planes ImageJ's description declares, if this is one of its files.
pub(super) fn imagej_planes(tree: &Tree<'_>) -> Result<Option<u64>, Error> {
    let description = description(tree)?;
    let planes = || {
        description
            .split(['\n', '\r', '\0'])
            .find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
    };
    Ok(description.starts_with("ImageJ").then(|| planes().unwrap_or(1)))
}

/// Copying tools leave pointers to EXIF that they did not copy. One that leads into the bytes
/// of something else, where no directory fits, stands for nothing. Any other may stand for data.
fn refuse_unreadable_metadata(tiff: &Tiff<'_>) -> Result<(), Error> {
    let tree = &tiff.tree;
    if tree.dangling.is_empty() {
        return Ok(());
    }
    let chunks = tiff.images.iter().flat_map(|image| &image.chunks).map(|chunk| chunk.range());
    let claimed = claims(tree, chunks)?;
    for pointer in &tree.dangling {
        let is_stale = [tag::EXIF, tag::GPS, tag::INTEROP].contains(&pointer.tag)
            && claimed.around(pointer.offset).is_some()
            && tree.directory_at(pointer.offset)?.is_none();
        if !is_stale {
            return Err(Hazard::UnreadableMetadata { place: pointer.place.clone() }.into());
        }
    }
    Ok(())
}

const CONTENT_CREDENTIALS: u16 = 52545;
const METAMORPH_PLANES: u16 = 33629;

const FORMATS_BY_TAG: [(u16, &str); 7] = [
    (34412, "Zeiss LSM"),
    (65420, "Hamamatsu NDPI"),
    (50706, "DNG"),
    (50740, "camera raw"),
    (33421, "camera raw"),
    (33422, "camera raw"),
    (34310, "camera raw"),
];

/// What follows the TIFF header.
const FORMATS_BY_SIGNATURE: [(&[u8], &str); 7] = [
    (b"CR\x02", "camera raw"),
    (b"IIIICwaR", "camera raw"),
    (b"MMMMRaw", "camera raw"),
    (&54_773_648_u32.to_le_bytes(), "Micro-Manager"),
    (&54_773_648_u32.to_be_bytes(), "Micro-Manager"),
    (&483_729_u32.to_le_bytes(), "Micro-Manager NDTiff"),
    (&117_637_889_u32.to_le_bytes(), "ScanImage"),
];

/// Colour filter array and linear raw.
const RAW_PHOTOMETRICS: [u16; 2] = [32803, 34892];

fn private_format(tiff: &Tiff<'_>) -> Result<Option<&'static str>, Error> {
    let tree = &tiff.tree;
    let has_tag = |wanted| {
        tree.entries()
            .any(|(directory, entry)| entry.tag == wanted && !directory.place.ends_with("EXIF"))
    };
    let by_tag = FORMATS_BY_TAG.iter().find(|(tag, _)| has_tag(*tag));

    let start = tree.format.header_len();
    let head = tree.bytes.read(start, 8)?;
    let is_pixels =
        tiff.images.iter().any(|image| image.chunks.iter().any(|chunk| chunk.offset == start));
    let by_signature = FORMATS_BY_SIGNATURE
        .iter()
        .find(|(signature, _)| !is_pixels && head.starts_with(signature));

    let is_raw = tiff
        .images
        .iter()
        .filter_map(|image| image.photometric())
        .any(|kind| RAW_PHOTOMETRICS.contains(&kind));
    Ok(by_tag
        .map(|known| known.1)
        .or(by_signature.map(|known| known.1))
        .or(is_raw.then_some("camera raw")))
}

fn description(tree: &Tree<'_>) -> Result<String, Error> {
    let Some(entry) = tree.directories[0].get(tag::DESCRIPTION) else { return Ok(String::new()) };
    Ok(String::from_utf8_lossy(&tree.value_prefix(entry, 4096)?).into_owned())
}

/// Whole planes right after uncompressed pixels are found by counting on from there.
fn refuse_trailing_planes(tiff: &Tiff<'_>, account: &Account) -> Result<(), Error> {
    let is_truncated = description(&tiff.tree)?.contains("\"truncated\": true");
    for image in tiff.images.iter().filter(|image| image.is_uncompressed()) {
        let (Some(plane_len @ 1..), Some(first)) = (image.decoded_len(), image.chunks.first())
        else {
            continue;
        };
        let end = first.offset.saturating_add(plane_len);
        let trailing = account.unexplained.around(end).map_or(0, |gap| gap.end - end);
        let is_whole_planes = trailing % plane_len < 16 || plane_len >= 4096;
        if is_truncated || (trailing >= plane_len && is_whole_planes) {
            let directories = tiff.page_count() as u64;
            let planes = directories + (trailing / plane_len).max(1);
            return Err(Hazard::UnlistedPlanes { kind: "stack", planes, directories }.into());
        }
    }
    Ok(())
}

fn refuse_private_indexes(tiff: &Tiff<'_>, account: &Account) -> Result<(), Error> {
    const MOST_SEARCHED: u64 = 16 << 20;
    // Smaller numbers turn up everywhere by chance.
    const LOWEST_TELLING: u64 = 256;
    let tree = &tiff.tree;
    let starts_of = |image: &crate::Image| {
        [
            tree.directories[image.directory].range.start,
            image.chunks.first().map_or(0, |chunk| chunk.offset),
        ]
    };
    let starts: HashSet<u64> =
        tiff.images.iter().flat_map(starts_of).filter(|&start| start >= LOWEST_TELLING).collect();

    for (directory, entry) in tree.entries() {
        let is_candidate =
            entry.tag >= tag::FIRST_PRIVATE && [kind::LONG, kind::LONG8].contains(&entry.kind);
        if is_candidate && !entry.points_to_directories() && directory.get(tag::WIDTH).is_some() {
            let numbers = tree.numbers(entry, 16)?;
            let mut telling = numbers.iter().filter(|&&number| number >= LOWEST_TELLING).peekable();
            let chunks = directory.get_any(&tag::CHUNK_OFFSETS).filter(|_| numbers.len() > 1);
            let lists_chunks = chunks.map(|chunks| tree.numbers(chunks, 16)).transpose()?.as_ref()
                == Some(&numbers);
            if telling.peek().is_some()
                && (lists_chunks || telling.all(|number| starts.contains(number)))
            {
                let place = format!("{}, {}", directory.place, tag::name(entry.tag));
                return Err(Hazard::PrivateIndex { place }.into());
            }
        }
    }

    for gap in account.unexplained.iter() {
        let bytes = tree.bytes.read(gap.start, (gap.end - gap.start).min(MOST_SEARCHED))?;
        let numbers = bytes.windows(4).map(|bytes| tree.format.number(bytes));
        let listed: HashSet<u64> = numbers.filter(|number| starts.contains(number)).collect();
        let is_listed = |image| starts_of(image).iter().any(|start| listed.contains(start));
        let is_index = if gap.start == tree.format.header_len() {
            !listed.is_empty()
        } else {
            listed.len() > 1 && tiff.images.iter().skip(1).all(is_listed)
        };
        if is_index {
            return Err(Hazard::PrivateIndex {
                place: format!("the data at offset {}", gap.start),
            }
            .into());
        }
    }
    Ok(())
}
