//! Keywords to the settings of each job.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use lzwkit_jobs::extract::parse_pages;
use lzwkit_jobs::recompress::{Codec, ReaderGroup};
use lzwkit_jobs::{
    Choice, Compare, Destination, Extract, Files, Inspect, Job, Recompress, Report, Restore,
    ToFlate, UpdateChecksums, Verify,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::keywords::Keywords;
use crate::watcher::{self, Transcript};

/// Runs the job of the Python function `name`, whose arguments are in `keywords`.
#[pyfunction]
pub(crate) fn run_job(
    py: Python<'_>,
    name: &str,
    keywords: Bound<'_, PyDict>,
    tell: Option<Py<PyAny>>,
) -> PyResult<Transcript> {
    let given = Keywords(keywords);
    macro_rules! run {
        ($job:ident, $files:ident) => {{
            let (job, files) = ($job(&given)?, $files(&given)?);
            given.finish()?;
            py.detach(|| watcher::run(tell, |listener| job.run(&files, listener)))
        }};
    }
    match name {
        "recompress" => run!(recompress, batch),
        "restore" => run!(restore, batch),
        "update_checksums" => run!(update_checksums, batch),
        "extract" => run!(extract, batch),
        "to_flate" => run!(to_flate, batch),
        "inspect" => run!(inspect, batch),
        "verify" => run!(verify, batch),
        "compare" => run!(compare, first_of_two),
        "report" => {
            let (logs, reports) = (given.paths("logs")?, given.paths("report")?);
            given.finish()?;
            py.detach(|| watcher::run(tell, |listener| Report::merge(&logs, &reports, listener)))
        }
        _ => Err(PyValueError::new_err(format!("there is no job {name}"))),
    }
}

fn recompress(given: &Keywords<'_>) -> PyResult<Recompress> {
    let mut job = Recompress::default();
    (job.destination, job.dry_run) = destination(given)?;
    job.copy_all = given.get("copy_all")?;
    job.set_codecs(&given.listed("codec", Codec::from_name)?);
    job.effort = given.choice("effort")?;
    job.predictor = given.choice("predictor")?;
    job.readers = given.listed("readers", ReaderGroup::from_name)?.concat().into_iter().collect();
    job.reversible = given.get("reversible")?;
    job.no_undo = given.get("no_undo")?;
    job.min_saving = given.get("min_saving")?;
    job.ignore_manifests = given.get("ignore_manifests")?;
    job.keep_layout = given.get("keep_layout")?;
    job.force = given.get("force")?;
    job.drop_unused = given.get("drop_unused")?;
    job.cross_check = given.get("cross_check")?;
    job.checksums = given.get("checksums")?;
    job.allow_bigtiff = given.get("allow_bigtiff")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn restore(given: &Keywords<'_>) -> PyResult<Restore> {
    let mut job = Restore::default();
    (job.destination, job.dry_run) = destination(given)?;
    job.copy_all = given.get("copy_all")?;
    job.against = given.path("against")?;
    job.force = given.get("force")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn update_checksums(given: &Keywords<'_>) -> PyResult<UpdateChecksums> {
    let mut job = UpdateChecksums::default();
    job.dry_run = given.get("dry_run")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn extract(given: &Keywords<'_>) -> PyResult<Extract> {
    let mut job = Extract::to(given.required_path("output")?);
    job.form = given.choice("as_")?;
    job.objects = given.listed("object", str::parse)?;
    job.inline = given.parsed("inline", str::parse)?;
    job.pages = given.listed("pages", parse_pages)?;
    job.password = given.get("password")?;
    job.max_decoded = given.size("max_decoded")?;
    if job.inline.is_some() && job.objects.is_empty() {
        return Err(PyValueError::new_err("inline needs object"));
    }
    Ok(job)
}

fn to_flate(given: &Keywords<'_>) -> PyResult<ToFlate> {
    let mut job = ToFlate::default();
    (job.destination, job.dry_run) = destination(given)?;
    job.copy_all = given.get("copy_all")?;
    job.ignore_manifests = given.get("ignore_manifests")?;
    job.break_signatures = given.get("break_signatures")?;
    job.password = given.get("password")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn inspect(given: &Keywords<'_>) -> PyResult<Inspect> {
    let mut job = Inspect::default();
    job.quick = given.get("quick")?;
    job.password = given.get("password")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn verify(given: &Keywords<'_>) -> PyResult<Verify> {
    let mut job = Verify::default();
    job.password = given.get("password")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

fn compare(given: &Keywords<'_>) -> PyResult<Compare> {
    let mut job = Compare::with(given.required_path("b")?);
    job.all_files = given.get("all_files")?;
    job.subset = given.get("subset")?;
    job.max_decoded = given.size("max_decoded")?;
    Ok(job)
}

/// Also returns whether the run is a dry one.
fn destination(given: &Keywords<'_>) -> PyResult<(Destination, bool)> {
    let (output, backup, dry_run) =
        (given.path("output")?, given.path("backup")?, given.get("dry_run")?);
    let destination = match (output, given.get("in_place")?, dry_run, backup) {
        (Some(folder), false, false, None) => Destination::Tree(folder),
        (None, true, _, None) => Destination::InPlace,
        (None, true, _, Some(folder)) => Destination::InPlaceWithBackup(folder),
        (None, false, true, None) => Destination::Nowhere,
        (_, false, _, Some(_)) => return Err(PyValueError::new_err("backup needs in_place=True")),
        _ => {
            return Err(PyValueError::new_err(
                "give one of output, in_place=True and dry_run=True",
            ));
        }
    };
    Ok((destination, dry_run))
}

fn batch(given: &Keywords<'_>) -> PyResult<Files> {
    let mut files = files(given, given.paths("paths")?)?;
    files.files_from = given.path("files_from")?;
    files.null = given.get("null")?;
    files.resume = given.paths("resume")?;
    Ok(files)
}

fn first_of_two(given: &Keywords<'_>) -> PyResult<Files> {
    files(given, vec![given.required_path("a")?])
}

fn files(given: &Keywords<'_>, paths: Vec<PathBuf>) -> PyResult<Files> {
    let mut files = Files::new(paths);
    files.shard = given.parsed("shard", str::parse)?;
    files.reports = given.paths("report")?;
    files.jobs = given.parsed("jobs", parse_jobs)?;
    files.memory = given.size("memory")?.unwrap_or(files.memory);
    Ok(files)
}

fn parse_jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    lzwkit::parse_jobs(text).map_err(|_| "expected a number from 1 to 4096, or None")
}
