use std::collections::{BTreeMap, HashMap};

use lzwkit_io::same_bytes;

use super::difference::Difference;
use crate::structure::{Directory, Entry, Tree, kind, tag};
use crate::{Error, Tiff};

/// What has to be the same in two entries.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rigour {
    /// Type, count and bytes, as a rewrite keeps them.
    Bytes,
    /// Integers may differ in width, and tiles in size, as after another program's rewrite.
    Meaning,
}

/// Compares the trees, and every entry but those that describe storage.
pub(crate) fn compare_directories(
    first: &Tiff<'_>,
    second: &Tiff<'_>,
    rigour: Rigour,
) -> Result<Vec<Difference>, Error> {
    let (mut differences, mut verdicts) = (Vec::new(), Verdicts::new());
    let mut differ = |directory: &Directory, detail: String| {
        differences.push(Difference { place: directory.place.clone(), detail });
    };
    let mut others: HashMap<&str, &Directory> =
        second.tree.directories.iter().map(|other| (&*other.place, other)).collect();
    for directory in &first.tree.directories {
        match others.remove(&*directory.place) {
            Some(other) => {
                let details = compare_entries(
                    Side { tree: &first.tree, directory },
                    Side { tree: &second.tree, directory: other },
                    rigour,
                    &mut verdicts,
                )?;
                details.into_iter().for_each(|detail| differ(directory, detail));
            }
            None => differ(directory, "only in the first file".into()),
        }
    }
    for other in second.tree.directories.iter().filter(|other| others.contains_key(&*other.place)) {
        differ(other, "only in the second file".into());
    }
    Ok(differences)
}

/// What came of comparing long values, which every page may share.
type Verdicts = HashMap<(Entry, Entry), bool>;

#[derive(Clone, Copy)]
struct Side<'a> {
    tree: &'a Tree<'a>,
    directory: &'a Directory,
}

fn compare_entries(
    first: Side<'_>,
    second: Side<'_>,
    rigour: Rigour,
    verdicts: &mut Verdicts,
) -> Result<Vec<String>, Error> {
    let is_storage = |tag| {
        tag::is_storage(tag)
            || (rigour == Rigour::Meaning && [tag::TILE_WIDTH, tag::TILE_HEIGHT].contains(&tag))
    };
    let mut by_tag = BTreeMap::<u16, [Vec<&Entry>; 2]>::new();
    for (index, side) in [first, second].into_iter().enumerate() {
        let has_pixels = side.directory.has_pixels();
        if has_pixels {
            by_tag.entry(PIXELS).or_default()[index]
                .extend(side.directory.get_any(&tag::CHUNK_OFFSETS));
        }
        for entry in
            side.directory.entries.iter().filter(|entry| !(has_pixels && is_storage(entry.tag)))
        {
            by_tag.entry(entry.tag).or_default()[index].push(entry);
        }
    }

    let mut details = Vec::new();
    for (tag, [ones, others]) in by_tag {
        let mut is_same = ones.len() == others.len();
        for (one, other) in ones.iter().zip(&others).filter(|_| tag != PIXELS) {
            is_same = is_same && same_entry((first, one), (second, other), rigour, verdicts)?;
        }
        let verdict = match (&ones[..], &others[..]) {
            _ if is_same => continue,
            (_, []) => "is only in the first file".into(),
            ([], _) => "is only in the second file".into(),
            ([one], [other]) => match first.brief(one)?.zip(second.brief(other)?) {
                Some((one, other)) if one != other => format!("differs: {one} and {other}"),
                _ => "differs".into(),
            },
            _ => "differs".to_owned(),
        };
        details.push(format!("{} {verdict}", tag::name(tag)));
    }
    Ok(details)
}

/// Stands for having strips or tiles at all.
const PIXELS: u16 = tag::STRIP_OFFSETS;
const UNSIGNED: [u16; 3] = [kind::SHORT, kind::LONG, kind::LONG8];

fn same_entry(
    (first, one): (Side<'_>, &Entry),
    (second, other): (Side<'_>, &Entry),
    rigour: Rigour,
    verdicts: &mut Verdicts,
) -> Result<bool, Error> {
    const LONG_VALUE: u64 = 1024;
    if first.directory.is_pointer(one) && second.directory.is_pointer(other) {
        return Ok(first.targets(one)? == second.targets(other)?);
    }
    if let Some(&is_same) = verdicts.get(&(*one, *other)) {
        return Ok(is_same);
    }
    let is_same = same_value((first, one), (second, other), rigour)?;
    if one.len() >= Some(LONG_VALUE) {
        verdicts.insert((*one, *other), is_same);
    }
    Ok(is_same)
}

fn same_value(
    (first, one): (Side<'_>, &Entry),
    (second, other): (Side<'_>, &Entry),
    rigour: Rigour,
) -> Result<bool, Error> {
    if (one.kind, one.count) != (other.kind, other.count) {
        let is_widened = rigour == Rigour::Meaning
            && one.count == other.count
            && [one, other].iter().all(|entry| UNSIGNED.contains(&entry.kind));
        let numbers = |side: Side<'_>, entry| side.tree.numbers(entry, u64::MAX);
        return Ok(is_widened && numbers(first, one)? == numbers(second, other)?);
    }
    if let Some(ones) = first.tree.attachments(first.directory, one)?
        && let Some(others) = second.tree.attachments(second.directory, other)?
    {
        let mut pairs = ones.into_iter().zip(others);
        let same = |(one, other)| {
            same_bytes(first.tree.bytes.reader(one), second.tree.bytes.reader(other))
        };
        return Ok(pairs.try_fold(true, |all, pair| same(pair).map(|same| all && same))?);
    }

    match kind::word_size(one.kind) {
        Some(size @ 2..) if first.tree.format.order != second.tree.format.order => {
            let mut swapped = first.tree.value_prefix(one, u64::MAX)?;
            swapped.chunks_mut(size as usize).for_each(<[u8]>::reverse);
            Ok(same_bytes(&swapped[..], second.tree.value(other))?)
        }
        _ => Ok(same_bytes(first.tree.value(one), second.tree.value(other))?),
    }
}

impl<'a> Side<'a> {
    /// The value for a message, if it is one number or a short text.
    fn brief(self, entry: &Entry) -> Result<Option<String>, Error> {
        Ok(if entry.kind == kind::ASCII && entry.count <= 60 {
            let text = self.tree.value_prefix(entry, entry.count)?;
            Some(format!("{:?}", String::from_utf8_lossy(&text).trim_end_matches('\0')))
        } else if UNSIGNED.contains(&entry.kind) && entry.count == 1 {
            self.tree.numbers(entry, 1)?.pop().map(|number| number.to_string())
        } else {
            None
        })
    }

    /// The places that an entry points to.
    fn targets(self, entry: &Entry) -> Result<Vec<Option<&'a str>>, Error> {
        let place = |offset| Some(&*self.tree.directories[self.tree.index_at(offset)?].place);
        Ok(self.tree.numbers(entry, u64::MAX)?.into_iter().map(place).collect())
    }
}
