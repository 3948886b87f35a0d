//! Values of polynomials and rational functions at a point.

use rug::Rational;

use super::{Polynomial, RationalFunction};
use crate::{Ball, Exact, Failure, Field};

impl Polynomial {
    /// The value in any field, given one for each variable of a ring that has some.
    pub fn value<T: Field>(&self, point: &[T]) -> Exact<T> {
        let one = point.first().ok_or(Failure::NotRational)?.constant(1);
        let Some(&variable) = self.variables().first() else {
            return Ok(one.embed(self.constant_term()));
        };
        self.coefficients(variable).iter().rev().try_fold(one.constant(0), |sum, next| {
            sum.times(&point[variable])?.plus(&next.value(point)?)
        })
    }

    /// A ball around the value, given one for each variable.
    pub fn enclose(&self, point: &[Ball], bits: u32) -> Ball {
        self.terms().into_iter().fold(Ball::new(Rational::ZERO, bits), |sum, (value, exponents)| {
            let factors = point
                .iter()
                .zip(exponents)
                .flat_map(|(x, power)| std::iter::repeat_n(x, power as usize));
            &sum + &factors.fold(Ball::new(&value, bits), |product, x| &product * x)
        })
    }

    /// The value where every variable is zero.
    pub fn constant_term(&self) -> Rational {
        let last = self.term(self.term_count().saturating_sub(1));
        last.filter(|(_, powers)| powers.iter().all(|&power| power == 0))
            .map_or_else(Rational::new, |(value, _)| value)
    }
}

impl RationalFunction {
    /// The value in any field, given one for each variable of a ring that has some.
    pub fn value<T: Field>(&self, point: &[T]) -> Exact<T> {
        self.numerator().value(point)?.over(&self.denominator().value(point)?)
    }
}
