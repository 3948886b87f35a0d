//! The results of `costate simulate`.
