//! One attachment: what it is called, and whether a rewrite may convert the PDF in it.

use lopdf::{Dictionary, decode_text_string};

use super::single::{Elsewhere, SinglePdf};
use crate::cause::Cause;
use crate::decode::Encoded;
use crate::elsewhere::{self, Holder, OtherLzw};
use crate::file::{HEADER, is_pdf};
use crate::lookup::Lookup;
use crate::note::lzw_streams;
use crate::store::Store;
use crate::{Error, Note, Problem, flate};

pub(super) struct Attachment<'a> {
    /// The document that it is attached to.
    pub store: &'a Store<'a>,
    pub encoded: &'a Encoded<'a>,
    pub specification: Option<&'a Dictionary>,
}

/// The PDF that a stream is, or has inside it.
pub(super) struct Inner<'a> {
    /// All of the stream's data.
    pub file: &'a [u8],
    pub pdf: &'a SinglePdf<'a>,
    pub elsewhere: Elsewhere,
}

impl Attachment<'_> {
    /// Tells `outer` what LZW it has, and whether that goes or stays.
    pub(super) fn add_to(&self, outer: &mut Elsewhere, mut inner: Inner<'_>) -> Result<(), Error> {
        let (place, label) = (self.encoded.place, self.label());
        let (survey, own) = (&inner.pdf.survey, inner.pdf.survey.streams.len());
        let count = own + inner.elsewhere.converted_streams;
        let verdict = (count > 0).then(|| self.check_conversion(&inner));
        self.store.options.check_stopped()?;
        let is_converted = matches!(verdict, Some(Ok(_)));
        let mut add = |description, stays| {
            outer.other_lzw.push(OtherLzw {
                place,
                holder: Holder::Attachment,
                stays,
                description,
            });
        };
        match &verdict {
            Some(Ok(_)) if own > 0 => add(format!("{label} has {}", lzw_streams(own)), false),
            Some(Err(why)) => {
                let streams = lzw_streams(count);
                add(format!("{label} has {streams}, and cannot be converted: {why}"), true);
            }
            _ => {}
        }
        for inside in inner.elsewhere.other_lzw.drain(..) {
            add(format!("in {label}, {inside}"), inside.stays || !is_converted);
        }
        let problems = survey.problems.iter().filter(|_| count == 0);
        let unsearched = problems.chain(&survey.unsearched).chain(&inner.elsewhere.unsearched);
        let from_outside =
            |it: &Problem| Problem::new(place, &Cause::ProblemInAttachment(it.clone()));
        outer.unsearched.extend(unsearched.map(from_outside));

        if let Some(Ok(notes)) = verdict {
            outer.notes.extend((own > 0).then(|| Note::AttachmentConverted(label.clone(), own)));
            let notes = notes.into_iter().chain(inner.elsewhere.notes.drain(..));
            outer.notes.extend(notes.map(|note| Note::InAttachment(label.clone(), note.into())));
            outer.converted_streams += count;
            outer.converted.insert(place.id(), inner.elsewhere);
        }
        Ok(())
    }

    fn label(&self) -> String {
        let place = self.encoded.place;
        match self.specification.and_then(|dict| elsewhere::name_in(self.store, dict)) {
            Some(name) => format!("the attachment {name} ({place})"),
            None => format!("the attachment {place}"),
        }
    }

    /// Whether its type or its name says that it is a PDF.
    fn is_named_pdf(&self) -> bool {
        let document = &self.store.document;
        let name = |key| decode_text_string(document.value(self.specification?, key)).ok();
        let name = ["UF", "F", "Unix", "DOS", "Mac"].into_iter().find_map(name);
        document.name(self.encoded.dict, "Subtype").eq_ignore_ascii_case(b"application/pdf")
            || name.is_some_and(|name| name.to_ascii_lowercase().ends_with(".pdf"))
    }

    /// What converting it changes beside its filters, or why it must stay as it is.
    fn check_conversion(&self, Inner { file, pdf, .. }: &Inner<'_>) -> Result<Vec<Note>, String> {
        let is_named_pdf = self.is_named_pdf();
        if !(file.starts_with(HEADER) || is_named_pdf && is_pdf(file)) {
            return Err("it is a file of another format, with a PDF inside".into());
        }
        let mut notes = flate::check_rewrite(&pdf.store, &pdf.survey, is_named_pdf)
            .map_err(|error| error.to_string())?;
        if self.store.hides_strings() {
            return Err("password needed, to renew its checksum".into());
        }
        if pdf.store.is_signed() {
            if !self.store.options.convert_signed_attachments {
                return Err("it is signed".into());
            }
            notes.push(Note::SignatureBroken);
        }
        if let surplus @ 1.. = self.encoded.surplus_len(self.encoded.steps.len()) {
            notes.push(Note::JunkAfterData(surplus));
        }
        Ok(notes)
    }
}
