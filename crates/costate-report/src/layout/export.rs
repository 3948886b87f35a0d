//! The results of `costate export`.
