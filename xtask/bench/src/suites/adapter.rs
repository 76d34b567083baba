//! `DecoderExt` beside the `tiff` crate's own methods, on one thread and in memory.

use std::io::Cursor;

use anyhow::{Result, ensure};
use lzwkit_tiff::{DecoderExt, PredictorChoice, Settings, Strips, Tiff};
use tiff::TiffResult;
use tiff::decoder::{Decoder, DecodingResult};

use crate::race::{geometric_mean, race};
use crate::setup::Bench;
use crate::table::{self, speed, times};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (mut rows, mut ratios) = (Vec::new(), [Vec::new(), Vec::new()]);
    for workload in &bench.workloads {
        let Some(picture) = workload.pictures.first() else { continue };
        let picture = picture.repeated_to(LENGTH);
        let file = to_lzw(&picture.to_tiff(), workload.predictor)?;
        if let Err(error) = Decoder::new(Cursor::new(&file)).and_then(|mut own| own.read_image()) {
            eprintln!("{}: the tiff crate cannot read it: {error}", workload.name);
            continue;
        }
        let ways: [[Way; 2]; 2] = [
            [
                |decoder| Ok(vec![decoder.read_image()?]),
                |decoder| Ok(vec![decoder.read_image_lzw()?]),
            ],
            [
                |decoder| (0..decoder.strip_count()?).map(|n| decoder.read_chunk(n)).collect(),
                |decoder| (0..decoder.strip_count()?).map(|n| decoder.read_chunk_lzw(n)).collect(),
            ],
        ];
        let mut row = vec![workload.name.clone()];
        for (ways, ratios) in ways.into_iter().zip(&mut ratios) {
            let seconds @ [theirs, ours] = compare(&file, ways, bench.rounds)?;
            row.extend(seconds.map(|seconds| speed(picture.pixels.len() as u64, seconds)));
            row.push(times(theirs / ours));
            ratios.push(theirs / ours);
        }
        rows.push(row);
    }
    let means = ratios.map(|ratios| [String::new(), String::new(), times(geometric_mean(&ratios))]);
    rows.push([&["**Geometric mean**".into()], means.as_flattened()].concat());
    let header =
        ["Workload", "Image: tiff", "DecoderExt", "Ratio", "Strips: tiff", "DecoderExt", "Ratio"];
    table::print("The tiff crate and our extension trait: MB/s of pixels", &header, &rows);
    Ok(())
}

const LENGTH: usize = 16 << 20;

type Way = fn(&mut Decoder<Cursor<&[u8]>>) -> TiffResult<Vec<DecodingResult>>;

fn compare(file: &[u8], ways: [Way; 2], rounds: usize) -> Result<[f64; 2]> {
    let read = |way: Way| way(&mut Decoder::new(Cursor::new(file))?);
    let bytes = |mut part: DecodingResult| part.as_buffer(0).as_bytes().to_vec();
    let [theirs, ours] = ways.map(|way| read(way).map(|parts| parts.into_iter().map(bytes)));
    ensure!(theirs?.eq(ours?), "the decoders disagree");
    let [mut theirs, mut ours] = ways.map(|way| move || Ok(read(way).map(drop)?));
    race(rounds, [&mut theirs, &mut ours])
}

/// Keeps the strips of 8 KiB. A workload with a predictor gets it wherever it pays.
fn to_lzw(plain: &Vec<u8>, predictor: u16) -> Result<Vec<u8>> {
    let (mut settings, mut file) = (Settings::default(), Cursor::new(Vec::new()));
    settings.strips = Strips::Keep;
    settings.predictor = if predictor == 1 { PredictorChoice::None } else { PredictorChoice::Auto };
    Tiff::open(plain)?.rewrite(&settings, &mut file)?.verify(file.get_ref())?;
    Ok(file.into_inner())
}
