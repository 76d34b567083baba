//! LZW over any alphabet, step by step; compress, LZMW and LZAP; sequence complexity.

#![forbid(unsafe_code)]
