//! Exact expressions, derivatives, rational functions and real roots.
//!
//! An [`Expr`] keeps the shape that a person wrote: names, order and bracketed groups. It is
//! expanded only to decide a question, and this is the only crate that sees FLINT.
//!
//! | to | use |
//! | --- | --- |
//! | test, multiply out or factor one expression | [`Expr::vanishes`], [`Expr::cancel`], [`Expr::factor`] |
//! | differentiate by many variables | [`Gradients`] |
//! | compute with many | a [`Ring`] of [`Polynomial`]s and [`RationalFunction`]s |
//! | do linear algebra | a [`Matrix`] over any [`Field`] |
//! | find real roots and their exact signs | [`Univariate::real_roots`], [`real_solutions`] |
//! | bound a value of any expression | [`Expr::enclose`] |
//!
//! Exact work is bounded by a [`Budget`], and past it a step returns [`Failure::GaveUp`].

mod algebraic;
mod definitions;
mod dense;
mod enclose;
mod expr;
mod field;
mod flint;
mod gradients;
mod matrix;
mod outcome;
mod polynomial;
mod residue;
mod roots;
mod simplify;
mod solve;
mod symbol;

pub use algebraic::Algebraic;
pub use definitions::Definitions;
pub use dense::PolynomialOver;
pub use expr::{Expr, Fraction, Function, Memo, Node, Number, Undefined};
pub use field::Field;
pub use flint::{Ball, Univariate};
pub use gradients::{Gradient, Gradients};
pub use matrix::{Echelon, Matrix, linked_blocks, triangular_blocks};
pub use outcome::{Budget, Exact, Failure, Sign, Truth};
pub use polynomial::{Factors, Polynomial, RationalFunction, Ring};
pub use residue::Residue;
pub use roots::ComplexRoot;
pub use rug::{Integer, Rational};
pub use solve::{Family, Point, Solutions, nonnegative_solutions, real_solutions};
pub use symbol::Symbol;
