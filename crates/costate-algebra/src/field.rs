//! The arithmetic that rationals, rational functions and algebraic numbers share.

use std::fmt::Debug;

use rug::Rational;

use crate::matrix::berkowitz;
use crate::outcome::allow;
use crate::{Exact, Failure, Matrix, Number};

/// Exact arithmetic with division and a sure test for zero.
pub trait Field: Clone + Debug {
    /// A rational number in the same field as this element.
    fn embed(&self, value: Rational) -> Self;

    /// The value, if this is a rational number.
    fn as_rational(&self) -> Option<Rational>;

    /// Whether this is exactly zero.
    fn is_zero(&self) -> bool;

    /// How large this is to write, for choosing the simplest pivot.
    fn weight(&self) -> usize;

    /// The negative.
    fn negated(&self) -> Self;

    /// The sum.
    fn plus(&self, other: &Self) -> Exact<Self>;

    /// The product.
    fn times(&self, other: &Self) -> Exact<Self>;

    /// One over this.
    fn reciprocal(&self) -> Exact<Self>;

    /// A whole number in the same field as this element.
    fn constant(&self, value: i64) -> Self {
        self.embed(value.into())
    }

    /// The difference.
    fn minus(&self, other: &Self) -> Exact<Self> {
        self.plus(&other.negated())
    }

    /// Takes `left` times `right` from this.
    fn subtract_product(&mut self, left: &Self, right: &Self) -> Exact<()> {
        *self = self.minus(&left.times(right)?)?;
        Ok(())
    }

    /// Roughly how many machine words this takes, for budgets on long computations.
    fn words(&self) -> usize {
        1 + self.weight() / 64
    }

    /// The quotient.
    fn over(&self, other: &Self) -> Exact<Self> {
        self.times(&other.reciprocal()?)
    }

    /// This to a whole power.
    fn pow(&self, exponent: i64) -> Exact<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let (mut result, size) = (self.constant(1), exponent.unsigned_abs());
        for bit in (0..u64::BITS - size.leading_zeros()).rev() {
            result = result.times(&result)?;
            if size >> bit & 1 == 1 {
                result = result.times(&base)?;
            }
        }
        Ok(result)
    }

    /// The method that suits this field for the characteristic polynomial of one block.
    #[doc(hidden)]
    fn characteristic_of(block: &Matrix<Self>) -> Exact<Vec<Self>> {
        berkowitz(block)
    }

    /// The method that suits this field for the determinant of one block.
    #[doc(hidden)]
    fn determinant_of(block: &Matrix<Self>) -> Exact<Self> {
        let constant = berkowitz(block)?.swap_remove(block.height());
        Ok(if block.height() % 2 == 1 { constant.negated() } else { constant })
    }
}

impl Field for Rational {
    fn embed(&self, value: Rational) -> Self {
        value
    }

    fn as_rational(&self) -> Option<Rational> {
        Some(self.clone())
    }

    fn is_zero(&self) -> bool {
        self.cmp0().is_eq()
    }

    fn weight(&self) -> usize {
        self.numer().significant_bits().max(self.denom().significant_bits()) as usize
    }

    fn negated(&self) -> Self {
        (-self).into()
    }

    fn plus(&self, other: &Self) -> Exact<Self> {
        bounded((self + other).into())
    }

    fn times(&self, other: &Self) -> Exact<Self> {
        bounded((self * other).into())
    }

    fn reciprocal(&self) -> Exact<Self> {
        if self.is_zero() { Err(Failure::Undefined) } else { Ok(self.clone().recip()) }
    }
}

fn bounded(value: Rational) -> Exact<Rational> {
    allow(value.weight() <= Number::MAX_BITS as usize).map(|()| value)
}
