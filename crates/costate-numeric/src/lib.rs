//! Compiled closures, integrators and optimal control solvers for Costate.
