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
    let (mut tally, mut is_fax) = (Tally::default(), false);
    // The strips of a planar image come interleaved, and are put in order of their numbers.
    let (mut chunks, mut current) = (BTreeMap::<usize, Vec<u8>>::new(), None);
    for line in dump.split(b'\n').chain([Ok(b"end".to_vec())]) {
        let line = line?;
        if let Some(scheme) = line.strip_prefix(b"  Compression Scheme: ") {
            // libtiff's fax decoder leaves the bits that pad a row uninitialised. Such images are
            // carried over, and compared byte for byte.
            is_fax = scheme.starts_with(b"CCITT");
        } else if let Some(number) = line.strip_prefix(b"Strip ") {
            current = String::from_utf8_lossy(number).trim_end_matches([':', '\r']).parse().ok();
        } else if line.starts_with(b"Tile (") {
            current = Some(chunks.len());
        } else if let (Some(number), [b' ', ..] | [] | [b'\r']) = (current, &line[..]) {
            let text = if is_fax { &line[..line.len().min(1)] } else { &line };
            chunks.entry(number).or_default().extend_from_slice(text);
        } else {
            current = None;
            std::mem::take(&mut chunks).values().try_for_each(|text| tally.write_all(text))?;
        }
    }
    Ok(tally.finish())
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
        let fax = |row| hash(&format!("  Compression Scheme: CCITT Group 4\nStrip 0:\n {row}\n"));
        assert_eq!(fax("80"), fax("83"));
    }
}
