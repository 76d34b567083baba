use lzwkit_codec::trace::Tracer;
use lzwkit_codec::{DecodeError, Decoder, Dialect, Status};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use weezl::BitOrder::{Lsb, Msb};

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(0x1234);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// One of our dialects, and how to ask weezl for the same.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Tiff,
    PdfLate,
    Gif(u8),
}

impl Form {
    pub(crate) fn any() -> impl Strategy<Value = Self> {
        prop_oneof![2 => Just(Self::Tiff), 1 => Just(Self::PdfLate), 1 => (2..=8u8).prop_map(Self::Gif)]
    }

    pub(crate) fn dialect(self) -> Dialect {
        match self {
            Self::Tiff => Dialect::TIFF,
            Self::PdfLate => Dialect::PDF_LATE,
            Self::Gif(size) => Dialect::gif(size).unwrap(),
        }
    }

    pub(crate) fn fit(self, data: &[u8]) -> Vec<u8> {
        let mask = if let Self::Gif(size) = self { u8::MAX >> (8 - size) } else { u8::MAX };
        data.iter().map(|byte| byte & mask).collect()
    }

    pub(crate) fn weezl_encode(self, data: &[u8]) -> Vec<u8> {
        let mut encoder = match self {
            Self::Tiff => weezl::encode::Encoder::with_tiff_size_switch(Msb, 8),
            Self::PdfLate => weezl::encode::Encoder::new(Msb, 8),
            Self::Gif(size) => weezl::encode::Encoder::new(Lsb, size),
        };
        encoder.encode(data).unwrap()
    }

    pub(crate) fn weezl_decode(self, packed: &[u8]) -> Vec<u8> {
        let mut decoder = match self {
            Self::Tiff => weezl::decode::Decoder::with_tiff_size_switch(Msb, 8),
            Self::PdfLate => weezl::decode::Decoder::new(Msb, 8),
            Self::Gif(size) => weezl::decode::Decoder::new(Lsb, size),
        };
        decoder.decode(packed).unwrap()
    }
}

pub(crate) fn noise(seed: u64) -> impl Iterator<Item = u8> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), next).skip(2).map(|state| (state >> 56) as u8)
}

/// Stretches of noise, of few symbols, of runs of bytes and of pixels, and of short periods.
pub(crate) fn data() -> impl Strategy<Value = Vec<u8>> {
    let stretch = (0..6u8, any::<u64>(), 0..9000usize).prop_map(|(kind, seed, length)| {
        let noise = noise(seed);
        let bytes: Box<dyn Iterator<Item = u8>> = match kind {
            0 => Box::new(noise),
            1 => Box::new(noise.map(|byte| byte & 0x31)),
            2 => Box::new(std::iter::repeat(seed as u8)),
            3 => Box::new(noise.flat_map(|byte| vec![byte % 3 * 127; usize::from(byte)])),
            4 => Box::new(noise.flat_map(move |byte| {
                let pixel = &[byte % 2, 16, 32, byte % 3, 0, 0, 7, 48][..seed as usize % 8 + 1];
                pixel.repeat(usize::from(byte) / 4)
            })),
            _ => {
                Box::new(noise.take(seed as usize % 20 + 1).collect::<Vec<_>>().into_iter().cycle())
            }
        };
        bytes.take(length).collect::<Vec<_>>()
    });
    prop::collection::vec(stretch, 0..6).prop_map(|stretches| stretches.concat())
}

pub(crate) type Outcome = (Vec<u8>, Option<DecodeError>);

pub(crate) fn decode_plainly(dialect: Dialect, packed: &[u8]) -> Outcome {
    let (mut tracer, mut bytes) = (Tracer::new(dialect, packed.iter().copied()), Vec::new());
    loop {
        match tracer.next_code() {
            Ok(Some(code)) => bytes.extend(code.bytes),
            end => break (bytes, end.err()),
        }
    }
}

pub(crate) fn decode_whole(dialect: Dialect, packed: &[u8]) -> Outcome {
    let mut bytes = Vec::new();
    let error = Decoder::new(dialect).decode_vec(packed, &mut bytes, usize::MAX).err();
    (bytes, error)
}

pub(crate) fn decode_in_steps(
    decoder: &mut Decoder,
    mut packed: &[u8],
    sizes: [usize; 2],
) -> Outcome {
    let (mut bytes, mut buffer) = (Vec::new(), vec![0; sizes[1]]);
    loop {
        let step = decoder.step(&packed[..packed.len().min(sizes[0])], &mut buffer);
        packed = &packed[step.read..];
        bytes.extend(&buffer[..step.written]);
        match step.status {
            Ok(Status::NeedsInput) if packed.is_empty() => decoder.end_input(),
            Ok(Status::Done) | Err(_) => break (bytes, step.status.err()),
            Ok(_) => {}
        }
    }
}

/// Packs codes for TIFF as they come, whether or not they make sense.
pub(crate) fn pack(codes: &[u16]) -> Vec<u8> {
    let mut since_clear = 0;
    pack_widths(codes.iter().map(|&code| {
        let width = 9 + [254, 766, 1790].iter().filter(|&&step| since_clear >= step).count();
        since_clear = if code == 256 { 0 } else { since_clear + 1 };
        (code, width)
    }))
}

fn pack_widths(codes: impl Iterator<Item = (u16, usize)>) -> Vec<u8> {
    let bits =
        codes.flat_map(|(code, width)| (0..width).rev().map(move |bit| (code >> bit & 1) as u8));
    let bits: Vec<u8> = bits.collect();
    bits.chunks(8)
        .map(|bits| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum())
        .collect()
}
