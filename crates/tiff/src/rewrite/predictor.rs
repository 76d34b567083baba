//! Choosing a predictor for each image, or stack of like images.
//!
//! The choice depends only on the pixels and on the layout of the result, so a second run makes
//! the same one.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::plan::{Plan, Target};
use super::transcode::transcode;
use super::{Codec, PredictorChoice, Settings};
use crate::image::{FLOATING_POINT, Geometry, HORIZONTAL, NO_PREDICTOR, Rows, predictor_for};
use crate::rows::RowReader;
use crate::structure::compression;
use crate::{ByteOrder, Effort, Error, Image};

pub(super) fn choose(
    plan: &Plan<'_>,
    target: &Target,
    settings: &Settings,
) -> Result<Vec<u16>, Error> {
    let images = 0..plan.treatments.len();
    let candidates: Vec<Vec<u16>> =
        images.clone().map(|image| candidates(plan, image, target, settings.predictor)).collect();
    // Searching for Clear codes or trying high levels would cost much and hardly change the order.
    let effort = match (target.compression, settings.effort) {
        (compression::LZW, Effort::Normal) | (_, Effort::Max) => Effort::Normal,
        _ => Effort::Fast,
    };
    let trial = Target::new(plan, Codec::Registered(target.compression), effort)?;

    let stacks = stacks(plan, &candidates);
    let sizes = if settings.effort == Effort::Max {
        try_in_full(plan, &trial, &candidates)?
    } else {
        let spread = |stack: &Vec<usize>| {
            stack.iter().copied().step_by(stack.len().div_ceil(MOST_TRIED)).collect::<Vec<_>>()
        };
        let tried: Vec<usize> = stacks.iter().flat_map(spread).collect();
        let outcomes: Vec<_> = (tried.par_iter())
            .map(|&image| try_on_samples(plan, image, &trial, &candidates[image]))
            .collect();
        let mut sizes = vec![Vec::new(); candidates.len()];
        for (image, outcome) in tried.into_iter().zip(outcomes) {
            sizes[image] = outcome?;
        }
        sizes
    };

    let mut chosen = vec![NO_PREDICTOR; candidates.len()];
    for stack in stacks {
        let total = |round| stack.iter().filter_map(|&image| sizes[image].get(round)).sum::<u64>();
        let best = (0..).map(total).zip(&candidates[stack[0]]).min();
        stack.iter().for_each(|&image| chosen[image] = best.map_or(NO_PREDICTOR, |best| *best.1));
    }
    Ok(images.map(|image| chosen[plan.owner(image)]).collect())
}

/// How many images of a stack are sampled.
const MOST_TRIED: usize = 16;

/// Groups the images that must get one predictor. Readers such as tifffile take the tags of a
/// stack's first page for all its pages, and would return wrong pixels without a word.
fn stacks(plan: &Plan<'_>, candidates: &[Vec<u16>]) -> Vec<Vec<usize>> {
    let mut stacks = BTreeMap::<_, Vec<usize>>::new();
    for (index, (image, candidates)) in plan.tiff.images.iter().zip(candidates).enumerate() {
        let form = (image.width(), image.height(), image.bits_per_sample(), candidates);
        stacks.entry(form).or_default().push(index);
    }
    stacks.into_values().collect()
}

fn candidates(plan: &Plan<'_>, index: usize, target: &Target, choice: PredictorChoice) -> Vec<u16> {
    let image = &plan.tiff.images[index];
    let Some(geometry) = plan.geometry(index).filter(|_| !target.is_uncompressed()) else {
        return vec![NO_PREDICTOR];
    };
    let imagej_reads = |predictor| {
        predictor == HORIZONTAL
            && target.compression == compression::LZW
            && image.shape.bits[0] <= 16
    };
    let is_usable = |&predictor: &u16| {
        geometry.planes.iter().all(|plane| predictor_for(predictor, plane).is_some())
            && (!plan.is_imagej || imagej_reads(predictor))
    };
    let present = Some(image.predictor).filter(is_usable);
    let mut candidates = match choice {
        PredictorChoice::None => vec![NO_PREDICTOR],
        PredictorChoice::Keep => vec![present.unwrap_or(NO_PREDICTOR)],
        PredictorChoice::Auto => {
            let portable = portable_predictor(image, plan.tiff.byte_order()).filter(is_usable);
            [Some(NO_PREDICTOR), portable, present].into_iter().flatten().collect()
        }
    };
    candidates.dedup();
    candidates
}

/// Readers in use get the other combinations wrong, so those are never newly chosen.
fn portable_predictor(image: &Image, order: ByteOrder) -> Option<u16> {
    let bits = image.shape.bits[0];
    match image.sample_format() {
        _ if image.shape.subsampling.is_some()
            || image.shape.bits.iter().any(|&other| other != bits) =>
        {
            None
        }
        3 if order == ByteOrder::Little => Some(FLOATING_POINT),
        1..=3 if bits <= 32 => Some(HORIZONTAL),
        _ => None,
    }
}

fn try_in_full(
    plan: &Plan<'_>,
    trial: &Target,
    candidates: &[Vec<u16>],
) -> Result<Vec<Vec<u64>>, Error> {
    let rounds = candidates.iter().map(Vec::len).max().unwrap_or(0);
    let mut sizes = vec![vec![0; rounds]; candidates.len()];
    if rounds > 1 {
        let predictors = |round| {
            candidates
                .iter()
                .map(|list: &Vec<u16>| *list.get(round).unwrap_or(&NO_PREDICTOR))
                .collect()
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

fn try_on_samples(
    plan: &Plan<'_>,
    index: usize,
    trial: &Target,
    candidates: &[u16],
) -> Result<Vec<u64>, Error> {
    let Some(geometry) = plan.geometry(index).filter(|_| candidates.len() > 1) else {
        return Ok(vec![0]);
    };
    let (image, mut reader) = (&plan.tiff.images[index], RowReader::new(plan.tiff));
    let mut samples = Vec::new();
    for rows in sample_rows(geometry, &plan.chunks_of(index)) {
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
    let encoded = trial.filter.encode_chunks(&plain, &mut stored);
    encoded.map_err(|cause| Error::in_chunk(image.place.clone(), cause))?;
    let total = |round: usize| {
        stored[round * samples.len()..][..samples.len()]
            .iter()
            .map(|sample| sample.len() as u64)
            .sum()
    };
    Ok((0..candidates.len()).map(total).collect())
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
