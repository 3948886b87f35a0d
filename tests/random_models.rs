//! End to end: random models.
