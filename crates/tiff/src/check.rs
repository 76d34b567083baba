//! Decoding everything, to see whether it can be done.

use crate::digest::Digest;
use crate::rows::RowReader;
use crate::{Error, Oddities, Tiff, pipeline};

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
    /// How many chunks decoded in full. Images that are
    /// [unreadable](crate::Image::unreadable_because) are checked only for being all there.
    pub sound_chunks: usize,
    /// How many chunks did not.
    pub damaged_chunks: usize,
    /// The first few errors, each with its place.
    pub damage: Vec<Error>,
    /// What was unusual about the chunks.
    pub oddities: Oddities,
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
    /// Decodes every chunk that can be decoded, and goes on past damage.
    pub fn check(&self) -> Result<Check, Error> {
        let mut findings: Vec<Finding> = self.images.iter().map(|_| Finding::default()).collect();
        let mut sound = Vec::new();
        for (index, (image, finding)) in self.images.iter().zip(&mut findings).enumerate() {
            if let Err(error) = image.require_sound_tags() {
                finding.damage.push(error);
                continue;
            }
            for chunk in image.distinct_chunks() {
                match self.require_sound_chunk(image, chunk) {
                    Ok(()) => sound.extend(image.decoding().map(|_| (index, chunk))),
                    Err(error) => finding.record(Err(error))?,
                }
            }
        }
        if !sound.is_empty() {
            self.require_within_limit()?;
        }

        let length = |&(image, chunk): &(usize, usize)| {
            self.images[image].decoding().map_or(0, |decoding| decoding.geometry.chunk_len(chunk))
        };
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
            |band| self.decode_band(band),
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

    fn decode_band(&self, band: &[(usize, usize)]) -> Vec<(usize, ChunkOutcome)> {
        let mut reader = RowReader::new(self);
        let outcomes = band.iter().map(|&(image, chunk)| {
            let mut digest = Digest::default();
            let visited = reader.visit_chunk(&self.images[image], chunk, |rows, pixels| {
                digest += Digest::of(rows, pixels);
            });
            let oddities = reader.take_oddities().pop().unwrap_or_default().1;
            (image, visited.map(|()| (digest, oddities)))
        });
        outcomes.collect()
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
            Err(error) => {
                self.damaged_chunks += 1;
                self.damage.extend((self.damage.len() < ERRORS_KEPT).then_some(error));
            }
        }
        Ok(())
    }
}
