//! Exact questions about expressions, answered through rational functions.

use std::hash::BuildHasher;

use rug::Rational;
use rustc_hash::FxBuildHasher;

use crate::{
    Ball, Budget, Exact, Expr, Failure, Field, Function, Node, RationalFunction, Ring, Symbol,
    Truth,
};

/// How many points are tried in the search for one where an expression is not zero.
const SAMPLES: u64 = 12;
/// How often powers of atoms, such as √x², are folded and the result is multiplied out again.
const FOLDS: usize = 4;

impl Expr {
    /// Whether this is zero wherever it is defined.
    ///
    /// `True` is proved by exact algebra, and `False` by algebra or by a point where a ball
    /// excludes zero. Identities such as sin² + cos² = 1 stay `Unknown`.
    pub fn vanishes(&self, budget: Budget) -> Truth {
        if self.is_zero() {
            return Truth::True;
        }
        if self.is_nonzero_at_sample(0) {
            return Truth::False;
        }
        match self.vanishes_by_algebra(budget).unwrap_or(Truth::Unknown) {
            Truth::Unknown if (1..SAMPLES).any(|seed| self.is_nonzero_at_sample(seed)) => {
                Truth::False
            }
            truth => truth,
        }
    }

    /// Whether the two are the same function, as [`Self::vanishes`] finds for their difference.
    pub fn equals(&self, other: &Self, budget: Budget) -> Truth {
        (self - other).vanishes(budget)
    }

    /// This multiplied out, with each term over the common denominator.
    ///
    /// Here and below, variables come back in the given `order`, then as they were first written.
    pub fn expand(&self, order: &[Symbol], budget: Budget) -> Exact<Self> {
        let fraction = self.lowest_terms(order, budget)?;
        let below = fraction.denominator().to_expr();
        Ok(Self::sum(fraction.numerator().to_expr().terms().iter().map(|term| term / &below)))
    }

    /// This as one multiplied-out polynomial over another, without a common factor.
    pub fn cancel(&self, order: &[Symbol], budget: Budget) -> Exact<Self> {
        Ok(self.lowest_terms(order, budget)?.to_expr())
    }

    /// This as a product of powers of irreducible factors.
    pub fn factor(&self, order: &[Symbol], budget: Budget) -> Exact<Self> {
        self.lowest_terms(order, budget)?.to_factored_expr()
    }

    /// What multiplies each power of `variable`, the constant first, in lowest terms.
    ///
    /// # Errors
    /// [`Failure::NotRational`] unless this is a polynomial in `variable`.
    pub fn coefficients(
        &self,
        variable: &Symbol,
        order: &[Symbol],
        budget: Budget,
    ) -> Exact<Vec<Self>> {
        let order: Vec<Symbol> = std::iter::once(variable).chain(order).cloned().collect();
        let fraction = Ring::new(&order, [self], budget).fraction(self)?;
        let (above, below) = (fraction.numerator(), fraction.denominator());
        let hides = |place: usize| place > 0 && above.ring().variables()[place].contains(variable);
        if below.contains(0) || above.variables().into_iter().chain(below.variables()).any(hides) {
            return Err(Failure::NotRational);
        }
        let coefficient = |part| Ok(RationalFunction::new(part, below.clone())?.to_expr());
        above.coefficients(0).into_iter().map(coefficient).collect()
    }

    fn lowest_terms(&self, order: &[Symbol], budget: Budget) -> Exact<RationalFunction> {
        let present: rustc_hash::FxHashSet<Symbol> = self.symbols().into_iter().collect();
        let order: Vec<Symbol> = order.iter().filter(|s| present.contains(s)).cloned().collect();
        Ring::new(&order, [self], budget).fraction(self)
    }

    fn vanishes_by_algebra(&self, budget: Budget) -> Exact<Truth> {
        let mut order = self.symbols();
        order.sort();
        let mut expr = self.transform(&mut |part| part.with_standard_arguments(&order, budget));
        for _ in 0..FOLDS {
            let fraction = expr.lowest_terms(&[], budget)?;
            if fraction.is_zero() {
                return Ok(Truth::True);
            }
            if fraction.ring().variables().iter().all(|variable| variable.as_symbol().is_some()) {
                return Ok(Truth::False);
            }
            let folded = fraction.numerator().to_expr();
            if folded == expr {
                break;
            }
            expr = folded;
        }
        Ok(Truth::Unknown)
    }

    /// Writes an atom's arguments in one standard way, and exp(a + 2b) as exp(a) exp(b)².
    fn with_standard_arguments(self, order: &[Symbol], budget: Budget) -> Self {
        let standard = |part: &Self| part.expand(order, budget).unwrap_or_else(|_| part.clone());
        match self.node() {
            Node::Call(Function::Exp, arguments) => {
                Self::product(standard(&arguments[0]).terms().iter().map(|term| {
                    let (number, rest) = term.split_coefficient();
                    let power = number.value().numer().to_i8().unwrap_or(1);
                    let unit = Self::rational(number.value().clone() / power) * rest;
                    unit.apply(Function::Exp).powi(power.into())
                }))
            }
            Node::Call(..) => self.map_children(standard),
            Node::Power(_, exponent) if exponent.as_integer().is_none() => {
                self.map_children(standard)
            }
            _ => self,
        }
    }

    /// The first samples are small and positive, where most of a model's functions are defined.
    fn is_nonzero_at_sample(&self, seed: u64) -> bool {
        const BITS: u32 = 192;
        let value = self.enclose(BITS, |symbol| {
            let mut random = fastrand::Rng::with_seed(FxBuildHasher.hash_one((symbol, seed)));
            let scale = 1 << random.u64(..=seed);
            let sign = if 2 * seed >= SAMPLES && random.bool() { -1 } else { 1 };
            Ball::new(&Rational::from((sign * scale * random.i64(1 << 26..1 << 30), 1 << 30)), BITS)
        });
        !value.contains_zero()
    }
}
