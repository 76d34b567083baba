//! The rows of the table as others see them, and looking an image up in it.

use std::fmt;

use super::Reader;
use super::form::Form;
use super::table::{Effect, PROGRAMS, Program, Row};

/// A kind of image that a program gets wrong: one row of the measured table.
///
/// It displays as a clause, such as `ImageJ misreads predictor 3`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReaderFault {
    program: usize,
    row: usize,
}

/// A program as it is today, or as it was before some of its faults were fixed.
#[derive(Clone, Copy)]
pub(crate) struct Release {
    program: usize,
    pub(crate) is_current: bool,
}

impl ReaderFault {
    /// The whole table.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..PROGRAMS.len()).flat_map(Self::of_program)
    }

    /// The reader that the program counts as.
    pub fn reader(self) -> Reader {
        self.owner().reader
    }

    /// The program's name, such as `TwelveMonkeys`.
    pub fn program(self) -> &'static str {
        self.owner().name
    }

    /// The versions of the program that were measured, such as `3.9, 3.11`.
    pub fn versions(self) -> &'static str {
        self.owner().versions
    }

    /// The first version that is known to be free of the fault.
    pub fn fixed_in(self) -> Option<&'static str> {
        self.row().fixed_in
    }

    /// What the program does with such images.
    pub fn effect(self) -> Effect {
        self.row().effect
    }

    /// Which images those are, such as `1-bit tiles`.
    pub fn images(self) -> &'static str {
        self.row().images
    }

    pub(crate) fn is_refusal(self) -> bool {
        self.effect() == Effect::Refuses
    }

    fn of_program(program: usize) -> impl Iterator<Item = Self> {
        (0..PROGRAMS[program].rows.len()).map(move |row| Self { program, row })
    }

    fn owner(self) -> &'static Program {
        &PROGRAMS[self.program]
    }

    fn row(self) -> &'static Row {
        &self.owner().rows[self.row]
    }
}

impl fmt::Display for ReaderFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.effect() {
            Effect::Refuses => "refuses",
            Effect::Misreads => "misreads",
            Effect::MayMisread => "may misread",
        };
        write!(f, "{}", self.program())?;
        self.fixed_in().iter().try_for_each(|version| write!(f, " before {version}"))?;
        write!(f, " {verb} {}", self.images())
    }
}

impl fmt::Debug for ReaderFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ReaderFault({self})")
    }
}

impl Release {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..PROGRAMS.len()).flat_map(|program| {
            let has_past = ReaderFault::of_program(program).any(|it| it.fixed_in().is_some());
            let releases = [true, false].map(|is_current| Self { program, is_current });
            releases.into_iter().filter(move |release| release.is_current || has_past)
        })
    }

    pub(crate) fn reader(self) -> Reader {
        PROGRAMS[self.program].reader
    }

    /// `None` if it reads such an image right.
    pub(crate) fn fault(self, form: &Form) -> Option<ReaderFault> {
        let is_unfixed = |row: &Row| row.fixed_in.is_none() || !self.is_current;
        ReaderFault::of_program(self.program)
            .find(|fault| is_unfixed(fault.row()) && (fault.row().fits)(form))
    }
}
