//! Why an image is carried over, byte for byte.

use std::fmt;

use crate::rows::RowReader;
use crate::{Error, Image, Oddities, Oddity, Tiff, compression};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Carried {
    /// Its pixels cannot be decoded, or its chunks cannot be told apart, for this reason.
    Unreadable(String),
    ForUndoRecord,
    /// It is in this compression, fax or WebP, and the list has nothing to match that.
    NotAsked(u16),
    NoCodecFits,
    NothingToGain,
    /// What decoding it showed.
    Unsound(String),
}

impl Carried {
    /// Decodes an image whose codec needs its shape, to see whether its pixels are all there is to it.
    pub(super) fn if_unsound(tiff: &Tiff<'_>, image: &Image) -> Result<Option<Self>, Error> {
        let mut reader = RowReader::new(tiff);
        let outcome = image.distinct_chunks().try_for_each(|chunk| {
            reader.visit_blocks(image, chunk, |_, _| tiff.advance(0))?;
            let mut oddities = reader.take_oddities().into_iter();
            oddities.try_for_each(|(chunk, oddities)| require_only_pixels(image, chunk, oddities))
        });
        match outcome {
            Ok(()) => Ok(None),
            Err(error @ Error::Chunk { .. }) => Ok(Some(Self::Unsound(error.to_string()))),
            Err(error) => Err(error),
        }
    }
}

/// Fax and WebP have no checksum, so data that is left over may be rows that damage has pushed out.
pub(super) fn require_only_pixels(
    image: &Image,
    chunk: usize,
    oddities: Oddities,
) -> Result<(), Error> {
    if oddities.contains(Oddity::SurplusData) || oddities.contains(Oddity::JunkAfterEnd) {
        let (filter, detail) =
            (image.require_decoding()?.filter.name(), "more follows its last row".into());
        let cause = lzwkit_filter::Error::Invalid { filter, detail };
        return Err(Error::in_chunk(image.chunk_place(chunk), cause));
    }
    Ok(())
}

impl fmt::Display for Carried {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(why) | Self::Unsound(why) => f.write_str(why),
            Self::ForUndoRecord => {
                f.write_str("the undo record can rebuild only uncompressed, LZW and PackBits data")
            }
            Self::NotAsked(number) => write!(
                f,
                "{} is recoded only if the codec is none, or g4 or webp is among the codecs",
                compression::name(*number)
            ),
            Self::NoCodecFits => f.write_str("no codec that was asked for fits such an image"),
            Self::NothingToGain => f.write_str("no codec that was asked for makes it smaller"),
        }
    }
}
