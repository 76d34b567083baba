//! The report for people: one page that needs no network and no script.
//!
//! This gathers the figures, and the templates beside it hold the sentences.

mod figures;
mod groups;
mod names;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lzwkit_batch::Status;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use self::groups::Groups;
use super::entry::{Entry, Undo};
use crate::log::Command;
use crate::recompress::Totals;
use crate::survey::{self, Sample};
use crate::{Summary, codes, text};

pub(super) const MARK: &str = r#"<meta name="generator" content="lzwkit">"#;

/// How many files each list shows. The CSV has them all.
const MOST_LISTED: usize = 25;

const TEMPLATES: [(&str, &str); 7] = [
    ("page.html", include_str!("page.html")),
    ("headline.html", include_str!("headline.html")),
    ("answers.html", include_str!("answers.html")),
    ("survey.html", include_str!("survey.html")),
    ("details.html", include_str!("details.html")),
    ("parts.html", include_str!("parts.html")),
    ("style.css", include_str!("style.css")),
];

/// What the page shows beyond the summary. Its size does not depend on the number of files.
#[derive(Default, Serialize)]
pub(super) struct Page {
    /// The folder that holds all the files.
    #[serde(skip)]
    folder: Option<PathBuf>,
    #[serde(skip)]
    kinds: Groups,
    #[serde(skip)]
    codecs: Groups,
    undo: BTreeMap<&'static str, u64>,
    /// How many results any reader is at risk with, unless the logs are too old to say.
    files_at_risk: Option<u64>,
    failed: List,
    partly_checked: List,
    skipped: List,
    misread: List,
    one_way: List,
}

/// Files that need attention for one kind of reason.
#[derive(Default, Serialize)]
struct List {
    total: u64,
    /// Paths, each with what there is to say.
    first: Vec<(String, String)>,
}

impl Page {
    pub(super) fn add(&mut self, entry: &Entry<'_>) {
        let (record, path) = (&entry.record, entry.record.path());
        self.narrow_folder(path.parent().unwrap_or(&path));
        if let Some(kind) = &record.image_kind {
            self.kinds.add(names::kind(kind, record.image_bits), record);
        }
        if !record.codecs_in.is_empty() {
            let after =
                if record.codecs.is_empty() { &record.codecs_out } else { &record.codecs_in };
            self.codecs.add(names::change(&record.codecs_in, after), record);
        }
        if let Some(undo) = entry.undo() {
            *self.undo.entry(undo.name()).or_default() += 1;
        }
        if let (Some(readers), Command::Recompress) = (&record.readers_at_risk, entry.command()) {
            *self.files_at_risk.get_or_insert(0) += u64::from(!readers.is_empty());
        }

        let reason = || record.reason.clone().unwrap_or_default();
        match record.status {
            Status::Failed => self.failed.add(&path, reason),
            Status::Skipped => self.skipped.add(&path, reason),
            _ if !record.unchecked.is_empty() => self
                .partly_checked
                .add(&path, || text::and_more(&record.unchecked[0], record.unchecked.len() as u64)),
            _ => {}
        }
        if !record.readers_misreading.is_empty() && record.codecs.is_empty() {
            let readers = record.readers_misreading.iter().map(|name| names::reader(name));
            self.misread.add(&path, || readers.collect::<Vec<_>>().join(", "));
        }
        if entry.undo() == Some(Undo::OneWay) {
            self.one_way.add(&path, String::new);
        }
    }

    pub(super) fn write(
        &self,
        summary: &Summary<Totals>,
        runs: &[Summary],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let survey = survey::rows(&summary.totals);
        let best = survey.iter().min_by_key(|row| row.bytes_out);
        let safest = survey.iter().filter(|row| row.bytes_out_all_readers.is_some());
        let safest = safest.min_by_key(|row| row.bytes_out_all_readers);
        let codec = best.map(|row| row.codec);
        let reasons =
            summary.reasons.iter().map(|it| (it, it.code.as_deref().and_then(codes::find)));
        let mut commands: Vec<_> = runs.iter().filter_map(Summary::command_line).collect();
        commands.sort_unstable();
        commands.dedup();
        let context = context! {
            summary => Serde(summary),
            page => Serde(self),
            folder => self.folder.as_deref().map(|it| text::safe(&text::exact_path(it))),
            survey => Serde(&survey),
            best => Serde(best),
            safest => Serde(safest),
            sample => Serde(Sample::of(summary)),
            kinds => Serde(self.kinds.bars(codec)),
            codecs => Serde(self.codecs.bars(codec)),
            reasons => Serde(reasons.collect::<Vec<_>>()),
            missing_shards => summary.missing_shards.as_deref().map(text::numbers),
            commands => commands,
            version => env!("CARGO_PKG_VERSION"),
        };
        let page = environment().and_then(|it| it.get_template("page.html")?.render(context));
        // A slash needs no escape, and a search of the file should find a path.
        out.write_all(page.map_err(io::Error::other)?.replace("&#x2f;", "/").as_bytes())
    }

    fn narrow_folder(&mut self, folder: &Path) {
        let common = self.folder.get_or_insert_with(|| folder.into());
        while !folder.starts_with(&common) {
            if !common.pop() {
                common.clear();
            }
        }
    }
}

impl List {
    fn add(&mut self, path: &Path, remark: impl FnOnce() -> String) {
        self.total += 1;
        if self.first.len() < MOST_LISTED {
            self.first.push((text::safe(&text::exact_path(path)), text::safe(&remark())));
        }
    }
}

/// Whatever a template named `.html` prints is escaped.
fn environment() -> Result<Environment<'static>, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    environment.add_filter("bytes", figures::bytes);
    environment.add_filter("number", figures::number);
    environment.add_filter("counted", figures::counted);
    environment.add_filter("percent", figures::percent);
    environment.add_filter("date", figures::date);
    environment.add_filter("codec", |name: &str| names::codec(name).to_owned());
    environment.add_filter("reader", |name: &str| names::reader(name).to_owned());
    environment.add_filter("printable", text::safe);
    environment.add_function("axis", |most| minijinja::Value::from(Serde(figures::axis(most))));
    Ok(environment)
}
