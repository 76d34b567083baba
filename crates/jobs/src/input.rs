//! Text inputs, in the encodings that people and their programs save.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    })
}

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Other bytes stay as they are.
pub fn to_utf8(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    let text = match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, rest @ ..] => return Ok(rest.to_vec()),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => return Ok(bytes),
    };
    text.map(String::into_bytes).ok_or("it is not in the encoding that its first bytes name".into())
}

#[cfg(unix)]
pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

/// The inverse of `as_encoded_bytes`: UTF-8, in which half a surrogate pair has three bytes too.
/// Any other byte becomes such a half, so that the path is still seen not to be Unicode.
#[cfg(windows)]
pub(crate) fn path_from_bytes(mut bytes: &[u8]) -> PathBuf {
    let mut units = Vec::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        let (half, rest) = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, rest @ ..] => {
                (0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f), rest)
            }
            [byte, rest @ ..] => (0xdc00 | u16::from(*byte), rest),
        };
        units.push(half);
        bytes = rest;
    }
    <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&units).into()
}

/// Like [`to_utf8`], for names. One of Windows may hold half a surrogate pair.
pub(crate) fn names_to_bytes(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    #[cfg(windows)]
    if let [0xff, 0xfe, rest @ ..] = &bytes[..]
        && let (units, []) = rest.as_chunks()
        && !rest.starts_with(&[0, 0])
    {
        let units: Vec<_> = units.iter().copied().map(u16::from_le_bytes).collect();
        let names: std::ffi::OsString = std::os::windows::ffi::OsStringExt::from_wide(&units);
        return Ok(names.into_encoded_bytes());
    }
    to_utf8(bytes)
}

/// In UTF-16 paths, many high bytes are zero and hardly any low ones.
pub(crate) fn unmarked_utf16(bytes: &[u8]) -> Option<String> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let text = match (zeros(0), zeros(1)) {
        (_, odd) if odd > bytes.len() / 4 => utf16(bytes, u16::from_le_bytes),
        (even, _) if even > bytes.len() / 4 => utf16(bytes, u16::from_be_bytes),
        _ => None,
    };
    text.filter(|text| !text.contains('\0'))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().copied().map(unit).map(char::from_u32).collect()
}
