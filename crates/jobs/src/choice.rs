//! Settings as people type them.

use crate::Error;

/// A setting with a few values, each of which has names.
pub trait Choice: Copy + Send + Sync + 'static {
    /// Each value with its own name, followed by those that `tiffcp`, GDAL and others use.
    const ALL: &'static [(Self, &'static [&'static str])];

    /// The value with this name, in any letter case.
    fn from_name(name: &str) -> Result<Self, Error> {
        let is_meant = |known: &&str| known.eq_ignore_ascii_case(name);
        let found = Self::ALL.iter().find(|(_, names)| names.iter().any(is_meant));
        found.map(|&(value, _)| value).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|(_, names)| names[0]).collect();
            Error::Usage(format!("{name:?} is not one of {}", known.join(", ")))
        })
    }
}

/// Reads a size such as `512M`, `1.5 GiB` or `65536`. Units count in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * 1024_f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(EXPECTED) }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_read_as_people_type_them() {
        for text in ["1536M", "1536mb", "1.5G", "1.5 GiB", "1572864k", "1610612736"] {
            assert_eq!(parse_size(text), Ok(3 << 29), "{text}");
        }
        for text in ["", "0", "-1G", "G", "1X", "1,5G", "inf", "1e9"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
