//! The results of `costate stability`.
