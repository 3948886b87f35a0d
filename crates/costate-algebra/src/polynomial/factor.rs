//! Divisors, factors and resultants.

use rug::Rational;
use rustc_hash::FxHashSet;

use super::Polynomial;
use crate::outcome::allow;
use crate::{Exact, Failure};

/// Past this degree in one variable, the search for factors in several can take minutes.
const MAX_FACTORED_DEGREE: usize = 200;

/// A polynomial as a number times powers of irreducible polynomials.
#[derive(Clone, Debug)]
pub struct Factors {
    /// The number.
    pub constant: Rational,
    /// The [primitive](Polynomial::primitive) factors with their multiplicities, shortest first.
    pub powers: Vec<(Polynomial, u32)>,
}

impl Polynomial {
    /// The quotient, or `None` if the division leaves a remainder.
    pub fn divide_exactly(&self, divisor: &Self) -> Exact<Option<Self>> {
        if divisor.is_zero() {
            return Err(Failure::Undefined);
        }
        self.allow_divisors()?;
        self.raw.divide_exactly(&divisor.raw).map(|raw| self.within_budget(raw)).transpose()
    }

    /// The [primitive](Self::primitive) greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Exact<Self> {
        let [common, ..] = self.cofactors(other)?;
        Ok(common.primitive())
    }

    /// A greatest common divisor, and what it leaves of this and of `other`.
    pub(crate) fn cofactors(&self, other: &Self) -> Exact<[Self; 3]> {
        if [self, other].iter().any(|side| side.is_constant() && !side.is_zero()) {
            return Ok([self.ring.one(), self.clone(), other.clone()]);
        }
        if self.term_count() > 1 && other.term_count() > 1 {
            self.allow_divisors()?;
            other.allow_divisors()?;
        }
        let [common, left, right] = self.raw.cofactors(&other.raw).ok_or(Failure::GaveUp)?;
        Ok([self.within_budget(common)?, self.within_budget(left)?, self.within_budget(right)?])
    }

    /// The irreducible factors.
    pub fn factors(&self) -> Exact<Factors> {
        if self.term_count() > 1 {
            allow(!self.raw.has_degree_above(MAX_FACTORED_DEGREE))?;
            self.allow_divisors()?;
        }
        let mut powers = self.unsorted_factors()?;
        powers.sort_by_cached_key(|(factor, _)| {
            let terms = factor.terms().into_iter().map(|(value, powers)| (powers, value));
            (factor.term_count(), std::cmp::Reverse(terms.collect::<Vec<_>>()))
        });
        // By Gauss's lemma, the product of primitive factors is primitive.
        Ok(Factors { constant: self.raw.content(), powers })
    }

    /// Most polynomials of a model are linear in some variable. Such a one is the greatest common
    /// divisor of its two coefficients times an irreducible factor, which is far quicker to find.
    fn unsorted_factors(&self) -> Exact<Vec<(Self, u32)>> {
        let degrees = self.raw.degrees();
        if self.term_count() == 1 {
            let present = degrees.into_iter().enumerate().filter(|(_, power)| *power > 0);
            return Ok(present.map(|(v, power)| (self.ring.variable(v), power)).collect());
        }
        let linear: Vec<usize> =
            (0..degrees.len()).filter(|&variable| degrees[variable] == 1).collect();
        let mut holders = vec![0; degrees.len()];
        for term in 0..self.term_count() {
            let exponents = self.raw.term_exponents(term);
            linear.iter().for_each(|&variable| holders[variable] += exponents[variable] as usize);
        }
        let fewest =
            |variable: &usize| holders[*variable].min(self.term_count() - holders[*variable]);
        let Some(variable) = linear.into_iter().min_by_key(fewest) else {
            let found = self.raw.factors().ok_or(Failure::GaveUp)?.into_iter();
            return found
                .map(|(raw, times)| Ok((self.within_budget(raw)?.primitive(), times)))
                .collect();
        };
        let (offset, slope) = (self.coefficient(variable, 0), self.coefficient(variable, 1));
        let common = if offset.is_zero() { slope } else { offset.gcd(&slope)? };
        if common.is_constant() {
            return Ok(vec![(self.primitive(), 1)]);
        }
        let mut found = common.unsorted_factors()?;
        found.push((self.quotient(&common)?.primitive(), 1));
        Ok(found)
    }

    /// Gives up where a divisor could be far longer than this, as for (x⁹⁹ − 1)(y⁹⁹ − 1)(z⁹⁹ − 1).
    /// The estimate fills the gaps between the powers of each variable.
    fn allow_divisors(&self) -> Exact<()> {
        let degrees = self.raw.degrees();
        let mut seen: Vec<_> = (0..degrees.len())
            .filter(|&variable| degrees[variable] > 2)
            .map(|variable| (variable, FxHashSet::default()))
            .collect();
        if seen.is_empty() {
            return Ok(());
        }
        for term in 0..self.term_count() {
            let exponents = self.raw.term_exponents(term);
            for (variable, powers) in &mut seen {
                powers.insert(exponents[*variable]);
            }
        }
        let gaps = seen.iter().map(|(variable, powers)| {
            let lowest = powers.iter().min().copied().unwrap_or(0);
            (degrees[*variable] - lowest + 1) as usize / powers.len()
        });
        self.ring.budget().allow_work(gaps.fold(self.term_count(), usize::saturating_mul))
    }

    /// The resultant in a variable, which vanishes wherever the two have a common root in it.
    ///
    /// This is the subresultant algorithm (Cohen, *A Course in Computational Algebraic Number
    /// Theory*, 3.3.7), so that each step is held against the budget.
    pub fn resultant(&self, other: &Self, variable: usize) -> Exact<Self> {
        let (mut high, mut low) = (self.clone(), other.clone());
        let both_odd = |a: &Self, b: &Self| a.degree(variable) * b.degree(variable) % 2 == 1;
        let mut negative = false;
        if high.degree(variable) < low.degree(variable) {
            std::mem::swap(&mut high, &mut low);
            negative = both_odd(&high, &low);
        }
        let one = self.ring.one();
        let (mut lead, mut scale) = (one.clone(), one);
        while low.contains(variable) {
            let drop = (high.degree(variable) - low.degree(variable)) as u32;
            negative ^= both_odd(&high, &low);
            let remainder = high.pseudo_remainder(&low, variable)?;
            high =
                std::mem::replace(&mut low, remainder.quotient(&lead.times(&scale.pow(drop)?)?)?);
            lead = high.leading(variable);
            scale = next_scale(&scale, &lead, drop)?;
        }
        if low.is_zero() || high.is_zero() {
            return Ok(self.ring.constant(Rational::ZERO));
        }
        let result = next_scale(&scale, &low, high.degree(variable) as u32)?;
        Ok(if negative { result.negated() } else { result })
    }

    /// What multiplies the highest power of a variable.
    pub fn leading(&self, variable: usize) -> Self {
        self.coefficient(variable, self.degree(variable))
    }

    /// The remainder in a variable, after multiplying by the divisor's leading coefficient to the
    /// power of one more than the difference of the degrees. The divisor must hold the variable.
    pub(crate) fn pseudo_remainder(&self, divisor: &Self, variable: usize) -> Exact<Self> {
        let (degree, lead) = (divisor.degree(variable), divisor.leading(variable));
        let (unknown, mut rest) = (self.ring.variable(variable), self.clone());
        for power in (degree..=self.degree(variable)).rev() {
            let multiple =
                rest.coefficient(variable, power).times(&unknown.pow((power - degree) as u32)?)?;
            rest = rest.times(&lead)?.minus(&multiple.times(divisor)?)?;
        }
        Ok(rest)
    }

    /// The quotient by what is known to be a divisor.
    pub(crate) fn quotient(&self, divisor: &Self) -> Exact<Self> {
        self.divide_exactly(divisor)?.ok_or(Failure::Undefined)
    }
}

/// scale^(1 − drop) · lead^drop.
fn next_scale(scale: &Polynomial, lead: &Polynomial, drop: u32) -> Exact<Polynomial> {
    if drop == 0 { Ok(scale.clone()) } else { lead.pow(drop)?.quotient(&scale.pow(drop - 1)?) }
}
