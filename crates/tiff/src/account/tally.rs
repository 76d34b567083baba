//! Telling offsets from chance.
//!
//! A number that equals the start of something proves little if the numbers beside it are dense:
//! a frame counter passes through every low offset. So hits are weighed against the misses of the
//! same source that have as many bits.

use super::numbers::Weight;

/// Where the numbers of one tag, in all directories, or of one gap have landed.
pub(super) struct Tally {
    /// How many entries the numbers come from.
    pub(super) entries: usize,
    misses: ByMagnitude,
    /// The starts of pages and chunks that were hit.
    on_pixels: Vec<(u64, Weight)>,
    /// The other starts that noise hit.
    by_noise: Vec<u64>,
}

impl Tally {
    pub(super) fn new() -> Self {
        Self {
            entries: 0,
            misses: ByMagnitude::of([]),
            on_pixels: Vec::new(),
            by_noise: Vec::new(),
        }
    }

    pub(super) fn miss(&mut self, number: u64) {
        self.misses.add(number);
    }

    pub(super) fn hit_pixels(&mut self, number: u64, weight: Weight) {
        self.on_pixels.push((number, weight));
    }

    pub(super) fn hit_by_noise(&mut self, number: u64) {
        self.by_noise.push(number);
    }

    /// The hits of noise that chance would hardly make, where there are so many `targets`.
    pub(super) fn credible_noise(&self, targets: usize) -> Vec<u64> {
        let hits = ByMagnitude::of(self.by_noise.iter().copied());
        let is_credible = |&hit: &u64| self.beats_chance(hit, &hits, 16 * targets as u64);
        self.by_noise.iter().copied().filter(is_credible).collect()
    }

    /// The different starts of pages and chunks that may be part of an index.
    pub(super) fn listed_pixels(&self) -> Vec<u64> {
        let all = || self.on_pixels.iter().map(|hit| hit.0);
        let hits = ByMagnitude::of(all());
        let mut listed: Vec<u64> =
            all().filter(|&hit| self.beats_chance(hit, &hits, LOWEST_TELLING)).collect();
        listed.sort_unstable();
        listed.dedup();
        let is_telling = listed.len() > 1 && listed.last() >= Some(&LOWEST_TELLING);
        if is_telling { listed } else { Vec::new() }
    }

    /// The starts of pages and chunks that are pointed to, if that is what most entries do.
    pub(super) fn pointed_pixels(&self) -> Vec<u64> {
        let hits = ByMagnitude::of(self.on_pixels.iter().map(|hit| hit.0));
        let is_pointer = |&&(hit, weight): &&(u64, Weight)| {
            // A small number that is read one byte off looks like an aligned offset.
            let is_shifted = weight != Weight::Integer && hit.is_multiple_of(256);
            let is_alone = weight != Weight::Noise && self.misses.around(hit) < hits.around(hit);
            hit >= LOWEST_TELLING && !is_shifted && is_alone
        };
        let pointed: Vec<u64> = self.on_pixels.iter().filter(is_pointer).map(|hit| hit.0).collect();
        if 2 * pointed.len() > self.entries { pointed } else { Vec::new() }
    }

    /// Whether the misses around a hit are fewer than one in `odds` offsets, or few beside the hits.
    fn beats_chance(&self, hit: u64, hits: &ByMagnitude, odds: u64) -> bool {
        let misses = self.misses.around(hit);
        misses.saturating_mul(odds) <= 1 << hit.ilog2() || misses <= 4 * hits.around(hit)
    }
}

/// Smaller numbers turn up everywhere by chance.
pub(super) const LOWEST_TELLING: u64 = 256;

/// Counts of numbers that are not 0, by their highest bit.
struct ByMagnitude([u64; 64]);

impl ByMagnitude {
    fn of(numbers: impl IntoIterator<Item = u64>) -> Self {
        let mut counts = Self([0; 64]);
        numbers.into_iter().for_each(|number| counts.add(number));
        counts
    }

    fn add(&mut self, number: u64) {
        self.0[number.ilog2() as usize] += 1;
    }

    fn around(&self, number: u64) -> u64 {
        self.0[number.ilog2() as usize]
    }
}
