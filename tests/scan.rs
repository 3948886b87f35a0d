//! End to end: scan.
