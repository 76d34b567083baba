//! Memory and time on huge files and on many. It needs Linux, and 9 GB in the temporary folder.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::setup::Bench;
use crate::table;

pub(super) fn run(bench: &Bench) -> Result<()> {
    many_files(bench)?;
    huge_files(bench)
}

fn many_files(bench: &Bench) -> Result<()> {
    const SMALL: Grey = Grey { width: 64, height: 64, strip_rows: 64 };
    let mut rows = Vec::new();
    for count in [10_000, 100_000] {
        // Nothing is removed in between, since ext4 is slow to create files right after that.
        let folder = bench.scratch.join(count.to_string());
        fs::create_dir(&folder)?;
        for number in 0..count {
            SMALL.write(&folder.join(format!("{number:06}.tif")))?;
        }
        for (name, flag) in [("-o", format!("-o {count}-out")), ("--in-place", "--in-place".into())]
        {
            let cost =
                Cost::of(bench, &format!("recompress {count} {flag}"), ("rewritten", count))?;
            rows.push(cost.row(&format!("{count} files: `recompress {name}`")));
        }
    }
    table::print("Files of 4 KiB in one folder, on two threads", &Cost::HEADER, &rows);
    Ok(())
}

fn huge_files(bench: &Bench) -> Result<()> {
    const BIG: Grey = Grey { width: 50_000, height: 100_000, strip_rows: 16 };
    const ONE_STRIP: Grey = Grey { width: 40_000, height: 30_000, strip_rows: 30_000 };
    const REWRITTEN: (&str, u64) = ("rewritten", 1);
    let mut rows = Vec::new();
    let mut measure = |input: &str, arguments: &str, outcome| {
        let cost = Cost::of(bench, &format!("{arguments} huge.tif"), outcome);
        cost.map(|cost| rows.push(cost.row(&format!("{input}: `{arguments}`"))))
    };
    let path = bench.scratch.join("huge.tif");

    BIG.write(&path)?;
    measure("5 GB BigTIFF", "recompress --in-place", REWRITTEN)?;
    ONE_STRIP.write(&path)?;
    measure("1.2 GB strip", "recompress -o out", REWRITTEN)?;
    measure("1.2 GB strip", "recompress --in-place --keep-layout", REWRITTEN)?;
    measure("The same in LZW", "verify", ("ok", 1))?;
    measure("The same in LZW", "recompress -o out --codec zstd --force", REWRITTEN)?;
    table::print("Huge files, on two threads", &Cost::HEADER, &rows);
    Ok(())
}

/// What one run took.
#[derive(Default)]
pub(super) struct Cost {
    seconds: f64,
    processor_seconds: f64,
    peak_kib: u64,
}

impl Cost {
    pub(super) const HEADER: [&str; 4] = ["Run", "Peak MiB", "Seconds", "Processor seconds"];

    /// Runs a command that works on files, on two threads.
    pub(super) fn of(bench: &Bench, arguments: &str, outcome: (&str, u64)) -> Result<Self> {
        Self::of_command(bench, &format!("{arguments} -j 2"), outcome)
    }

    /// Runs lzwkit, whose summary must have `count` files of this `status`.
    pub(super) fn of_command(
        bench: &Bench,
        arguments: &str,
        (status, count): (&str, u64),
    ) -> Result<Self> {
        let log = bench.scratch.join("log.jsonl");
        let mut command = Command::new(&bench.lzwkit);
        command.args(arguments.split(' ')).args(["-q", "--json"]);
        command.current_dir(&bench.scratch).stdin(Stdio::null()).stdout(File::create(&log)?);

        let (start, mut child, mut cost) = (Instant::now(), command.spawn()?, Self::default());
        while child.try_wait()?.is_none() {
            // A process that has just ended has no figures, and the last ones stand.
            let _ = cost.sample(child.id());
            thread::sleep(Duration::from_millis(5));
        }
        cost.seconds = start.elapsed().as_secs_f64();
        ensure!(cost.peak_kib > 0, "cannot read a process's memory from /proc");

        let log = fs::read_to_string(log)?;
        let last: Value = serde_json::from_str(log.lines().last().context("no summary")?)?;
        ensure!(last["summary"][status] == count, "lzwkit {arguments}: {last}");
        Ok(cost)
    }

    /// The kernel keeps the peak, so it cannot slip between two samples.
    fn sample(&mut self, process: u32) -> Option<()> {
        const TICKS_A_SECOND: f64 = 100.0;
        let read = |name| fs::read_to_string(format!("/proc/{process}/{name}")).ok();
        let (status, stat) = (read("status")?, read("stat")?);
        self.peak_kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
        let user_and_system = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
        let ticks = user_and_system.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()?;
        self.processor_seconds = ticks / TICKS_A_SECOND;
        Some(())
    }

    pub(super) fn row(&self, name: &str) -> Vec<String> {
        let figures = [self.peak_kib as f64 / 1024.0, self.seconds, self.processor_seconds];
        [name.to_owned()].into_iter().chain(figures.map(|figure| format!("{figure:.1}"))).collect()
    }
}

/// An uncompressed 8-bit BigTIFF: a slope with a little noise.
pub(super) struct Grey {
    pub(super) width: u64,
    pub(super) height: u64,
    pub(super) strip_rows: u64,
}

impl Grey {
    pub(super) fn write(&self, path: &Path) -> Result<()> {
        const HEADER_LEN: u64 = 16;
        const SHORT: u16 = 3;
        const LONG: u16 = 4;
        const LONG8: u16 = 16;
        let &Self { width, height, strip_rows } = self;
        let (strips, strip_len) = (height / strip_rows, width * strip_rows);
        let offsets: Vec<u64> = (0..strips).map(|strip| HEADER_LEN + strip * strip_len).collect();
        let tables_at = HEADER_LEN + width * height;
        let (tables, offsets_field, counts_field) = match strips {
            1 => (Vec::new(), HEADER_LEN, strip_len),
            _ => (
                [offsets, vec![strip_len; strips as usize]].concat(),
                tables_at,
                tables_at + 8 * strips,
            ),
        };
        let entries = [
            (256_u16, LONG, 1, width),
            (257, LONG, 1, height),
            (258, SHORT, 1, 8),
            (262, SHORT, 1, 1),
            (273, LONG8, strips, offsets_field),
            (278, LONG, 1, strip_rows),
            (279, LONG8, strips, counts_field),
        ];

        let mut file = BufWriter::new(File::create(path)?);
        file.write_all(b"II+\0\x08\0\0\0")?;
        file.write_all(&(tables_at + 8 * tables.len() as u64).to_le_bytes())?;
        // Each row is another window on one long line.
        let noise = |at: u64| at.wrapping_mul(at).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 62;
        let line: Vec<u8> = (0..2 * width).map(|at| (at / 64 + noise(at)) as u8).collect();
        for row in 0..height {
            file.write_all(&line[(row * 7919 % width) as usize..][..width as usize])?;
        }
        for number in tables.into_iter().chain([entries.len() as u64]) {
            file.write_all(&number.to_le_bytes())?;
        }
        for (tag, kind, count, value) in entries {
            file.write_all([tag, kind].map(u16::to_le_bytes).as_flattened())?;
            file.write_all([count, value].map(u64::to_le_bytes).as_flattened())?;
        }
        file.write_all(&[0; 8])?;
        Ok(file.flush()?)
    }
}
