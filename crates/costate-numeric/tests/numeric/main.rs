//! Closures, simulation, the sweep and the studies that are built on them.

mod closures;
