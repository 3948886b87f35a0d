//! The results of `costate scan`.
