//! How hard Deflate and Zstandard have to work.
//!
//! Each has a ladder of ways to encode, from quick to thorough. The bar is what libtiff's default
//! level makes of the source's own chunks. A sample shows the lowest rung that clears it: in noise
//! that is the first, since short matches cost more than they save, and chunks that join many small
//! ones are ahead from the start.

use std::io;

/// Encodes its input in place of what the vector held.
pub(crate) type Way<'a> = &'a dyn Fn(&[u8], &mut Vec<u8>) -> io::Result<()>;

pub(crate) struct Ladder<'a> {
    /// At least two. The last is taken on trust.
    pub(crate) rungs: &'a [Way<'a>],
    /// The way that sets the bar, and the length of its chunks.
    pub(crate) rival: (Way<'a>, usize),
}

impl Ladder<'_> {
    pub(crate) fn encode(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> io::Result<()> {
        let (rival_len, last) = (self.rival.1, self.rungs.len() - 1);
        let sample_len = if rival_len <= WINDOW { WINDOW.max(2 * rival_len) } else { WINDOW };
        let sample = busiest_stretch(plain, sample_len);
        let is_ahead = rival_len <= sample.len() / 2;
        let total: usize = plain.iter().map(|chunk| chunk.len()).sum();
        let chosen =
            (total >= 8 * sample.len()).then(|| self.climb(sample, is_ahead)).transpose()?;

        for (plain, stored) in plain.iter().zip(stored) {
            self.rungs[chosen.unwrap_or(0)](plain, stored)?;
            // A sample says little about a flat chunk.
            let is_doubtful = !is_ahead && is_flat(plain, stored);
            let second = match chosen {
                None => last,
                Some(0) if is_doubtful => last,
                Some(0) if stored.len() >= plain.len() => 1,
                Some(_) if is_doubtful => 0,
                Some(_) => continue,
            };
            improve(self.rungs[second], plain, stored)?;
        }
        Ok(())
    }

    /// The rung for chunks that are like `sample`, which `is_ahead` if it joins the rival's.
    fn climb(&self, sample: &[u8], is_ahead: bool) -> io::Result<usize> {
        let (mut scratch, (rival, rival_len)) = (Vec::new(), self.rival);
        let mut size = |way: Way<'_>, plain| way(plain, &mut scratch).map(|()| scratch.len());
        let pieces = sample.chunks(rival_len.max(1)).map(|piece| size(rival, piece));
        let bar = pieces.sum::<io::Result<usize>>()?;
        // A sample may flatter, and the longer the rival's chunks, the less makes up for that.
        let bar = bar - bar * (rival_len >> 10).min(50) / 2000;
        let (first, last) = (size(self.rungs[0], sample)?, self.rungs.len() - 1);
        if !is_ahead {
            return Ok(if first <= bar { 0 } else { last });
        }
        for rung in 1..last {
            let size = size(self.rungs[rung], sample)?;
            // A search sees rows that repeat, as the first rung and the rival may not.
            if first <= bar.min(size + size / 32) {
                return Ok(0);
            } else if size <= bar {
                return Ok(rung);
            }
        }
        Ok(last)
    }
}

/// Encodes `plain` another way, and keeps that if it is smaller than `stored`.
pub(crate) fn improve(way: Way<'_>, plain: &[u8], stored: &mut Vec<u8>) -> io::Result<()> {
    let mut other = Vec::new();
    way(plain, &mut other)?;
    if other.len() < stored.len() {
        *stored = other;
    }
    Ok(())
}

pub(crate) fn is_flat(plain: &[u8], stored: &[u8]) -> bool {
    stored.len() < plain.len() / 8
}

/// Of a few stretches, the one with the fewest runs: such stretches make up most of the result.
fn busiest_stretch<'a>(chunks: &[&'a [u8]], length: usize) -> &'a [u8] {
    let stretches = chunks.iter().flat_map(|chunk| chunk.chunks(length));
    let changes = |stretch: &&[u8]| {
        let starts = stretch.as_chunks::<61>().0.iter();
        starts.filter(|start| start[..4] != start[4..8]).count()
    };
    let step = stretches.clone().count().div_ceil(6).max(1);
    stretches.skip(step / 2).step_by(step).max_by_key(changes).unwrap_or_default()
}

/// As far back as Deflate looks.
const WINDOW: usize = 32 << 10;
