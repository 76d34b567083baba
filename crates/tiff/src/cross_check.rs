//! A second opinion, from decoders that share no code with ours.

use std::io::{BufRead, Read, Seek};

use lzwkit_filter::OddityLog;
use tiff::decoder::{Decoder, Limits};
use weezl::{BitOrder, LzwStatus};

use crate::compression;
use crate::image::{Decoding, Rows};
use crate::rows::RowReader;
use crate::{ByteOrder, Error, Image, Rewrite, Source, Tiff};

/// How far [`Tiff::cross_check`] could go.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CrossCheck {
    /// The LZW chunks that weezl decoded to the same bytes.
    pub weezl_chunks: usize,
    /// The pages that the `tiff` crate decoded to the same pixels.
    pub tiff_crate_pages: usize,
    /// What one of the two could not read, a sentence each.
    pub unread: Vec<String>,
}

impl Rewrite<'_> {
    /// [Cross-checks](Tiff::cross_check) both the original and what was `written`.
    ///
    /// [`verify`](Self::verify) finds the two equal by our decoders. With this, they are equal by
    /// the others too, so a fault of ours in reading the original cannot pass.
    pub fn cross_check(&self, written: &dyn Source) -> Result<CrossCheck, Error> {
        let result = Tiff::open_with(written, &self.original.options)?;
        let mut both = CrossCheck::default();
        for (name, tiff) in [("the original", self.original), ("the result", &result)] {
            let one = tiff.cross_check().map_err(|error| match error {
                Error::Mismatch { place, detail } => {
                    Error::mismatch(format!("{name}, {place}"), detail)
                }
                error => error,
            })?;
            both.weezl_chunks += one.weezl_chunks;
            both.tiff_crate_pages += one.tiff_crate_pages;
            both.unread.extend(one.unread.iter().map(|why| format!("in {name}, {why}")));
        }
        Ok(both)
    }
}

impl Tiff<'_> {
    /// Has weezl decode every LZW chunk, and the `tiff` crate every page that it can.
    ///
    /// Fails with [`Error::Mismatch`] where either gets other bytes than we do, or weezl rejects a
    /// chunk in which we see nothing odd.
    pub fn cross_check(&self) -> Result<CrossCheck, Error> {
        self.require_sound()?;
        let mut report = CrossCheck::default();
        for image in self.images.iter().filter(|image| image.compression == compression::LZW) {
            let Some(decoding) = image.decoding() else { continue };
            let mut unread = None;
            for chunk in image.distinct_chunks() {
                match self.ask_weezl(image, decoding, chunk)? {
                    Opinion::Same => report.weezl_chunks += 1,
                    Opinion::Unread(why) => unread = unread.or(Some((chunk, why))),
                }
            }
            report.unread.extend(unread.map(|(chunk, why)| {
                format!("weezl cannot read {}: {why}", image.chunk_place(chunk))
            }));
        }

        let mut limits = Limits::default();
        limits.decoding_buffer_size =
            usize::try_from(self.options.memory / 2).unwrap_or(usize::MAX);
        let mut decoder = Decoder::new(self.tree.bytes.reader(0..u64::MAX))
            .map(|decoder| decoder.with_limits(limits));
        let pages = self.images.iter().filter(|image| self.is_page(image));
        for image in pages.filter(|image| image.decoding().is_some()) {
            let opinion = match &mut decoder {
                Ok(decoder) => self.ask_tiff_crate(decoder, image)?,
                Err(error) => Opinion::Unread(error.to_string()),
            };
            match opinion {
                Opinion::Same => report.tiff_crate_pages += 1,
                Opinion::Unread(why) => {
                    report
                        .unread
                        .push(format!("the tiff crate cannot read {}: {why}", image.place));
                }
            }
        }
        Ok(report)
    }

    fn ask_weezl(
        &self,
        image: &Image,
        decoding: &Decoding,
        chunk: usize,
    ) -> Result<Opinion, Error> {
        let stored = || decoding.stored(self.tree.bytes, image.chunks[chunk]);
        let log = OddityLog::default();
        let (mut ours, mut input) = (decoding.filter.decoder(stored(), &log), stored());
        let mut weezl = match lzwkit_codec::Dialect::of_tiff_chunk(input.fill_buf()?) {
            lzwkit_codec::Dialect::OLD_TIFF => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
            _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
        };
        let mut left = decoding.geometry.chunk_len(chunk);
        let padding = left - decoding.geometry.visible_len(chunk);
        let mut blocks = [(); 2].map(|()| vec![0; left.min(RowReader::BLOCK) as usize]);
        while left > 0 {
            let [theirs, expected] =
                blocks.each_mut().map(|block| &mut block[..left.min(RowReader::BLOCK) as usize]);
            let step = weezl.decode_bytes(input.fill_buf()?, theirs);
            input.consume(step.consumed_in);
            let in_chunk = |cause| Error::in_chunk(image.chunk_place(chunk), cause);
            ours.read_exact(&mut expected[..step.consumed_out]).map_err(in_chunk)?;
            if theirs[..step.consumed_out] != expected[..step.consumed_out] {
                return Err(Error::mismatch(image.chunk_place(chunk), "weezl decodes other bytes"));
            }
            left -= step.consumed_out as u64;
            let is_stuck = step.consumed_in + step.consumed_out == 0
                && !matches!(step.status, Ok(LzwStatus::Ok));
            if is_stuck && left <= padding {
                break;
            }
            if left > 0 && (is_stuck || step.status.is_err()) {
                let why =
                    step.status.map_or_else(|error| error.to_string(), |_| "it ends early".into());
                std::io::copy(&mut ours.take(left), &mut std::io::sink()).map_err(in_chunk)?;
                if log.get().is_empty() {
                    return Err(Error::mismatch(
                        image.chunk_place(chunk),
                        format!("weezl rejects it: {why}"),
                    ));
                }
                return Ok(Opinion::Unread(why));
            }
            self.advance(0)?;
        }
        Ok(Opinion::Same)
    }

    fn ask_tiff_crate(
        &self,
        decoder: &mut Decoder<impl Read + Seek>,
        image: &Image,
    ) -> Result<Opinion, Error> {
        let geometry = &image.require_decoding()?.geometry;
        if let Some(why) = beyond_the_tiff_crate(image) {
            return Ok(Opinion::Unread(why.into()));
        }
        if let Err(error) = decoder.seek_to_image(image.page - 1) {
            return Ok(Opinion::Unread(error.to_string()));
        }
        let (mut reader, shape) = (RowReader::new(self), &image.shape);
        let pixel_bits =
            u64::from(shape.bits[0]) * if shape.planar { 1 } else { shape.bits.len() as u64 };
        for chunk in image.distinct_chunks() {
            let mut theirs = match decoder.read_chunk(chunk as u32) {
                Ok(theirs) => theirs,
                Err(error) => return Ok(Opinion::Unread(error.to_string())),
            };
            let mut theirs = theirs.as_buffer(0);
            let theirs = theirs.as_bytes_mut();
            let (width, height) = decoder.chunk_data_dimensions(chunk as u32);
            let row_bits = u64::from(width) * pixel_bits;
            if theirs.len() as u64 != row_bits.div_ceil(8) * u64::from(height) {
                return Ok(Opinion::Unread("it leaves out samples".into()));
            }
            self.undo_conversions(image, theirs);

            let Rows { plane, range } = geometry.chunk_rows(chunk);
            let mut ours = Vec::new();
            reader.append(image, &Rows { plane, range }, &mut ours)?;
            let (ours, theirs) = (
                ours.chunks(geometry.planes[plane].row_len as usize),
                theirs.chunks(row_bits.div_ceil(8) as usize),
            );
            let whole_bytes = ..(row_bits / 8) as usize;
            if ours.zip(theirs).any(|(ours, theirs)| ours[whole_bytes] != theirs[whole_bytes]) {
                return Err(Error::mismatch(
                    image.chunk_place(chunk),
                    "the tiff crate decodes other pixels",
                ));
            }
            self.advance(0)?;
        }
        Ok(Opinion::Same)
    }

    /// The crate gives samples in the host's byte order, with black as zero.
    fn undo_conversions(&self, image: &Image, samples: &mut [u8]) {
        let host = if cfg!(target_endian = "big") { ByteOrder::Big } else { ByteOrder::Little };
        if self.byte_order() != host {
            samples.chunks_mut(image.shape.bits[0].div_ceil(8).into()).for_each(<[u8]>::reverse);
        }
        if image.photometric() == Some(WHITE_IS_ZERO) {
            samples.iter_mut().for_each(|byte| *byte = !*byte);
        }
    }
}

enum Opinion {
    Same,
    Unread(String),
}

const WHITE_IS_ZERO: u16 = 0;

/// What the crate reads without an error, but not as libtiff does.
fn beyond_the_tiff_crate(image: &Image) -> Option<&'static str> {
    let bits = image.shape.bits[0];
    if !image
        .quirks
        .iter()
        .all(|quirk| ["sparse-chunks", "shared-chunks", "link-to-end"].contains(quirk))
    {
        Some("the tags are odd")
    } else if image.shape.subsampling.is_some() {
        Some("the chroma is subsampled")
    } else if !bits.is_power_of_two() || image.shape.bits.iter().any(|&other| other != bits) {
        Some("the samples are of an odd size")
    } else if image.photometric() == Some(WHITE_IS_ZERO)
        && (image.sample_format() != 1 || image.shape.bits.len() > 1)
    {
        Some("it inverts the samples")
    } else {
        None
    }
}
