//! `recompress`: smaller TIFFs, with the same pixels and every tag.

mod keep;
mod record;
mod settings;
mod suggestion;
mod survey;
mod work;

use std::cell::RefCell;

pub use lzwkit_tiff::{Effort, PredictorChoice, Reader};

pub use self::record::{Detail, Totals};
pub use self::settings::{Codec, ReaderGroup, Recompress};
use self::suggestion::Sample;
pub use self::survey::Forecast;
use self::work::Recompressing;
use crate::fixity::{ChecksumIndex, Reach};
use crate::kind::Kind;
use crate::pass::Pass;
use crate::run::Run;
use crate::{Error, Files, Job, Summary, Watcher};

impl Job for Recompress {
    type Detail = Detail;
    type Totals = Totals;

    fn run(
        &self,
        files: &Files,
        watcher: &mut dyn Watcher<Detail>,
    ) -> Result<Summary<Totals>, Error> {
        self.check()?;
        let job = &Self { checksums: self.checksums || files.wants_checksums(), ..self.clone() };
        let sample = RefCell::new(Sample::default());
        let mut run =
            Run::new("recompress", job, files, watcher, |totals: &mut Totals, record| {
                totals.add(record, self.codec == Codec::All);
                sample.borrow_mut().offer(record);
            })?;
        run.rehearse(self.dry_run);
        let lists = ChecksumIndex::around(&mut run, self.reach());
        let work = Recompressing { job, lists, warner: run.warner() };
        let mut pass = Pass::rewriting(&[Kind::Tiff], |task, detail| work.handle(task, detail));
        pass.has_own_checksums = true;
        run.rewrite(&mut pass, &self.destination, self.copy_all)?;
        let is_suggesting = self.suggest_best && !run.is_cancelled();
        let saving =
            if is_suggesting { sample.take().saving_of_best(&mut run, job)? } else { None };
        let mut summary = run.finish()?;
        summary.totals.best_saves_percent = saving;
        Ok(summary)
    }
}

impl Recompress {
    /// A dry run with no destination forecasts an output tree.
    fn reach(&self) -> Reach {
        match (self.destination.is_in_place(), self.ignore_manifests) {
            (true, ignore_lists) => Reach::InPlace { ignore_lists },
            (false, true) => Reach::Nothing,
            (false, false) => Reach::Copied { all: self.copy_all },
        }
    }
}
