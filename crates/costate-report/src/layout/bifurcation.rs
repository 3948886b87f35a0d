//! The results of `costate bifurcation`.
