//! `recompress`: smaller TIFFs, with the same pixels and every tag.

mod record;
mod settings;
mod work;

pub use lzwkit_tiff::{Effort, PredictorChoice, Reader};

pub use self::record::{Detail, Totals};
pub use self::settings::{Codec, ReaderGroup, Recompress};
use self::work::Recompressing;
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Destination, Error, Files, Job, Summary, Watcher};

impl Job for Recompress {
    type Detail = Detail;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Detail>,
    ) -> Result<Summary<Totals>, Error> {
        if self.codec == Codec::All && self.destination != Destination::Nowhere {
            return Err(Error::Usage(
                "--codec all is a survey: add --dry-run, or name one codec".into(),
            ));
        }
        let mut run = Run::new("recompress", &(), files, watcher, |totals, record| {
            self.tally(totals, record);
        })?;
        let ledger = &run.manifests(&self.destination, self.ignore_manifests);
        let work = Recompressing { job: self, settings: self.for_tiff(), ledger };
        let pass = Pass::rewriting(&[Kind::Tiff], |task, detail| work.handle(task, detail));
        run.rewrite(&pass, &self.destination, self.copy_all)?;
        let summary = run.finish()?;
        if let Some(warning) = summary.totals.broken_checksums() {
            watcher.warning(&warning);
        }
        Ok(summary)
    }
}
