//! The stream filters and predictors of TIFF and PDF behind one trait.
