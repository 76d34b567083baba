//! The library beside the textbooks' results and the plain definitions.

mod complexity;
mod explain;
mod framing;
mod streams;
mod support;
