//! Timing that is fair on a noisy machine.

use std::time::Instant;

use anyhow::Result;

pub(crate) type Contender<'a> = &'a mut dyn FnMut() -> Result<()>;

/// Runs the contenders in turn, `rounds` times over, and returns the best seconds of each.
pub(crate) fn race<const N: usize>(
    rounds: usize,
    contenders: [Contender<'_>; N],
) -> Result<[f64; N]> {
    Ok(race_peer(|| Ok(()), rounds, (&[], |(): &()| Ok(())), contenders)?.1)
}

/// [`race`] beside a peer that comes in several builds, of which the fastest counts.
///
/// `prepare` runs off the clock before each run of the peer, and so before each round.
pub(crate) fn race_peer<B, const N: usize>(
    prepare: impl Fn() -> Result<()>,
    rounds: usize,
    (builds, mut peer): (&[B], impl FnMut(&B) -> Result<()>),
    mut contenders: [Contender<'_>; N],
) -> Result<(f64, [f64; N])> {
    let (mut peers_best, mut best) = (f64::INFINITY, [f64::INFINITY; N]);
    for _ in 0..rounds {
        for build in builds {
            prepare()?;
            time(&mut || peer(build), &mut peers_best)?;
        }
        contenders.iter_mut().zip(&mut best).try_for_each(|(it, best)| time(it, best))?;
    }
    Ok((peers_best, best))
}

/// [`race`] for contenders that differ only in a value. `prepare` runs off the clock.
pub(crate) fn race_each<T>(
    rounds: usize,
    contenders: &[T],
    prepare: impl Fn(&T) -> Result<()>,
    run: impl Fn(&T) -> Result<()>,
) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..rounds {
        for (contender, best) in contenders.iter().zip(&mut best) {
            prepare(contender)?;
            time(&mut || run(contender), best)?;
        }
    }
    Ok(best)
}

fn time(contender: Contender<'_>, best: &mut f64) -> Result<()> {
    let start = Instant::now();
    contender()?;
    *best = best.min(start.elapsed().as_secs_f64());
    Ok(())
}

pub(crate) fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub(crate) fn lowest(figures: &[f64]) -> f64 {
    figures.iter().copied().fold(f64::INFINITY, f64::min)
}

pub(crate) fn highest(figures: &[f64]) -> f64 {
    figures.iter().copied().fold(0.0, f64::max)
}
