//! Linear algebra in floating point, with methods for large matrices where `nalgebra`'s are slow.

mod dense;
mod eigenvalues;
mod hessenberg;
mod perron;
mod sparse;

pub(crate) use dense::{Lu, Pivoting};
pub use eigenvalues::eigenvalues;
pub(crate) use eigenvalues::{balance, polynomial_with_roots, sort_eigenvalues};
pub use perron::reproduction_number;
pub(crate) use perron::{Generation, decay_time};
pub(crate) use sparse::{Factors, is_regular, to_dense};

/// The most rows of a matrix that is left to `nalgebra`.
pub(crate) const SMALL: usize = 24;

#[cfg(test)]
mod tests;
