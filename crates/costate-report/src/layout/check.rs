//! The results of `costate check`.
