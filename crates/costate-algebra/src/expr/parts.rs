//! Views of an expression as terms, factors or a fraction.

use rug::Rational;

use super::{Expr, Node, Number};
use crate::Symbol;

/// A term as it is written: a sign, the factors above the bar and those below it.
#[derive(Clone, Debug)]
pub struct Fraction {
    /// Whether a minus sign leads.
    pub negative: bool,
    /// The factors above the bar, a positive number first. Empty for 1.
    pub numerator: Vec<Expr>,
    /// The factors below the bar, with positive exponents. Empty when there is no bar.
    pub denominator: Vec<Expr>,
}

impl Expr {
    /// The value, if this is a number.
    pub fn as_rational(&self) -> Option<&Rational> {
        match self.node() {
            Node::Number(number) => Some(number.value()),
            _ => None,
        }
    }

    /// The value, if this is a whole number that fits.
    pub fn as_integer(&self) -> Option<i64> {
        self.as_rational().filter(|value| value.is_integer())?.numer().to_i64()
    }

    /// The symbol, if this is one.
    pub fn as_symbol(&self) -> Option<&Symbol> {
        match self.node() {
            Node::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether this is the number 0 as written. Nothing is expanded to find out.
    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// Whether this is the number 1 as written.
    pub fn is_one(&self) -> bool {
        self.as_rational().is_some_and(|value| *value == 1)
    }

    /// Whether this is a sum of two or more terms.
    pub fn is_sum(&self) -> bool {
        matches!(self.node(), Node::Sum(_))
    }

    /// Whether building this divided by zero or made a number too large.
    pub fn is_undefined(&self) -> bool {
        matches!(self.node(), Node::Undefined(_))
    }

    /// Whether this is written with a leading minus sign, as in `-2*x` but not `-x + y`.
    pub fn has_minus_sign(&self) -> bool {
        self.factors().first().and_then(Self::as_rational).is_some_and(Rational::is_negative)
    }

    /// The terms of a sum, no terms for 0, and otherwise this alone.
    pub fn terms(&self) -> &[Self] {
        match self.node() {
            Node::Sum(terms) => terms,
            _ if self.is_zero() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The factors of a product, no factors for 1, and otherwise this alone.
    pub fn factors(&self) -> &[Self] {
        match self.node() {
            Node::Product(factors) => factors,
            _ if self.is_one() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The base and exponent of a power, and otherwise this and 1.
    pub fn base_and_exponent(&self) -> (Self, Self) {
        match self.node() {
            Node::Power(base, exponent) => (base.clone(), exponent.clone()),
            _ => (self.clone(), Self::one()),
        }
    }

    /// The leading number of a term, and the rest of it.
    pub fn split_coefficient(&self) -> (Number, Self) {
        if let [first, rest @ ..] = self.factors()
            && let Node::Number(number) = first.node()
        {
            return (number.clone(), Self::from_factors(rest.to_vec()));
        }
        (Number::new(1.into(), false), self.clone())
    }

    /// The negative, with the sign taken into a sum: `b - a` rather than `-(a - b)`.
    pub fn negate_terms(&self) -> Self {
        Self::sum(self.terms().iter().map(|term| -term))
    }

    /// This term as a sign, a numerator and a denominator.
    pub fn fraction(&self) -> Fraction {
        let (mut numerator, mut denominator) = (Vec::new(), Vec::new());
        for factor in self.factors() {
            match factor.node() {
                Node::Number(number) => {
                    let size = number.value().clone().abs();
                    if number.is_decimal() {
                        numerator.push(Self::decimal(size));
                    } else {
                        let (above, below) = size.into_numer_denom();
                        numerator.extend((above != 1).then(|| Self::rational(above.into())));
                        denominator.extend((below != 1).then(|| Self::rational(below.into())));
                    }
                }
                Node::Power(base, exponent) if exponent.has_minus_sign() => {
                    denominator.extend_from_slice(base.pow(-exponent).factors());
                }
                _ => numerator.push(factor.clone()),
            }
        }
        Fraction { negative: self.has_minus_sign(), numerator, denominator }
    }
}
