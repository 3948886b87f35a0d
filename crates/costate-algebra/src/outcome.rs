//! Bounds on exact work, and the answers that it can give.

use std::cmp::Ordering;
use std::fmt;

/// The result of an exact step.
pub type Exact<T> = Result<T, Failure>;

/// Why an exact step has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The step would pass its [`Budget`].
    GaveUp,
    /// There is no value: a division by zero, or a singular matrix.
    Undefined,
    /// The input is not of the rational or polynomial form that the step needs.
    NotRational,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GaveUp => "the formulas grow past the budget for exact work",
            Self::Undefined => "it divides by zero",
            Self::NotRational => "it is not a ratio of polynomials",
        })
    }
}

impl std::error::Error for Failure {}

/// A limit on the terms of any one polynomial, from which the limits on work follow.
///
/// It counts terms and not seconds, so a step gives up on every machine or on none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    terms: usize,
}

impl Budget {
    /// The highest degree in any one variable.
    pub const MAX_DEGREE: usize = 1000;

    /// A budget that allows polynomials of this many terms.
    pub const fn terms(terms: usize) -> Self {
        Self { terms }
    }

    /// Gives up if a result has too many terms.
    pub fn allow_terms(self, terms: usize) -> Exact<()> {
        allow(terms <= self.terms)
    }

    /// Gives up if a step would take too many products of two terms.
    pub fn allow_work(self, products: usize) -> Exact<()> {
        allow(products <= self.terms.saturating_mul(100))
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::terms(20_000)
    }
}

pub(crate) fn allow(within_limit: bool) -> Exact<()> {
    if within_limit { Ok(()) } else { Err(Failure::GaveUp) }
}

/// The answer to a question that may be too hard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Proved.
    True,
    /// Disproved.
    False,
    /// Neither.
    Unknown,
}

/// The sign of a real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Below zero.
    Negative,
    /// Exactly zero.
    Zero,
    /// Above zero.
    Positive,
}

impl From<Ordering> for Sign {
    fn from(against_zero: Ordering) -> Self {
        match against_zero {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }
}
