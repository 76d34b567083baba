//! Pixels as libtiff decodes them, from the hex dump of `tiffinfo -d`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::programs::{Program, Reading, complaint};
use crate::manifest::{Decoded, Tally};

pub(super) const PROGRAM: Program = Program { name: "tiffinfo", debian_package: "libtiff-tools" };

/// A hash of the dump of all images, which does not depend on how they are cut into strips.
pub(super) fn pixels(path: &Path) -> Result<Reading<Decoded>> {
    // A file, since a second pipe could fill up while the first is being read.
    let mut messages = tempfile::tempfile()?;
    let mut child = Command::new(PROGRAM.name)
        .args(["-d", "-M", "0"])
        .arg(path::absolute(path)?)
        .stdout(Stdio::piped())
        .stderr(messages.try_clone()?)
        .spawn()?;
    let dump = hash_dump(BufReader::new(child.stdout.take().context("no pipe")?));
    let mut output = child.wait_with_output()?;
    messages.rewind()?;
    messages.read_to_end(&mut output.stderr)?;
    Ok(match (complaint(&output, is_harmless), dump?) {
        (Some(why), _) => Err(why),
        (None, Decoded { size: 0, .. }) => Err("it prints no pixels".into()),
        (None, dump) => Ok(dump),
    })
}

/// A tag that libtiff passes over says nothing about the pixels.
fn is_harmless(message: &str) -> bool {
    message.contains("Warning") || message.starts_with("TIFFFetchNormalTag")
}

fn hash_dump(dump: impl BufRead) -> Result<Decoded> {
    let (mut tally, mut bilevel_width) = (Tally::default(), None);
    // The strips of a planar image come interleaved, and are put in order of their numbers.
    let (mut chunks, mut current) = (BTreeMap::<usize, Vec<u8>>::new(), None);
    for line in dump.split(b'\n').chain([Ok(b"end".to_vec())]) {
        let line = line?;
        let line = line.trim_ascii_end();
        let number_after = |label: &str| -> Option<usize> {
            let rest = str::from_utf8(line.strip_prefix(label.as_bytes())?).ok()?;
            rest.split([' ', ':']).next()?.parse().ok()
        };
        if let Some(number) = number_after("Strip ") {
            current = Some(number);
        } else if line.starts_with(b"Tile (") {
            current = Some(chunks.len());
        } else if let (Some(number), [b' ', ..] | []) = (current, line) {
            chunks.entry(number).or_default().extend_from_slice(line);
        } else {
            current = None;
            for mut text in std::mem::take(&mut chunks).into_values() {
                bilevel_width.map_or(Ok(()), |width| clear_padding(&mut text, width))?;
                tally.write_all(&text)?;
            }
            let depth = number_after("  Bits/Sample: ").or(number_after("  Samples/Pixel: "));
            let width = number_after("  Image Width: ").or(number_after("  Tile Width: "));
            bilevel_width = width.or(bilevel_width).filter(|&it| it > 0 && depth <= Some(1));
        }
    }
    Ok(tally.finish())
}

/// Fax has no room for the bits that pad a row, and libtiff's decoder leaves them uninitialised.
fn clear_padding(text: &mut [u8], width: usize) -> Result<()> {
    let mask = u8::MAX << (width.next_multiple_of(8) - width);
    for row in text.chunks_exact_mut(" 00".len() * width.div_ceil(8)) {
        let last = row.last_chunk_mut::<2>().context("an empty row")?;
        let byte = u8::from_str_radix(str::from_utf8(last)?, 16)?;
        hex::encode_to_slice([byte & mask], last)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_pixels_and_their_order_count() {
        let hash = |dump: &str| hash_dump(dump.as_bytes()).unwrap();
        let whole = hash("  Rows/Strip: 2\nStrip 0:\n 01\n 02\nStrip 1:\n 03\n 04\n");
        assert_eq!(hash("Strip 0:\n 01\nStrip 2:\n 03\nStrip 1:\n 02\nStrip 3:\n 04\n"), whole);
        assert_ne!(hash("Strip 0:\n 01\n 02\nStrip 1:\n 04\n 03\n"), whole);
        let bilevel =
            |row| hash(&format!("  Image Width: 14 Image Length: 1\nStrip 0:\n 01 {row}\n"));
        assert_eq!(bilevel("80"), bilevel("83"));
        assert_ne!(bilevel("80"), bilevel("84"));
    }
}
