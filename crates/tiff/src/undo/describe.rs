//! Writing a record: the source from its first byte to its last, as parts.

use std::io::{BufWriter, IntoInnerError, Read, Write};
use std::ops::Range;

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::catalogue::{Catalogue, Joined, for_each_block, sha256_of};
use super::hashing::Hashing;
use super::parts::{Coding, Part, Recipe, Span, write_numbers};
use super::preamble::Preamble;
use super::retrace::Retracer;
use crate::rows::RowReader;
use crate::structure::{Entry, kind, tag};
use crate::trailer::{CarriedOver, Framer};
use crate::{Error, Tiff, pipeline};

/// What a rewrite does with an image, as far as a record can build on it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    Recoded,
    Carried,
    /// Its bytes are another image's too, or their extent is not known.
    Other,
}

/// Writes the record that leads from a rewrite of `tiff` back to it, and returns its size.
pub(crate) fn write_record(
    tiff: &Tiff<'_>,
    fate: impl Fn(usize) -> Fate,
    preamble: &Preamble,
    hashing: &Hashing,
    output: &mut dyn Write,
) -> Result<u64, Error> {
    let catalogue = Catalogue::of(tiff)?;
    let mut carried = CarriedOver::default();
    let mut items: Vec<Item<'_>> =
        catalogue.entries().filter_map(|it| Item::of(tiff, it)).collect();
    let mut images = Vec::new();
    for (number, &index) in catalogue.images.iter().enumerate() {
        let (image, fate) = (&tiff.images[index], fate(index));
        images.push(match fate {
            Fate::Recoded => (Joined::pixels(image), Some(Retracer::new(tiff, image)?)),
            Fate::Carried | Fate::Other => (Joined::stored(image), None),
        });
        if fate == Fate::Carried {
            carried.insert(number);
        }
        let chunks = image.distinct_chunks().filter(|_| fate != Fate::Other);
        items.extend(chunks.map(|chunk| Item {
            range: image.chunks[chunk].range(),
            what: What::Chunk { image: number as u32, chunk: chunk as u32 },
        }));
    }
    items.sort_by_key(|item| item.range.start);

    let (joined, retracers): (Vec<_>, Vec<_>) = images.into_iter().unzip();
    let mut framer = Framer::begin(output, preamble.version(), &carried)?;
    framer.write_all(&preamble.0)?;
    let deflater = DeflateEncoder::new(framer, Compression::new(7));
    let mut writer = RecordWriter {
        tiff,
        body: BufWriter::new(deflater),
        retracers: &retracers,
        joined,
        is_begun: vec![false; retracers.len()],
        position: 0,
        growing: None,
        hashing,
        checked: None,
    };
    writer.describe(&items)?;
    writer.finish()
}

/// Bytes of the source that the record may not have to hold as they are.
struct Item<'a> {
    range: Range<u64>,
    what: What<'a>,
}

#[derive(Clone, Copy)]
enum What<'a> {
    Chunk { image: u32, chunk: u32 },
    Table(&'a Entry),
    LargeValue(&'a Entry),
}

/// A smaller value is held, so that it can be edited in the rewritten file.
const LARGEST_HELD: u64 = 64 << 10;
/// The steps of a larger chunk go straight into the body.
const LARGEST_RETRACED_AHEAD: u64 = 2 << 20;

impl<'a> Item<'a> {
    fn of(tiff: &Tiff<'_>, entry: &'a Entry) -> Option<Self> {
        let range = entry.outside(tiff.tree.format)?;
        let holds_offsets = kind::is_directory(entry.kind)
            || tag::POINTERS.contains(&entry.tag)
            || tag::ATTACHMENTS.iter().any(|tags| tags.0 == entry.tag);
        let what = if tag::is_storage(entry.tag) {
            What::Table(entry)
        } else if range.end - range.start > LARGEST_HELD && !holds_offsets {
            What::LargeValue(entry)
        } else {
            return None;
        };
        Some(Self { range, what })
    }

    fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The part and the steps of a compressed chunk, unless there may be too many.
    fn retrace_ahead(&self, retracers: &[Option<Retracer<'_>>]) -> Result<Option<Ahead>, Error> {
        let What::Chunk { image, chunk } = self.what else { return Ok(None) };
        let retracer = retracers[image as usize].as_ref().filter(|it| it.has_steps());
        let Some(retracer) = retracer.filter(|_| self.len() <= LARGEST_RETRACED_AHEAD) else {
            return Ok(None);
        };
        let (recipe, mut steps) = (retracer.recipe(chunk as usize)?, Vec::new());
        let used = retracer.retrace(chunk as usize, recipe, &mut steps)?;
        Ok(Some(Ahead { recipe, steps, used }))
    }
}

struct Ahead {
    recipe: Recipe,
    steps: Vec<u8>,
    used: u64,
}

struct RecordWriter<'a, 'o> {
    tiff: &'a Tiff<'a>,
    body: BufWriter<DeflateEncoder<Framer<'o>>>,
    /// These three have one element for each image. Only those that are recoded have a retracer.
    retracers: &'a [Option<Retracer<'a>>],
    joined: Vec<Joined>,
    is_begun: Vec<bool>,
    /// The source is described up to here.
    position: u64,
    /// The last part, as long as the next chunk may still be joined to it, and that chunk's number.
    growing: Option<(Part, usize)>,
    hashing: &'a Hashing,
    /// Where the last check or the first image stands.
    checked: Option<u64>,
}

impl RecordWriter<'_, '_> {
    fn describe(&mut self, mut items: &[Item<'_>]) -> Result<(), Error> {
        let bands = std::iter::from_fn(|| {
            let mut weight = 0u64;
            let is_light = |item: &&Item<'_>| {
                let before = weight;
                weight += item.len().min(LARGEST_RETRACED_AHEAD);
                before < RowReader::BLOCK
            };
            let count = items.iter().take_while(is_light).count();
            items.split_off(..count).filter(|band| !band.is_empty()).map(|it| Ok((it, weight)))
        });
        let retracers = self.retracers;
        let retrace = |band: &'_ [Item<'_>]| -> Vec<_> {
            band.iter().map(|item| item.retrace_ahead(retracers)).collect()
        };
        pipeline::run(
            self.tiff.options.memory,
            bands,
            |band| (band, retrace(band)),
            |(band, ahead)| {
                band.iter().zip(ahead).try_for_each(|(item, ahead)| self.put(item, ahead?))?;
                self.tiff.advance(0)
            },
        )
    }

    fn finish(mut self) -> Result<u64, Error> {
        let size = self.tiff.tree.bytes.size;
        self.hold_up_to(size)?;
        self.close_part()?;
        self.hashing.catch_up(self.tiff, size)?;
        let framer = self.body.into_inner().map_err(IntoInnerError::into_error)?.finish()?;
        Ok(framer.finish(size, self.hashing.sha256())?)
    }

    fn put(&mut self, item: &Item<'_>, ahead: Option<Ahead>) -> Result<(), Error> {
        // Where items overlap, what the first leaves of the second is held.
        if item.range.start < self.position {
            return Ok(());
        }
        self.hold_up_to(item.range.start)?;
        self.position += match item.what {
            What::Chunk { image, chunk } => {
                self.put_chunk(image as usize, chunk as usize, item.len(), ahead)?
            }
            What::Table(entry) => self.put_table(entry).map(|()| item.len())?,
            What::LargeValue(entry) => {
                let sha256 = sha256_of(self.tiff.tree.bytes, item.range.clone())?;
                self.open_part(&Part::Value { tag: entry.tag, len: item.len(), sha256 })?;
                item.len()
            }
        };
        Ok(())
    }

    /// Returns how many bytes of the source it has described.
    fn put_chunk(
        &mut self,
        image: usize,
        chunk: usize,
        stored_len: u64,
        ahead: Option<Ahead>,
    ) -> Result<u64, Error> {
        if !std::mem::replace(&mut self.is_begun[image], true) {
            self.put_check()?;
        }
        let retracer = self.retracers[image].as_ref();
        let len = retracer.map_or(stored_len, |retracer| retracer.pixel_len(chunk));
        if len == 0 {
            return Ok(0);
        }
        let span = Span { image, skip: self.joined[image].skip_to(chunk, len), len };
        let Some(retracer) = retracer else {
            return self.grow(Part::Stored(span), chunk, true).map(|()| len);
        };
        if let Some(Ahead { recipe, steps, used }) = ahead {
            self.open_part(&Part::Pixels(span, recipe))?;
            self.body.write_all(&steps)?;
            return Ok(used);
        }
        let recipe = retracer.recipe(chunk)?;
        if recipe.coding == Coding::Uncompressed {
            let may_join = !retracer.starts_plane(chunk);
            return self.grow(Part::Pixels(span, recipe), chunk, may_join).map(|()| len);
        }
        self.open_part(&Part::Pixels(span, recipe))?;
        retracer.retrace(chunk, recipe, &mut self.body)
    }

    /// Joins a chunk's part to the last one if it runs on from there, and otherwise starts anew.
    fn grow(&mut self, part: Part, chunk: usize, may_join: bool) -> Result<(), Error> {
        if let Some((Part::Stored(last) | Part::Pixels(last, _), next)) = &mut self.growing
            && let Part::Stored(span) | Part::Pixels(span, _) = part
            && may_join
            && (span.image, span.skip, chunk) == (last.image, 0, *next)
        {
            last.len += span.len;
            *next += 1;
        } else {
            self.close_part()?;
            self.growing = Some((part, chunk + 1));
        }
        Ok(())
    }

    /// The differences between offsets are mostly the byte counts, and Deflate finds that out.
    fn put_table(&mut self, entry: &Entry) -> Result<(), Error> {
        let size = kind::size(entry.kind).unwrap_or(1) as usize;
        let are_differences = tag::CHUNK_OFFSETS.contains(&entry.tag);
        self.open_part(&Part::Table { size, are_differences, count: entry.count })?;
        let tree = &self.tiff.tree;
        let (mut table, mut bytes, mut base) = (tree.value(entry), [0; 8], 0);
        for _ in 0..entry.count {
            table.read_exact(&mut bytes[..size])?;
            let number = tree.format.number(&bytes[..size]);
            let difference = number.wrapping_sub(base) & (u64::MAX >> (64 - 8 * size));
            write_numbers(&mut self.body, &[difference])?;
            base = if are_differences { number } else { 0 };
        }
        Ok(())
    }

    /// Checks stand between images, so that a reader can tell which one has changed.
    fn put_check(&mut self) -> Result<(), Error> {
        const FEWEST_BETWEEN: u64 = 1024;
        if self.position - *self.checked.get_or_insert(self.position) < FEWEST_BETWEEN {
            return Ok(());
        }
        self.checked = Some(self.position);
        self.hashing.catch_up(self.tiff, self.position)?;
        self.hashing.check_at(self.position).map_or(Ok(()), |check| self.open_part(&check))
    }

    fn hold_up_to(&mut self, end: u64) -> Result<(), Error> {
        let range = std::mem::replace(&mut self.position, end)..end;
        if range.is_empty() {
            return Ok(());
        }
        self.open_part(&Part::Bytes(end - range.start))?;
        for_each_block(self.tiff.tree.bytes, range, |block| {
            self.body.write_all(block)?;
            self.tiff.advance(0)
        })
    }

    fn open_part(&mut self, part: &Part) -> Result<(), Error> {
        self.close_part()?;
        Ok(part.write(&mut self.body)?)
    }

    fn close_part(&mut self) -> Result<(), Error> {
        Ok(self.growing.take().map_or(Ok(()), |(part, _)| part.write(&mut self.body))?)
    }
}
