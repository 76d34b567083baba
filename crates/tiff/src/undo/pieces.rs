//! From the parts of a record to pieces of work of a bounded size, each checked against the file.

use std::collections::HashMap;
use std::io::BufReader;
use std::ops::Range;

use flate2::bufread::DeflateDecoder;
use lzwkit_filter::{RowFormat, TiffPredictor};

use super::catalogue::{Catalogue, Joined, Values};
use super::parts::{Coding, Parser, Part, Recipe, Span, Step};
use super::preamble::sections;
use crate::image::{FLOATING_POINT, Geometry, HORIZONTAL, Rows};
use crate::rows::RowReader;
use crate::source::RangeReader;
use crate::structure::tag;
use crate::trailer::{CarriedOver, PLACE, damaged};
use crate::{Error, Image, Tiff, UndoRecord};

pub(super) enum Piece<'a> {
    Bytes(Vec<u8>),
    /// Bytes of the rewritten file: of this image's chunks, or of a value.
    Copy(Option<&'a Image>, Range<u64>),
    /// If the last of the steps is not among these, [`Pieces::step`] gives the rest.
    Pixels(Pixels<'a>, Vec<Step>),
    Check(Part),
}

/// Rows of the rewritten file, and what is to be done with them.
#[derive(Clone)]
pub(super) struct Pixels<'a> {
    pub(super) image: &'a Image,
    /// Among the file's images.
    pub(super) index: usize,
    pub(super) geometry: &'a Geometry,
    pub(super) rows: Rows,
    pub(super) recipe: Recipe,
    pub(super) predictor: Option<TiffPredictor>,
}

pub(super) struct Pieces<'a> {
    tiff: &'a Tiff<'a>,
    parser: Parser<BufReader<DeflateDecoder<BufReader<RangeReader<'a>>>>>,
    catalogue: Catalogue<'a>,
    joined: HashMap<usize, Joined>,
    carried: CarriedOver,
    values: Option<Values>,
    rest: Option<Rest<'a>>,
}

/// What is left of a part that makes several pieces.
enum Rest<'a> {
    Bytes(u64),
    Table { size: usize, base: Option<u64>, count: u64 },
    Stored { number: usize, range: Range<u64> },
    Pixels(Pixels<'a>),
}

const MOST_HELD: u64 = 64 << 10;
const MOST_STEPS: usize = 64 << 10;

impl<'a> Pieces<'a> {
    pub(super) fn new(tiff: &'a Tiff<'a>, record: &UndoRecord) -> Result<Self, Error> {
        let [_, parts] = sections(tiff, record)?;
        let body = DeflateDecoder::new(tiff.tree.bytes.reader(parts));
        let (parser, catalogue) = (Parser(BufReader::new(body)), Catalogue::of(tiff)?);
        Ok(Self {
            tiff,
            parser,
            catalogue,
            joined: HashMap::new(),
            carried: record.carried.clone(),
            values: None,
            rest: None,
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<Piece<'a>>, Error> {
        let rest = match self.rest.take() {
            Some(rest) => rest,
            None => match self.parser.part()? {
                None => return Ok(None),
                Some(check @ Part::Check(_)) => return Ok(Some(Piece::Check(check))),
                Some(Part::Value { tag, len, sha256 }) => {
                    return Ok(Some(Piece::Copy(None, self.value(tag, len, sha256)?)));
                }
                Some(Part::Bytes(len)) => Rest::Bytes(len),
                Some(Part::Table { size, are_differences, count }) => {
                    Rest::Table { size, base: are_differences.then_some(0), count }
                }
                Some(Part::Stored(span)) => {
                    Rest::Stored { number: span.image, range: self.follow(span, true)? }
                }
                Some(Part::Pixels(span, recipe)) => Rest::Pixels(self.pixels(span, recipe)?),
            },
        };
        self.split(rest).map(Some)
    }

    pub(super) fn step(&mut self) -> Result<Step, Error> {
        self.parser.step()
    }

    /// Makes the first piece of `rest`, and keeps what is left.
    fn split(&mut self, rest: Rest<'a>) -> Result<Piece<'a>, Error> {
        match rest {
            Rest::Bytes(len) => {
                let mut bytes = vec![0; len.min(MOST_HELD) as usize];
                self.parser.fill(&mut bytes)?;
                self.rest = (len > MOST_HELD).then(|| Rest::Bytes(len - MOST_HELD));
                Ok(Piece::Bytes(bytes))
            }
            Rest::Table { size, mut base, count } => {
                let (mut bytes, now) = (Vec::new(), count.min(MOST_HELD / 8));
                for _ in 0..now {
                    let number = self.parser.number()?.wrapping_add(base.unwrap_or(0));
                    self.tiff.tree.format.push(&mut bytes, number, size);
                    base = base.and(Some(number));
                }
                self.rest = (count > now).then(|| Rest::Table { size, base, count: count - now });
                Ok(Piece::Bytes(bytes))
            }
            Rest::Stored { number, mut range } => {
                let image = self.image(number)?;
                let (chunk, within) = self.joined[&number].locate(range.start);
                let len = (image.chunks[chunk].len - within).min(range.end - range.start);
                let offset = image.chunks[chunk].offset.saturating_add(within);
                let bytes = self.tiff.tree.bytes.range(offset, len);
                range.start += len;
                self.rest = (!range.is_empty()).then_some(Rest::Stored { number, range });
                Ok(Piece::Copy(Some(image), bytes.ok_or_else(|| reshaped(image))?))
            }
            Rest::Pixels(mut pixels) if pixels.recipe.coding == Coding::Uncompressed => {
                let first = pixels.split_off_block();
                self.rest = (!pixels.rows.range.is_empty()).then_some(Rest::Pixels(pixels));
                Ok(Piece::Pixels(first, vec![Step { by_rule: 0, action: Step::STOP }]))
            }
            Rest::Pixels(pixels) => {
                let mut steps = vec![self.step()?];
                while steps.len() < MOST_STEPS && !steps[steps.len() - 1].is_last() {
                    steps.push(self.step()?);
                }
                Ok(Piece::Pixels(pixels, steps))
            }
        }
    }

    fn value(&mut self, tag: u16, len: u64, sha256: [u8; 32]) -> Result<Range<u64>, Error> {
        let values = self.values.get_or_insert_with(|| Values::of(self.tiff, &self.catalogue));
        values.find(self.tiff, (tag, len), sha256)?.ok_or_else(|| {
            let detail = format!(
                "its value of {len} bytes, too large for the {PLACE} to hold, has been changed or removed"
            );
            Error::unrestorable(tag::name(tag), detail)
        })
    }

    fn image(&self, number: usize) -> Result<&'a Image, Error> {
        let index = self.catalogue.images.get(number).ok_or_else(|| {
            let (wanted, count) = (number as u128 + 1, self.catalogue.images.len());
            Error::unrestorable(PLACE, format!("it needs image {wanted}, and the file has {count}"))
        })?;
        Ok(&self.tiff.images[*index])
    }

    fn follow(&mut self, span: Span, is_stored: bool) -> Result<Range<u64>, Error> {
        let image = self.image(span.image)?;
        if is_stored != self.carried.contains(span.image) {
            return Err(damaged(format!("its list of images is wrong about {}", image.place)));
        }
        let join = || if is_stored { Joined::stored(image) } else { Joined::pixels(image) };
        let joined = self.joined.entry(span.image).or_insert_with(join);
        joined.follow(span).ok_or_else(|| reshaped(image))
    }

    fn pixels(&mut self, span: Span, recipe: Recipe) -> Result<Pixels<'a>, Error> {
        let image = self.image(span.image)?;
        if let Some(why) = image.unreadable_because() {
            let detail = format!("its pixels cannot be read: {why}");
            return Err(Error::unrestorable(&image.place, detail));
        }
        let geometry = &image.require_decoding()?.geometry;
        let range = self.follow(span, false)?;
        let row_at = |position| {
            let (chunk, within) = self.joined[&span.image].locate(position);
            let Rows { plane, range } = geometry.chunk_rows(chunk);
            (plane, range.start + within / recipe.row_len, within % recipe.row_len)
        };
        let (plane, first, _) = row_at(range.start);
        let rows = Rows { plane, range: first..first + span.len / recipe.row_len };
        let are_rows = geometry.planes[plane].row_len == recipe.row_len
            && span.len.is_multiple_of(recipe.row_len)
            && row_at(range.end - 1) == (plane, rows.range.end - 1, recipe.row_len - 1);
        if !are_rows {
            return Err(reshaped(image));
        }
        let index = self.catalogue.images[span.image];
        Ok(Pixels { image, index, geometry, rows, recipe, predictor: self.predictor(recipe)? })
    }

    fn predictor(&self, recipe: Recipe) -> Result<Option<TiffPredictor>, Error> {
        let Recipe { row_len, sample_len, channels, predictor, .. } = recipe;
        let make = match predictor {
            HORIZONTAL => TiffPredictor::horizontal,
            FLOATING_POINT => TiffPredictor::floating_point,
            _ => return Ok(None),
        };
        let pixels = row_len as usize / sample_len / channels;
        let format = RowFormat::new(pixels, channels, 8 * sample_len, self.tiff.byte_order());
        let made = format.filter(|format| format.row_len() as u64 == row_len).and_then(make);
        made.map(Some)
            .ok_or_else(|| damaged(format!("predictor {predictor} does not fit its rows")))
    }
}

impl Pixels<'_> {
    pub(super) fn len(&self) -> u64 {
        self.geometry.len(&self.rows)
    }

    /// Whether the rows lie in chunks so large that only one reader can work its way through.
    pub(super) fn are_in_a_stream(&self) -> bool {
        self.rows_decoded_together() * self.recipe.row_len > RowReader::MAX_WHOLE
    }

    /// Whether no chunk has to be decoded both for these rows and for the next.
    pub(super) fn end_a_chunk(&self) -> bool {
        self.rows.range.end.is_multiple_of(self.rows_decoded_together())
            || self.rows.range.end == self.geometry.planes[self.rows.plane].rows
    }

    /// Takes away the first rows: about a block, and up to the end of a chunk if that is near.
    pub(super) fn split_off_block(&mut self) -> Self {
        let Range { start, end } = self.rows.range;
        let unit = if self.are_in_a_stream() { 1 } else { self.rows_decoded_together() };
        let cut = start + (RowReader::BLOCK / self.recipe.row_len).max(1);
        let cut = cut.next_multiple_of(unit).min(end);
        self.rows.range.start = cut;
        Self { rows: Rows { range: start..cut, ..self.rows }, ..*self }
    }

    fn rows_decoded_together(&self) -> u64 {
        let chunk_rows = self.geometry.planes[self.rows.plane].chunk_rows;
        if self.image.is_uncompressed() { 1 } else { chunk_rows }
    }
}

fn reshaped(image: &Image) -> Error {
    Error::unrestorable(&image.place, "its pixels are not of the size that the undo record needs")
}
