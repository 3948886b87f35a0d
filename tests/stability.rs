//! End to end: stability.
