//! Fast LZW for TIFF, PDF and GIF, without dependencies.
