//! Polynomials and rational functions in several variables over the rationals.

mod factor;
mod fraction;
mod ring;
mod value;
mod written;

use std::fmt;
use std::sync::Arc;

use rug::Rational;

pub use factor::Factors;
pub use fraction::RationalFunction;
pub use ring::Ring;

use crate::flint::Sparse;
use crate::outcome::allow;
use crate::{Budget, Exact, Number, Sign, Univariate};

/// A polynomial in the variables of a [`Ring`], cheap to clone.
///
/// A variable is given by its index in the ring. Arithmetic gives up rather than pass the ring's
/// budget. It panics on polynomials of two different rings.
#[derive(Clone)]
pub struct Polynomial {
    ring: Ring,
    raw: Arc<Sparse>,
}

impl Polynomial {
    fn sibling(&self, raw: Sparse) -> Self {
        Self { ring: self.ring.clone(), raw: Arc::new(raw) }
    }

    fn within_budget(&self, raw: Sparse) -> Exact<Self> {
        self.ring.budget().allow_terms(raw.len())?;
        Ok(self.sibling(raw))
    }

    /// The ring that this belongs to.
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The number of terms.
    pub fn term_count(&self) -> usize {
        self.raw.len()
    }

    /// Roughly how many machine words the coefficients take.
    pub(crate) fn words(&self) -> usize {
        self.term_count() * (1 + self.raw.bits() / 64)
    }

    /// Whether there is no term.
    pub fn is_zero(&self) -> bool {
        self.raw.len() == 0
    }

    /// Whether no variable appears.
    pub fn is_constant(&self) -> bool {
        self.raw.is_constant()
    }

    /// The value, if no variable appears.
    pub fn as_constant(&self) -> Option<Rational> {
        self.is_constant().then(|| self.raw.content())
    }

    /// The sign that every coefficient has, if they agree.
    pub fn common_sign(&self) -> Option<Sign> {
        (!self.raw.has_both_signs()).then(|| self.raw.content().cmp0().into())
    }

    /// Each term's coefficient and exponents, in lexicographic order.
    pub fn terms(&self) -> Vec<(Rational, Vec<u32>)> {
        (0..self.term_count()).filter_map(|place| self.term(place)).collect()
    }

    /// The coefficient and exponents of one term. The leading one is at 0.
    pub fn term(&self, place: usize) -> Option<(Rational, Vec<u32>)> {
        (place < self.term_count())
            .then(|| (self.raw.term_coefficient(place), self.raw.term_exponents(place)))
    }

    /// The degree in a variable, which is 0 where it does not appear.
    pub fn degree(&self, variable: usize) -> usize {
        self.raw.degree(variable)
    }

    /// Whether a variable appears.
    pub fn contains(&self, variable: usize) -> bool {
        self.degree(variable) > 0
    }

    /// The variables that appear.
    pub fn variables(&self) -> Vec<usize> {
        let degrees = self.raw.degrees();
        (0..degrees.len()).filter(|&variable| degrees[variable] > 0).collect()
    }

    /// What multiplies one power of a variable.
    pub fn coefficient(&self, variable: usize, power: usize) -> Self {
        self.sibling(self.raw.coefficient(variable, power))
    }

    /// What multiplies each power of a variable, the constant first. There is at least one.
    pub fn coefficients(&self, variable: usize) -> Vec<Self> {
        (0..=self.degree(variable)).map(|power| self.coefficient(variable, power)).collect()
    }

    /// This as a polynomial in one variable, if no other appears.
    pub fn to_univariate(&self, variable: usize) -> Option<Univariate> {
        let coefficients: Option<Vec<_>> =
            self.coefficients(variable).iter().map(Self::as_constant).collect();
        Some(Univariate::new(&coefficients?))
    }

    /// The partial derivative. An opaque atom counts as an independent variable.
    pub fn derivative(&self, variable: usize) -> Self {
        self.sibling(self.raw.derivative(variable))
    }

    /// This times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if *factor == 1 { self.clone() } else { self.sibling(self.raw.scaled(factor)) }
    }

    /// The negative.
    pub fn negated(&self) -> Self {
        self.scaled(Rational::NEG_ONE)
    }

    /// The multiple with whole, coprime coefficients and a positive leading one.
    pub fn primitive(&self) -> Self {
        if self.is_zero() { self.clone() } else { self.scaled(&self.raw.content().recip()) }
    }

    /// The sum.
    pub fn plus(&self, other: &Self) -> Exact<Self> {
        self.within_budget(self.raw.plus(&other.raw))
    }

    /// The difference.
    pub fn minus(&self, other: &Self) -> Exact<Self> {
        self.within_budget(self.raw.minus(&other.raw))
    }

    /// The product. Its cost is held against the budget before it is formed.
    pub fn times(&self, other: &Self) -> Exact<Self> {
        if let Some((_, rest)) =
            [(self, other), (other, self)].into_iter().find(|(one, _)| self.ring.is_its_one(one))
        {
            return Ok(rest.clone());
        }
        let bits = self.raw.bits() + other.raw.bits();
        allow(bits <= Number::MAX_BITS as usize)?;
        let words = 1 + self.ring.variables().len() / 64 + bits / 512;
        let products = self.term_count().saturating_mul(other.term_count());
        self.ring.budget().allow_work(products.saturating_mul(words))?;
        let product = self.within_budget(self.raw.times(&other.raw))?;
        allow(!product.raw.has_degree_above(Budget::MAX_DEGREE))?;
        Ok(product)
    }

    /// This to a power.
    pub fn pow(&self, exponent: u32) -> Exact<Self> {
        match exponent {
            0 => Ok(self.ring.one()),
            1 => Ok(self.clone()),
            _ => {
                let half = self.pow(exponent / 2)?;
                let square = half.times(&half)?;
                if exponent % 2 == 1 { square.times(self) } else { Ok(square) }
            }
        }
    }

    /// This with `value` in place of a variable.
    pub fn substitute(&self, variable: usize, value: &RationalFunction) -> Exact<RationalFunction> {
        let below = value.denominator().pow(self.degree(variable) as u32)?;
        RationalFunction::new(self.substitute_cleared(variable, value)?, below)
    }

    /// This with `value` in place of a variable, times the denominator of `value` to the degree.
    pub(crate) fn substitute_cleared(
        &self,
        variable: usize,
        value: &RationalFunction,
    ) -> Exact<Self> {
        let degree = self.degree(variable);
        let mut total = self.coefficient(variable, degree);
        let mut scale = self.ring.one();
        for power in (0..degree).rev() {
            scale = scale.times(value.denominator())?;
            let term = self.coefficient(variable, power).times(&scale)?;
            total = total.times(value.numerator())?.plus(&term)?;
        }
        Ok(total)
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.raw == other.raw
    }
}

impl Eq for Polynomial {}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.to_expr())
    }
}
