//! End to end: routh.
