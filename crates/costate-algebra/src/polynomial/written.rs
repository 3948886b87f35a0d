//! The way back from polynomials to expressions.

use rug::Rational;

use super::{Factors, Polynomial, RationalFunction};
use crate::{Exact, Expr, Field};

impl Polynomial {
    /// The sum of the terms in the ring's order, except that a positive one leads if there is any.
    pub fn to_expr(&self) -> Expr {
        let mut terms = self.terms();
        if let Some(first) = terms.iter().position(|(value, _)| value.is_positive()) {
            terms[..=first].rotate_right(1);
        }
        Expr::sum(terms.into_iter().map(|(value, exponents)| {
            let powers =
                self.ring.variables().iter().zip(exponents).filter(|(_, power)| *power > 0);
            let powers = powers.map(|(variable, power)| variable.powi(power.into()));
            Expr::product(std::iter::once(Expr::rational(value)).chain(powers))
        }))
    }

    /// The product of the irreducible factors.
    pub fn to_factored_expr(&self) -> Exact<Expr> {
        RationalFunction::from(self.clone()).to_factored_expr()
    }
}

impl RationalFunction {
    /// One multiplied-out polynomial over another.
    pub fn to_expr(&self) -> Expr {
        if self.denominator().is_constant() {
            return self.numerator().to_expr();
        }
        let scale = Rational::from(self.numerator().raw.content().denom());
        self.numerator().scaled(&scale).to_expr() / self.denominator().scaled(&scale).to_expr()
    }

    /// A product of powers of irreducible factors, with signs as a person would choose them:
    /// `(1 - u)*(1 - v)` rather than `(u - 1)*(v - 1)`, and `b - a` rather than `-(a - b)`.
    pub fn to_factored_expr(&self) -> Exact<Expr> {
        let Factors { mut constant, powers } = self.numerator().factors()?;
        let below = self.denominator().factors()?.powers;
        let mut powers: Vec<(Polynomial, i64)> = (powers.into_iter().map(|(f, m)| (f, m.into())))
            .chain(below.into_iter().map(|(factor, m)| (factor, -i64::from(m))))
            .collect();
        for (factor, power) in &mut powers {
            if factor.term_count() == 2 && factor.constant_term() == -1 {
                *factor = factor.negated();
                constant = if *power % 2 == 0 { constant } else { -constant };
            }
        }
        let turned = powers
            .iter_mut()
            .filter(|(factor, power)| power % 2 != 0 && factor.raw.has_both_signs())
            .min_by_key(|(factor, power)| (factor.constant_term().is_positive(), *power < 0));
        if let Some((factor, _)) = turned.filter(|_| constant.is_negative()) {
            (*factor, constant) = (factor.negated(), constant.negated());
        }
        let factors = powers.iter().map(|(factor, power)| factor.to_expr().powi(*power));
        Ok(Expr::product(std::iter::once(Expr::rational(constant)).chain(factors)))
    }
}
