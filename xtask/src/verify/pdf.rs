//! One PDF: described, decoded, made into pictures, and rewritten with Flate.

use std::collections::BTreeSet;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lopdf::{Document, LoadOptions, Stream, dictionary};
use lzwkit_batch::Task;
use lzwkit_filter::{Dialect, Filter, Lzw, OddityLog};
use lzwkit_pdf::{Error, Holder, LzwStream, Options, Pdf, Role};
use tempfile::NamedTempFile;
use weezl::BitOrder::Msb;
use weezl::decode::Decoder;

use super::{Findings, Readers, count, qpdf};
use crate::manifest::{Decoded, Outcome, Peer, Tally};

pub(super) fn examine(
    task: &Task<'_>,
    password: Option<&str>,
    readers: Readers,
    findings: &mut Findings,
) -> Result<()> {
    let is_named_pdf = task.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("pdf"));
    if !is_named_pdf && !task.head().starts_with(b"%PDF-") {
        findings.refuse(Outcome::Untouched, "it is another format, which holds a PDF");
        return Ok(());
    }
    let (file, mut options) = (task.read()?, Options::default());
    if password.is_some() {
        ensure!(matches!(Pdf::open(&file), Err(Error::PasswordNeeded)), "it needs no password");
    }
    (options.password, options.max_decoded) = (password, MOST_HELD);
    let described = Pdf::open_with(&file, &options).and_then(|pdf| {
        describe(&pdf, file.len(), findings)?;
        Ok(pdf)
    });
    let pdf = match described {
        Ok(pdf) => pdf,
        Err(error) => return refuse(error, findings),
    };
    for stream in pdf.lzw_streams() {
        ask_weezl(&pdf, stream, findings).context(stream.place)?;
    }

    let mut result = Vec::new();
    let rewrite = match pdf.write_with_flate(&mut result) {
        Ok(rewrite) => rewrite,
        Err(error) => return refuse(error, findings),
    };
    pdf.verify_flate(&result)?;
    findings.rewrites += 1;
    if pdf.is_encrypted() {
        // AES starts each stream from a random vector, so there is no hash to pin.
        findings.say(format!("\nwith Flate: {} bytes", result.len()));
    } else {
        findings.say(format!("\nwith Flate: {}", Decoded::of(&result)));
    }
    rewrite.notes.iter().for_each(|note| findings.say(format!("  note: {note}")));

    ask_lopdf(&pdf, [&file, &result], password, findings)?;
    if readers == Readers::CratesAndPrograms {
        let mut written = NamedTempFile::new()?;
        written.write_all(&result)?;
        ask_qpdf(&pdf, [task.path(), written.path()], password, findings)?;
    }
    Ok(())
}

/// The peers decode a stream into memory.
const MOST_HELD: u64 = 1 << 30;

fn refuse(error: Error, findings: &mut Findings) -> Result<()> {
    match error {
        Error::Io(_) | Error::Mismatch(_) => return Err(error.into()),
        Error::ForeignData(_) | Error::Ambiguous(_) => findings.refuse(Outcome::Untouched, error),
        _ => findings.refuse(Outcome::Failed, error),
    }
    Ok(())
}

/// Stops at the first damage.
fn describe(pdf: &Pdf<'_>, size: usize, findings: &mut Findings) -> Result<(), Error> {
    let (pages, streams) = (count(pdf.page_count(), "page"), pdf.lzw_streams());
    let listed = count(streams.len(), "LZW stream");
    findings.say(format!("PDF {}, {pages}, {listed}, {size} bytes", pdf.version()));
    let traits = [(pdf.is_encrypted(), "encrypted"), (pdf.is_signed(), "signed")];
    let traits = traits.into_iter().filter_map(|(applies, name)| applies.then_some(name));
    findings.say_names("quirks", traits.chain(pdf.quirks()));
    pdf.other_lzw().iter().for_each(|other| findings.say(other.to_string()));
    pdf.unsearched().iter().for_each(|what| findings.say(what.to_string()));

    for stream in streams {
        let LzwStream { place, role, pages, filters, early_change, .. } = stream;
        findings.say(format!("\n{place}: {} on pages {pages:?}", role.name()));
        let late = if early_change.contains(&false) { ", EarlyChange 0" } else { "" };
        findings.say(format!("  {}{late}", filters.join(" ")));
        findings.say_names("  quirks", stream.quirk);
        let mut tally = Tally::default();
        let outcome = pdf.decode(stream, &mut tally);
        let decoded =
            Decoded { object: Some(place.object), inline: place.inline, ..tally.finish() };
        findings.say(format!("  {} -> {decoded}, as .{}", stream.stored_len, stream.extension));
        findings.decoded.push(decoded);
        findings.say_oddities(outcome?.oddities);
        if role.is_image() {
            describe_picture(pdf, stream, findings);
        }
    }
    pdf.check()?.damage.into_values().next().map_or(Ok(()), Err)
}

fn describe_picture(pdf: &Pdf<'_>, stream: &LzwStream, findings: &mut Findings) {
    let mut file = Cursor::new(Vec::new());
    match pdf.picture(stream).and_then(|picture| picture.write(&mut file).map(|()| picture)) {
        Ok(picture) => {
            let written = Decoded::of(file.get_ref());
            findings.say(format!("  picture: {written}, as .{}", picture.extension()));
            picture.notes().iter().for_each(|note| findings.say(format!("  note: {note}")));
        }
        Err(why) => findings.say(format!("  no picture: {why}")),
    }
    pdf.image_notes(stream).iter().for_each(|note| findings.say(format!("  note: {note}")));
}

fn ask_weezl(pdf: &Pdf<'_>, stream: &LzwStream, findings: &mut Findings) -> Result<()> {
    for (layer, &is_early) in stream.early_change.iter().enumerate() {
        let (packed, ours, log) = undo_layer(pdf, stream, layer)?;
        let new = if is_early { Decoder::with_tiff_size_switch } else { Decoder::new };
        let mut theirs = Vec::new();
        let status = new(Msb, 8).into_vec(&mut theirs).decode(&packed).status;
        match status {
            _ if theirs == ours => findings.streams += 1,
            Err(why) if !log.get().is_empty() => findings.note_unread(Peer::Weezl, why),
            _ => bail!("weezl decodes other bytes"),
        }
    }
    Ok(())
}

/// The bytes before and after one LZW layer, and what was odd about it.
fn undo_layer(
    pdf: &Pdf<'_>,
    stream: &LzwStream,
    layer: usize,
) -> Result<(Vec<u8>, Vec<u8>, OddityLog)> {
    let (mut packed, mut plain, log) = (Vec::new(), Vec::new(), OddityLog::default());
    pdf.lzw_bytes(stream, layer, &mut packed)?;
    let dialect = if stream.early_change[layer] { Dialect::TIFF } else { Dialect::PDF_LATE };
    Lzw::new(dialect).decoder(Box::new(&packed[..]), &log).read_to_end(&mut plain)?;
    Ok((packed, plain, log))
}

/// The objects whose decoded bytes a rewrite is meant to change.
fn changing(pdf: &Pdf<'_>) -> BTreeSet<u32> {
    let streams = pdf.lzw_streams().iter();
    let attachments = pdf.other_lzw().iter().filter(|other| other.holder == Holder::Attachment);
    let roles = [Role::InlineImage, Role::ObjectStream, Role::CrossReference];
    streams
        .filter(|stream| roles.contains(&stream.role))
        .map(|stream| stream.place.object)
        .chain(attachments.map(|other| other.place.object))
        .collect()
}

fn ask_lopdf(
    pdf: &Pdf<'_>,
    [original, result]: [&[u8]; 2],
    password: Option<&str>,
    findings: &mut Findings,
) -> Result<()> {
    let load = |file| {
        let options = LoadOptions { password: password.map(Into::into), ..Default::default() };
        let document = Document::load_mem_with_options(file, options)?;
        let pages = document.get_pages().len();
        ensure!(pages == pdf.page_count(), "it finds {}", count(pages, "page"));
        Ok(document)
    };
    let document = match load(result) {
        Ok(document) => document,
        Err(why) => {
            ensure!(load(original).is_err(), "lopdf cannot read the result: {why}");
            findings.note_unread(Peer::Lopdf, why);
            return Ok(());
        }
    };
    let changing = changing(pdf);
    for stream in pdf.lzw_streams().iter().filter(|stream| !changing.contains(&stream.place.object))
    {
        let place = stream.place;
        let new = document.get_object(place.id()).and_then(|object| object.as_stream());
        let new = new.with_context(|| format!("{place}: lopdf misses it in the result"))?;
        // lopdf's other filters and its predictors are not to be trusted, so it only inflates.
        if stream.filters[0] == "LZWDecode" && stream.early_change.len() == 1 {
            let flate = Stream::new(dictionary! { "Filter" => "FlateDecode" }, new.content.clone());
            let (packed, plain, _) = undo_layer(pdf, stream, 0)?;
            if flate.decompressed_content()? != plain {
                let is_misread = pdf.is_encrypted()
                    && load(original)?.get_object(place.id())?.as_stream()?.content != packed;
                ensure!(is_misread, "{place}: lopdf inflates other bytes from the result");
                findings.note_unread(Peer::Lopdf, format!("{place}: it decrypts other bytes"));
            }
        }
    }
    Ok(())
}

fn ask_qpdf(
    pdf: &Pdf<'_>,
    [original, result]: [&Path; 2],
    password: Option<&str>,
    findings: &mut Findings,
) -> Result<()> {
    let (old, new) = match (qpdf::streams(original, password)?, qpdf::streams(result, password)?) {
        (Ok(old), Ok(new)) => (old, new),
        (Ok(_), Err(why)) => bail!("qpdf cannot read the result: {why}"),
        (Err(why), _) => {
            findings.note_unread(Peer::Qpdf, why);
            return Ok(());
        }
    };
    if let (None, Some(warning)) = (&old.warning, &new.warning) {
        bail!("qpdf finds fault with the result: {warning}");
    }
    let changing = changing(pdf);
    for stream in pdf.lzw_streams().iter().filter(|stream| stream.place.inline.is_none()) {
        let (place, mut ours) = (stream.place, Vec::new());
        pdf.decode(stream, &mut ours)?;
        let mut before = old.decoded(place.object)?;
        match &before {
            Some(theirs) if *theirs == ours => {}
            Some(theirs) if theirs.starts_with(&ours) => {
                findings.note_unread(Peer::Qpdf, format!("{place}: it pads the last row"));
            }
            // Its scan takes the objects of a stored attachment for the document's.
            Some(_) if old.warning.is_some() => {
                findings.note_unread(Peer::Qpdf, format!("{place}: its repair finds other bytes"));
                before = Some(ours);
            }
            Some(_) => bail!("{place}: qpdf decodes other bytes"),
            None => findings.note_unread(Peer::Qpdf, format!("{place}: it leaves it encoded")),
        }
        let is_same = before.is_none() || before == new.decoded(place.object)?;
        let may_differ = changing.contains(&place.object);
        ensure!(is_same || may_differ, "{place}: qpdf decodes other bytes from the result");
    }
    Ok(())
}
