//! The results of `costate feedback`.
