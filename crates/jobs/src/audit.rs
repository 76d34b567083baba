//! The fixity audit: every file that a manifest lists, or its original, against its checksum.

use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use lzwkit_batch::{Batch, Done, Stop, Task};

use crate::fixity::{Ledger, Match};
use crate::kind::Kind;
use crate::run::Run;
use crate::work::Work;
use crate::{Error, text};

/// Checks listed files of any kind, or else tells of the documents that are not listed.
struct Audit<'a, D, T> {
    manifest: &'a Path,
    ledger: &'a Ledger,
    are_listed: bool,
    max_decoded: Option<u64>,
    records: PhantomData<fn() -> (D, T)>,
}

/// Audits all that `manifest` lists, and looks for unlisted documents in the run's paths, or
/// without any in the manifest's folder.
pub(crate) fn run<D: Default + Send, T: Default>(
    run: &mut Run<'_, D, T>,
    manifest: &Path,
    max_decoded: Option<u64>,
) -> Result<(), Error> {
    let (ledger, reading) = Ledger::with_reading(manifest)?;
    let ledger = Arc::new(ledger);
    let audit = |are_listed| Audit {
        manifest,
        ledger: &ledger,
        are_listed,
        max_decoded,
        records: PhantomData,
    };

    if let Some(complaint) = reading.complaint() {
        run.fail(manifest.into(), complaint);
    }
    for (path, claim) in reading.missing {
        let what = match path.metadata() {
            Ok(_) => "it is not a regular file".into(),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => "it is missing".into(),
            Err(error) => format!("cannot read it: {error}"),
        };
        run.fail(path, format!("{what}, and {} lists it", claim.place()));
    }
    run.drive(Batch::new(reading.present), &audit(true))?;

    let folder =
        manifest.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let batch = if run.paths.is_empty() { Batch::new([folder]) } else { Batch::new(&run.paths) };
    let listed = Arc::clone(&ledger);
    run.drive(batch.filter(move |path, _| listed.claims_on(path).is_none()), &audit(false))
}

impl<D: Default + Send, T: Default> Work for Audit<'_, D, T> {
    type Detail = D;
    type Totals = T;

    const KINDS: &'static [Kind] = &[Kind::Tiff, Kind::Pdf];

    fn takes_every_file(&self) -> bool {
        self.are_listed
    }

    fn memory(&self, size: u64, share: u64) -> u64 {
        crate::tiff_task::memory(size, share)
    }

    fn handle(&self, task: &Task<'_>, _: &mut D) -> Result<Done, Stop> {
        match self.ledger.check(task, self.max_decoded) {
            Ok(None) => {
                task.note(format!("{} does not list it", text::path(self.manifest)));
                Err(Stop::skip("it has no checksum to be checked against"))
            }
            Ok(Some((_, Match::Rewritten))) => {
                task.note("the checksum is that of the file as it is, not of its original");
                Ok(Done::Ok)
            }
            Ok(Some(_)) => Ok(Done::Ok),
            // An audit that could not check a listed file has not passed.
            Err(Stop::Skip(reason)) => Err(Stop::Fail(reason)),
            Err(stop) => Err(stop),
        }
    }
}
