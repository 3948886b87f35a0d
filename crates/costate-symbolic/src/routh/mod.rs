//! The Routh-Hurwitz criterion: arrays, determinants and exact counts of roots.
//!
//! Coefficients are always given with the leading one first, and it is not zero.

mod array;
mod conditions;
mod count;
mod parameter;
mod polynomial;
mod radicals;

pub use array::{Origin, RouthArray, RouthRow, hurwitz_determinants, routh_array};
pub use conditions::Condition;
pub(crate) use count::hurwitz_values;
pub use count::{RootCount, Verdict, count_roots, roots};
pub use parameter::{Boundary, Interval, ParameterStudy};
pub use polynomial::{MAX_DEGREE, RouthAnalysis, RouthError, analyse_polynomial};
