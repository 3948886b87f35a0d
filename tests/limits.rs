//! End to end: limits.
