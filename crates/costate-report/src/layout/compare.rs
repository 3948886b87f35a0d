//! The results of `costate compare`.
