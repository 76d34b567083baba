//! The commands on PDFs.
