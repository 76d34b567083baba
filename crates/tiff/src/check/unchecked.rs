use std::fmt;

/// Why an image was not decoded, so that damage to its pixels would not have shown. It displays as
/// a clause.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Unchecked {
    /// This build does not decode the codec of this name.
    Codec(String),
    /// It decodes the codec, but not this kind of it, such as `12-bit JPEG`.
    Variant(&'static str),
    /// The tags do not settle how to decode it, for this reason.
    Tags(String),
}

impl Unchecked {
    /// The stable name that records give to any of these.
    pub fn code(&self) -> &'static str {
        "not-checked"
    }
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Codec(name) => write!(f, "{name} is a codec that is not decoded here"),
            Self::Variant(what) => write!(f, "{what} is not decoded here"),
            Self::Tags(why) => f.write_str(why),
        }
    }
}
