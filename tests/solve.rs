//! End to end: solve.
