//! What the choice of Clear codes gains, and that the shortcuts change no code.

use std::io::Write;

use lzwkit_codec::{Dialect, Effort, Encoder, Writer};

use crate::support::{Form, noise};

fn size(effort: Effort, data: &[u8]) -> usize {
    let packed = Encoder::new(Dialect::TIFF).with_effort(effort).encode_vec(data).unwrap();
    assert!(Form::Tiff.weezl_decode(&packed) == data);
    packed.len()
}

#[test]
fn noise_stays_at_nine_bits_a_byte() {
    let data: Vec<u8> = noise(3).take(60_000).collect();
    assert!(size(Effort::Fast, &data) > 80_000);
    assert!(size(Effort::Normal, &data) < 68_000);
}

#[test]
fn noise_that_repeats_keeps_the_large_table() {
    for period in [256, 700, 1500, 2000] {
        let data = noise(4).take(period).collect::<Vec<_>>().repeat(100_000 / period);
        let (fast, normal) = (size(Effort::Fast, &data), size(Effort::Normal, &data));
        assert!(normal < fast + fast / 20, "period {period}: {normal} against {fast}");
    }
}

#[test]
fn the_search_clears_where_the_data_changes() {
    let stretch =
        |number: u8| noise(number.into()).map(move |byte| byte % 4 + 4 * number).take(3000);
    let data: Vec<u8> = (0..20).flat_map(stretch).collect();
    assert!(size(Effort::Max, &data) < size(Effort::Normal, &data) * 9 / 10);
}

#[test]
fn short_inputs_and_runs_give_the_codes_of_one_byte_at_a_time() {
    let runs = noise(5).flat_map(|byte| vec![byte % 3 * 16; usize::from(byte).pow(2) / 50]);
    let runs: Vec<u8> = runs.take(400_000).collect();
    let short: Vec<u8> = noise(6).map(|byte| byte % 50).take(300).collect();
    for data in (0..short.len()).map(|length| &short[..length]).chain([&runs[..]]) {
        let mut writer = Writer::new(Vec::new(), Dialect::TIFF);
        data.chunks(1).try_for_each(|byte| writer.write_all(byte)).unwrap();
        assert!(Encoder::new(Dialect::TIFF).encode_vec(data).unwrap() == writer.finish().unwrap());
    }
}
