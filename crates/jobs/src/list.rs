//! Lists of paths, as people and their programs save them.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::input::{names_to_bytes, open, path_from_bytes, unmarked_utf16};
use crate::{Error, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    LineEnd,
    Nul,
}

pub(crate) fn read(
    list: &Path,
    separator: Separator,
    warn: &mut dyn FnMut(&str),
) -> Result<Vec<PathBuf>, Error> {
    let mut bytes = Vec::new();
    let read = open(list).and_then(|mut file| file.read_to_end(&mut bytes));
    let paths = read.map_err(|error| error.to_string()).and_then(|_| parse(bytes, separator));
    let name = list.display();
    let paths =
        paths.map_err(|cause| Error::Usage(format!("cannot read the list {name}: {cause}")))?;
    // Which code page it is cannot be told, and such bytes may also be a file's true name.
    if let Some(path) = paths.iter().find(|path| path.to_str().is_none() && !path.exists()) {
        let path = text::path(path);
        warn(&format!("{name}: {path} is not UTF-8 and names no file; save the list as UTF-8"));
    }
    Ok(paths)
}

fn parse(bytes: Vec<u8>, separator: Separator) -> Result<Vec<PathBuf>, String> {
    let mut text = names_to_bytes(bytes)?;
    if separator == Separator::Nul {
        let names = text.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        return Ok(names.map(path_from_bytes).collect());
    }
    if text.contains(&0) {
        let unmarked = unmarked_utf16(&text);
        text = unmarked.ok_or("it holds NUL bytes; pass -0 if they separate the paths")?.into();
    }
    let lines = text.split(|byte| b"\r\n".contains(byte));
    Ok(lines.filter(|line| !line.trim_ascii().is_empty()).map(as_meant).collect())
}

/// The line as it stands, unless only its form without padding and quotes names a file.
fn as_meant(line: &[u8]) -> PathBuf {
    let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\u{feff}' | '\x1a');
    let literal = path_from_bytes(line);
    match str::from_utf8(line).map(|line| Path::new(line.trim_matches(padding))) {
        Ok(bare) if bare != literal && !literal.exists() && bare.exists() => bare.to_owned(),
        _ => literal,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_gives_the_same_paths() {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let forms = [
            "a b.tif\nZürich/地図.tif".into(),
            "\u{feff}a b.tif\r\n\r\n \t\r\nZürich/地図.tif\r\n".into(),
            "a b.tif\rZürich/地図.tif\r".into(),
            wide("\u{feff}a b.tif\r\nZürich/地図.tif\r\n", u16::to_le_bytes),
            wide("\u{feff}a b.tif\nZürich/地図.tif", u16::to_be_bytes),
            wide("a b.tif\r\nZürich/地図.tif\r\n", u16::to_le_bytes),
            wide("a b.tif\r\nZürich/地図.tif\r\n", u16::to_be_bytes),
        ];
        for form in forms {
            let paths = parse(form, Separator::LineEnd).unwrap();
            assert_eq!(paths, ["a b.tif", "Zürich/地図.tif"].map(PathBuf::from));
        }
    }

    #[cfg(windows)]
    #[test]
    fn half_a_surrogate_pair_survives_in_either_encoding() {
        use std::os::windows::ffi::OsStringExt;
        let name = std::ffi::OsString::from_wide(&[0x61, 0xd83d, 0xfc, 0xdc00]);
        let utf16 = b"\xff\xfea\0\x3d\xd8\xfc\0\0\xdc";
        for form in [utf16, name.as_encoded_bytes()] {
            assert_eq!(parse(form.into(), Separator::LineEnd).unwrap(), [PathBuf::from(&name)]);
        }
    }

    #[test]
    fn nul_separated_names_are_taken_literally_and_only_when_asked() {
        let list = b"two\nlines.tif\0 padded.tif \0".to_vec();
        let paths = parse(list.clone(), Separator::Nul).unwrap();
        assert_eq!(paths, ["two\nlines.tif", " padded.tif "].map(PathBuf::from));
        assert!(parse(list, Separator::LineEnd).unwrap_err().contains("-0"));
    }
}
