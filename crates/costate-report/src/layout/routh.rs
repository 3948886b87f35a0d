//! The results of `costate routh`.
