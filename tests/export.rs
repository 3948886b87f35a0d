//! End to end: export.
