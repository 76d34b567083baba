//! `lzwkit explain`: the table of the textbooks.

mod json;
mod table;

use std::ffi::OsString;
use std::io::{self, Write};

use anyhow::{bail, ensure};
use lzwkit_textbook::explain::{Coder, Explanation};
use lzwkit_textbook::{Alphabet, Error, Variant};

use crate::exit::{Exit, Usage};

/// Show step by step how LZW encodes a text, or decodes codes
///
/// As in the textbooks, there is no Clear code and no end code.
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit explain TOBEORNOTTOBEORTOBEORNOT
  lzwkit explain banana_bandana --alphabet abdn_ --json
  lzwkit explain --decode '0 1 2 4 1' --alphabet ab
  lzwkit explain yabbadabbadabbadoo --variant lzap

Exit status:
  0  done
  1  a symbol is not in the alphabet, or a code is not in the table
  2  bad usage")]
pub(crate) struct Args {
    /// The text, or with --decode the codes
    #[arg(required = true)]
    text: Vec<OsString>,

    /// The symbols, one character each, numbered from 0 [default: the 256 bytes]
    #[arg(short, long, value_name = "SYMBOLS", value_parser = Alphabet::new)]
    #[arg(allow_hyphen_values = true)]
    alphabet: Option<Alphabet>,

    /// Take codes, and show the decoder rebuilding the table
    ///
    /// Separate the codes with spaces or commas. A symbol other than a digit may stand for its
    /// own code, as in "T O B E 256".
    #[arg(short, long)]
    decode: bool,

    /// How the table grows
    #[arg(long, value_enum, default_value = "lzw", ignore_case = true)]
    variant: Rule,

    /// Give every code this width, and stop the table when it is full
    ///
    /// Otherwise the code that has n codes before it takes floor(log2(alphabet size + n)) + 1
    /// bits, or more where the table of lzap needs them.
    #[arg(short, long, value_name = "BITS")]
    width: Option<u8>,

    /// Print one JSON object, with the codes, the bits and the steps
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Rule {
    /// By the previous match and the first symbol of the current one
    Lzw,
    /// By the previous match and all of the current one
    Lzmw,
    /// By the previous match and each prefix of the current one
    Lzap,
}

/// On a long run, LZAP's entries add up to the square of its length.
const MOST_SYMBOLS_SHOWN: usize = 1 << 24;

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let alphabet = args.alphabet.clone().unwrap_or_default();
    let mut coder = Coder::new(alphabet.clone()).with_variant(match args.variant {
        Rule::Lzw => Variant::Lzw,
        Rule::Lzmw => Variant::Lzmw,
        Rule::Lzap => Variant::Lzap,
    });
    if let Some(width) = args.width {
        coder = coder.with_width(width).map_err(|error| Usage(error.to_string()))?;
    }

    let explanation = match &args.text[..] {
        words if args.decode => {
            let codes = codes(words, &alphabet)?;
            let decoded = coder.decode(&codes);
            if let (Err(Error::InvalidCode { index, .. }), false) = (&decoded, args.json) {
                print(&table::decoder(showable(&coder.decode(&codes[..*index])?)?))?;
            }
            decoded?
        }
        [text] => coder.encode(text.as_encoded_bytes())?,
        _ => bail!(Usage("put a text with spaces in quotes, or pass --decode for codes".into())),
    };
    let explanation = showable(&explanation)?;
    match (args.json, args.decode) {
        (true, _) => io::stdout().write_all(json::line(explanation)?.as_bytes())?,
        (false, true) => print(&(table::decoder(explanation) + &table::totals(explanation)))?,
        (false, false) => print(&(table::encoder(explanation) + &table::totals(explanation)))?,
    }
    Ok(Exit::Success)
}

/// Reads codes as people write them: `1 0 3`, `[1, 0, 3]` or `T O B 256`.
fn codes(words: &[OsString], alphabet: &Alphabet) -> Result<Vec<u32>, Usage> {
    let code = |word: &str| word.parse().ok().or_else(|| alphabet.number(word.parse().ok()?));
    let text = words.join(" ".as_ref());
    let mut codes = Vec::new();
    for word in text.to_string_lossy().split_whitespace() {
        if let Some(code) = code(word) {
            codes.push(code);
            continue;
        }
        for part in word.split([',', '[', ']', '<', '>']).filter(|part| !part.is_empty()) {
            let mistake = || Usage(format!("{part:?} is neither a code nor a symbol"));
            codes.push(code(part).ok_or_else(mistake)?);
        }
    }
    Ok(codes)
}

fn showable(explanation: &Explanation) -> anyhow::Result<&Explanation> {
    let entries = explanation.steps().iter().flat_map(|step| &step.entries);
    let symbols: u64 = entries.map(|entry| entry.string.len() as u64).sum();
    ensure!(
        symbols <= MOST_SYMBOLS_SHOWN as u64,
        "the table would hold {symbols} symbols, too many to show; try a shorter text"
    );
    Ok(explanation)
}

fn print(text: &str) -> io::Result<()> {
    anstream::stdout().write_all(text.as_bytes())
}
