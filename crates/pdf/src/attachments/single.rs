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
        Ok(Self { survey: Survey::new(&store)?, store })
    }

    /// Returns the size of the result.
    pub(crate) fn write(&self, elsewhere: &Elsewhere, out: &mut dyn Write) -> Result<u64, Error> {
        let convert = |id, file: &[u8]| {
            let mut result = Vec::new();
            let written = SinglePdf::open(file, &self.store.options)
                .and_then(|pdf| pdf.write(&elsewhere.converted[&id], &mut result));
            written.map(|_| result).map_err(|error| in_attachment(id, error))
        };
        flate::write(&self.store, &self.plan(elsewhere), &convert, out)
    }

    pub(crate) fn verify(&self, elsewhere: &Elsewhere, result: &[u8]) -> Result<(), Error> {
        // A match with our own reading of an original proves nothing if it has another.
        flate::check_unambiguous(&self.store)?;
        let new = SinglePdf::open(result, &self.store.options).map_err(flate::in_result)?;
        if let Some(fault) = new.fault_as_result() {
            return Err(Error::Mismatch(fault));
        }
        let verify = |id, [original, result]: [&[u8]; 2]| {
            SinglePdf::open(original, &self.store.options)
                .and_then(|pdf| pdf.verify(&elsewhere.converted[&id], result))
                .map_err(|error| in_attachment(id, error))
        };
        flate::compare(&self.store, &self.plan(elsewhere), &new.store, &verify)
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
        Plan::new(&self.store, &self.survey.streams, elsewhere.converted.keys().copied())
    }
}

fn in_attachment(id: ObjectId, error: Error) -> Error {
    let place = Place::from(id);
    match error {
        Error::Cancelled => error,
        Error::Mismatch(fault) => Error::Mismatch(format!("in the attachment {place}, {fault}")),
        error => Error::unreadable(id, &Cause::AttachmentFailed(error.to_string())),
    }
}
