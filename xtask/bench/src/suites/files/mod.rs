//! `recompress` and `restore` beside `tiffcp`, from file to file, with all our checks and trials.

mod case;
mod conversion;

use anyhow::{Context, Result};

use self::case::{Case, Grouping, Strips};
use self::conversion::{Conversion, Outcome};
use crate::data::Page;
use crate::race::{geometric_mean, highest, lowest};
use crate::setup::Bench;
use crate::table::{self, times};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let pages = match &bench.pages[..] {
        [] => Page::all_of(&bench.workloads, &bench.scratch)?,
        pages => pages.to_vec(),
    };
    let (mut rows, mut largest) = (Vec::new(), (0, None));
    for set in pages.chunk_by(|one, other| one.is_held_out == other.is_held_out) {
        let mut all = Vec::new();
        for (number, page) in set.iter().enumerate() {
            let mut groupings = [Grouping::Folder, Grouping::Stack];
            groupings.rotate_left(number % 2);
            for (strips, grouping) in [Strips::One, Strips::Small].into_iter().zip(groupings) {
                let case = Case::write(bench, page, strips, grouping)?;
                let outcomes = conversion::race_all(&case).with_context(|| case.to_string())?;
                rows.push(row(&case.to_string(), &[outcomes], lowest, highest));
                all.push(outcomes);
                if case.page_len > largest.0 {
                    largest = (case.page_len, Some(page));
                }
            }
        }
        rows.extend(summary(&all, if set[0].is_held_out { ", held out" } else { "" }));
    }
    let names = Conversion::ALL.map(Conversion::name);
    let header = [&["Pages"], &names[..], &["Size: LZW", "Deflate", "ZSTD"]].concat();
    let peers = bench.libtiff_versions();
    table::print(&format!("Files: one thread against tiffcp ({peers})"), &header, &rows);
    two_threads(bench, largest.1.context("no workload has a picture")?)
}

type Outcomes = [Outcome; Conversion::ALL.len()];
type Combine = fn(&[f64]) -> f64;

fn summary(all: &[Outcomes], suffix: &str) -> Vec<Vec<String>> {
    let mut rows = vec![
        row(&format!("**Geometric mean{suffix}**"), all, geometric_mean, geometric_mean),
        row(&format!("**Worst{suffix}**"), all, lowest, highest),
    ];
    let gains = (0..Conversion::ALL.len()).map(|at| {
        let gains: Option<Vec<f64>> = all.iter().map(|outcomes| outcomes[at].gain).collect();
        Some(times(geometric_mean(&gains?)))
    });
    let name = format!("**Gain over the baseline{suffix}**");
    rows.extend([Some(name)].into_iter().chain(gains).collect::<Option<_>>());
    rows
}

fn row(name: &str, all: &[Outcomes], of_speeds: Combine, of_sizes: Combine) -> Vec<String> {
    let column = |conversion: Conversion, figure: fn(&Outcome) -> f64| -> Vec<f64> {
        all.iter().map(|outcomes| figure(&outcomes[conversion as usize])).collect()
    };
    let speeds = Conversion::ALL.map(|it| times(of_speeds(&column(it, |it| it.speed))));
    let sizes = [Conversion::ToLzw, Conversion::ToDeflate, Conversion::ToZstd]
        .map(|it| format!("{:.3}", of_sizes(&column(it, |it| it.size))));
    [&[name.to_string()], &speeds[..], &sizes[..]].concat()
}

fn two_threads(bench: &Bench, page: &Page) -> Result<()> {
    let case = Case::write(bench, page, Strips::One, Grouping::Alone)?;
    let mut rows = Vec::new();
    for (name, build) in ["lzwkit", "baseline"].into_iter().zip(bench.builds()) {
        let gains =
            Conversion::ALL.iter().map(|it| it.gain_of_two_threads(&case, &build).map(times));
        rows.push([Ok(name.into())].into_iter().chain(gains).collect::<Result<_>>()?);
    }
    let header = [&["Build"], &Conversion::ALL.map(Conversion::name)[..]].concat();
    table::print(&format!("Two threads against one: {case}"), &header, &rows);
    Ok(())
}
