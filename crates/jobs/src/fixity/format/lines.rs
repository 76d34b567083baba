//! Lists with an entry a line: what `md5sum` and its relatives write, and bags (RFC 8493).

use super::{Contents, Entry, Spelling, Text, is_bag_manifest};

pub(super) fn parse(text: &Text<'_>, file_name: &str) -> Contents {
    let mut contents = Contents::default();
    for (number, line) in text.lines() {
        if line.starts_with(b"-----BEGIN PGP SIGNATURE") {
            contents.is_signed = true;
            break;
        }
        match entry(text, line, file_name) {
            Some(entry) => contents.entries.push(entry),
            None if is_remark(line) => {}
            None => contents.unread.push(number),
        }
    }
    // Windows' certutil puts a sentence above and below a lone digest.
    if !contents.entries.is_empty() && contents.entries.iter().all(|entry| entry.is_alone) {
        contents.unread.clear();
    }
    if is_bag_manifest(file_name) {
        let escapes_percent = !contents.entries.iter().any(|entry| has_bare_percent(&entry.name));
        contents.spelling = Spelling::Bag { escapes_percent };
    }
    contents
}

/// Finds the first number of `Payload-Oxum: BYTES.FILES`.
pub(super) fn bag_info(text: &Text<'_>) -> Contents {
    let payload_size = text.lines().find_map(|(_, line)| {
        let (label, value) = line.split_at(line.iter().position(|&byte| byte == b':')?);
        let digits = value[1..].trim_ascii().split(|&byte| byte == b'.').next()?;
        label.trim_ascii().eq_ignore_ascii_case(b"Payload-Oxum").then(|| text.range_of(digits))
    });
    Contents { payload_size, ..Contents::default() }
}

pub(super) fn is_remark(line: &[u8]) -> bool {
    let starts: [&[u8]; 4] = [b"#", b";", b"--", b"Hash: "];
    line.is_empty() || starts.iter().any(|start| line.starts_with(start))
}

fn entry(text: &Text<'_>, line: &[u8], file_name: &str) -> Option<Entry> {
    let (is_escaped, line) = line.strip_prefix(b"\\").map_or((false, line), |rest| (true, rest));
    let mut entry = plain(text, line, file_name).or_else(|| tagged(text, line))?;
    if is_escaped {
        entry.name = unescape(&entry.name).into();
    }
    (!entry.name.is_empty()).then_some(entry)
}

/// `DIGEST  name`, `DIGEST *name`, or in `scan.tif.md5` the digest alone.
fn plain(text: &Text<'_>, line: &[u8], file_name: &str) -> Option<Entry> {
    let (digits, rest) =
        line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
    // A dash is what `md5sum < scan.tif` calls it.
    let is_alone = matches!(rest.trim_ascii(), b"" | b"-" | b"*-");
    let name = match rest {
        _ if is_alone => {
            file_name.strip_suffix(".txt").unwrap_or(file_name).rsplit_once('.')?.0.as_bytes()
        }
        [_, b' ' | b'*', name @ ..] | [_, name @ ..] => name,
        [] => return None,
    };
    Some(Entry { name: name.into(), is_alone, ..text.entry(digits, "")? })
}

/// `MD5 (name) = DIGEST`, with or without the spaces.
fn tagged(text: &Text<'_>, line: &[u8]) -> Option<Entry> {
    let (label, rest) = line.split_at(line.iter().position(|&byte| byte == b'(')?);
    let label = str::from_utf8(label).ok()?.trim();
    let (name, digits) = rest.split_at(rest.iter().rposition(|&byte| byte == b'=')?);
    let name = name[1..].trim_ascii_end().strip_suffix(b")").filter(|_| !is_remark(line))?;
    Some(Entry { name: name.into(), ..text.entry(digits[1..].trim_ascii(), label)? })
}

fn has_bare_percent(name: &[u8]) -> bool {
    let is_escape =
        |rest: &[u8]| matches!(rest, [b'2', b'5', ..] | [b'0', b'a' | b'A' | b'd' | b'D', ..]);
    !name.split(|&byte| byte == b'%').skip(1).all(is_escape)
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
