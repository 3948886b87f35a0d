//! The FLINT layer, each result held against a second route on seeded random input.

mod algebraic;
mod balls;
mod matrices;
mod polynomials;
mod random;
mod residues;
mod systems;
