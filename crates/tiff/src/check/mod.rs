//! Decoding everything, to see whether it can be done.

mod shaped;
mod unchecked;

use lzwkit_filter::Error as FilterError;

use self::shaped::Checker;
pub use self::unchecked::Unchecked;
use crate::digest::Digest;
use crate::rows::RowReader;
use crate::{Error, Image, Oddities, Tiff, pipeline};

/// What [`Tiff::check`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Check {
    /// One for each of [`Tiff::images`].
    pub images: Vec<Finding>,
    /// Damage outside the images.
    pub damage: Vec<Error>,
}

/// What decoding one image showed.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Finding {
    /// How many chunks decoded in full.
    pub sound_chunks: usize,
    /// How many chunks did not.
    pub damaged_chunks: usize,
    /// The first few errors, each with its place.
    pub damage: Vec<Error>,
    /// What was unusual about the chunks.
    pub oddities: Oddities,
    /// Why some or all chunks were checked only for being there, if they were.
    pub unchecked: Option<Unchecked>,
    pub(crate) digest: Digest,
}

impl Check {
    /// All the damage that was found.
    pub fn all_damage(&self) -> impl Iterator<Item = &Error> {
        self.damage.iter().chain(self.images.iter().flat_map(|image| &image.damage))
    }

    /// How many places are damaged, with those whose errors were not kept.
    pub fn damaged_places(&self) -> usize {
        let in_images =
            self.images.iter().map(|image| image.damaged_chunks.max(image.damage.len()));
        self.damage.len() + in_images.sum::<usize>()
    }
}

impl Tiff<'_> {
    /// Decodes every chunk that can be decoded, lossy ones too, and goes on past damage.
    pub fn check(&self) -> Result<Check, Error> {
        self.check_by(|index| {
            Ok(Checker::new(self, &self.images[index])?.map_or(Way::Pixels, Way::Codes))
        })
    }

    /// For each image that is `wanted`, the digest of its pixels. Damage to those is an error.
    pub(crate) fn digests(&self, wanted: impl Fn(usize) -> bool) -> Result<Vec<Digest>, Error> {
        let check = self.check_by(|it| Ok(if wanted(it) { Way::Pixels } else { Way::Unread }))?;
        let digest = |it: Finding| it.damage.into_iter().next().map_or(Ok(it.digest), Err);
        check.images.into_iter().map(digest).collect()
    }

    fn check_by<'s>(
        &'s self,
        way: impl Fn(usize) -> Result<Way<'s>, Error>,
    ) -> Result<Check, Error> {
        let mut findings: Vec<Finding> = self.images.iter().map(|_| Finding::default()).collect();
        let (mut ways, mut sound) = (Vec::new(), Vec::new());
        for (index, (image, finding)) in self.images.iter().zip(&mut findings).enumerate() {
            let way = match image.require_sound_tags().and_then(|()| way(index)) {
                Ok(way) => way,
                Err(error @ Error::Io(_)) => return Err(error),
                Err(error) => {
                    finding.damage.push(error);
                    ways.push(Way::Unread);
                    continue;
                }
            };
            if let (Way::Pixels, Some(why)) = (&way, image.unreadable_because()) {
                finding.unchecked = Some(match self.options.has_coder(image.compression) {
                    true => Unchecked::Tags(why.into()),
                    false => Unchecked::Codec(image.codec_name()),
                });
            }
            for chunk in image.distinct_chunks() {
                match self.require_sound_chunk(image, chunk) {
                    Ok(()) => sound.extend(way.covers(image, chunk).then_some((index, chunk))),
                    Err(error) => finding.record(Err(error))?,
                }
            }
            ways.push(way);
        }
        if !sound.is_empty() {
            self.require_within_limit()?;
        }

        let length = |&(image, chunk): &(usize, usize)| self.images[image].work_len(chunk);
        let mut rest = &sound[..];
        let bands = std::iter::from_fn(|| {
            let mut weight = 0;
            let count = rest.iter().take_while(|chunk| {
                weight < BAND && {
                    weight += length(chunk);
                    true
                }
            });
            let band = rest.split_off(..count.count()).filter(|band| !band.is_empty())?;
            Some(Ok((band, 2 * weight.min(RowReader::MAX_WHOLE))))
        });
        pipeline::run(
            self.options.memory,
            bands,
            |band| self.decode_band(band, &ways),
            |outcomes| {
                outcomes
                    .into_iter()
                    .try_for_each(|(image, outcome)| findings[image].record(outcome))
            },
        )?;

        let unreadable = self.tree.dangling.iter().take(ERRORS_KEPT);
        let damage = unreadable
            .map(|pointer| Error::malformed(&pointer.place, "this is not a readable directory"));
        Ok(Check { images: findings, damage: damage.collect() })
    }

    fn decode_band(&self, band: &[(usize, usize)], ways: &[Way<'_>]) -> Vec<(usize, ChunkOutcome)> {
        let mut reader = RowReader::new(self);
        let outcomes = band.iter().map(|&(image, chunk)| {
            if let Way::Codes(checker) = &ways[image] {
                return (image, checker.check(chunk).map(|oddities| (Digest::default(), oddities)));
            }
            let digest = reader.digest(&self.images[image], chunk);
            let oddities = reader.take_oddities().pop().unwrap_or_default().1;
            (image, digest.map(|digest| (digest, oddities)))
        });
        outcomes.collect()
    }
}

/// How an image's chunks are read.
enum Way<'a> {
    Pixels,
    Codes(Checker<'a>),
    Unread,
}

impl Way<'_> {
    fn covers(&self, image: &Image, chunk: usize) -> bool {
        match self {
            Self::Pixels => image.decoding().is_some(),
            Self::Codes(checker) => checker.covers(chunk),
            Self::Unread => false,
        }
    }
}

type ChunkOutcome = Result<(Digest, Oddities), Error>;

const BAND: u64 = 512 << 10;
const ERRORS_KEPT: usize = 20;

impl Finding {
    fn record(&mut self, outcome: ChunkOutcome) -> Result<(), Error> {
        match outcome {
            Ok((digest, oddities)) => {
                self.sound_chunks += 1;
                self.digest += digest;
                self.oddities |= oddities;
            }
            Err(error @ (Error::Io(_) | Error::Cancelled)) => return Err(error),
            Err(Error::Chunk { cause: FilterError::Unsupported { what }, .. }) => {
                self.unchecked.get_or_insert(Unchecked::Variant(what));
            }
            Err(error) => {
                self.damaged_chunks += 1;
                self.damage.extend((self.damage.len() < ERRORS_KEPT).then_some(error));
            }
        }
        Ok(())
    }
}
