//! Ratios of polynomials in lowest terms.

use std::fmt;

use rug::Rational;

use super::{Polynomial, Ring};
use crate::{Exact, Failure, Field, Matrix, matrix};

/// A ratio of two polynomials without a common factor, cheap to clone.
///
/// The denominator is [primitive](Polynomial::primitive), so equal functions are equal as values.
/// Its arithmetic is that of [`Field`].
#[derive(Clone, PartialEq, Eq)]
pub struct RationalFunction {
    numerator: Polynomial,
    denominator: Polynomial,
}

impl RationalFunction {
    /// The ratio, in lowest terms.
    pub fn new(numerator: Polynomial, denominator: Polynomial) -> Exact<Self> {
        if denominator.is_zero() {
            return Err(Failure::Undefined);
        }
        let [_, above, below] = numerator.cofactors(&denominator)?;
        Ok(Self::from_coprime(&above, &below))
    }

    fn from_coprime(above: &Polynomial, below: &Polynomial) -> Self {
        if below.ring.is_its_one(below) {
            return above.clone().into();
        }
        let scale = below.raw.content().recip();
        let denominator = if below.is_constant() { below.ring.one() } else { below.scaled(&scale) };
        Self { numerator: above.scaled(&scale), denominator }
    }

    /// The ring that this belongs to.
    pub fn ring(&self) -> &Ring {
        self.numerator.ring()
    }

    /// The numerator.
    pub fn numerator(&self) -> &Polynomial {
        &self.numerator
    }

    /// The denominator, which is 1 for a polynomial.
    pub fn denominator(&self) -> &Polynomial {
        &self.denominator
    }

    /// The value, if no variable appears.
    pub fn as_constant(&self) -> Option<Rational> {
        self.numerator.as_constant().filter(|_| self.denominator.is_constant())
    }

    /// Whether a variable appears.
    pub fn contains(&self, variable: usize) -> bool {
        self.numerator.contains(variable) || self.denominator.contains(variable)
    }

    /// The partial derivative. An opaque atom counts as an independent variable.
    pub fn derivative(&self, variable: usize) -> Exact<Self> {
        let (above, below) = (&self.numerator, &self.denominator);
        let [_, rest, rate] = below.cofactors(&below.derivative(variable))?;
        let numerator = above.derivative(variable).times(&rest)?.minus(&above.times(&rate)?)?;
        Self::new(numerator, below.times(&rest)?)
    }

    /// This with `value` in place of a variable.
    pub fn substitute(&self, variable: usize, value: &Self) -> Exact<Self> {
        if !self.contains(variable) {
            return Ok(self.clone());
        }
        self.numerator
            .substitute(variable, value)?
            .over(&self.denominator.substitute(variable, value)?)
    }
}

impl From<Polynomial> for RationalFunction {
    fn from(numerator: Polynomial) -> Self {
        Self { denominator: numerator.ring.one(), numerator }
    }
}

impl Field for RationalFunction {
    fn embed(&self, value: Rational) -> Self {
        self.ring().constant(&value).into()
    }

    fn as_rational(&self) -> Option<Rational> {
        self.as_constant()
    }

    fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    fn weight(&self) -> usize {
        let weight = |part: &Polynomial| part.term_count() + usize::from(!part.is_constant());
        weight(&self.numerator) + weight(&self.denominator)
    }

    fn words(&self) -> usize {
        self.numerator.words() + self.denominator.words()
    }

    fn negated(&self) -> Self {
        Self { numerator: self.numerator.negated(), denominator: self.denominator.clone() }
    }

    // Only the common part of the denominators can cancel (Henrici).
    fn plus(&self, other: &Self) -> Exact<Self> {
        if self.is_zero() || other.is_zero() {
            return Ok(if self.is_zero() { other } else { self }.clone());
        }
        if self.denominator == other.denominator {
            return Self::new(self.numerator.plus(&other.numerator)?, self.denominator.clone());
        }
        let [common, left, right] = self.denominator.cofactors(&other.denominator)?;
        let total = self.numerator.times(&right)?.plus(&other.numerator.times(&left)?)?;
        let [_, above, shared] = total.cofactors(&common)?;
        Ok(Self::from_coprime(&above, &shared.times(&left)?.times(&right)?))
    }

    fn times(&self, other: &Self) -> Exact<Self> {
        if self.is_zero() || other.is_zero() {
            return Ok(if self.is_zero() { self } else { other }.clone());
        }
        let [_, a, d] = self.numerator.cofactors(&other.denominator)?;
        let [_, c, b] = other.numerator.cofactors(&self.denominator)?;
        Ok(Self::from_coprime(&a.times(&c)?, &b.times(&d)?))
    }

    fn reciprocal(&self) -> Exact<Self> {
        if self.is_zero() {
            return Err(Failure::Undefined);
        }
        Ok(Self::from_coprime(&self.denominator, &self.numerator))
    }

    fn pow(&self, exponent: i64) -> Exact<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let size = u32::try_from(exponent.unsigned_abs()).map_err(|_| Failure::GaveUp)?;
        Ok(Self { numerator: base.numerator.pow(size)?, denominator: base.denominator.pow(size)? })
    }

    fn characteristic_of(block: &Matrix<Self>) -> Exact<Vec<Self>> {
        matrix::characteristic_by_minors(block)
    }

    fn determinant_of(block: &Matrix<Self>) -> Exact<Self> {
        matrix::determinant_by_minors(block)
    }
}

impl fmt::Debug for RationalFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.to_expr())
    }
}
