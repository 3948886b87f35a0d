//! The results of `costate sensitivity`.
