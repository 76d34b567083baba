//! Choosing a predictor for each image, or stack of like images.
//!
//! The readers decide which predictors are allowed, and a trial picks among those. The trial
//! depends only on the pixels and on the layout of the result, so a second run picks the same.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::plan::Plan;
use super::readability::{Candidates, Readability};
use super::target::Target;
use super::transcode::transcode;
use crate::compression;
use crate::image::{Geometry, NO_PREDICTOR, Rows, predictor_for};
use crate::rows::RowReader;
use crate::{Effort, Error};

/// Sets the target's predictors, and what a bolder choice would save.
pub(super) fn choose(
    plan: &Plan<'_>,
    readability: &Readability,
    target: &mut Target,
    effort: Effort,
) -> Result<(), Error> {
    let images = 0..plan.treatments.len();
    let of_image =
        |image: usize| match target.compressions[image].filter(|_| plan.owner(image) == image) {
            Some(compression) => readability.candidates(plan.tiff, image, compression),
            None => Candidates::only(NO_PREDICTOR),
        };
    let candidates: Vec<Candidates> = images.clone().map(of_image).collect();
    // Searching for Clear codes or trying high levels would cost much and hardly change the order.
    let trial = Target::new(plan, |compression| match (compression, effort) {
        (compression::LZW, Effort::Normal) | (_, Effort::Max) => Effort::Normal,
        _ => Effort::Fast,
    })?;
    let is_thorough = effort == Effort::Max;
    let in_full = is_thorough.then(|| try_in_full(plan, &trial, &candidates)).transpose()?;

    let choose_for = |stack: &Vec<usize>| {
        let Candidates { allowed, withheld } = &candidates[stack[0]];
        let needs_samples = withheld.is_some() || (allowed.len() > 1 && !is_thorough);
        let all = [allowed, withheld.as_slice()].concat();
        let sampled =
            if needs_samples { try_stack(plan, stack, &trial, &all)? } else { vec![0; all.len()] };
        let size = |round: usize| match &in_full {
            Some(sizes) => stack.iter().map(|&image| sizes[image][round]).sum(),
            None => sampled[round],
        };
        let best = (0..allowed.len()).min_by_key(|&round| size(round)).unwrap_or(0);
        let forgone = sampled.get(allowed.len()).map_or(0, |&it| sampled[best].saturating_sub(it));
        Ok((allowed[best], forgone))
    };
    let stacks = stacks(plan, target, &candidates);
    let choices: Vec<Result<(u16, u64), Error>> = stacks.par_iter().map(choose_for).collect();

    let mut chosen = vec![NO_PREDICTOR; candidates.len()];
    for (stack, choice) in stacks.iter().zip(choices) {
        let (predictor, forgone) = choice?;
        stack.iter().for_each(|&image| chosen[image] = predictor);
        target.forgone_saving = target.forgone_saving.saturating_add(forgone);
    }
    target.predictors = images.map(|image| chosen[plan.owner(image)]).collect();
    Ok(())
}

/// How many images of a stack are sampled.
const MOST_TRIED: usize = 16;

/// Groups the images that must get one predictor. Readers such as tifffile take the tags of a
/// stack's first page for all its pages, and would return wrong pixels without a word.
fn stacks(plan: &Plan<'_>, target: &Target, candidates: &[Candidates]) -> Vec<Vec<usize>> {
    let mut stacks = BTreeMap::<_, Vec<usize>>::new();
    for (index, (image, candidates)) in plan.tiff.images.iter().zip(candidates).enumerate() {
        let form = (image.width(), image.height(), image.bits_per_sample());
        stacks
            .entry((form, target.compressions[index], &candidates.allowed))
            .or_default()
            .push(index);
    }
    stacks.into_values().collect()
}

fn try_in_full(
    plan: &Plan<'_>,
    trial: &Target,
    candidates: &[Candidates],
) -> Result<Vec<Vec<u64>>, Error> {
    let rounds = candidates.iter().map(|it| it.allowed.len()).max().unwrap_or(0);
    let mut sizes = vec![vec![0; rounds]; candidates.len()];
    if rounds > 1 {
        let predictors = |round| {
            candidates.iter().map(|it| *it.allowed.get(round).unwrap_or(&NO_PREDICTOR)).collect()
        };
        let targets: Vec<Target> = (0..rounds)
            .map(|round| Target { predictors: predictors(round), ..trial.clone() })
            .collect();
        transcode(plan, &targets, &mut |round, piece, payload| {
            sizes[piece.image()][round] += payload.write_to(&mut std::io::sink())?.len;
            Ok(())
        })?;
    }
    Ok(sizes)
}

/// About what the stack comes to with each of the candidates.
fn try_stack(
    plan: &Plan<'_>,
    stack: &[usize],
    trial: &Target,
    candidates: &[u16],
) -> Result<Vec<u64>, Error> {
    let tried = stack.par_iter().step_by(stack.len().div_ceil(MOST_TRIED));
    let outcomes: Vec<_> =
        tried.map(|&image| try_on_samples(plan, image, trial, candidates)).collect();
    let outcomes: Vec<Vec<f64>> = outcomes.into_iter().collect::<Result<_, _>>()?;
    let mean = |round| {
        outcomes.iter().map(|sizes: &Vec<f64>| sizes[round]).sum::<f64>() / outcomes.len() as f64
    };
    Ok((0..candidates.len()).map(|round| (mean(round) * stack.len() as f64) as u64).collect())
}

/// About what the image comes to with each of the candidates.
fn try_on_samples(
    plan: &Plan<'_>,
    index: usize,
    trial: &Target,
    candidates: &[u16],
) -> Result<Vec<f64>, Error> {
    let filter = trial.coder(index).and_then(|coder| coder.filter(None));
    let (Some(geometry), Some(filter)) = (plan.geometry(index), filter) else {
        return Ok(vec![0.0; candidates.len()]);
    };
    let chunks = plan.chunks_of(index);
    let (image, mut reader) = (&plan.tiff.images[index], RowReader::new(plan.tiff));
    let mut samples = Vec::new();
    for rows in sample_rows(geometry, &chunks) {
        let mut pixels = vec![0; geometry.len(&rows) as usize];
        reader.read(image, &rows, &mut pixels)?;
        pixels.truncate(4 * MAX_SAMPLE_LEN as usize);
        pixels.shrink_to_fit();
        samples.push((&geometry.planes[rows.plane], pixels));
    }

    let mut predicted = Vec::new();
    for &candidate in candidates {
        for (plane, pixels) in &samples {
            let mut pixels = pixels.clone();
            predictor_for(candidate, plane).inspect(|predictor| predictor.apply(&mut pixels));
            predicted.push(pixels);
        }
    }
    let plain: Vec<&[u8]> = predicted.iter().map(Vec::as_slice).collect();
    let mut stored = vec![Vec::new(); plain.len()];
    let encoded = filter.encode_chunks(&plain, &mut stored);
    encoded.map_err(|cause| Error::in_chunk(image.place.clone(), cause))?;
    let whole: u64 = chunks.iter().map(|&chunk| geometry.chunk_len(chunk)).sum();
    let sampled: usize = samples.iter().map(|(_, pixels)| pixels.len()).sum();
    let estimate = |round: usize| {
        let stored: usize =
            stored[round * samples.len()..][..samples.len()].iter().map(Vec::len).sum();
        stored as f64 * whole as f64 / sampled.max(1) as f64
    };
    Ok((0..candidates.len()).map(estimate).collect())
}

const MIN_SAMPLE_LEN: u64 = 4 << 10;
const MAX_SAMPLE_LEN: u64 = 16 << 10;

/// A few bands of rows, spread evenly over the chunks.
fn sample_rows(geometry: &Geometry, chunks: &[usize]) -> Vec<Rows> {
    let total: u64 = chunks.iter().map(|&chunk| geometry.chunk_len(chunk)).sum();
    let count = total.div_ceil(4 * MIN_SAMPLE_LEN).min(if total < 2 << 20 { 4 } else { 8 });
    let length =
        if count == 1 { total } else { (total / 128).clamp(MIN_SAMPLE_LEN, MAX_SAMPLE_LEN) };
    let sample = |number: u64| {
        // The middle of the n-th of `count` equal parts, in units of 1 / `scale` of a chunk.
        let (middle, scale) = ((2 * number + 1) * chunks.len() as u64, 2 * count);
        let Rows { plane, range } = geometry.chunk_rows(chunks[(middle / scale) as usize]);
        let held = range.end - range.start;
        let wanted = length.div_ceil(geometry.planes[plane].row_len).min(held);
        let start = range.start + (held / scale * (middle % scale)).min(held - wanted);
        Rows { plane, range: start..start + wanted }
    };
    (0..count).map(sample).collect()
}
