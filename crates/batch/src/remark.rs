//! Reasons and notes: a sentence for people, and a code for programs.

use std::fmt::{self, Display};

/// A reason or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// A short name that never changes, such as `not-smaller`.
    pub code: &'static str,
    /// The sentence, whose wording may change.
    pub text: String,
}

impl Remark {
    /// A remark whose sentence is how `text` displays.
    pub fn new(code: &'static str, text: impl Display) -> Self {
        Self { code, text: text.to_string() }
    }
}

impl Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Declares an enum of reasons or notes, each with its code and its sentence, that converts into
/// a [`Remark`].
#[doc(hidden)]
#[macro_export]
macro_rules! remarks {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$doc:meta])* $code:literal $variant:ident $({ $($field:ident: $kind:ty),* })?
            => $text:literal,)*
    }) => {
        $(#[$meta])*
        $visibility enum $name {
            $($(#[$doc])* $variant $({ $($field: $kind),* })?,)*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self {
                    $(Self::$variant $({ $($field),* })? => write!(f, $text),)*
                }
            }
        }

        impl From<$name> for $crate::Remark {
            fn from(remark: $name) -> Self {
                let code = match remark {
                    $($name::$variant { .. } => $code,)*
                };
                Self::new(code, remark)
            }
        }
    };
}
