//! `extract` for a PDF.

use std::cell::Cell;
use std::io::{self, Write};

use lzwkit_batch::{Remark, Stop, Task};
use lzwkit_pdf::{Error, LzwStream, Note, Pdf, Picture, Place};

use super::extracted::Extracted;
use super::line::{Identity, Line};
use super::measure::{Fault, Measure, Producer, write_failure};
use super::output::{Name, Target};
use super::reason::Reason;
use super::settings::{Extract, Form};
use crate::pdf_task::{self, stop};

pub(super) fn extract(target: Target<'_>, job: &Extract) -> Result<Extracted, Stop> {
    let task = target.task();
    let options = pdf_task::options(job.password.as_deref(), job.max_decoded);
    let is_at = |place: Place| job.has_object(place.object) && job.has_inline(place.inline);
    pdf_task::with_pdf(task, &options, |pdf| {
        let is_selected =
            |stream: &&LzwStream| is_at(stream.place) && job.has_any_page(&stream.pages);
        let mut streams: Vec<_> = pdf.lzw_streams().iter().filter(is_selected).collect();
        if matches!(target, Target::Stdout(_))
            && job.names_one_object()
            && streams.first().is_some_and(|stream| stream.place.inline.is_none())
        {
            streams.truncate(1);
        }
        let problems = pdf.problems().iter().filter(|problem| job.has_object(problem.place.object));
        let problems: Vec<_> = problems.collect();
        pdf_task::note_other_lzw(task, pdf);
        pdf_task::note_unsearched(task, pdf);
        // What is lost may have been LZW, so that must not pass for "no LZW streams".
        let is_elsewhere = !pdf.other_lzw().is_empty() && matches!(target, Target::Folder(_));
        if problems.is_empty() && !is_elsewhere || !streams.is_empty() {
            target.admit(streams.len(), job)?;
        }

        let on_pages: &dyn Fn(&[u32]) -> bool = &|pages| job.has_any_page(pages);
        let others = pdf.count_other_images(&is_at, (!job.pages.is_empty()).then_some(on_pages));
        let passed_over = others.map_err(|error| stop(task, error))?;

        let extracted =
            Extracted::gather(task, &streams, |stream| extract_one(target, pdf, stream, job.form));
        let (mut failures, mut notes) = (Vec::new(), Vec::new());
        for (stream, line) in
            streams.iter().zip(&extracted.lines).filter(|_| extracted.stop.is_none())
        {
            let placed = |it: &Remark| Remark::new(it.code, format!("{}: {it}", stream.place));
            notes.extend(line.notes.iter().map(placed));
            failures.extend(line.error.clone().map(|error| (stream.place, error)));
        }
        pdf_task::note_each(task, notes);
        Ok(Extracted { damage: pdf_task::damage(failures, problems), passed_over, ..extracted })
    })
}

fn extract_one(
    target: Target<'_>,
    pdf: &Pdf<'_>,
    stream: &LzwStream,
    form: Form,
) -> Result<Line, Stop> {
    let Place { object, generation, inline, .. } = stream.place;
    let suffix = inline.map(|index| format!("-inline-{index:03}")).unwrap_or_default();
    let stem = format!("{object:06}-{generation}{suffix}");
    let name = |extension| Name { stem: &stem, extension };

    let (decoded, fault) = (Cell::new(None), |error| fault(target.task(), error));
    let decode = |sink: &mut dyn Write| {
        decoded.set(Some(pdf.decode(stream, sink).map_err(fault)?));
        Ok(())
    };
    let line = match form {
        Form::Auto if stream.role.is_image() && stream.extension == "bin" => {
            write_picture(target, &stem, pdf.picture(stream), &decode)?
        }
        Form::Auto => {
            let line = target.write_bytes(&name(stream.extension), &decode)?;
            Line { notes: remarks(&pdf.coded_image_notes(stream)), ..line }
        }
        Form::Bytes => target.write_bytes(&name("bin"), &decode)?,
        Form::Stored => {
            let stored =
                |sink: &mut dyn Write| pdf.lzw_bytes(stream, 0, sink).map(drop).map_err(fault);
            target.write_stored(&stem, &stored, &decode)?
        }
    };
    Ok(Line {
        identity: Identity {
            object: Some(object),
            generation: Some(generation),
            inline,
            ..Identity::default()
        },
        pages: stream.pages.clone(),
        role: stream.role.name(),
        filters: stream.filters.clone(),
        early_change: stream.early_change.iter().map(|&early| early.into()).collect(),
        stored_bytes: stream.stored_len,
        oddities: pdf_task::oddities(stream, decoded.get().as_ref()),
        ..line
    })
}

/// A picture's header comes first, so the data is measured before it is written.
fn write_picture(
    target: Target<'_>,
    stem: &str,
    picture: Result<Picture<'_>, Error>,
    decode: Producer<'_>,
) -> Result<Line, Stop> {
    let as_bytes = |why: Error| {
        let line = target.write_bytes(&Name { stem, extension: "bin" }, decode)?;
        Ok(Line { notes: vec![Reason::AsBytes { why }.into()], ..line })
    };
    let picture = match picture {
        Ok(picture) => picture,
        Err(why @ Error::NoPicture(_)) => return as_bytes(why),
        Err(error) => return Err(stop(target.task(), error)),
    };
    let decoded = Measure::of(decode, &mut io::sink())?;
    match picture.limited_to(decoded.len) {
        _ if decoded.is_refused() => Ok(Line::new(None, &decoded)),
        Err(why) => as_bytes(why),
        Ok(picture) => {
            let name = Name { stem, extension: picture.extension() };
            let failure = |error| {
                if let Error::Io(error) = error {
                    write_failure(error)
                } else {
                    stop(target.task(), error)
                }
            };
            let file =
                target.write_seeking(&name, &decoded, |out| picture.write(out).map_err(failure))?;
            Ok(Line { notes: remarks(picture.coded_notes()), ..Line::new(file, &decoded) })
        }
    }
}

fn remarks(notes: &[Note]) -> Vec<Remark> {
    notes.iter().map(|note| Remark::new(note.code(), note)).collect()
}

fn fault(task: &Task<'_>, error: Error) -> Fault {
    match error {
        Error::Io(error) => Fault::Stop(write_failure(error)),
        Error::Cancelled | Error::TooLarge { .. } => Fault::Stop(stop(task, error)),
        Error::TooLong { .. } => Fault::Refusal(pdf_task::remark(&error)),
        error => Fault::Damage(pdf_task::remark(&error)),
    }
}
