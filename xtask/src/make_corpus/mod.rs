//! `cargo xtask make-corpus`: runs the manifest's recipes and records what they made.

mod icc;
mod pictures;
mod readers;
mod sketch;
mod tiff_crate;
mod workshop;

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, bail, ensure};
use xtask::manifest::{self, Document, Manifest, Outcome, Witness};

use self::workshop::Workshop;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Rebuild only the documents whose path contains this
    #[arg(default_value = "", hide_default_value = true)]
    pattern: String,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let manifest = Manifest::load(&manifest::corpus_dir())?;
    let recipes: Vec<_> = (manifest.documents.iter())
        .filter(|(name, _)| name.contains(&args.pattern))
        .filter_map(|(name, document)| Some((name, document, document.recipe.as_deref()?)))
        .collect();
    ensure!(!recipes.is_empty(), "no document with a recipe matches `{}`", args.pattern);

    let recipes_dir = manifest.dir.join("recipes");
    let preparation = fs::read_to_string(recipes_dir.join("prepare.sh"))?;
    require_programs(recipes.iter().map(|(.., recipe)| *recipe).chain([preparation.as_str()]))?;
    let sources = Workshop::copy_of(&recipes_dir)?;
    pictures::write_all(&sources)?;
    fs::write(sources.path("profile.icc"), icc::profile())?;
    follow(&preparation, &sources)?;

    let (mut changed, mut failed) = (0, 0);
    for &(name, document, recipe) in &recipes {
        if document.random && manifest.dir.join(name).exists() {
            println!("left     {name} (its writer draws random numbers; delete it to rebuild it)");
            continue;
        }
        match make(&manifest, name, recipe, &sources) {
            Ok(sha256) if sha256 == document.sha256 => {}
            Ok(_) => {
                changed += 1;
                println!("changed  {name}");
            }
            Err(error) => {
                failed += 1;
                eprintln!("failed   {name}: {error:#}");
            }
        }
    }
    println!("{} recipes: {changed} changed, {failed} failed", recipes.len());
    ensure!(failed == 0, "the documents whose recipe failed were left as they were");
    Ok(())
}

/// One line of a recipe.
enum Step<'a> {
    Sketch(&'a str),
    TiffCrate(&'a str),
    Shell(&'a str),
}

fn steps(recipe: &str) -> impl Iterator<Item = Step<'_>> {
    let lines = recipe.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| match line.split_once(' ') {
        Some(("sketch", name)) => Step::Sketch(name),
        Some(("tiff-crate", name)) => Step::TiffCrate(name),
        _ => Step::Shell(line),
    })
}

/// Makes and stores one document, and returns its hash.
fn make(manifest: &Manifest, name: &str, recipe: &str, sources: &Workshop) -> Result<String> {
    let Document { outcome, password, .. } = &manifest.documents[name];
    let workshop = Workshop::copy_of(&sources.path("."))?;
    let from_source = follow(recipe, &workshop)?;
    let is_pdf = name.ends_with(".pdf");
    let file = workshop.read(if is_pdf { "out.pdf" } else { "out.tif" })?;
    let answer = match from_source {
        _ if *outcome != Outcome::Decodes => None,
        Some(decoded) => Some((Witness::Source, decoded)),
        None if is_pdf => Some(readers::qpdf(&workshop, password.as_deref())?),
        None => Some(readers::tifffile(&workshop)?),
    };
    manifest.store(name, &file, answer.as_ref()).context("cannot store it")?;
    Ok(manifest::sha256(&file))
}

/// Runs a recipe, and returns the decoded data if the last step knows it from the source.
fn follow(recipe: &str, workshop: &Workshop) -> Result<Option<Vec<manifest::Decoded>>> {
    steps(recipe).try_fold(None, |_, step| match step {
        Step::Sketch(name) => sketch::write(name, workshop).map(Some),
        Step::TiffCrate(name) => tiff_crate::write(name, workshop).map(|()| None),
        Step::Shell(line) => workshop.run(line).map(|_| None),
    })
}

/// Names everything that is missing at once, before any document is touched.
fn require_programs<'a>(recipes: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut programs = BTreeSet::from(["gs", "python3", "qpdf"]);
    programs.extend(recipes.flat_map(steps).filter_map(|step| match step {
        Step::Shell(line) => line.split(' ').next(),
        _ => None,
    }));
    let programs = programs.iter().map(|name| (name.to_string(), format!("command -v {name}")));
    let modules = ["imagecodecs", "tifffile"]
        .map(|name| (format!("{name} (for python3)"), format!("python3 -c 'import {name}'")));
    let workshop = Workshop::empty()?;
    let missing: Vec<_> = (programs.chain(modules))
        .filter_map(|(name, probe)| workshop.run(&probe).is_err().then_some(name))
        .collect();
    if !missing.is_empty() {
        bail!("not installed: {}. corpus/README.md lists the packages", missing.join(", "));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg_attr(windows, ignore = "the recipes need the programs of Unix")]
    fn every_missing_program_is_named() {
        let recipes = ["absent-one -x\nsketch a", "# absent-comment\ncp a b\nabsent-two"];
        let message = require_programs(recipes.into_iter()).unwrap_err().to_string();
        assert!(message.contains("absent-one, absent-two"), "{message}");
        assert!(!["sketch", "#", "cp"].iter().any(|word| message.contains(word)), "{message}");
    }
}
