//! The sizes of the files before and after, by kind of image or by codec.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::log::LoggedRecord;
use crate::report::tally::add;
use crate::survey::CODECS;

/// A chart has at most this many pairs of bars, the last for all the smaller groups.
const MOST_BARS: usize = 7;

#[derive(Default)]
pub(super) struct Groups(BTreeMap<String, Group>);

#[derive(Default)]
struct Group {
    files: u64,
    before: u64,
    after: u64,
    /// In a survey: the size afterwards in each of [`CODECS`].
    surveyed: [u64; CODECS.len()],
}

#[derive(Default, Serialize)]
pub(super) struct Bars {
    label: String,
    files: u64,
    before: u64,
    after: u64,
}

impl Groups {
    pub(super) fn add(&mut self, label: String, record: &LoggedRecord) {
        let group = self.0.entry(label).or_default();
        group.files += 1;
        add(&mut group.before, record.bytes_in);
        add(&mut group.after, record.bytes_out.unwrap_or(record.bytes_in));
        for (total, codec) in group.surveyed.iter_mut().zip(CODECS.map(|codec| codec.name())) {
            add(total, *record.codecs.get(codec).unwrap_or(&record.bytes_in));
        }
    }

    /// The largest first. In a survey, the sizes afterwards are those in `codec`.
    pub(super) fn bars(&self, codec: Option<&str>) -> Vec<Bars> {
        let column = CODECS.iter().position(|known| Some(known.name()) == codec);
        let pair = |(label, group): (&String, &Group)| Bars {
            label: label.clone(),
            files: group.files,
            before: group.before,
            after: column.map_or(group.after, |column| group.surveyed[column]),
        };
        let mut bars: Vec<_> = self.0.iter().map(pair).collect();
        bars.sort_by_key(|bars| Reverse(bars.before));
        if bars.len() > MOST_BARS {
            let mut others = Bars { label: "All others".into(), ..Bars::default() };
            for small in bars.drain(MOST_BARS - 1..) {
                others.files += small.files;
                add(&mut others.before, small.before);
                add(&mut others.after, small.after);
            }
            bars.push(others);
        }
        bars
    }
}
