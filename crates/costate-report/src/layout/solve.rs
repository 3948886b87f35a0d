//! The results of `costate solve`.
