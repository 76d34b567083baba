//! Holds what one program made of the files against what the table and the rewrites say.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};
use lzwkit_tiff::{Effect, Reader, ReaderFault};

use super::cases::{Case, File, Rewrite};
use super::driver::{Sight, Sights};

#[derive(Default)]
pub(super) struct Findings {
    /// Files, by what the program did with them.
    pub(super) read: usize,
    pub(super) refused: usize,
    pub(super) misread: usize,
    /// A sentence each.
    pub(super) errors: Vec<String>,
}

pub(super) struct Judge<'a> {
    reader: Reader,
    /// The rows of the table that are about this version of the program.
    rows: Vec<ReaderFault>,
    unconfirmed: BTreeSet<ReaderFault>,
    sights: &'a Sights,
    /// The plainest file that shows the pattern sets the samples for all with the same pictures.
    standards: HashMap<String, &'a Sight>,
    findings: Findings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Read,
    Refused,
    Misread,
}

impl<'a> Judge<'a> {
    pub(super) fn new(program: &str, version: &str, sights: &'a Sights) -> Result<Self> {
        let mut rows: Vec<_> = ReaderFault::all().filter(|row| row.program() == program).collect();
        let reader = rows.first().with_context(|| format!("the table has no {program}"))?.reader();
        rows.retain(|row| row.fixed_in().is_none_or(|fixed| numbers(version) < numbers(fixed)));
        // An old version's faults may hide those that it shares with the current one.
        let is_old = rows.iter().any(|row| row.fixed_in().is_some());
        let unconfirmed = rows.iter().copied().filter(|row| row.fixed_in().is_some() == is_old);
        let (unconfirmed, standards, findings) =
            (unconfirmed.collect(), HashMap::new(), Findings::default());
        Ok(Self { reader, rows, unconfirmed, sights, standards, findings })
    }

    pub(super) fn findings(mut self, cases: &[Case]) -> Findings {
        for case in cases {
            for (storage, file) in &case.specimens {
                self.check_table(case, file, &storage.to_string());
            }
            for rewrite in &case.rewrites {
                self.check_rewrite(case, rewrite);
            }
        }
        let unconfirmed = self.unconfirmed.iter().map(|row| format!("no file shows that {row}"));
        self.findings.errors.extend(unconfirmed);
        self.findings
    }

    fn check_table(&mut self, case: &Case, file: &File, storage: &str) {
        let verdict = self.verdict(case, file);
        *match verdict {
            Verdict::Read => &mut self.findings.read,
            Verdict::Refused => &mut self.findings.refused,
            Verdict::Misread => &mut self.findings.misread,
        } += 1;
        let row = file.faults.iter().find(|fault| self.rows.contains(fault));
        if let Some(row) = row.filter(|_| verdict != Verdict::Read) {
            self.unconfirmed.remove(row);
        }
        if !agrees(row.map(|row| row.effect()), verdict) {
            let claim = row.map_or("no fault".into(), |row| format!("that {row}"));
            self.report(file, &format!("{storage}: {verdict:?}, but the table has {claim}"));
        }
    }

    fn check_rewrite(&mut self, case: &Case, rewrite: &Rewrite) {
        let (original, result) = (&case.specimens[0].1, &rewrite.file);
        let (before, after) = (&self.sights[&original.path], &self.sights[&result.path]);
        let is_told = rewrite.named != Some(self.reader) && rewrite.at_risk.contains(&self.reader);
        if before.is_some() && before != after && !is_told {
            let (codec, named) = (rewrite.codec, rewrite.named.map_or("anybody", Reader::name));
            let change = if after.is_some() { "shows other pixels" } else { "is refused" };
            self.report(result, &format!("rewritten in {codec:?} for {named}, it {change} untold"));
        }
    }

    fn verdict(&mut self, case: &Case, file: &File) -> Verdict {
        let Some(sight) = &self.sights[&file.path] else { return Verdict::Refused };
        let is_right = sight.has_pattern
            && *self.standards.entry(case.kind.pictures()).or_insert(sight) == sight;
        if is_right { Verdict::Read } else { Verdict::Misread }
    }

    fn report(&mut self, file: &File, error: &str) {
        self.findings.errors.push(format!("{}: {error}", file.path.display()));
    }
}

fn agrees(claim: Option<Effect>, verdict: Verdict) -> bool {
    match claim {
        None => verdict == Verdict::Read,
        Some(Effect::Refuses) => verdict == Verdict::Refused,
        Some(Effect::MayMisread) => true,
        Some(_) => verdict == Verdict::Misread,
    }
}

/// `1.53t` is 1 and 53.
fn numbers(version: &str) -> Vec<u32> {
    version.split(|it: char| !it.is_ascii_digit()).map_while(|it| it.parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_may_claim_neither_too_little_nor_too_much() {
        let accepted = |claim| {
            [Verdict::Read, Verdict::Refused, Verdict::Misread].map(|seen| agrees(claim, seen))
        };
        assert_eq!(accepted(None), [true, false, false]);
        assert_eq!(accepted(Some(Effect::Refuses)), [false, true, false]);
        assert_eq!(accepted(Some(Effect::Misreads)), [false, false, true]);
    }

    #[test]
    fn a_fixed_fault_is_held_against_older_versions_only() {
        let sights = Sights::new();
        let is_old = |program, version| {
            let judge = Judge::new(program, version, &sights).unwrap();
            judge.rows.iter().any(|row| row.fixed_in().is_some())
        };
        assert!(is_old("ImageJ", "1.53t") && is_old("TwelveMonkeys", "3.9.4"));
        assert!(!is_old("ImageJ", "1.54g") && !is_old("TwelveMonkeys", "3.11.0"));
    }
}
