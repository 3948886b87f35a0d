//! End to end: problems.
