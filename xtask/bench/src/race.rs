//! Timing that is fair on a noisy machine.

use std::time::Instant;

use anyhow::Result;

pub(crate) type Contender<'a> = &'a mut dyn FnMut() -> Result<()>;

/// Runs the contenders in turn, `rounds` times over, and returns the best seconds of each.
pub(crate) fn race<const N: usize>(
    rounds: usize,
    contenders: [Contender<'_>; N],
) -> Result<[f64; N]> {
    race_after(|| Ok(()), rounds, contenders)
}

/// [`race`], with `prepare` run off the clock before each round.
pub(crate) fn race_after<const N: usize>(
    prepare: impl Fn() -> Result<()>,
    rounds: usize,
    mut contenders: [Contender<'_>; N],
) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        prepare()?;
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            contender()?;
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(best)
}

pub(crate) fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
