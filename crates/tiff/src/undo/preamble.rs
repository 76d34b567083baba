//! What the body of version 2 has before that of version 1: the padding of rows.

use std::io::{BufReader, Read, Write};
use std::ops::Range;

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;

use super::catalogue::Catalogue;
use super::parts::{Parser, write_numbers};
use crate::padding::Padding;
use crate::trailer::damaged;
use crate::{Error, Tiff, UndoRecord};

/// The first bytes of a body. Version 1 has none.
#[derive(Debug, Default)]
pub(crate) struct Preamble(pub(crate) Vec<u8>);

/// The number that says how long the padding is.
const LENGTH_LEN: u64 = 8;

impl Preamble {
    /// That of version 2. `padding` goes by the indexes of the images of `tiff`.
    pub(crate) fn with_padding(tiff: &Tiff<'_>, padding: &Padding) -> Result<Self, Error> {
        let mut stream = Vec::new();
        if !padding.0.is_empty() {
            let mut deflater = DeflateEncoder::new(&mut stream, Compression::best());
            for (number, index) in Catalogue::of(tiff)?.images.iter().enumerate() {
                if let Some(bits) = padding.0.get(index) {
                    write_numbers(&mut deflater, &[number as u64, bits.len() as u64])?;
                    deflater.write_all(bits)?;
                }
            }
            deflater.finish()?;
        }
        Ok(Self([&(stream.len() as u64).to_le_bytes()[..], &stream].concat()))
    }

    pub(crate) fn version(&self) -> u16 {
        if self.0.is_empty() { 1 } else { 2 }
    }
}

/// Where the padding and the parts lie in the file.
pub(crate) fn sections(tiff: &Tiff<'_>, record: &UndoRecord) -> Result<[Range<u64>; 2], Error> {
    let Range { start, end } = record.body;
    if record.version == 1 {
        return Ok([start..start, start..end]);
    }
    let length = tiff.tree.bytes.read(start, LENGTH_LEN)?.try_into().map_or(0, u64::from_le_bytes);
    let parts = (start + LENGTH_LEN).checked_add(length).filter(|&parts| parts <= end);
    let parts = parts.ok_or_else(|| damaged(format!("its padding cannot have {length} bytes")))?;
    Ok([start + LENGTH_LEN..parts, parts..end])
}

/// The padding that an undo record holds, by the indexes of the images of `tiff`.
pub(crate) fn read_padding(tiff: &Tiff<'_>, record: &UndoRecord) -> Result<Padding, Error> {
    let ([section, _], mut padding) = (sections(tiff, record)?, Padding::default());
    if section.is_empty() {
        return Ok(padding);
    }
    tiff.require_within_limit()?;
    let images = Catalogue::of(tiff)?.images;
    let mut parser = Parser(BufReader::new(DeflateDecoder::new(tiff.tree.bytes.reader(section))));
    while !parser.has_ended()? {
        let (number, count) = (parser.number()?, parser.number()?);
        let index = usize::try_from(number).ok().and_then(|number| images.get(number));
        let fits = |index: &&usize| {
            let rows = tiff.images[**index].decoding().map(|it| it.geometry.planes[0].rows);
            Some(count) <= rows && !padding.0.contains_key(index)
        };
        let Some(&index) = index.filter(fits) else {
            let detail = "an image no longer has the rows whose padding it holds";
            return Err(Error::unrestorable(crate::trailer::PLACE, detail));
        };
        let mut bits = Vec::new();
        if parser.0.by_ref().take(count).read_to_end(&mut bits).ok() != Some(count as usize) {
            return Err(damaged("its padding ends too soon"));
        }
        padding.0.insert(index, bits);
    }
    Ok(padding)
}
