//! Looks for LZW around a document's own streams, and decides which attachments can be converted.

use super::single::{Elsewhere, SinglePdf};
use crate::decode::Encoded;
use crate::elsewhere::{self, Holder, OtherLzw};
use crate::file::is_pdf;
use crate::layout::{MAX_JUNK, Unused};
use crate::lookup::{Lookup, embedded_files};
use crate::store::Store;
use crate::survey::has_lzw_images;
use crate::{Error, Place, Problem, flate};

/// How deep attachments within attachments are followed.
const MAX_DEPTH: usize = 8;

pub(crate) fn search(pdf: &SinglePdf<'_>) -> Result<Elsewhere, Error> {
    let allowance = pdf.store.layout.bytes.len().saturating_mul(100).saturating_add(64 << 20);
    Search { allowance }.search(pdf, 0)
}

struct Search {
    /// How many more bytes of attachments may be read. A few levels can multiply them without end.
    allowance: usize,
}

impl Search {
    fn search(&mut self, pdf: &SinglePdf<'_>, depth: usize) -> Result<Elsewhere, Error> {
        let (store, mut elsewhere) = (&pdf.store, Elsewhere::default());
        let specifications = embedded_files(&store.document);
        for &id in &pdf.survey.attachments {
            let name = specifications.get(&id).and_then(|dict| elsewhere::name_in(store, dict));
            let place = Place::from(id);
            let label = match name {
                Some(name) => format!("the attachment {name} ({place})"),
                None => format!("the attachment {place}"),
            };
            let outcome = store.encoded(id).and_then(|encoded| {
                self.look_into(&encoded, depth, |inner, below| {
                    elsewhere.add(store, &encoded, &label, inner, below)
                })
            });
            store.options.check_cancelled()?;
            if let Err(error) = outcome {
                let cause =
                    format!("this attachment cannot be searched for LZW: {}", error.into_cause());
                elsewhere.unsearched.push(Problem::new(id, cause));
            }
        }
        let unused = store.layout.leftovers.objects.iter();
        let with_lzw = unused.filter(|unused| self.has_lzw(store, unused, depth));
        let places: Vec<_> = with_lzw.map(|unused| unused.id.into()).collect();
        elsewhere.other_lzw.extend(elsewhere::earlier_revisions(&places));
        elsewhere.other_lzw.extend(elsewhere::external_streams(store));
        store.options.check_cancelled()?;
        Ok(elsewhere)
    }

    /// Shows `see` the PDF that a stream holds. `None` if it holds something else.
    fn look_into<T>(
        &mut self,
        encoded: &Encoded<'_>,
        depth: usize,
        see: impl FnOnce(&SinglePdf<'_>, Elsewhere) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let refuse = |cause: String| Err(Error::unreadable(encoded.place, cause));
        if !is_pdf(&encoded.head(2 * MAX_JUNK)) {
            return Ok(None);
        } else if depth == MAX_DEPTH {
            return refuse(format!("it lies more than {MAX_DEPTH} attachments deep"));
        } else if self.allowance == 0 {
            return refuse("the attachments expand to over 100 times the size of the file".into());
        }
        let mut file = Vec::new();
        let held = encoded.hold(&mut file);
        self.allowance = self.allowance.saturating_sub(file.len());
        held?;
        let inner = SinglePdf::open(&file, encoded.options)?;
        let below = self.search(&inner, depth + 1)?;
        see(&inner, below).map(Some)
    }

    fn has_lzw(&mut self, store: &Store<'_>, unused: &Unused, depth: usize) -> bool {
        if elsewhere::states_lzw(&store.document, &unused.value) {
            return true;
        }
        let is_image = |it: &Encoded<'_>| store.document.name(it.dict, "Subtype") == b"Image";
        store.encoded_unused(unused).filter(|it| !is_image(it)).is_some_and(|encoded| {
            let in_attachment = self.look_into(&encoded, depth, |inner, below| {
                Ok(!inner.survey.streams.is_empty() || !below.other_lzw.is_empty())
            });
            in_attachment.ok().flatten().unwrap_or_else(|| has_lzw_images(store, &encoded))
        })
    }
}

impl Elsewhere {
    /// Takes in an attached PDF, which `holder` holds and `label` names.
    fn add(
        &mut self,
        store: &Store<'_>,
        holder: &Encoded<'_>,
        label: &str,
        inner: &SinglePdf<'_>,
        mut below: Self,
    ) -> Result<(), Error> {
        let (place, own) = (holder.place, inner.survey.streams.len());
        let count = own + below.converted_streams;
        let verdict = (count > 0).then(|| check_attachment(store, holder, inner));
        store.options.check_cancelled()?;
        let is_converted = matches!(verdict, Some(Ok(_)));
        let other =
            |description, stays| OtherLzw { place, holder: Holder::Attachment, stays, description };

        let streams = |count| format!("{count} LZW stream{}", if count == 1 { "" } else { "s" });
        match &verdict {
            Some(Ok(_)) if own > 0 => {
                self.other_lzw.push(other(format!("{label} has {}", streams(own)), false));
            }
            Some(Err(why)) => {
                let description =
                    format!("{label} has {}, and cannot be converted: {why}", streams(count));
                self.other_lzw.push(other(description, true));
            }
            _ => {}
        }
        for inside in below.other_lzw.drain(..) {
            let stays = inside.stays || !is_converted;
            self.other_lzw.push(other(format!("in {label}, {inside}"), stays));
        }
        let problems = inner.survey.problems.iter().filter(|_| count == 0);
        let unsearched = problems.chain(&inner.survey.unsearched).chain(&below.unsearched);
        self.unsearched
            .extend(unsearched.map(|it| Problem::new(place, format!("in this attachment, {it}"))));

        if let Some(Ok(notes)) = verdict {
            if own > 0 {
                self.notes.push(format!("{label} was converted too: it had {}", streams(own)));
            }
            let notes = notes.into_iter().chain(below.notes.drain(..));
            self.notes.extend(notes.map(|note| format!("in {label}: {note}")));
            self.converted_streams += count;
            self.converted.insert(place.id(), below);
        }
        Ok(())
    }
}

/// What converting an attachment changes beside its filters, or why it must stay as it is.
fn check_attachment(
    store: &Store<'_>,
    holder: &Encoded<'_>,
    inner: &SinglePdf<'_>,
) -> Result<Vec<String>, String> {
    let mut notes =
        flate::check_rewrite(&inner.store, &inner.survey).map_err(|error| error.to_string())?;
    if store.hides_strings() {
        return Err("password needed, to renew its checksum".into());
    }
    if inner.store.is_signed() {
        if !store.options.convert_signed_attachments {
            return Err("it is signed".into());
        }
        notes.push("its signature is no longer valid".into());
    }
    if let surplus @ 1.. = holder.surplus_len(holder.steps.len()) {
        notes.push(format!("left out the bytes of junk after its stream's data: {surplus}"));
    }
    Ok(notes)
}
