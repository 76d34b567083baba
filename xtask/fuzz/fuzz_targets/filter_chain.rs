//! Any bytes through any chain of filters: what is decoded does not depend on how the input
//! arrives, and what is encoded comes back.

#![no_main]

use std::io::{BufReader, Read};

use libfuzzer_sys::fuzz_target;
use lzwkit_filter::{
    Ascii85, AsciiHex, ByteOrder, Deflate, Dialect, Error, Filter, Lzw, OddityLog, PngPredictor,
    RowFormat, RunLength, Stream, TiffPredictor, limit,
};

const MOST_BYTES: u64 = 1 << 18;

fuzz_target!(|input: &[u8]| {
    let Some((&[a, b, c, shape, step], data)) = input.split_first_chunk() else { return };
    let shape = usize::from(shape);
    let (pixels, channels, bits) = (1 + shape / 16, 1 + shape % 3, 1 << (shape % 5));
    let chain: Vec<Box<dyn Filter>> = [a, b, c]
        .into_iter()
        .map_while(|choice| filter(choice, PngPredictor::new(pixels, channels, bits)?))
        .collect();
    let row = RowFormat::new(pixels, channels, bits, ByteOrder::Big).unwrap();
    let predictor = TiffPredictor::horizontal(row).filter(|_| step % 2 == 0);
    let decode = |stored: Stream<'_>| {
        let (log, mut plain) = (OddityLog::default(), Vec::new());
        let undo = chain.iter().fold(stored, |from, to| limit(to.decoder(from, &log), MOST_BYTES));
        let mut undo = predictor.iter().fold(undo, |from, predictor| predictor.undoing(from));
        undo.read_to_end(&mut plain).ok().map(|_| plain)
    };

    // Whether damage behind an inner end marker is met depends on how far a filter reads ahead.
    let whole = decode(Box::new(data));
    let in_pieces = decode(Box::new(BufReader::with_capacity(1 + usize::from(step), data)));
    assert!(whole == in_pieces || (chain.len() > 1 && whole.is_some() != in_pieces.is_some()));

    let mut stored = data.to_vec();
    predictor.inspect(|predictor| predictor.apply(&mut stored));
    for filter in chain.iter().rev() {
        let plain = std::mem::take(&mut stored);
        match filter.encode(&mut &plain[..], &mut stored) {
            Err(Error::DecodeOnly { .. }) => return,
            outcome => outcome.unwrap(),
        }
    }
    assert_eq!(decode(Box::new(&stored[..])).as_deref(), Some(data));
});

fn filter(choice: u8, png: PngPredictor) -> Option<Box<dyn Filter>> {
    Some(match choice % 10 {
        0 => Box::new(Lzw::new(Dialect::TIFF)),
        1 => Box::new(Lzw::new(Dialect::PDF_LATE)),
        2 => Box::new(Deflate::default()),
        3 => Box::new(Ascii85),
        4 => Box::new(AsciiHex),
        5 => Box::new(RunLength::PackBits),
        6 => Box::new(RunLength::Pdf),
        7 => Box::new(png),
        _ => return None,
    })
}
