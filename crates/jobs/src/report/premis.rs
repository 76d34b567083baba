//! The report for a repository: PREMIS 3.0, with an object a file and an event a record.

use std::collections::BTreeSet;
use std::io::{self, Write};

use lzwkit_batch::Status;

use super::entry::{Entry, Undo, location};
use super::merge::Merged;
use super::xml::Xml;
use crate::log::Command;
use crate::{Summary, text};

pub(super) const MARK: &str = " Written by lzwkit ";

const ROOT: [(&str, &str); 4] = [
    ("xmlns", "http://www.loc.gov/premis/v3"),
    ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    (
        "xsi:schemaLocation",
        "http://www.loc.gov/premis/v3 https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd",
    ),
    ("version", "3.0"),
];
/// How the Extended Date/Time Format says that not even the year is known.
const UNKNOWN_TIME: &str = "XXXX";

pub(super) fn write(merged: &Merged, out: impl Write) -> io::Result<()> {
    let mut xml = Xml::start(out, MARK)?;
    xml.element("premis", &ROOT, |xml| {
        let mut is_empty = true;
        merged.locations(|entry| {
            is_empty = false;
            object(xml, entry)
        })?;
        // The schema demands an object.
        if is_empty {
            let kind = [("xsi:type", "representation")];
            xml.element("object", &kind, |xml| object_identifier(xml, "no files"))?;
        }
        merged.history(|entry, digest| event(xml, entry, digest))?;
        let versions: BTreeSet<_> =
            merged.runs.all.iter().map(|it| it.version.as_deref()).collect();
        versions.into_iter().try_for_each(|version| agent(xml, version))
    })?;
    xml.finish()
}

fn object(xml: &mut Xml<impl Write>, entry: &Entry<'_>) -> io::Result<()> {
    xml.element("object", &[("xsi:type", "file")], |xml| {
        object_identifier(xml, &text::exact_path(&location(&entry.record)))?;
        xml.element("objectCharacteristics", &[], |xml| {
            if let Some(digest) = entry.sha256_after() {
                let fixity = [("messageDigestAlgorithm", "SHA-256"), ("messageDigest", digest)];
                xml.group("fixity", &fixity)?;
            }
            if let Some(size) = entry.size_after().and_then(|size| i64::try_from(size).ok()) {
                xml.leaf("size", &size.to_string())?;
            }
            let name = [("formatName", format_name(entry))];
            xml.element("format", &[], |xml| xml.group("formatDesignation", &name))
        })?;
        xml.leaf("originalName", &text::exact_path(&entry.record.path()))
    })
}

fn object_identifier(xml: &mut Xml<impl Write>, value: &str) -> io::Result<()> {
    let leaves = [("objectIdentifierType", "local"), ("objectIdentifierValue", value)];
    xml.group("objectIdentifier", &leaves)
}

/// The identifier is a digest of the record, so that it is the same in every report.
fn event(xml: &mut Xml<impl Write>, entry: &Entry<'_>, digest: &[u8]) -> io::Result<()> {
    let (Entry { record, run }, name) = (entry, entry.command().name());
    xml.element("event", &[], |xml| {
        let id = hex::encode(&digest[..16]);
        let leaves = [("eventIdentifierType", "local"), ("eventIdentifierValue", &id)];
        xml.group("eventIdentifier", &leaves)?;
        xml.leaf("eventType", event_type(entry))?;
        xml.leaf("eventDateTime", record.time.as_deref().unwrap_or(UNKNOWN_TIME))?;
        let command = run.command_line().filter(|_| run.command.as_deref() == Some(name));
        let command = command.unwrap_or_else(|| format!("lzwkit {name}"));
        xml.group("eventDetailInformation", &[("eventDetail", &command)])?;
        xml.element("eventOutcomeInformation", &[], |xml| {
            xml.leaf("eventOutcome", outcome(record.status))?;
            xml.group("eventOutcomeDetail", &[("eventOutcomeDetailNote", &account(entry))])
        })?;
        let agent = [
            ("linkingAgentIdentifierType", "local"),
            ("linkingAgentIdentifierValue", &agent_name(run.version.as_deref())),
            ("linkingAgentRole", "executing program"),
        ];
        xml.group("linkingAgentIdentifier", &agent)?;
        let object = [
            ("linkingObjectIdentifierType", "local"),
            ("linkingObjectIdentifierValue", &text::exact_path(&location(record))),
            ("linkingObjectRole", if entry.was_written() { "outcome" } else { "source" }),
        ];
        xml.group("linkingObjectIdentifier", &object)
    })
}

fn agent(xml: &mut Xml<impl Write>, version: Option<&str>) -> io::Result<()> {
    xml.element("agent", &[], |xml| {
        let id = [("agentIdentifierType", "local"), ("agentIdentifierValue", &agent_name(version))];
        xml.group("agentIdentifier", &id)?;
        xml.leaf("agentName", "lzwkit")?;
        xml.leaf("agentType", "software")?;
        version.map_or(Ok(()), |version| xml.leaf("agentVersion", version))
    })
}

fn agent_name(version: Option<&str>) -> String {
    version.map_or("lzwkit".into(), |version| format!("lzwkit {version}"))
}

fn format_name(entry: &Entry<'_>) -> &'static str {
    let was_read = matches!(entry.record.status, Status::Rewritten | Status::Kept);
    match (entry.record.format.as_deref(), entry.command()) {
        (Some("tiff"), _) => "TIFF",
        (Some("pdf"), _) => "PDF",
        (None, Command::Recompress | Command::Restore) if was_read => "TIFF",
        (None, Command::ToFlate) if was_read => "PDF",
        _ => "unknown",
    }
}

/// The Library of Congress's terms. A dry run changes nothing, and must not pass for a change.
fn event_type(entry: &Entry<'_>) -> &'static str {
    let is_audit = entry.record.bytes_out.is_none();
    let uncompresses = |run: &Summary| run.setting("codec").is_some_and(|codec| codec == "none");
    match entry.command() {
        Command::Restore if entry.is_dry_run() || is_audit => "fixity check",
        _ if entry.is_dry_run() => "forecast",
        Command::Restore => "decompression",
        Command::Recompress if uncompresses(entry.run) => "decompression",
        Command::Recompress | Command::ToFlate => "compression",
        Command::Verify | Command::Compare => "validation",
        Command::Extract => "unpacking",
        Command::Inspect => "metadata extraction",
        Command::UpdateChecksums => "metadata modification",
        Command::Unknown => "unknown",
    }
}

fn outcome(status: Status) -> &'static str {
    match status {
        Status::Ok | Status::Rewritten => "success",
        Status::Kept | Status::Skipped => "not performed",
        _ => "fail",
    }
}

/// The record's fields as `name: value`, with the checksum from before, which no object has.
fn account(entry: &Entry<'_>) -> String {
    let record = &entry.record;
    let list = |names: &[String]| (!names.is_empty()).then(|| names.join(" "));
    let fields = [
        ("status", Some(record.status.name().into())),
        ("code", record.code.clone()),
        ("reason", record.reason.clone()),
        ("bytes_in", Some(record.bytes_in.to_string())),
        ("bytes_out", record.bytes_out.map(|size| size.to_string())),
        ("codecs_in", list(&record.codecs_in)),
        ("codecs_out", list(&record.codecs_out)),
        ("sha256_in", record.sha256_in.clone()),
        ("sha256_out", record.sha256_out.clone().filter(|_| entry.was_written())),
        ("sha256_original", record.sha256_original.clone()),
        ("sha256_pixels", record.sha256_pixels.clone()),
        ("readers_at_risk", record.readers_at_risk.as_deref().and_then(list)),
        ("undo", entry.undo().map(Undo::name).map(String::from)),
    ];
    let notes = record.notes.iter().map(|note| ("note", Some(note.clone())));
    let present = fields.into_iter().chain(notes).filter_map(|(name, it)| Some((name, it?)));
    present.map(|(name, value)| format!("{name}: {value}")).collect::<Vec<_>>().join("; ")
}
