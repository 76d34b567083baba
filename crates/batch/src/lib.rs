//! Run a job over many files in parallel, and replace them safely.
