//! `encode`, `decode`, `explain` and `complexity`.
