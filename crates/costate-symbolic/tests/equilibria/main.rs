//! Equilibria, R0 and stability, held against second routes.

mod compartments;
mod formulas;
mod kinds;
mod support;
