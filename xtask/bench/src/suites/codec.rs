//! The codec beside libtiff and weezl, on one thread and in memory.

use std::env::consts::EXE_SUFFIX;
use std::io::Read;
use std::process::Command;

use anyhow::{Result, ensure};
use lzwkit_codec::{Decoder, Dialect, Encoder};
use lzwkit_tiff::Tiff;
use weezl::{BitOrder, LzwStatus};

use crate::data::Workload;
use crate::libtiff::{Libtiff, ROW};
use crate::race::{geometric_mean, lowest, race, race_peer};
use crate::setup::Bench;
use crate::table::{self, speed, times};
use crate::{chart, program};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut rows, mut bars) = (Vec::new(), Vec::new());
    for set in bench.workloads.chunk_by(|one, other| one.is_held_out == other.is_held_out) {
        let first = bars.len();
        for workload in set {
            let mut plain = workload.bytes();
            ensure!(plain.len() >= ROW, "{}: too small to measure", workload.name);
            plain.truncate(plain.len().min(MOST) / ROW * ROW);
            for kib in [8, 64] {
                let name = format!("{}, {kib} KiB", workload.name);
                let (cells, ratios) = Strips { plain: &plain, len: kib << 10, bench }.measure()?;
                rows.push([vec![name.clone()], cells].concat());
                bars.push((name, ratios));
            }
        }
        rows.extend(summary(&bars[first..], if set[0].is_held_out { ", held out" } else { "" }));
    }
    let title = format!(
        "Codec: MB/s of decoded data, and the ratio to the faster peer ({})",
        bench.libtiff_versions()
    );
    let header = [
        "Workload",
        "Decode: libtiff",
        "weezl",
        "lzwkit",
        "Ratio",
        "Encode: libtiff",
        "weezl",
        "lzwkit",
        "Ratio",
    ];
    table::print(&title, &header, &rows);
    if let Some(path) = &bench.chart {
        std::fs::write(path, chart::draw(["Decode", "Encode"], &bars))?;
    }
    print_baseline(bench)?;
    tiny_streams(bench)
}

/// The codec is linked in, so another build's is timed by that build's own benchmark.
fn print_baseline(bench: &Bench) -> Result<()> {
    let Some(baseline) = &bench.baseline else { return Ok(()) };
    let mut command = Command::new(baseline.join(format!("bench{EXE_SUFFIX}")));
    command.args(["--only", "codec", "--rounds", &bench.rounds.to_string()]);
    let output = String::from_utf8(program::run(command.args(&bench.codec_arguments))?)?;
    let sums = output.lines().filter(|line| line.starts_with("| **")).map(|line| {
        line.split('|').map(str::trim).filter(|cell| !cell.is_empty()).map(Into::into).collect()
    });
    let title = "The baseline's codec: the ratio to the faster peer";
    table::print(title, &["Workloads", "Decode", "Encode"], &sums.collect::<Vec<_>>());
    Ok(())
}

fn summary(bars: &[(String, [f64; 2])], suffix: &str) -> [Vec<String>; 2] {
    let row = |name: &str, combine: fn(&[f64]) -> f64| {
        let mut row = vec![format!("**{name}{suffix}**")];
        for side in 0..2 {
            let ratios: Vec<f64> = bars.iter().map(|(_, ratios)| ratios[side]).collect();
            row.extend([String::new(), String::new(), String::new(), times(combine(&ratios))]);
        }
        row
    };
    [row("Geometric mean", geometric_mean), row("Worst", lowest)]
}

const MOST: usize = 16 << 20;

struct Strips<'a> {
    plain: &'a [u8],
    len: usize,
    bench: &'a Bench,
}

impl Strips<'_> {
    /// The cells of a row, and the ratios in decoding and in encoding.
    fn measure(&self) -> Result<(Vec<String>, [f64; 2])> {
        let timings = [self.decode()?, self.encode()?];
        let ratios = timings.map(|[libtiff, weezl, ours]| libtiff.min(weezl) / ours);
        let cells = timings.iter().zip(ratios).flat_map(|(seconds, ratio)| {
            let speeds = seconds.map(|seconds| speed(self.plain.len() as u64, seconds));
            speeds.into_iter().chain([times(ratio)])
        });
        Ok((cells.collect(), ratios))
    }

    /// The seconds of libtiff, weezl and lzwkit, on the strips that libtiff wrote.
    fn decode(&self) -> Result<[f64; 3]> {
        let mut file = Vec::new();
        self.bench.libtiffs[0].encode(self.plain, self.len, &mut file)?;
        let strips = stored_strips(&file)?;
        let mut outputs = [(); 3].map(|()| vec![0; self.plain.len()]);
        let [by_libtiff, by_weezl, by_us] = &mut outputs;
        let (mut weezl, mut ours) = (weezl_decoder(), Decoder::new(Dialect::TIFF));
        let (by_libtiff, [by_weezl, by_us]) = race_peer(
            || Ok(()),
            self.bench.rounds,
            (&self.bench.libtiffs, |it: &Libtiff| it.decode(&mut file, self.len, by_libtiff)),
            [
                &mut || {
                    strips
                        .iter()
                        .zip(by_weezl.chunks_mut(self.len))
                        .try_for_each(|(stored, plain)| weezl_decode(&mut weezl, stored, plain))
                },
                &mut || {
                    strips
                        .iter()
                        .zip(by_us.chunks_mut(self.len))
                        .try_for_each(|(stored, plain)| Ok(ours.decode(stored, plain).map(drop)?))
                },
            ],
        )?;
        ensure!(outputs.iter().all(|output| output == self.plain), "the decoders disagree");
        Ok([by_libtiff, by_weezl, by_us])
    }

    fn encode(&self) -> Result<[f64; 3]> {
        let strips: Vec<&[u8]> = self.plain.chunks(self.len).collect();
        let (mut file, mut by_us) = (Vec::new(), vec![Vec::new(); strips.len()]);
        let mut by_weezl = vec![vec![0; Encoder::max_encoded_len(self.len)]; strips.len()];
        let (mut weezl, mut ours) = (weezl_encoder(), Encoder::new(Dialect::TIFF));
        let (peer, [second, own]) = race_peer(
            || Ok(()),
            self.bench.rounds,
            (&self.bench.libtiffs, |it: &Libtiff| it.encode(self.plain, self.len, &mut file)),
            [
                &mut || {
                    strips
                        .iter()
                        .zip(&mut by_weezl)
                        .try_for_each(|(plain, stored)| weezl_encode(&mut weezl, plain, stored))
                },
                &mut || Ok(ours.encode_many(&strips, &mut by_us)?),
            ],
        )?;
        self.require_libtiff_reads(&by_us)?;
        for output in [stored_strips(&file)?, by_weezl, by_us] {
            require_decodes_to(&output, &strips)?;
        }
        Ok([peer, second, own])
    }

    fn require_libtiff_reads(&self, stored: &[Vec<u8>]) -> Result<()> {
        for libtiff in &self.bench.libtiffs {
            let (mut file, mut plain) = (Vec::new(), vec![0; self.plain.len()]);
            libtiff.wrap(stored, plain.len(), self.len, &mut file)?;
            libtiff.decode(&mut file, self.len, &mut plain)?;
            ensure!(plain == self.plain, "libtiff {} misreads our strips", libtiff.version);
        }
        Ok(())
    }
}

/// What a short PDF stream costs, where a coder is made for it and where one is reused.
fn tiny_streams(bench: &Bench) -> Result<()> {
    const LEN: usize = 200;
    let bytes = bench
        .workloads
        .iter()
        .max_by_key(|it| it.streams.len())
        .map(Workload::bytes)
        .unwrap_or_default();
    let streams: Vec<&[u8]> = bytes.chunks_exact(LEN).take(2000).collect();
    let mut rows = Vec::new();
    for (name, uses) in [("a new coder each", 1), ("one coder for all", streams.len())] {
        let mut stored = [(); 2].map(|()| vec![vec![0; 2 * LEN]; streams.len()]);
        let [by_weezl, by_us] = &mut stored;
        let encoding = race(
            bench.rounds,
            [&mut || in_turns(uses, &streams, by_weezl, weezl_encoder, weezl_encode), &mut || {
                in_turns(
                    uses,
                    &streams,
                    by_us,
                    || Encoder::new(Dialect::TIFF),
                    |ours, from, to| Ok(ours.encode(from, to).map(drop)?),
                )
            }],
        )?;
        stored.iter().try_for_each(|stored| require_decodes_to(stored, &streams))?;

        let packed: Vec<&[u8]> = stored[0].iter().map(Vec::as_slice).collect();
        let mut plain = [(); 2].map(|()| vec![vec![0; LEN]; streams.len()]);
        let [by_weezl, by_us] = &mut plain;
        let decoding = race(
            bench.rounds,
            [&mut || in_turns(uses, &packed, by_weezl, weezl_decoder, weezl_decode), &mut || {
                in_turns(
                    uses,
                    &packed,
                    by_us,
                    || Decoder::new(Dialect::TIFF),
                    |ours, from, to| Ok(ours.decode(from, to).map(drop)?),
                )
            }],
        )?;
        ensure!(plain.iter().all(|plain| *plain == streams), "the decoders disagree");
        let micros = |seconds: f64| format!("{:.2}", seconds * 1e6 / streams.len() as f64);
        let cells = [decoding, encoding]
            .map(|[weezl, ours]| [micros(weezl), micros(ours), times(weezl / ours)]);
        rows.push([&[name.to_string()], cells.as_flattened()].concat());
    }
    let header = [
        "Streams of 200 bytes",
        "Decode: weezl",
        "lzwkit",
        "Ratio",
        "Encode: weezl",
        "lzwkit",
        "Ratio",
    ];
    table::print("Tiny inputs: microseconds a stream", &header, &rows);
    Ok(())
}

/// Converts each input, with a new coder after every `uses`.
fn in_turns<C>(
    uses: usize,
    inputs: &[&[u8]],
    outputs: &mut [Vec<u8>],
    new: impl Fn() -> C,
    convert: impl Fn(&mut C, &[u8], &mut [u8]) -> Result<()>,
) -> Result<()> {
    inputs.chunks(uses).zip(outputs.chunks_mut(uses)).try_for_each(|(inputs, outputs)| {
        let mut coder = new();
        inputs
            .iter()
            .zip(outputs)
            .try_for_each(|(input, output)| convert(&mut coder, input, output))
    })
}

fn require_decodes_to(stored: &[Vec<u8>], expected: &[&[u8]]) -> Result<()> {
    let mut weezl = weezl_decoder();
    for (stored, &expected) in stored.iter().zip(expected) {
        let mut plain = vec![0; expected.len()];
        weezl_decode(&mut weezl, stored, &mut plain)?;
        ensure!(plain == expected, "an encoder's output does not decode to its input");
    }
    Ok(())
}

fn stored_strips(file: &Vec<u8>) -> Result<Vec<Vec<u8>>> {
    let tiff = Tiff::open(file)?;
    let read = |strip| {
        let mut stored = Vec::new();
        tiff.stored_chunk(0, strip).read_to_end(&mut stored)?;
        Ok(stored)
    };
    (0..tiff.images()[0].chunk_count()).map(read).collect()
}

fn weezl_decoder() -> weezl::decode::Decoder {
    weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8)
}

fn weezl_encoder() -> weezl::encode::Encoder {
    weezl::encode::Encoder::with_tiff_size_switch(BitOrder::Msb, 8)
}

fn weezl_decode(
    decoder: &mut weezl::decode::Decoder,
    stored: &[u8],
    plain: &mut [u8],
) -> Result<()> {
    decoder.reset();
    pump(stored, plain, |from, to| decoder.decode_bytes(from, to))
}

fn weezl_encode(
    encoder: &mut weezl::encode::Encoder,
    plain: &[u8],
    stored: &mut [u8],
) -> Result<()> {
    encoder.reset();
    encoder.finish();
    pump(plain, stored, |from, to| encoder.encode_bytes(from, to))
}

fn pump(
    mut from: &[u8],
    mut to: &mut [u8],
    mut step: impl FnMut(&[u8], &mut [u8]) -> weezl::BufferResult,
) -> Result<()> {
    loop {
        let done = step(from, to);
        (from, to) = (&from[done.consumed_in..], &mut to[done.consumed_out..]);
        if !matches!(done.status?, LzwStatus::Ok) || to.is_empty() {
            return Ok(());
        }
    }
}
