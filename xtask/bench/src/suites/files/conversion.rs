//! One job on one case, by each build of `tiffcp` and of lzwkit.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_tiff::Tiff;

use super::Outcomes;
use super::case::Case;
use crate::libtiff::Libtiff;
use crate::program;
use crate::race::{lowest, race_each};
use crate::suites::undo::require_same;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Conversion {
    ToLzw,
    Reversible,
    FromLzw,
    /// Of the results of [`Self::Reversible`].
    Restore,
    ToDeflate,
    ToZstd,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// The time of the fastest `tiffcp` over ours.
    pub(super) speed: f64,
    /// Our bytes of pixel data over those of the `tiffcp` that has the fewest.
    pub(super) size: f64,
    /// The baseline's time over ours.
    pub(super) gain: Option<f64>,
}

enum Program<'a> {
    Lzwkit { build: &'a Path, threads: &'a str },
    Tiffcp(&'a Libtiff),
}

/// Each program comes with the folder that it writes to.
type Contenders<'a> = Vec<(String, Program<'a>)>;

const REVERSIBLE: &str = "reversible";

pub(super) fn race_all(case: &Case<'_>) -> Result<Outcomes> {
    let (builds, mut outcomes) = (case.bench.builds(), Outcomes::default());
    let ours = builds.iter().map(|build| Program::Lzwkit { build, threads: "1" });
    let contenders = with_folders(ours.chain(case.bench.libtiffs.iter().map(Program::Tiffcp)));
    for conversion in Conversion::ALL {
        let seconds = conversion.race(case, &contenders)?;
        let sizes = contenders.iter().map(|(folder, _)| pixel_data(case.files(folder)));
        let sizes: Vec<f64> = sizes.collect::<Result<_>>()?;
        outcomes[conversion as usize] = Outcome {
            speed: lowest(&seconds[builds.len()..]) / seconds[0],
            size: sizes[0] / lowest(&sizes[builds.len()..]),
            gain: (builds.len() > 1).then(|| seconds[1] / seconds[0]),
        };
        conversion.hand_on(case, &contenders[0].0)?;
    }
    Ok(outcomes)
}

impl Conversion {
    pub(super) const ALL: [Self; 6] = [
        Self::ToLzw,
        Self::Reversible,
        Self::FromLzw,
        Self::Restore,
        Self::ToDeflate,
        Self::ToZstd,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::ToLzw => "To LZW",
            Self::Reversible => "Reversible",
            Self::FromLzw => "From LZW",
            Self::Restore => "`restore`",
            Self::ToDeflate => "LZW to Deflate",
            Self::ToZstd => "LZW to ZSTD",
        }
    }

    pub(super) fn gain_of_two_threads(self, case: &Case<'_>, build: &Path) -> Result<f64> {
        let contenders = with_folders(["1", "2"].map(|threads| Program::Lzwkit { build, threads }));
        let seconds = self.race(case, &contenders)?;
        require_same_files(case, &contenders[0].0, &contenders[1].0)?;
        self.hand_on(case, &contenders[0].0)?;
        Ok(seconds[0] / seconds[1])
    }

    /// The first contender's results are checked, as libtiff reads them.
    fn race(self, case: &Case<'_>, contenders: &Contenders<'_>) -> Result<Vec<f64>> {
        // These take far longer, and so vary less.
        let is_slow = matches!(self, Self::ToDeflate | Self::ToZstd);
        let seconds = race_each(
            case.bench.rounds.div_ceil(if is_slow { 4 } else { 2 }),
            contenders,
            |(folder, _)| case.empty(folder),
            |(folder, program)| self.run(case, program, folder),
        )?;
        match self {
            Self::Restore => require_same_files(case, Case::PLAIN, &contenders[0].0)?,
            _ => require_same_pixels(case, &contenders[0].0)?,
        }
        Ok(seconds)
    }

    fn hand_on(self, case: &Case<'_>, results: &str) -> Result<()> {
        if self == Self::Reversible {
            let _ = fs::remove_dir_all(case.folder(REVERSIBLE));
            fs::rename(case.folder(results), case.folder(REVERSIBLE))?;
        }
        Ok(())
    }

    fn run(self, case: &Case<'_>, program: &Program<'_>, to: &str) -> Result<()> {
        let (from, codec, their_codec) = match self {
            Self::ToLzw | Self::Reversible => (Case::PLAIN, None, "lzw"),
            Self::FromLzw => (Case::LZW, Some("none"), "none"),
            Self::Restore => (REVERSIBLE, None, "none"),
            Self::ToDeflate => (Case::LZW, Some("deflate"), "zip"),
            Self::ToZstd => (Case::LZW, Some("zstd"), "zstd"),
        };
        match program {
            Program::Tiffcp(libtiff) => {
                let codec = match their_codec {
                    "none" => their_codec.into(),
                    _ => format!("{their_codec}:{}", case.page.predictor),
                };
                let mut pairs = case.files(from).zip(case.files(to));
                pairs.try_for_each(|(from, to)| libtiff.copy(&codec, &from, &to))
            }
            Program::Lzwkit { build, threads } => {
                let mut command = Command::new(build);
                match self {
                    Self::Restore => command.arg("restore"),
                    // `tiffcp` heeds no reader but itself, and so neither do we.
                    _ => command.args(["recompress", "--readers=libtiff", "--force"]),
                };
                // LZW goes unnamed, as in most runs, which then also look whether another would do better.
                command.args(codec.map(|codec| format!("--codec={codec}")));
                command.args((self == Self::Reversible).then_some("--reversible"));
                command.args([from, "-o", to, "-j", threads]).current_dir(&case.bench.scratch);
                program::run(&mut command).map(drop)
            }
        }
    }
}

fn with_folders<'a>(programs: impl IntoIterator<Item = Program<'a>>) -> Contenders<'a> {
    (0..).map(|number| format!("by-{number}")).zip(programs).collect()
}

fn require_same_files(case: &Case<'_>, one: &str, other: &str) -> Result<()> {
    case.files(one).zip(case.files(other)).try_for_each(|(one, other)| require_same(&one, &other))
}

/// The files of a case are all alike, so libtiff need read only one.
fn require_same_pixels(case: &Case<'_>, results: &str) -> Result<()> {
    let [original, result] = [Case::PLAIN, results].map(|it| case.folder(it).join(&case.names[0]));
    case.files(results).skip(1).try_for_each(|other| require_same(&result, &other))?;
    let decoded = case.folder("decoded.tif");
    case.bench.libtiffs[0].copy("none", &result, &decoded)?;
    let hash = |path| anyhow::Ok(Tiff::open(&File::open(path)?)?.pixel_sha256()?);
    ensure!(hash(&decoded)? == hash(&original)?, "{} has other pixels", result.display());
    Ok(fs::remove_file(&decoded)?)
}

fn pixel_data(files: impl Iterator<Item = PathBuf>) -> Result<f64> {
    let of_file = |path| {
        let file = File::open(path)?;
        Ok(Tiff::open(&file)?.images().iter().map(|image| image.stored_len() as f64).sum::<f64>())
    };
    files.map(of_file).sum()
}
