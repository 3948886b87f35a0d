//! End to end: derive.
