//! LZW as TIFF, PDF and GIF use it: codes of up to 12 bits, a Clear code and an end code.
//!
//! ```
//! use lzwkit_codec::{Decoder, Dialect, Encoder};
//!
//! let text = b"TOBEORNOTTOBEORTOBEORNOT";
//! let packed = Encoder::new(Dialect::TIFF).encode_vec(text)?;
//!
//! let mut unpacked = [0; 24];
//! let decoded = Decoder::new(Dialect::TIFF).decode(&packed, &mut unpacked)?;
//! assert_eq!(&unpacked[..decoded.written], text);
//! assert!(decoded.oddities.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] work slice to slice and keep their memory from one stream to the
//! next. `Reader` and `Writer` stream in bounded memory; they need the `std` feature, and the rest
//! needs only `alloc`. The encoder writes the strict form that every reader opens. The decoder
//! also reads what sloppy writers produce, and names each [`Oddity`].
//!
//! # How it works
//!
//! Codes 0 to 255 stand for single bytes, 256 is Clear and 257 ends the data. The encoder sends the
//! code of the longest string that its table holds, and adds that string plus the next byte to the
//! table. For `ABABABA`:
//!
//! | Code | Stands for | Begins the entry |
//! |---|---|---|
//! | 65 | `A` | 258 = `AB` |
//! | 66 | `B` | 259 = `BA` |
//! | 258 | `AB` | 260 = `ABA` |
//! | 260 | `ABA` | |
//!
//! The decoder learns an entry's last byte only from the next code. When that code is the entry
//! itself, as 260 is here, the last byte must equal the first.
//!
//! Codes widen as the table grows, and Clear empties it. The [`Dialect`]s differ in the details:
//!
//! | | First bit | Codes after a Clear at 9 bits | Literals |
//! |---|---|---|---|
//! | TIFF, and PDF by default | high | 254 ("early change") | 256 |
//! | PDF with `EarlyChange 0` | high | 255 | 256 |
//! | TIFF before revision 6 | low | 255 | 256 |
//! | GIF | low | 255, with 256 literals | 4 to 256 |

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod decode;
mod dialect;
mod encode;
mod error;
#[cfg(feature = "std")]
mod io;
mod oddity;
mod prefetch;
pub mod trace;

pub use decode::{Decoded, Decoder, Scanner, Segment, Status, Step};
pub use dialect::Dialect;
pub use encode::{Effort, Encoder};
pub use error::{DecodeError, EncodeError};
#[cfg(feature = "std")]
pub use io::{Reader, Writer};
pub use oddity::{Oddities, Oddity};
