//! Factors and roots of polynomials in one variable.

use crate::outcome::allow;
use crate::{Algebraic, Ball, Budget, Exact, Failure, Univariate};

/// The most that the degree times the length of a coefficient may be for roots to be sought.
const MAX_TOTAL_BITS: usize = 1 << 23;

/// A box that holds one root.
#[derive(Clone, Debug)]
pub struct ComplexRoot {
    /// The real part.
    pub re: Ball,
    /// The imaginary part, exactly zero for a real root.
    pub im: Ball,
    /// How often the root is repeated.
    pub multiplicity: u32,
}

impl Univariate {
    /// The monic irreducible factors with their multiplicities, lowest degree first.
    ///
    /// # Errors
    /// Undefined for the zero polynomial, here and for its roots.
    pub fn factors(&self) -> Exact<Vec<(Self, u32)>> {
        if self.is_zero() {
            return Err(Failure::Undefined);
        }
        allow(
            self.degree() <= Budget::MAX_DEGREE && self.degree() * self.bits() <= MAX_TOTAL_BITS,
        )?;
        let mut factors: Vec<_> =
            self.irreducible_factors().into_iter().map(|(factor, m)| (factor.monic(), m)).collect();
        factors.sort_by_cached_key(|(factor, _)| (factor.degree(), factor.coefficients()));
        Ok(factors)
    }

    /// The distinct real roots, ascending, with their multiplicities.
    pub fn real_roots(&self) -> Exact<Vec<(Algebraic, u32)>> {
        let mut roots = Vec::new();
        for (factor, multiplicity) in self.factors()? {
            roots.extend(Algebraic::roots_of(&factor).into_iter().map(|root| (root, multiplicity)));
        }
        roots.sort_by(|(a, _), (b, _)| a.compare(b));
        Ok(roots)
    }

    /// The distinct complex roots, each correct to `bits` relative to its modulus.
    pub fn complex_roots(&self, bits: u32) -> Exact<Vec<ComplexRoot>> {
        let mut roots = Vec::new();
        for (factor, multiplicity) in self.factors()? {
            let boxes = match factor.degree() {
                1 => vec![(Ball::new(&-factor.coefficient(0), bits), Ball::new(&0.into(), bits))],
                _ => factor.isolate_complex_roots(bits.min(1 << 15)).ok_or(Failure::GaveUp)?,
            };
            roots.extend(boxes.into_iter().map(|(re, im)| ComplexRoot { re, im, multiplicity }));
        }
        Ok(roots)
    }

    /// The polynomial with the same roots, each of them simple.
    pub(crate) fn without_repeats(&self) -> Self {
        self.div_rem(&self.gcd(&self.derivative())).map_or_else(Self::zero, |(simple, _)| simple)
    }
}
