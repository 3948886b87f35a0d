//! Exact expressions, derivatives, rational functions and real roots.
//!
//! An [`Expr`] keeps the shape that a person wrote: names, order and bracketed groups. It is
//! expanded only to decide a question, and this is the only crate that sees FLINT.

mod definitions;
mod expr;
mod symbol;

pub use definitions::Definitions;
pub use expr::{Expr, Fraction, Function, Node, Number, Undefined};
pub use rug::{Integer, Rational};
pub use symbol::Symbol;
