//! The fixity audit: every file that a manifest lists, or its original, against its checksum.

use std::path::Path;
use std::sync::Arc;

use lzwkit_batch::{Batch, Remark, Stop, Task};

use crate::fixity::{Ledger, Match};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, text, tiff_task};

/// Audits all that `manifest` lists, and looks for unlisted documents in the run's paths, or
/// without any in the manifest's folder.
pub(crate) fn run<D: Default + Send + serde::Serialize, T: Default>(
    run: &mut Run<'_, D, T>,
    manifest: &Path,
    max_decoded: Option<u64>,
) -> Result<(), Error> {
    let (ledger, reading) = Ledger::with_reading(manifest)?;
    let ledger = Arc::new(ledger);
    let mut pass = Pass::reading(&[Kind::Tiff, Kind::Pdf], |task, _| {
        audit(task, &ledger, manifest, max_decoded)
    });
    pass.memory = Box::new(|_, size, share| tiff_task::memory(size, share));

    if let Some(complaint) = reading.complaint() {
        run.fail(manifest.into(), Remark::new("damaged", complaint));
    }
    for (path, claim) in reading.missing {
        let what = match path.metadata() {
            Ok(_) => "it is not a regular file".into(),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => "it is missing".into(),
            Err(error) => format!("cannot read it: {error}"),
        };
        run.fail(path, Remark::new("missing", format!("{what}, and {} lists it", claim.place())));
    }
    pass.takes_every_file = true;
    run.drive(Batch::new(reading.present), &pass)?;
    pass.takes_every_file = false;

    let folder =
        manifest.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let batch = if run.paths.is_empty() { Batch::new([folder]) } else { Batch::new(&run.paths) };
    let listed = Arc::clone(&ledger);
    run.drive(batch.filter(move |path, _| listed.claims_on(path).is_none()), &pass)
}

fn audit(
    task: &Task<'_>,
    ledger: &Ledger,
    manifest: &Path,
    max_decoded: Option<u64>,
) -> Result<(), Stop> {
    // An audit that could not check a listed file has not passed.
    match ledger.check(task, max_decoded).map_err(Stop::into_failure)? {
        None => {
            task.note(format!("{} does not list it", text::path(manifest)));
            return Err(Stop::skip("it has no checksum to be checked against"));
        }
        Some((_, Match::Rewritten)) => {
            task.note("the checksum is that of the file as it is, not of its original");
        }
        Some(_) => {}
    }
    Ok(())
}
