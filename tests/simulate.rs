//! End to end: simulate.
