//! Choosing a codec for each image, or stack of like images.
//!
//! The image's shape and the readers say which codecs may serve. If several do, a `trial` picks.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::carried::Carried;
use super::readability::Readability;
use super::settings::Settings;
use super::strips;
use super::trial::{Candidate, Sampling, Trial};
use crate::coder::{Coder, Tuning};
use crate::image::{Coding, Decoding};
use crate::{Error, Image, Tiff, compression};

/// The compression number that an image gets, or why it gets none.
pub(super) type Choice = Result<u16, Carried>;

/// When fax and WebP images are decoded to see whether they are sound.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scrutiny {
    Before,
    /// Only as they are recoded. Damage then fails the attempt.
    Later,
}

pub(super) struct Chooser<'a> {
    pub(super) tiff: &'a Tiff<'a>,
    pub(super) settings: &'a Settings,
    pub(super) readability: &'a Readability,
    /// The compression numbers to choose from. Of two that do equally well, the first is taken.
    pub(super) list: Vec<u16>,
    /// For each image, whether the undo record needs its stored bytes.
    pub(super) are_carried: Vec<bool>,
    pub(super) scrutiny: Scrutiny,
}

/// Images that must get one codec. Readers such as tifffile take the tags of a stack's first page
/// for all its pages.
struct Stack {
    images: Vec<usize>,
    /// Never empty.
    candidates: Vec<Candidate>,
    /// Whether the images are carried over unless a candidate is smaller.
    may_stay: bool,
}

impl Chooser<'_> {
    /// One for each image.
    pub(super) fn choose(&self) -> Result<Vec<Choice>, Error> {
        let (mut choices, stacks) = self.stacks()?;
        let picks: Vec<_> = stacks.par_iter().map(|stack| self.pick(stack)).collect();
        for (stack, pick) in stacks.iter().zip(picks) {
            let pick = pick?;
            stack.images.iter().for_each(|&image| choices[image] = pick.clone());
        }
        Ok(choices)
    }

    /// About how many bytes the file comes to, by samples alone.
    pub(super) fn estimate(&self) -> Result<u64, Error> {
        let mut size = self.tiff.tree.bytes.size;
        for stack in self.stacks()?.1.iter().filter(|it| it.candidates[0].is_welcome) {
            let sizes = self.trial(stack).on_samples(&stack.candidates, Sampling::TO_ESTIMATE)?;
            let (before, after) = (self.stored_len(stack), sizes.into_iter().min().unwrap_or(0));
            let after = if stack.may_stay { after.min(before) } else { after };
            size = size.saturating_add(after).saturating_sub(before);
        }
        Ok(size)
    }

    /// The images that can be recoded. The choices of the others are final.
    fn stacks(&self) -> Result<(Vec<Choice>, Vec<Stack>), Error> {
        let tuning = Tuning { effort: self.settings.effort, ..Tuning::default() };
        let coder = |&number: &u16| Ok((number, self.tiff.options.require_coder(number, tuning)?));
        let coders: Vec<(u16, Coder)> =
            self.list.iter().map(coder).collect::<Result<_, Error>>()?;
        let indexes = (0..self.tiff.images.len()).into_par_iter();
        let outcomes: Vec<_> = indexes.map(|index| self.candidates(index, &coders)).collect();

        let (mut choices, mut stacks) = (Vec::new(), BTreeMap::new());
        for (index, (image, outcome)) in self.tiff.images.iter().zip(outcomes).enumerate() {
            choices.push(outcome?.map(|candidates| {
                let numbers: Vec<u16> = candidates.iter().map(|it| it.compression).collect();
                let (first, may_stay) = (numbers[0], self.may_stay(image));
                let key =
                    (image.width(), image.height(), image.bits_per_sample(), numbers, may_stay);
                let new = Stack { images: Vec::new(), candidates, may_stay };
                stacks.entry(key).or_insert(new).images.push(index);
                first
            }));
        }
        Ok((choices, stacks.into_values().collect()))
    }

    fn candidates(
        &self,
        index: usize,
        coders: &[(u16, Coder)],
    ) -> Result<Result<Vec<Candidate>, Carried>, Error> {
        let image = &self.tiff.images[index];
        let decoding = match self.recodable(index, coders) {
            Ok(decoding) => decoding,
            Err(why) => return Ok(Err(why)),
        };
        let fitting =
            coders.iter().filter(|(number, coder)| self.fits((image, decoding), *number, coder));
        let candidate = |(compression, coder): &(u16, Coder)| {
            let predictors = self.readability.candidates(self.tiff, index, *compression).allowed;
            let is_welcome =
                self.readability.welcomes(self.tiff, index, *compression, predictors[0]);
            Candidate { compression: *compression, coder: coder.clone(), predictors, is_welcome }
        };
        let mut candidates: Vec<Candidate> = fitting.map(candidate).collect();
        // If the readers stand against all, the one that is left meets their objection.
        match candidates.iter().any(|it| it.is_welcome) {
            true => candidates.retain(|it| it.is_welcome),
            false => candidates.truncate(1),
        }
        if candidates.is_empty() {
            return Ok(Err(Carried::NoCodecFits));
        }
        let is_scrutinised = image.shaped.is_some() && self.scrutiny == Scrutiny::Before;
        let unsound = if is_scrutinised { Carried::if_unsound(self.tiff, image)? } else { None };
        Ok(unsound.map_or(Ok(candidates), Err))
    }

    fn recodable(&self, index: usize, coders: &[(u16, Coder)]) -> Result<&Decoding, Carried> {
        let image = &self.tiff.images[index];
        let unreadable = |why: &str| Carried::Unreadable(why.into());
        let decoding = image
            .decoding()
            .ok_or_else(|| unreadable(image.unreadable_because().unwrap_or_default()))?;
        // No other codec is likely to come near fax or WebP on the images that they hold.
        let is_asked =
            |(number, coder): &(u16, Coder)| *number == compression::NONE || coder.needs_shape();
        if image.shaped.is_some() && !coders.iter().any(is_asked) {
            Err(Carried::NotAsked(image.compression))
        } else if matches!(image.coding, Coding::Pinned(_)) {
            Err(unreadable("the lengths of its strips or tiles are not given"))
        } else if self.are_carried[index] {
            Err(Carried::ForUndoRecord)
        } else {
            Ok(decoding)
        }
    }

    fn fits(&self, (image, decoding): (&Image, &Decoding), number: u16, coder: &Coder) -> bool {
        const RGB: u16 = 2;
        if !coder.needs_shape() {
            return true;
        }
        let (shape, (geometry, _)) =
            (&image.shape, strips::cut(self.tiff, (image, decoding), number, self.settings));
        let is_customary = match number {
            compression::GROUP_4 => !shape.planar,
            compression::WEBP => shape.photometric == Some(RGB) && shape.sample_format == 1,
            _ => true,
        };
        // An undo record holds the padding of one unbroken run of rows.
        let is_one_run = !shape.planar && !(0..image.chunks.len()).any(|it| image.is_sparse(it));
        let has_filter =
            |chunk| coder.filter(shape.of_rows(geometry.chunk_rows(chunk).count())).is_some();
        is_customary
            && (is_one_run || shape.padding_mask() == 0)
            && [0, geometry.chunk_count() as usize - 1].into_iter().all(has_filter)
    }

    /// Recoding fax or WebP for no gain would only cost the file its undo record.
    fn may_stay(&self, image: &Image) -> bool {
        image.shaped.is_some() && !self.settings.force && self.list != [compression::NONE]
    }

    fn pick(&self, stack: &Stack) -> Result<Choice, Error> {
        let Stack { candidates, may_stay, .. } = stack;
        let trial = self.trial(stack);
        let mut best = &candidates[0];
        if candidates.len() > 1 {
            let sizes = trial.on_samples(candidates, Sampling::TO_CHOOSE)?;
            best = candidates.iter().zip(sizes).min_by_key(|it| it.1).map_or(best, |it| it.0);
        }
        // Samples of a page mislead easily, so only the whole can speak against the usual codec.
        let usual = candidates.iter().find(|it| it.compression == compression::GROUP_4);
        let mut size = None;
        if let Some(usual) = usual.filter(|it| it.compression != best.compression) {
            let (usual_size, other_size) = (trial.in_full(usual)?, trial.in_full(best)?);
            let is_clear = other_size + other_size / 32 < usual_size;
            (best, size) =
                if is_clear { (best, Some(other_size)) } else { (usual, Some(usual_size)) };
        }
        if *may_stay && size.map_or_else(|| trial.in_full(best), Ok)? >= self.stored_len(stack) {
            return Ok(Err(Carried::NothingToGain));
        }
        Ok(Ok(best.compression))
    }

    fn trial<'s>(&'s self, stack: &'s Stack) -> Trial<'s> {
        Trial { tiff: self.tiff, settings: self.settings, images: &stack.images }
    }

    fn stored_len(&self, stack: &Stack) -> u64 {
        stack.images.iter().map(|&image| self.tiff.images[image].stored_len()).sum()
    }
}
