//! `cargo xtask verify-readers`: has the real programs read every common kind of image, and fails
//! where lzwkit's table of their faults claims too much or too little.

mod cases;
mod driver;
mod installed;
mod judge;
mod kinds;
#[cfg(test)]
mod manual;
mod picture;
mod specimen;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use self::cases::Case;
use self::driver::{Driver, Sights};
use self::installed::{Places, RECIPES, Recipe};
use self::judge::{Findings, Judge};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Use the readers that xtask/readers/install.sh put into this folder, and miss none
    ///
    /// Otherwise those of the machine are used: the jars in /usr/share/java, and the modules of
    /// python3. One that is not there is named as not tested.
    #[arg(long, value_name = "DIR")]
    installed: Option<PathBuf>,
}

/// How many errors of one program are shown.
const MOST_SHOWN: usize = 40;

pub(crate) fn run(args: &Args) -> Result<()> {
    let places = Places::new(args.installed.as_deref())?;
    let work = env::current_exe()?.with_file_name("verify-readers");
    let cases: Vec<Case> =
        kinds::all().into_par_iter().map(|kind| Case::write(kind, &work)).collect::<Result<_>>()?;
    let paths: Vec<&Path> = cases.iter().flat_map(Case::paths).collect();
    println!("{} kinds of image in {} files", cases.len(), paths.len());

    let test = |recipe: &Recipe| -> Result<Vec<(String, Findings)>> {
        let test_version = |command: Vec<OsString>| {
            let (version, sights) = read_all(recipe, &command, &paths, &work)?;
            let findings = Judge::new(recipe.program, &version, &sights)?.findings(&cases);
            Ok((format!("{} {version}", recipe.program), findings))
        };
        recipe.commands(&places, &work)?.into_iter().map(test_version).collect()
    };
    let outcomes: Vec<_> = RECIPES.par_iter().with_max_len(1).map(test).collect();

    let (mut tested, mut untested) = (Vec::new(), BTreeSet::new());
    for (recipe, outcome) in RECIPES.iter().zip(outcomes) {
        match outcome {
            Ok(versions) => tested.extend(versions),
            Err(why) => {
                println!("NOT TESTED  {}: {why:#}", recipe.program);
                untested.insert(recipe.program);
            }
        }
    }
    print(&tested);
    let errors: usize = tested.iter().map(|(_, findings)| findings.errors.len()).sum();
    ensure!(errors == 0, "the table is wrong in {errors} places");
    ensure!(!tested.is_empty(), "no reader is installed; see xtask/readers/install.sh");
    ensure!(untested.is_empty() || args.installed.is_none(), "not tested: {untested:?}");
    Ok(())
}

/// The program's version, and what it makes of the files. It reads only those that are new to it.
fn read_all(
    recipe: &Recipe,
    command: &[OsString],
    paths: &[&Path],
    work: &Path,
) -> Result<(String, Sights)> {
    let mut driver = Driver::start(command)?;
    let mut key = Sha256::new();
    for source in recipe.sources() {
        key.update(fs::read(source)?);
    }
    let key = hex::encode(&key.finalize()[..8]);
    let cache = work.join(format!("{}-{}-{key}.json", recipe.program, driver.version));
    let cached = fs::read(&cache).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let mut sights: Sights = cached.unwrap_or_default();
    for &path in paths {
        if !sights.contains_key(path) {
            sights.insert(path.to_owned(), driver.read(path)?);
        }
    }
    fs::write(cache, serde_json::to_vec(&sights)?)?;
    Ok((driver.version.clone(), sights))
}

fn print(tested: &[(String, Findings)]) {
    for (program, Findings { errors, .. }) in tested {
        errors.iter().take(MOST_SHOWN).for_each(|error| println!("WRONG  {program}: {error}"));
    }
    println!("{:22}   read  refused  misread  errors", "");
    for (program, Findings { read, refused, misread, errors }) in tested {
        println!("{program:22} {read:6} {refused:8} {misread:8} {:7}", errors.len());
    }
}
