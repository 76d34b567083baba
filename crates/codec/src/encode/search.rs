//! The best places for Clear codes, as a shortest path.
//!
//! The stops are positions in the input, a hundred codes or so apart. From each, a lane encodes until
//! its table is full, and so learns the cost of a segment up to every stop that it passes.

use alloc::vec;
use alloc::vec::Vec;

use super::clearing::LAST_CHECKPOINT;
use super::lane::Lane;
use super::matcher::{self, LANES};
use crate::Dialect;

/// Replaces `output` with a shorter encoding of `input`, if there is one to be found.
pub(super) fn improve(lanes: &mut [Lane], dialect: Dialect, input: &[u8], output: &mut Vec<u8>) {
    let (stops, greedy) = greedy_stops(&mut lanes[0], dialect, input);
    let mut search = Search { dialect, input, routes: vec![Route::NONE; stops.len()], stops };
    search.routes[0].bits = 0;
    lanes.iter_mut().for_each(|lane| lane.start(dialect, false, Vec::new()));
    for first in (0..search.stops.len() - 1).step_by(LANES) {
        search.set_out(lanes, first);
    }
    let searched = search.encode(&mut lanes[0]);
    for candidate in [greedy, searched] {
        if candidate.len() < output.len() {
            *output = candidate;
        }
    }
}

/// Two of these just fit the 9-bit codes of a segment.
const CODES_BETWEEN_STOPS: usize = 126;

/// Encodes with no early Clear, and notes a stop every so many codes and at both ends.
fn greedy_stops(lane: &mut Lane, dialect: Dialect, input: &[u8]) -> (Vec<usize>, Vec<u8>) {
    let (mut stops, mut rest) = (vec![0], input);
    lane.start(dialect, false, Vec::new());
    lane.take_first_byte(&mut rest);
    while !rest.is_empty() {
        lane.checkpoint = (lane.cursor.entry + CODES_BETWEEN_STOPS).min(LAST_CHECKPOINT);
        while !rest.is_empty() && lane.cursor.entry < lane.checkpoint {
            rest = &rest[matcher::advance(core::slice::from_mut(lane), &[rest])..];
        }
        if lane.cursor.entry == lane.checkpoint {
            // The last byte taken is the first of the next string.
            stops.push(input.len() - rest.len() - 1);
        }
        if lane.cursor.entry == LAST_CHECKPOINT {
            lane.pass_checkpoint();
        }
    }
    stops.push(input.len());
    (stops, lane.finish())
}

struct Search<'a> {
    dialect: Dialect,
    input: &'a [u8],
    stops: Vec<usize>,
    /// For each stop, the cheapest way there so far.
    routes: Vec<Route>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Route {
    bits: u64,
    /// The stop at which the last segment begins.
    from: usize,
}

impl Route {
    const NONE: Self = Self { bits: u64::MAX, from: 0 };
}

impl Search<'_> {
    /// Tries the segments that begin at `first` and the next few stops, a lane for each.
    fn set_out(&mut self, lanes: &mut [Lane], first: usize) {
        let mut is_full = [false; LANES];
        for stop in first + 1..self.stops.len() {
            let lanes = &mut lanes[..(stop - first).min(LANES)];
            let mut leg = &self.input[self.stops[stop - 1]..self.stops[stop]];
            if let Some((newcomer, others)) =
                lanes.split_last_mut().filter(|_| stop - first <= LANES)
            {
                let (head, rest) = leg.split_at(1);
                travel(others, head, &mut is_full);
                newcomer.forget();
                newcomer.take_first_byte(&mut { head });
                leg = rest;
            }
            travel(lanes, leg, &mut is_full);

            for (index, lane) in lanes.iter().enumerate().filter(|&(index, _)| !is_full[index]) {
                // The string in hand and the Clear take two more codes.
                let bits = self.dialect.bits_before(lane.cursor.entry + 2);
                let from = first + index;
                let route = Route { bits: self.routes[from].bits.saturating_add(bits), from };
                self.routes[stop] = self.routes[stop].min(route);
            }
            if is_full == [true; LANES] {
                break;
            }
        }
    }

    fn encode(&self, lane: &mut Lane) -> Vec<u8> {
        let earlier = |&stop: &usize| (stop > 0).then(|| self.routes[stop].from);
        let path: Vec<usize> =
            core::iter::successors(Some(self.stops.len() - 1), earlier).collect();
        lane.start(self.dialect, false, Vec::new());
        for pair in path.windows(2).rev() {
            let (start, end) = (self.stops[pair[1]], self.stops[pair[0]]);
            if start > 0 {
                lane.force_clear();
            }
            matcher::feed(core::slice::from_mut(lane), &mut [&self.input[start..end]]);
        }
        lane.finish()
    }
}

/// Takes all the lanes over `leg`. One that fills up starts again, only to stay in step.
fn travel(lanes: &mut [Lane], mut leg: &[u8], is_full: &mut [bool; LANES]) {
    while !leg.is_empty() && !lanes.is_empty() {
        leg = &leg[matcher::advance(lanes, &[leg; LANES][..lanes.len()])..];
        for (lane, is_full) in lanes.iter_mut().zip(&mut *is_full) {
            if lane.cursor.entry == LAST_CHECKPOINT {
                *is_full = true;
                lane.forget();
            }
        }
    }
}
