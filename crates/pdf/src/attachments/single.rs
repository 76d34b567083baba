//! Rewrites and verifies one document, and with it the attachments that are known to need it.

use std::collections::BTreeMap;
use std::io::Write;

use lopdf::ObjectId;

use crate::cause::Cause;
use crate::flate::{self, Plan};
use crate::store::Store;
use crate::survey::Survey;
use crate::{Error, Note, Options, OtherLzw, Place, Problem, file};

/// One document, without a look into its attachments.
pub(crate) struct SinglePdf<'a> {
    pub store: Store<'a>,
    pub survey: Survey,
}

/// What is known of the LZW around a document's own streams.
#[derive(Default)]
pub(crate) struct Elsewhere {
    /// The attachments that a rewrite converts, and what is known inside each.
    pub(super) converted: BTreeMap<ObjectId, Elsewhere>,
    /// The number of LZW streams in those.
    pub converted_streams: usize,
    /// What a rewrite has to say about them.
    pub notes: Vec<Note>,
    pub other_lzw: Vec<OtherLzw>,
    pub unsearched: Vec<Problem>,
}

impl<'a> SinglePdf<'a> {
    pub(crate) fn open(file: &'a [u8], options: &Options<'a>) -> Result<Self, Error> {
        let store = file::load(file, options)?;
        Ok(Self { survey: Survey::new(&store, options.lists_pages)?, store })
    }

    /// Opens an attachment or a result, whose pages nobody is told.
    pub(super) fn open_inner(file: &'a [u8], options: &Options<'a>) -> Result<Self, Error> {
        let store = file::load(file, options)?;
        Ok(Self { survey: Survey::new(&store, false)?, store })
    }

    /// Returns the size of the result.
    pub(crate) fn write(&self, elsewhere: &Elsewhere, out: &mut dyn Write) -> Result<u64, Error> {
        let convert = |id, file: &[u8]| {
            let mut result = Vec::new();
            let written = SinglePdf::open_inner(file, &self.store.options)
                .and_then(|pdf| pdf.write(&elsewhere.converted[&id], &mut result));
            written.map(|_| result).map_err(|error| in_attachment(id, error))
        };
        flate::write(&self.store, &self.plan(elsewhere), &convert, out)
    }

    pub(crate) fn verify(&self, elsewhere: &Elsewhere, result: &[u8]) -> Result<(), Error> {
        verify(&self.store, &self.plan(elsewhere), elsewhere, result)
    }

    /// The same in about half the memory.
    pub(crate) fn verify_and_close(
        mut self,
        elsewhere: &Elsewhere,
        result: &[u8],
    ) -> Result<(), Error> {
        let mut plan = self.plan(elsewhere);
        flate::shrink(&mut self.store, self.survey, &mut plan)?;
        verify(&self.store, &plan, elsewhere, result)
    }

    /// Stable names for what is unusual about the file.
    pub(crate) fn quirks(&self) -> Vec<&'static str> {
        let layout = &self.store.layout;
        let quirks = [
            (layout.junk_len > 0, "junk-before-header"),
            (layout.is_repaired, "rebuilt-xref"),
            (!layout.doubts.is_empty(), "ambiguous"),
        ];
        quirks.into_iter().filter_map(|(applies, name)| applies.then_some(name)).collect()
    }

    fn fault_as_result(&self) -> Option<String> {
        let unused = self.store.layout.leftovers.objects.first();
        (self.survey.problems.first().map(Problem::to_string))
            .or(self.quirks().first().map(|quirk| format!("it is malformed ({quirk})")))
            .or(unused.map(|unused| format!("{} is not listed", Place::from(unused.id))))
            .or(self.survey.streams.first().map(|stream| format!("{} has LZW", stream.place)))
    }

    fn plan(&self, elsewhere: &Elsewhere) -> Plan {
        Plan::new(&self.store, &self.survey, elsewhere.converted.keys().copied())
    }
}

fn verify(old: &Store<'_>, plan: &Plan, elsewhere: &Elsewhere, result: &[u8]) -> Result<(), Error> {
    // A match with our own reading of an original proves nothing if it has another.
    flate::check_unambiguous(old)?;
    let new = SinglePdf::open_inner(result, &old.options).map_err(flate::in_result)?;
    if let Some(fault) = new.fault_as_result() {
        return Err(Error::Mismatch(fault));
    }
    let verify_attachment = |id, [original, result]: [&[u8]; 2]| {
        SinglePdf::open_inner(original, &old.options)
            .and_then(|pdf| pdf.verify_and_close(&elsewhere.converted[&id], result))
            .map_err(|error| in_attachment(id, error))
    };
    flate::compare(old, plan, &new.store, &verify_attachment)
}

fn in_attachment(id: ObjectId, error: Error) -> Error {
    let place = Place::from(id);
    match error {
        Error::Cancelled => error,
        Error::Mismatch(fault) => Error::Mismatch(format!("in the attachment {place}, {fault}")),
        error => Error::unreadable(id, &Cause::AttachmentFailed(error.to_string())),
    }
}
