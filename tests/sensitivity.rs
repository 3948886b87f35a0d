//! End to end: sensitivity.
