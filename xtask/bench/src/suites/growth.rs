//! How time grows with the pages, strips, tags and pinned ranges of one file.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::race::race;
use crate::setup::Bench;
use crate::{program, table};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    for (name, count, shape) in SHAPES {
        for (file, count) in [("small.tif", count), ("large.tif", 10 * count)] {
            let mut builder = Builder::new();
            shape(&mut builder, count);
            fs::write(bench.scratch.join(file), builder.bytes)?;
        }
        let recompress =
            |file| lzwkit(bench, &["recompress", file, "--force", "-o", "out"], "rewritten");
        let compare = |file| lzwkit(bench, &["compare", file, "out"], "ok");
        let seconds = race(
            bench.rounds,
            [
                &mut || recompress("small.tif"),
                &mut || recompress("large.tif"),
                &mut || compare("small.tif"),
                &mut || compare("large.tif"),
            ],
        )?;
        let cells = seconds.chunks(2).flat_map(|pair| {
            let [small, large] = [pair[0], pair[1]].map(|seconds| format!("{:.0}", 1e3 * seconds));
            [small, large, table::times(pair[1] / pair[0])]
        });
        rows.push([format!("{count} {name}")].into_iter().chain(cells).collect());
    }
    let header =
        ["Shape", "`recompress` ms", "Ten times", "Growth", "`compare` ms", "Ten times", "Growth"];
    table::print("One file at one and ten times its size", &header, &rows);
    Ok(())
}

fn lzwkit(bench: &Bench, arguments: &[&str], status: &str) -> Result<()> {
    let mut command = Command::new(&bench.lzwkit);
    let log = program::run(command.args(arguments).arg("--json").current_dir(&bench.scratch))?;
    let record: Value =
        serde_json::from_slice(log.split(|&byte| byte == b'\n').next().unwrap_or(&[]))?;
    ensure!(record["status"] == status, "lzwkit {arguments:?}: {record}");
    Ok(())
}

type Shape = fn(&mut Builder, u32);

const SHAPES: [(&str, u32, Shape); 9] = [
    ("plain pages", 4000, |file, count| file.pages(count, |_| vec![])),
    ("pages with a maker note", 4000, |file, count| {
        file.pages(count, |file| {
            let note = file.put(b"Maker\0\0\0\xff\xff settings of the camera and its lens\0");
            let exif = file.directory(&[(37500, UNDEFINED, 46, note)]);
            vec![(34665, LONG, 1, exif)]
        });
    }),
    ("pages that point to a record", 4000, |file, count| {
        file.pages(count, |file| vec![(50_000, LONG, 1, file.put(RECORD))]);
    }),
    ("pages with a dead directory", 4000, |file, count| {
        file.pages(count, |file| {
            file.directory(&grey(SIDE, (273, LONG, 1, 0)));
            vec![]
        });
    }),
    ("pages that share a long value", 4000, |file, count| {
        let value = file.put(&RECORD.repeat(count as usize));
        file.pages(count, |_| vec![(50_000, UNDEFINED, count * RECORD.len() as u32, value)]);
    }),
    ("pages with a low byte count", 4000, |file, count| {
        file.pages(count, |_| vec![(279, LONG, 1, 1)]);
    }),
    ("PackBits pages with an endless byte count", 4000, |file, count| {
        file.pages(count, |file| {
            let runs = file.put(&[1_u8.wrapping_sub(SIDE as u8), 7].repeat(SIDE as usize));
            vec![(259, SHORT, 1, 32773), (273, LONG, 1, runs), (279, LONG, 1, u32::MAX)]
        });
    }),
    ("strips with data between them", 20_000, |file, count| {
        let strips = (0..count).map(|_| [file.put(&PIXELS), file.put(RECORD)][0]);
        let offsets: Vec<u8> = strips.flat_map(u32::to_le_bytes).collect();
        let mut entries = grey(count * SIDE, (273, LONG, count, file.put(&offsets)));
        let counts = (SIDE * SIDE).to_le_bytes().repeat(count as usize);
        entries.push((279, LONG, count, file.put(&counts)));
        file.page(&entries);
    }),
    ("tags that point to a record", 3000, |file, count| {
        let mut pointer =
            |tag: u32| (1000 + tag as u16, LONG, 1, file.put(&[RECORD, &[0; 8]].concat()));
        let pointers: Vec<Entry> = (0..count).map(&mut pointer).collect();
        file.pages(1, |_| pointers.clone());
    }),
];

const SHORT: u16 = 3;
const LONG: u16 = 4;
const UNDEFINED: u16 = 7;
const SIDE: u32 = 16;
const PIXELS: [u8; (SIDE * SIDE) as usize] = [7; _];
const RECORD: &[u8] = b"1.25 nm a pixel, 200 kV\0";

/// Tag, type, count, and the value or its offset.
type Entry = (u16, u16, u32, u32);

/// The entries of an uncompressed image in strips of [`PIXELS`], but for the byte counts.
fn grey(height: u32, offsets: Entry) -> Vec<Entry> {
    let numbers = [(256, SIDE), (257, height), (258, 8), (262, 1), (278, SIDE)];
    numbers.into_iter().map(|(tag, number)| (tag, LONG, 1, number)).chain([offsets]).collect()
}

/// A little-endian TIFF that grows at its end.
struct Builder {
    bytes: Vec<u8>,
    /// Where the offset of the next page goes.
    link: usize,
}

impl Builder {
    fn new() -> Self {
        Self { bytes: b"II*\0\0\0\0\0".to_vec(), link: 4 }
    }

    fn put(&mut self, bytes: &[u8]) -> u32 {
        self.bytes.extend(bytes);
        (self.bytes.len() - bytes.len()) as u32
    }

    /// Of entries with the same tag, the first is written.
    fn directory(&mut self, entries: &[Entry]) -> u32 {
        let mut entries = entries.to_vec();
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        let offset = self.put(&(entries.len() as u16).to_le_bytes());
        for (tag, kind, count, value) in entries {
            let head = u32::from(tag) | u32::from(kind) << 16;
            self.put([head, count, value].map(u32::to_le_bytes).as_flattened());
        }
        self.put(&[0; 4]);
        offset
    }

    fn page(&mut self, entries: &[Entry]) {
        let offset = self.directory(entries);
        self.bytes[self.link..][..4].copy_from_slice(&offset.to_le_bytes());
        self.link = self.bytes.len() - 4;
    }

    /// Adds small pages, each with the entries that `peculiar` makes, and the usual for the rest.
    fn pages(&mut self, count: u32, peculiar: impl Fn(&mut Self) -> Vec<Entry>) {
        for _ in 0..count {
            let mut entries = peculiar(self);
            if entries.iter().all(|entry| entry.0 != 273) {
                entries.push((273, LONG, 1, self.put(&PIXELS)));
            }
            let usual = grey(SIDE, (279, LONG, 1, SIDE * SIDE));
            self.page(&[entries, usual].concat());
        }
    }
}
