//! Sparing Deflate and Zstandard a search that would not pay.
//!
//! Each has a fixed level, and quicker ways to encode. In noise those do as well, since short
//! matches cost as much as they save. A sample tells whether the chunks at hand are like that.

use std::io;

/// Encodes its input in place of what the vector held.
pub(crate) type Way<'a> = &'a dyn Fn(&[u8], &mut Vec<u8>) -> io::Result<()>;

pub(crate) struct Ladder<'a> {
    /// The quickest first, each with the thousandths by which it may be larger on the sample.
    pub(crate) quick: &'a [(Way<'a>, usize)],
    pub(crate) thorough: Way<'a>,
    pub(crate) sample_len: usize,
}

impl Ladder<'_> {
    pub(crate) fn encode(&self, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> io::Result<()> {
        if plain.iter().map(|chunk| chunk.len()).sum::<usize>() < 4 * self.sample_len {
            return smaller_of([self.quick[0].0, self.thorough], plain, stored);
        }
        each(self.choose(&typical_stretches(plain, self.sample_len))?, plain, stored)
    }

    fn choose(&self, sample: &[&[u8]]) -> io::Result<Way<'_>> {
        let mut scratch = Vec::new();
        let mut size = |way: Way<'_>| -> io::Result<usize> {
            sample.iter().map(|plain| way(plain, &mut scratch).map(|()| scratch.len())).sum()
        };
        let bar = size(self.thorough)?;
        // So little is left of a flat sample that it is a poorer guide.
        let doubt = if bar * FLAT < self.sample_len { 30 } else { 0 };
        for &(way, allowance) in self.quick {
            if size(way)? * 1000 <= bar * (1000 + allowance - doubt) {
                return Ok(way);
            }
        }
        Ok(self.thorough)
    }
}

const FLAT: usize = 16;

pub(crate) fn each(way: Way<'_>, plain: &[&[u8]], stored: &mut [Vec<u8>]) -> io::Result<()> {
    plain.iter().zip(stored).try_for_each(|(plain, stored)| way(plain, stored))
}

pub(crate) fn smaller_of(
    [one, other]: [Way<'_>; 2],
    plain: &[&[u8]],
    stored: &mut [Vec<u8>],
) -> io::Result<()> {
    let mut second = Vec::new();
    plain.iter().zip(stored).try_for_each(|(plain, stored)| {
        one(plain, stored)?;
        other(plain, &mut second)?;
        if second.len() < stored.len() {
            std::mem::swap(stored, &mut second);
        }
        Ok(())
    })
}

/// About `length` bytes like those that make up most of the result: half of all the changes are in
/// busier stretches, and half in flatter ones.
fn typical_stretches<'a>(chunks: &[&'a [u8]], length: usize) -> Vec<&'a [u8]> {
    let changes = |stretch: &[u8]| {
        let starts = stretch.as_chunks::<251>().0.iter();
        starts.filter(|start| start[..4] != start[4..8]).count()
    };
    let stretches = chunks.iter().flat_map(|chunk| chunk.chunks(length));
    let mut stretches: Vec<_> = stretches.map(|stretch| (changes(stretch), stretch)).collect();
    stretches.sort_by_key(|&(changes, _)| changes);
    let mut flatter = stretches.iter().map(|&(changes, _)| changes).sum::<usize>() / 2;
    let (mut sample, mut taken) = (Vec::new(), 0);
    for (changes, stretch) in stretches {
        if changes >= flatter && taken < length {
            sample.push(stretch);
            taken += stretch.len();
        }
        flatter = flatter.saturating_sub(changes);
    }
    sample
}
