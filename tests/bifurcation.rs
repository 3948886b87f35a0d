//! End to end: bifurcation.
