//! End to end: structure.
