//! `extract` for a PDF.

use std::cell::Cell;
use std::io::{self, Write};

use lzwkit_batch::Stop;
use lzwkit_pdf::{Error, LzwStream, Pdf, Picture};

use super::harvest::Harvest;
use super::line::{Identity, Line};
use super::measure::{Fault, Measure, Source, write_failure};
use super::output::{Name, Place};
use super::settings::{Extract, Form};
use crate::pdf_task::{self, stop};

pub(super) fn extract(place: Place<'_>, job: &Extract) -> Result<Harvest, Stop> {
    let task = place.task();
    let options = pdf_task::options(job.password.as_deref(), job.max_decoded);
    pdf_task::with_pdf(task, &options, |pdf| {
        let is_selected = |stream: &&LzwStream| {
            job.has_object(stream.place.object)
                && job.has_inline(stream.place.inline)
                && job.has_any_page(&stream.pages)
        };
        let mut streams: Vec<_> = pdf.lzw_streams().iter().filter(is_selected).collect();
        if matches!(place, Place::Stdout(_))
            && job.names_one_object()
            && streams.first().is_some_and(|stream| stream.place.inline.is_none())
        {
            streams.truncate(1);
        }
        let problems = pdf.problems().iter().filter(|problem| job.has_object(problem.place.object));
        let problems: Vec<_> = problems.collect();
        pdf_task::note_other_lzw(task, pdf);
        pdf_task::note_each(task, pdf.unsearched());
        // What is lost may have been LZW, so that must not pass for "no LZW streams".
        let is_elsewhere = !pdf.other_lzw().is_empty() && matches!(place, Place::Folder(_));
        if problems.is_empty() && !is_elsewhere || !streams.is_empty() {
            place.admit(streams.len(), job)?;
        }

        let mut harvest =
            Harvest::gather(task, &streams, |stream| extract_one(place, pdf, stream, job.form));
        let mut failures = Vec::new();
        for (stream, line) in streams.iter().zip(&harvest.lines).filter(|_| harvest.stop.is_none())
        {
            line.notes.iter().for_each(|note| task.note(format!("{}: {note}", stream.place)));
            failures.extend(line.error.clone().map(|error| (stream.place, error)));
        }
        harvest.damage = pdf_task::damage(failures, problems);
        Ok(harvest)
    })
}

fn extract_one(
    place: Place<'_>,
    pdf: &Pdf<'_>,
    stream: &LzwStream,
    form: Form,
) -> Result<Line, Stop> {
    let lzwkit_pdf::Place { object, generation, inline, .. } = stream.place;
    let suffix = inline.map(|index| format!("-inline-{index:03}")).unwrap_or_default();
    let stem = format!("{object:06}-{generation}{suffix}");
    let name = |extension| Name { stem: &stem, extension };

    let decoded = Cell::new(None);
    let decode = |sink: &mut dyn Write| {
        decoded.set(Some(pdf.decode(stream, sink).map_err(fault)?));
        Ok(())
    };
    let line = match form {
        Form::Auto if stream.role.is_image() && stream.extension == "bin" => {
            write_picture(place, &stem, pdf.picture(stream), &decode)?
        }
        Form::Auto => {
            let line = place.write_bytes(&name(stream.extension), &decode)?;
            Line { notes: pdf.image_notes(stream), ..line }
        }
        Form::Bytes => place.write_bytes(&name("bin"), &decode)?,
        Form::Stored => {
            let stored =
                |sink: &mut dyn Write| pdf.lzw_bytes(stream, 0, sink).map(drop).map_err(fault);
            place.write_stored(&stem, &stored, &decode)?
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
    place: Place<'_>,
    stem: &str,
    picture: Result<Picture<'_>, Error>,
    decode: Source<'_>,
) -> Result<Line, Stop> {
    let as_bytes = |why: Error| {
        let line = place.write_bytes(&Name { stem, extension: "bin" }, decode)?;
        Ok(Line { notes: vec![format!("written as bytes, since {why}")], ..line })
    };
    let picture = match picture {
        Ok(picture) => picture,
        Err(why) => return as_bytes(why),
    };
    let decoded = Measure::of(decode, &mut io::sink())?;
    match picture.limited_to(decoded.len) {
        _ if decoded.is_refused() => Ok(Line::new(None, &decoded)),
        Err(why) => as_bytes(why),
        Ok(picture) => {
            let name = Name { stem, extension: picture.extension() };
            let failure = |error| {
                if let Error::Io(error) = error { write_failure(error) } else { stop(error) }
            };
            let file =
                place.write_seeking(&name, &decoded, |out| picture.write(out).map_err(failure))?;
            Ok(Line { notes: picture.notes().into(), ..Line::new(file, &decoded) })
        }
    }
}

fn fault(error: Error) -> Fault {
    match error {
        Error::Io(error) => Fault::Stop(write_failure(error)),
        Error::Cancelled => Fault::Stop(Stop::Cancelled),
        Error::TooLong { .. } => Fault::Refusal(stop(error).to_string()),
        error => Fault::Damage(error.to_string()),
    }
}
