//! Rational functions in which √2 · √2 is 2.

use costate_algebra::{Exact, Expr, Field, Rational, RationalFunction};

/// A rational function whose powers of radicals are folded after each operation, so that a zero
/// pivot is recognised in a polynomial such as (s² + 1)(s² + √2 s + 1).
#[derive(Clone, Debug)]
pub(super) struct Folded(pub RationalFunction);

impl Folded {
    pub(super) fn new(value: RationalFunction) -> Self {
        let ring = value.ring();
        if ring.variables().iter().all(|variable| variable.as_symbol().is_some()) {
            return Self(value);
        }
        Self(ring.fraction(&value.to_expr()).unwrap_or(value))
    }

    /// In factors if it has symbols, and otherwise as one fraction.
    pub(super) fn written(&self) -> Expr {
        let plain = self.0.to_expr();
        let factored = self.0.to_factored_expr().ok().filter(|_| !plain.is_constant());
        let is_fraction = |term: &Expr| !term.split_coefficient().0.value().is_integer();
        let all_fractions = plain.terms().iter().all(is_fraction);
        factored
            .filter(|factored| all_fractions || factored.size() <= plain.size())
            .unwrap_or(plain)
    }
}

impl Field for Folded {
    fn embed(&self, value: Rational) -> Self {
        Self(self.0.embed(value))
    }

    fn as_rational(&self) -> Option<Rational> {
        self.0.as_constant()
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    fn weight(&self) -> usize {
        self.0.weight()
    }

    fn words(&self) -> usize {
        self.0.words()
    }

    fn negated(&self) -> Self {
        Self(self.0.negated())
    }

    fn plus(&self, other: &Self) -> Exact<Self> {
        self.0.plus(&other.0).map(Self::new)
    }

    fn times(&self, other: &Self) -> Exact<Self> {
        self.0.times(&other.0).map(Self::new)
    }

    fn reciprocal(&self) -> Exact<Self> {
        self.0.reciprocal().map(Self::new)
    }
}

/// `expr` with each root of a small whole number split into roots of primes.
pub(super) fn in_prime_roots(expr: &Expr) -> Expr {
    expr.transform(&mut |part| {
        let (base, exponent) = part.base_and_exponent();
        let small =
            base.as_integer().filter(|whole| (2..1 << 32).contains(whole) && !exponent.is_one());
        let Some(mut rest) = small else { return part };
        let mut primes = Vec::new();
        for divisor in 2..=rest.isqrt() {
            while rest % divisor == 0 {
                primes.push(divisor);
                rest /= divisor;
            }
        }
        Expr::product(
            primes.into_iter().chain([rest]).map(|p| Expr::integer(p).pow(exponent.clone())),
        )
    })
}
