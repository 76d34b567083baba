//! The text of a manifest: what `md5sum` and its relatives write, and BagIt's lists (RFC 8493).

use super::algorithm::Algorithm;
use crate::input;

/// One line that lists a file.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// `None` for a hash function that is not known here.
    pub algorithm: Option<Algorithm>,
    pub digest: Vec<u8>,
    /// The file's name, with the escapes of `md5sum` undone.
    pub name: Vec<u8>,
}

/// Each line that is not blank or a comment, by its number, with its entry if it has one.
pub(super) type Lines = Vec<(usize, Option<Entry>)>;

/// Reads a manifest. Its own `file_name` may tell the hash function, or the file of a lone digest.
pub(super) fn parse(bytes: Vec<u8>, file_name: &str) -> Result<Lines, String> {
    let mut text = input::to_utf8(bytes)?;
    if text.contains(&0)
        && let Some(wide) = input::unmarked_utf16(&text)
    {
        text = wide.into();
    }
    // A name may hold any line end but the one in use. NUL is what `md5sum -z` writes.
    let line_end = [0, b'\n'].into_iter().find(|end| text.contains(end)).unwrap_or(b'\r');
    let lines = (1..).zip(text.split(|&byte| byte == line_end).map(trim));
    let signed = lines.take_while(|(_, line)| *line != b"-----BEGIN PGP SIGNATURE-----");
    let listing = signed.filter(|(_, line)| !is_remark(line));
    Ok(listing.map(|(number, line)| (number, entry(line, file_name))).collect())
}

/// Drops what editors and joined files leave around a line. A name may end in a space.
fn trim(line: &[u8]) -> &[u8] {
    let mut line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_start();
    while let [rest @ .., b'\r' | 0x1a] = line {
        line = rest;
    }
    line
}

fn is_remark(line: &[u8]) -> bool {
    let starts: [&[u8]; 4] = [b"#", b";", b"-----BEGIN PGP SIGNED", b"Hash: "];
    line.is_empty() || starts.iter().any(|start| line.starts_with(start))
}

fn entry(line: &[u8], file_name: &str) -> Option<Entry> {
    let (is_escaped, line) = line.strip_prefix(b"\\").map_or((false, line), |rest| (true, rest));
    let (label, digest, name) = plain(line, file_name).or_else(|| tagged(line))?;
    let name = if is_escaped { unescape(name) } else { name.into() };
    let algorithm = Algorithm::of(digest.len(), label);
    (!name.is_empty() && !name.contains(&0)).then_some(Entry { algorithm, digest, name })
}

/// The name of the hash function if one is given, the digest, and the name of the file.
type Parts<'a> = (&'a str, Vec<u8>, &'a [u8]);

/// `DIGEST  name`, `DIGEST *name`, or in `scan.tif.md5` the digest alone.
fn plain<'a>(line: &'a [u8], file_name: &'a str) -> Option<Parts<'a>> {
    let (digits, rest) =
        line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
    let name = match rest {
        // A dash is what `md5sum < scan.tif` calls it.
        _ if matches!(rest.trim_ascii(), b"" | b"-" | b"*-") => {
            file_name.rsplit_once('.')?.0.as_bytes()
        }
        [_, b' ' | b'*', name @ ..] | [_, name @ ..] => name,
        [] => return None,
    };
    Some((foreign_function(file_name), digest(digits)?, name))
}

/// `MD5 (name) = DIGEST`, with or without the spaces.
fn tagged(line: &[u8]) -> Option<Parts<'_>> {
    let (label, rest) = line.split_at(line.iter().position(|&byte| byte == b'(')?);
    let (name, digits) = rest.split_at(rest.iter().rposition(|&byte| byte == b'=')?);
    let name = name[1..].trim_ascii_end().strip_suffix(b")")?;
    Some((str::from_utf8(label).ok()?.trim(), digest(digits[1..].trim_ascii())?, name))
}

fn digest(digits: &[u8]) -> Option<Vec<u8>> {
    hex::decode(digits).ok().filter(|digest| digest.len() >= 16)
}

/// These have digests as long as those of SHA-2, so only the manifest's name gives them away.
fn foreign_function(file_name: &str) -> &'static str {
    let name = file_name.to_lowercase();
    let starts = ["b2sum", "b3sum", "blake2", "blake3", "sha3_", "sha3-"];
    let name = name.split_once("manifest-").map_or(name.as_str(), |(_, function)| function);
    starts.into_iter().find(|start| name.starts_with(start)).unwrap_or_default()
}

fn unescape(name: &[u8]) -> Vec<u8> {
    let (mut plain, mut rest) = (Vec::new(), name);
    loop {
        let byte;
        (byte, rest) = match rest {
            [b'\\', b'n', rest @ ..] => (b'\n', rest),
            [b'\\', b'r', rest @ ..] => (b'\r', rest),
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [byte, rest @ ..] => (*byte, rest),
            [] => return plain,
        };
        plain.push(byte);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MD5: &str = "900150983cd24fb0d6963f7d28e17f72";

    fn only(text: &str, file_name: &str) -> Option<Entry> {
        let mut lines = parse(text.replace('H', MD5).into(), file_name).unwrap();
        assert_eq!(lines.len(), 1, "{text:?}");
        lines.remove(0).1
    }

    #[test]
    fn every_form_of_line_gives_the_name_and_the_digest() {
        let forms = [
            ("H  a b.tif\n", "a b.tif"),
            ("\u{feff}# made on Windows\r\n\r\nH *a.tif\r\n\x1a", "a.tif"),
            ("H  *a.tif", "*a.tif"),
            ("H a.tif\r", "a.tif"),
            ("H\ta.tif", "a.tif"),
            ("H  two\nlines\0", "two\nlines"),
            ("\\H  a\\\\nb\\nc", "a\\nb\nc"),
            ("H  box\\new.tif", "box\\new.tif"),
            ("MD5 (a (1) = b.tif) = H", "a (1) = b.tif"),
            ("\\MD5 (a\\nb) = H", "a\nb"),
            ("MD5(a.tif)= H", "a.tif"),
            ("H\n", "scan.tif"),
            ("H  -\n", "scan.tif"),
        ];
        for (text, name) in forms {
            let (algorithm, digest) = (Some(Algorithm::Md5), hex::decode(MD5).unwrap());
            assert_eq!(
                only(text, "scan.tif.md5"),
                Some(Entry { algorithm, digest, name: name.into() })
            );
        }
    }

    #[test]
    fn a_digest_of_the_same_length_is_not_taken_for_ours() {
        assert_eq!(only("sha2-256(a)= HH", "x").unwrap().algorithm, Some(Algorithm::Sha256));
        assert_eq!(
            only("HHHH  a", "manifest-sha512.txt").unwrap().algorithm,
            Some(Algorithm::Sha512)
        );
        for (text, file_name) in
            [("HHHH  a", "B2SUMS"), ("HH  a", "manifest-sha3_256.txt"), ("BLAKE2b (a) = HHHH", "x")]
        {
            assert_eq!(only(text, file_name).unwrap().algorithm, None, "{file_name}");
        }
    }

    #[test]
    fn other_lines_are_no_entries() {
        for text in
            ["Checksums of box 7", "H0  a.tif", "abcd  a.tif", "MD5 () = H", "MD5 (= H", "H"]
        {
            assert_eq!(only(text, "MD5SUMS"), None, "{text}");
        }
    }
}
