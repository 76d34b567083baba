//! What a directory's tags say about its pixels.

mod ambiguity;
mod chunks;
mod geometry;
mod lengths;
mod model;
mod read;
mod shaped;

pub(crate) use chunks::{Chunk, Decoding};
pub use geometry::Layout;
pub(crate) use geometry::{Geometry, Plane, Rows, Shape};
pub use model::Image;
pub(crate) use model::{Coding, FLOATING_POINT, HORIZONTAL, NO_PREDICTOR, predictor_for};
pub(crate) use read::{impossible_size, read_images};
pub(crate) use shaped::image_codec;
