use std::collections::HashMap;
use std::io::{BufReader, Read, Write};

use lzwkit_codec::trace::{Meaning, Tracer};
use lzwkit_codec::{Decoder, Dialect, Effort, EncodeError, Encoder, Reader, Writer};
use proptest::prelude::*;

use crate::support::*;

fn effort() -> impl Strategy<Value = Effort> {
    prop::sample::select(&[Effort::Fast, Effort::Normal, Effort::Max][..])
}

fn awkward_size() -> impl Strategy<Value = usize> {
    prop::sample::select(&[1, 2, 3, 41, 43, 4097][..])
}

fn assert_strict(packed: &[u8]) {
    let (mut tracer, mut segments) =
        (Tracer::new(Dialect::TIFF, packed.iter().copied()), Vec::new());
    loop {
        let code = tracer.next_code().unwrap().expect("an end code");
        match code.meaning {
            Meaning::Clear => segments.push(0),
            Meaning::End => {
                assert_eq!(
                    (code.bit_position + u64::from(code.width)).div_ceil(8),
                    packed.len() as u64
                );
                break;
            }
            _ => *segments.last_mut().expect("a leading Clear") += 1,
        }
    }
    assert!(
        segments == [0] || segments.iter().all(|codes| (1..=3836).contains(codes)),
        "{segments:?}"
    );
}

/// The encoder's plain twin: the longest known string each time, and a Clear when the table is full.
fn greedy_codes(data: &[u8]) -> Vec<u16> {
    let (mut codes, mut table, mut prefix) = (vec![256], HashMap::new(), None);
    for &byte in data {
        let Some(known) = prefix.replace(u16::from(byte)) else { continue };
        if let Some(&code) = table.get(&(known, byte)) {
            prefix = Some(code);
            continue;
        }
        codes.push(known);
        table.insert((known, byte), 258 + table.len() as u16);
        if 258 + table.len() == 4094 {
            codes.push(256);
            table.clear();
        }
    }
    codes.into_iter().chain(prefix).chain([257]).collect()
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn weezl_reads_what_we_write(form in Form::any(), effort in effort(), data in data()) {
        let data = form.fit(&data);
        let mut packed = vec![0; Encoder::max_encoded_len(data.len())];
        let length = Encoder::new(form.dialect()).with_effort(effort).encode(&data, &mut packed)?;
        prop_assert_eq!(form.weezl_decode(&packed[..length]), data);
    }

    #[test]
    fn we_read_what_weezl_writes(form in Form::any(), data in data(), sizes in [awkward_size(), awkward_size()]) {
        let data = form.fit(&data);
        let packed = form.weezl_encode(&data);
        let (mut decoder, mut output) = (Decoder::new(form.dialect()), vec![0; data.len()]);
        let decoded = decoder.decode(&packed, &mut output)?;
        prop_assert_eq!((decoded.read, decoded.written), (packed.len(), data.len()));
        prop_assert_eq!(&output, &data);
        decoder.reset(form.dialect());
        prop_assert_eq!(decode_in_steps(&mut decoder, &packed, sizes), (data, None));
    }

    #[test]
    fn output_is_strict_and_max_is_smallest(data in data()) {
        let sizes = [Effort::Fast, Effort::Normal, Effort::Max].map(|effort| {
            let packed = Encoder::new(Dialect::TIFF).with_effort(effort).encode_vec(&data).unwrap();
            assert_strict(&packed);
            packed.len()
        });
        prop_assert!(sizes[2] <= sizes[0].min(sizes[1]), "{sizes:?}");
    }

    #[test]
    fn lanes_and_runs_give_the_codes_of_the_plain_twin(inputs in prop::collection::vec(data(), 1..7)) {
        let inputs: Vec<&[u8]> = inputs.iter().map(Vec::as_slice).collect();
        let mut outputs = vec![Vec::new(); inputs.len()];
        Encoder::new(Dialect::TIFF).with_effort(Effort::Fast).encode_many(&inputs, &mut outputs)?;
        for (input, output) in inputs.iter().zip(outputs) {
            prop_assert!(output == pack(&greedy_codes(input)));
        }
    }

    #[test]
    fn side_by_side_equals_one_by_one(inputs in prop::collection::vec(data(), 0..7)) {
        let inputs: Vec<&[u8]> = inputs.iter().map(Vec::as_slice).collect();
        let (mut encoder, mut outputs) = (Encoder::new(Dialect::TIFF), vec![vec![7; 3]; inputs.len()]);
        encoder.encode_many(&inputs, &mut outputs)?;
        for (input, output) in inputs.iter().zip(outputs) {
            prop_assert_eq!(encoder.encode_vec(input)?, output);
        }
    }

    #[test]
    fn streams_equal_slices(form in Form::any(), data in data(), size in awkward_size()) {
        let data = form.fit(&data);
        let mut writer = Writer::new(Vec::new(), form.dialect());
        data.chunks(size).try_for_each(|piece| writer.write_all(piece))?;
        let mut packed = writer.finish()?;
        prop_assert_eq!(&packed, &Encoder::new(form.dialect()).encode_vec(&data)?);

        packed.extend(b"EI");
        let mut reader = Reader::new(BufReader::with_capacity(size, &packed[..]), form.dialect());
        let (mut output, mut rest) = (Vec::new(), Vec::new());
        reader.read_to_end(&mut output)?;
        reader.get_mut().read_to_end(&mut rest)?;
        prop_assert_eq!((output, rest), (data, b"EI".to_vec()));
    }

    #[test]
    fn damage_is_read_as_by_the_plain_twin(
        form in Form::any(),
        data in data(),
        flips in prop::collection::vec(any::<prop::sample::Index>(), 1..4),
        sizes in [awkward_size(), awkward_size()],
    ) {
        let mut packed = form.weezl_encode(&form.fit(&data));
        for flip in flips {
            let bit = flip.index(packed.len() * 8);
            packed[bit / 8] ^= 1 << (bit % 8);
        }
        let expected = decode_plainly(form.dialect(), &packed);
        let mut decoder = Decoder::new(form.dialect());
        let stepped = decode_in_steps(&mut decoder, &packed, sizes);
        prop_assert_eq!(&stepped, &expected);
        prop_assert_eq!(decode_whole(form.dialect(), &packed), expected);
    }
}

#[test]
fn every_length_across_every_width_boundary_agrees_with_weezl() {
    let data: Vec<u8> = noise(1).take(4300).collect();
    for form in [Form::Tiff, Form::PdfLate, Form::Gif(8)] {
        let mut encoder = Encoder::new(form.dialect()).with_effort(Effort::Fast);
        for data in (0..data.len()).map(|length| &data[..length]) {
            assert_eq!(form.weezl_decode(&encoder.encode_vec(data).unwrap()), data);
            assert_eq!(decode_whole(form.dialect(), &form.weezl_encode(data)).0, data);
        }
    }
}

#[test]
fn the_longest_strings_survive() {
    let data = vec![9; 16 << 20];
    let packed = Encoder::new(Dialect::TIFF).encode_vec(&data).unwrap();
    assert_strict(&packed);
    assert!(Form::Tiff.weezl_decode(&packed) == data);
    assert!(decode_whole(Dialect::TIFF, &Form::Tiff.weezl_encode(&data)) == (data, None));
}

#[test]
fn the_example_in_the_pdf_standard() {
    let packed = [0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01];
    let data = [45, 45, 45, 45, 45, 65, 45, 45, 45, 66];
    assert_eq!(Encoder::new(Dialect::TIFF).encode_vec(&data).unwrap(), packed);
    assert_eq!(decode_whole(Dialect::TIFF, &packed), (data.to_vec(), None));
}

#[test]
fn encoding_errors_carry_the_numbers() {
    let too_small = Encoder::new(Dialect::TIFF).encode(b"abc", &mut [0; 5]);
    assert_eq!(too_small, Err(EncodeError::OutputTooSmall { needed: 6 }));
    let out_of_range = Encoder::new(Dialect::gif(2).unwrap()).encode_vec(&[0, 3, 4]);
    assert_eq!(
        out_of_range,
        Err(EncodeError::ByteOutOfRange { byte: 4, position: 2, highest_valid: 3 })
    );
}
