//! End to end: input.
