//! Encoding has two stages: `matcher` turns bytes into codes, and `pack` turns the codes into bits.
//! A `lane` holds one stream and its `table`. `runs` and `short` are faster matchers for flat
//! pictures and for tiny inputs. `clearing` and `search` decide where the Clear codes go.

mod clearing;
mod lane;
mod matcher;
mod pack;
mod runs;
mod search;
mod short;
mod table;

use alloc::vec::Vec;
use core::fmt;
use core::mem::{replace, take};

use crate::{Dialect, EncodeError};
use lane::Lane;
use matcher::LANES;

/// How hard the encoder looks for good places to clear its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// Clear only when the table is full.
    Fast,
    /// Also clear early where the data is noisy. About as fast.
    #[default]
    Normal,
    /// Search for the best places. Far slower, and never larger than the others.
    Max,
}

/// Encodes LZW streams, one after another, in memory that it keeps.
///
/// Every stream has one leading Clear, no Clear next to another or to the end code, and a table
/// that stops two entries short of full, which is as far as libtiff goes.
///
/// The bytes depend on the input, the dialect and the effort, and on nothing else.
pub struct Encoder {
    dialect: Dialect,
    effort: Effort,
    /// Made when they are first needed.
    lanes: Vec<Lane>,
    scratch: Vec<u8>,
}

impl Encoder {
    /// An encoder for streams in `dialect`, at [`Effort::Normal`].
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, effort: Effort::default(), lanes: Vec::new(), scratch: Vec::new() }
    }

    /// Uses this effort from now on.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Uses this dialect from now on.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// The most bytes that `input_len` bytes can become.
    pub const fn max_encoded_len(input_len: usize) -> usize {
        input_len.saturating_add(input_len / 2 + input_len / 32 + 8)
    }

    /// Encodes a whole stream into `output`, and returns its length.
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, EncodeError> {
        let mut packed = [take(&mut self.scratch)];
        let outcome = self.encode_many(&[input], &mut packed);
        [self.scratch] = packed;
        outcome?;
        let needed = self.scratch.len();
        let output = output.get_mut(..needed).ok_or(EncodeError::OutputTooSmall { needed })?;
        output.copy_from_slice(&self.scratch);
        Ok(needed)
    }

    /// Encodes a whole stream into a new vector.
    pub fn encode_vec(&mut self, input: &[u8]) -> Result<Vec<u8>, EncodeError> {
        let mut packed = [Vec::new()];
        self.encode_many(&[input], &mut packed)?;
        let [packed] = packed;
        Ok(packed)
    }

    /// Encodes each input as a stream of its own, in place of what its output vector held.
    ///
    /// This is the fastest way to encode the strips of an image: four go through the
    /// processor side by side, and one's table look-up runs while another's waits.
    ///
    /// # Panics
    ///
    /// If the two slices differ in length.
    pub fn encode_many(
        &mut self,
        inputs: &[&[u8]],
        outputs: &mut [Vec<u8>],
    ) -> Result<(), EncodeError> {
        assert_eq!(inputs.len(), outputs.len(), "each input needs one output");
        inputs.iter().try_for_each(|input| self.check_literals(input, 0))?;

        let (dialect, effort) = (self.dialect, self.effort);
        let is_long = |&index: &usize| inputs[index].len() > short::LONGEST;
        for index in (0..inputs.len()).filter(|index| !is_long(index)) {
            short::encode(dialect, inputs[index], &mut outputs[index]);
        }
        let long = (0..inputs.len()).filter(is_long);
        self.encode_in_lanes(long.clone(), inputs, outputs);
        for index in long.filter(|_| effort == Effort::Max) {
            search::improve(self.lanes(LANES), dialect, inputs[index], &mut outputs[index]);
        }
        Ok(())
    }

    /// Encodes the inputs with these indexes. A lane that is done with one takes the next.
    fn encode_in_lanes(
        &mut self,
        mut waiting: impl Iterator<Item = usize> + Clone,
        inputs: &[&[u8]],
        outputs: &mut [Vec<u8>],
    ) {
        let (dialect, effort) = (self.dialect, self.effort);
        let lanes = self.lanes(waiting.clone().take(LANES).count());
        let (mut taken, mut rests) = ([None; LANES], [&[][..]; LANES]);
        loop {
            for ((lane, taken), rest) in lanes.iter_mut().zip(&mut taken).zip(&mut rests) {
                if !rest.is_empty() {
                    continue;
                }
                if let Some(done) = replace(taken, waiting.next()) {
                    outputs[done] = lane.finish();
                }
                if let Some(next) = *taken {
                    lane.start(dialect, effort != Effort::Fast, take(&mut outputs[next]));
                    *rest = inputs[next];
                }
            }
            if taken == [None; LANES] {
                break;
            }
            matcher::feed(lanes, &mut rests);
        }
    }

    /// Starts a stream that arrives in pieces.
    #[cfg(feature = "std")]
    pub(crate) fn begin(&mut self) {
        let (dialect, effort) = (self.dialect, self.effort);
        self.stream().start(dialect, effort != Effort::Fast, Vec::new());
    }

    #[cfg(feature = "std")]
    pub(crate) fn feed(&mut self, input: &[u8]) -> Result<(), EncodeError> {
        let position = self.stream().position;
        self.check_literals(input, position)?;
        matcher::feed(self.lanes(1), &mut [input]);
        Ok(())
    }

    #[cfg(feature = "std")]
    pub(crate) fn stream(&mut self) -> &mut Lane {
        &mut self.lanes(1)[0]
    }

    fn lanes(&mut self, count: usize) -> &mut [Lane] {
        self.lanes.reserve_exact(count.saturating_sub(self.lanes.len()));
        while self.lanes.len() < count {
            self.lanes.push(Lane::NEW);
        }
        &mut self.lanes[..count]
    }

    fn check_literals(&self, input: &[u8], offset: u64) -> Result<(), EncodeError> {
        let highest_valid = (self.dialect.clear_code() - 1) as u8;
        if highest_valid == u8::MAX {
            return Ok(());
        }
        match input.iter().position(|&byte| byte > highest_valid) {
            Some(at) => Err(EncodeError::ByteOutOfRange {
                byte: input[at],
                position: offset + at as u64,
                highest_valid,
            }),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Encoder");
        debug.field("dialect", &self.dialect).field("effort", &self.effort).finish_non_exhaustive()
    }
}
