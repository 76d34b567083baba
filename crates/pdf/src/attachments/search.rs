//! Looks for LZW outside a document's own streams.

use memchr::memmem;

use super::attachment::{Attachment, Inner};
use super::single::{Elsewhere, SinglePdf};
use crate::cause::Cause;
use crate::decode::Encoded;
use crate::file::{HEADER, ZIP, is_pdf};
use crate::layout::Unused;
use crate::lookup::{Lookup, embedded_files};
use crate::store::Store;
use crate::survey::has_lzw_images;
use crate::{Error, Problem, elsewhere};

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
        let (store, mut found) = (&pdf.store, Elsewhere::default());
        let specifications = embedded_files(&store.document);
        for &id in &pdf.survey.attachments {
            let outcome = store.encoded(id).and_then(|encoded| {
                let specification = specifications.get(&id).copied();
                let attachment = Attachment { store, encoded: &encoded, specification };
                self.look_into(&encoded, depth, |inner| attachment.add_to(&mut found, inner))
            });
            store.options.check_stopped()?;
            if let Err(error) = outcome {
                let cause = Cause::AttachmentUnsearched(error.into_cause());
                found.unsearched.push(Problem::new(id, &cause));
            }
        }
        let unused = store.layout.leftovers.objects.iter();
        let with_lzw = unused.filter(|unused| self.has_lzw(store, unused, depth));
        let places: Vec<_> = with_lzw.map(|unused| unused.id.into()).collect();
        found.other_lzw.extend(elsewhere::earlier_revisions(&places));
        found.other_lzw.extend(elsewhere::external_streams(store));
        store.options.check_stopped()?;
        Ok(found)
    }

    /// Shows `see` the PDF that a stream is, or has inside it. `None` if there is none.
    fn look_into<T>(
        &mut self,
        encoded: &Encoded<'_>,
        depth: usize,
        see: impl FnOnce(Inner<'_>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        if !self.has_header(encoded)? {
            return Ok(None);
        } else if depth == MAX_DEPTH {
            return Err(Error::unreadable(encoded.place, &Cause::TooDeep(MAX_DEPTH)));
        }
        let file = encoded.plain()?;
        let start = if is_pdf(&file) { 0 } else { memmem::find(&file, HEADER).unwrap_or(0) };
        let pdf = match SinglePdf::open_inner(&file[start..], encoded.options) {
            // A text that only quotes a header.
            Err(Error::NotPdf) if !file.starts_with(HEADER) => return Ok(None),
            pdf => pdf?,
        };
        let elsewhere = self.search(&pdf, depth + 1)?;
        see(Inner { file: &file, pdf: &pdf, elsewhere }).map(Some)
    }

    /// Reads the whole stream, at the cost of the allowance.
    fn has_header(&mut self, encoded: &Encoded<'_>) -> Result<bool, Error> {
        // A zip archive shows a member only in the rare case that it is not compressed.
        if encoded.head(ZIP.len()) == ZIP {
            return Ok(false);
        }
        let (mut window, mut has_header) = (Vec::new(), false);
        let too_long = || Error::unreadable(encoded.place, &Cause::AttachmentsTooLong);
        encoded.for_each_block(encoded.steps.len(), |block, _| {
            self.allowance = self.allowance.saturating_sub(block.len());
            // A header may begin in one block and end in the next.
            window.extend(block.iter().take(HEADER.len()));
            has_header = has_header
                || [&window, block].iter().any(|bytes| memmem::find(bytes, HEADER).is_some());
            if block.len() > HEADER.len() {
                window = block[block.len() - HEADER.len()..].into();
            }
            window.drain(..window.len().saturating_sub(HEADER.len()));
            if self.allowance == 0 { Err(too_long()) } else { Ok(()) }
        })?;
        Ok(has_header)
    }

    fn has_lzw(&mut self, store: &Store<'_>, unused: &Unused, depth: usize) -> bool {
        if elsewhere::states_lzw(&store.document, &unused.value) {
            return true;
        }
        let is_image = |it: &Encoded<'_>| store.document.name(it.dict, "Subtype") == b"Image";
        store.encoded_unused(unused).filter(|it| !is_image(it)).is_some_and(|encoded| {
            let in_attachment = self.look_into(&encoded, depth, |inner| {
                Ok(!inner.pdf.survey.streams.is_empty() || !inner.elsewhere.other_lzw.is_empty())
            });
            in_attachment.ok().flatten().unwrap_or_else(|| has_lzw_images(store, &encoded))
        })
    }
}
