//! Any bytes as LZW: every way of decoding agrees with the plain twin, on the bytes and the error.

#![no_main]

use libfuzzer_sys::fuzz_target;
use lzwkit_codec::trace::Tracer;
use lzwkit_codec::{DecodeError, Decoder, Dialect, Effort, Encoder, Status};

type Outcome = (Vec<u8>, Option<DecodeError>);

fuzz_target!(|input: &[u8]| {
    let Some((&[choice, input_step, output_step], data)) = input.split_first_chunk() else {
        return;
    };
    let literal_bits = if choice % 4 == 3 { 2 + choice / 4 % 7 } else { 8 };
    let gif = Dialect::gif(literal_bits).unwrap();
    let dialect = [Dialect::TIFF, Dialect::PDF_LATE, Dialect::OLD_TIFF, gif][choice as usize % 4];
    let steps = [1 + usize::from(input_step), 1 + usize::from(output_step).pow(2)];
    agree(dialect, data, steps);

    // Chance seldom fills the table, so the data is also encoded first.
    let plain: Vec<u8> = data.iter().map(|byte| byte & u8::MAX >> (8 - literal_bits)).collect();
    let effort = if choice < 128 { Effort::Fast } else { Effort::Normal };
    // Flat pictures have a decoder of their own, and five streams fill all the encoder's lanes.
    let run = |pair: &[u8; 2]| vec![pair[0]; usize::from(pair[1])];
    let flat: Vec<u8> = plain.as_chunks().0.iter().take(300).flat_map(run).collect();
    let tail = |divisor: usize| &plain[plain.len() / divisor..];
    let inputs = [&flat, &plain, tail(2), tail(3), tail(5)];
    let mut packed = inputs.map(|_| Vec::new());
    Encoder::new(dialect).with_effort(effort).encode_many(&inputs, &mut packed).unwrap();
    for (plain, packed) in inputs.iter().zip(&packed) {
        assert_eq!(agree(dialect, packed, steps), (plain.to_vec(), None));
    }
    let damaged = &mut packed[0];
    let at = usize::from(output_step) % damaged.len();
    damaged[at] ^= input_step;
    agree(dialect, damaged, steps);
});

fn agree(dialect: Dialect, packed: &[u8], steps: [usize; 2]) -> Outcome {
    let expected = trace(dialect, packed);
    let mut decoder = Decoder::new(dialect);

    let mut bytes = Vec::new();
    let error = decoder.decode_vec(packed, &mut bytes, usize::MAX).err();
    assert_eq!((bytes, error), expected);

    for length in [expected.0.len(), expected.0.len().saturating_sub(steps[0])] {
        let mut slice = vec![0; length];
        decoder.reset(dialect);
        let outcome = decoder.decode(packed, &mut slice);
        assert!(outcome.is_ok_and(|decoded| decoded.written == length) || expected.1.is_some());
        assert_eq!(slice, expected.0[..length]);
    }

    let mut slice = vec![0xA5; expected.0.len() + 100];
    let written = decoder.decode(packed, &mut slice).map_or(expected.0.len(), |it| it.written);
    assert!(slice.starts_with(&expected.0) && slice[written..].iter().all(|&byte| byte == 0xA5));

    decoder.reset(dialect);
    assert_eq!(stream(&mut decoder, packed, steps), expected);
    expected
}

fn trace(dialect: Dialect, packed: &[u8]) -> Outcome {
    let mut tracer = Tracer::new(dialect, packed.iter().copied());
    let mut outcome = Outcome::default();
    while let Ok(Some(code)) = tracer.next_code().inspect_err(|&error| outcome.1 = Some(error)) {
        outcome.0.extend_from_slice(code.bytes);
    }
    outcome
}

fn stream(decoder: &mut Decoder, packed: &[u8], [input, output]: [usize; 2]) -> Outcome {
    let (mut read, mut bytes, mut block) = (0, Vec::new(), vec![0; output]);
    loop {
        let step = decoder.step(&packed[read..packed.len().min(read + input)], &mut block);
        read += step.read;
        bytes.extend_from_slice(&block[..step.written]);
        if matches!(step.status, Ok(Status::Done) | Err(_)) {
            return (bytes, step.status.err());
        } else if step.status == Ok(Status::NeedsInput) && read == packed.len() {
            decoder.end_input();
        }
    }
}
