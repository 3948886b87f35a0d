//! End to end: compare.
