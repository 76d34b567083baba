//! Find, decode and replace the LZW streams of a PDF, on lopdf.

#![forbid(unsafe_code)]
