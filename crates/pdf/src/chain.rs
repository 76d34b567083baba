//! A stream's `/Filter` and `/DecodeParms`, as a list of steps.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use lopdf::{Dictionary, Document, Object};
use lzwkit_filter::{
    Ascii85, AsciiHex, ByteOrder, Deflate, Dialect, Filter, Lzw, OddityLog, PngPredictor,
    RowFormat, RunLength, Stream, TiffPredictor,
};

use crate::Options;
use crate::cause::Cause;
use crate::lookup::{Lookup, dict_of, entry, name_of};

pub(crate) const LZW: &[u8] = b"LZWDecode";
pub(crate) const FLATE: &[u8] = b"FlateDecode";
pub(crate) const RUN_LENGTH: &[u8] = b"RunLengthDecode";
pub(crate) const ASCII_HEX: &[u8] = b"ASCIIHexDecode";
pub(crate) const FAX: &[u8] = b"CCITTFaxDecode";
pub(crate) const JPEG: &[u8] = b"DCTDecode";
pub(crate) const CRYPT: &[u8] = b"Crypt";

/// Rows are held in memory.
pub(crate) const MAX_ROW_LEN: usize = 64 << 20;
const MAX_LAYERS: usize = 32;

/// One entry of `/Filter`.
#[derive(Clone, Copy)]
pub(crate) struct Layer<'a> {
    /// The full name, also where the document abbreviates it.
    pub name: &'a [u8],
    pub parameters: Option<&'a Dictionary>,
}

/// What undoes a layer, or a layer's predictor.
pub(crate) struct Step<'a> {
    /// The layer's name; empty for a predictor.
    pub name: &'a [u8],
    pub filter: Arc<dyn Filter>,
}

pub(crate) fn layers<'a>(document: &'a Document, dict: &'a Dictionary) -> Vec<Layer<'a>> {
    let names = document.items(entry(dict, filter_key(dict))).iter();
    let names = names.map(|name| full_name(name_of(document.resolve(name))));
    let stated = document.items(entry(dict, parameters_key(dict)));
    let parameters = |index| stated.get(index).and_then(|item| dict_of(document.resolve(item)));
    let layer = |(index, name)| {
        // Some writers give a chain one dictionary, which can only be meant for a compressor.
        let is_shared = stated.len() == 1 && matches!(name, LZW | FLATE);
        let is_direct_array = document.value(dict, parameters_key(dict)).as_array().is_ok();
        Layer {
            name,
            parameters: parameters(if is_shared && !is_direct_array { 0 } else { index }),
        }
    };
    names.enumerate().map(layer).filter(|layer| !layer.name.is_empty()).collect()
}

/// Viewers accept the short keys in stream objects too. Any other `/F` is a file.
pub(crate) fn filter_key(dict: &Dictionary) -> &'static str {
    let is_short = matches!(entry(dict, "F"), Object::Name(_) | Object::Array(_));
    if is_short && !dict.has(b"Filter") { "F" } else { "Filter" }
}

pub(crate) fn parameters_key(dict: &Dictionary) -> &'static str {
    if dict.has(b"DP") && !dict.has(b"DecodeParms") { "DP" } else { "DecodeParms" }
}

pub(crate) fn has_lzw(document: &Document, dict: &Dictionary) -> bool {
    names_lzw(document, entry(dict, filter_key(dict)))
}

/// Whether a `/Filter` or an `/FFilter` has LZW.
pub(crate) fn names_lzw(document: &Document, filter: &Object) -> bool {
    document.items(filter).iter().any(|item| is_lzw(document.resolve(item)))
}

pub(crate) fn is_lzw(name: &Object) -> bool {
    full_name(name_of(name)) == LZW
}

/// The first layer that has no decoder.
pub(crate) fn remaining<'a>(layers: &[Layer<'a>], options: &Options<'_>) -> Option<&'a [u8]> {
    let mut names = layers.iter().map(|layer| layer.name);
    names.find(|&name| !matches!(name, LZW | CRYPT) && filter_named(name, options).is_none())
}

/// The steps up to the first layer that has no decoder. Decryption comes before them all.
pub(crate) fn steps<'a>(
    document: &Document,
    layers: &[Layer<'a>],
    options: &Options<'_>,
) -> Result<Vec<Step<'a>>, Cause> {
    if layers.len() > MAX_LAYERS {
        return Err(Cause::TooManyFilters { count: layers.len(), limit: MAX_LAYERS });
    }
    let mut steps = Vec::new();
    for (index, layer @ &Layer { name, parameters }) in layers.iter().enumerate() {
        let filter: Arc<dyn Filter> = match (name, filter_named(name, options)) {
            (CRYPT, _) => continue,
            (LZW, _) if layer.early_change(document) => Arc::new(Lzw::new(Dialect::TIFF)),
            (LZW, _) => Arc::new(Lzw::new(Dialect::PDF_LATE)),
            (_, Some(filter)) => filter,
            _ if layers[index..].iter().all(|layer| layer.name != LZW) => break,
            _ => return Err(Cause::LzwInside(name.escape_ascii().to_string())),
        };
        steps.push(Step { name, filter });
        if let (LZW | FLATE, Some(parameters)) = (name, parameters) {
            steps.extend(predictor(document, parameters)?.map(|filter| Step { name: &[], filter }));
        }
    }
    Ok(steps)
}

impl Layer<'_> {
    pub(crate) fn early_change(&self, document: &Document) -> bool {
        self.parameters.and_then(|dict| document.integer(dict, "EarlyChange")) != Some(0)
    }
}

pub(crate) fn full_name(name: &[u8]) -> &[u8] {
    match name {
        b"LZW" => LZW,
        b"Fl" => FLATE,
        b"RL" => RUN_LENGTH,
        b"A85" => b"ASCII85Decode",
        b"AHx" => ASCII_HEX,
        b"CCF" => FAX,
        b"DCT" => JPEG,
        name => name,
    }
}

fn filter_named(name: &[u8], options: &Options<'_>) -> Option<Arc<dyn Filter>> {
    options.registered(name).or_else(|| {
        Some(match name {
            FLATE => Arc::new(Deflate::default()) as Arc<dyn Filter>,
            RUN_LENGTH => Arc::new(RunLength::Pdf),
            b"ASCII85Decode" => Arc::new(Ascii85),
            ASCII_HEX => Arc::new(AsciiHex),
            _ => return None,
        })
    })
}

fn predictor(
    document: &Document,
    parameters: &Dictionary,
) -> Result<Option<Arc<dyn Filter>>, Cause> {
    let get = |key, default| document.integer(parameters, key).unwrap_or(default);
    let number = get("Predictor", 1);
    if matches!(number, 0 | 1) {
        return Ok(None);
    }
    let stated @ [columns, colors, bits] =
        [get("Columns", 1), get("Colors", 1), get("BitsPerComponent", 8)];
    let build = || -> Option<Arc<dyn Filter>> {
        let [columns, colors, bits] = stated.map(|number| number.try_into().unwrap_or(0));
        let format = RowFormat::new(columns, colors, bits, ByteOrder::Big);
        let format = format.filter(|format| format.row_len() <= MAX_ROW_LEN)?;
        Some(match number {
            2 => Arc::new(Horizontal(TiffPredictor::horizontal(format)?)),
            10..=15 => Arc::new(PngPredictor::new(columns, colors, bits)?),
            _ => return None,
        })
    };
    build().map(Some).ok_or(Cause::InvalidPredictor { number, columns, colors, bits })
}

struct Horizontal(TiffPredictor);

impl Filter for Horizontal {
    fn name(&self) -> &'static str {
        "TIFF predictor"
    }

    fn decoder<'a>(&self, stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        self.0.undoing(stored)
    }

    fn encode(
        &self,
        plain: &mut dyn BufRead,
        stored: &mut dyn Write,
    ) -> Result<(), lzwkit_filter::Error> {
        io::copy(&mut self.0.applying(Box::new(plain)), stored)?;
        Ok(())
    }
}
