//! One case of an elimination: what is zero, what is not, and what has been solved.

use std::cell::Cell;

use crate::{Budget, Exact, Polynomial, RationalFunction, Ring, Sign};

/// The work of one whole elimination, in products of terms.
pub(super) struct Work {
    budget: Budget,
    spent: Cell<usize>,
}

impl Work {
    pub(super) fn new(budget: Budget) -> Self {
        Self { budget, spent: Cell::new(0) }
    }

    pub(super) fn spend(&self, products: usize) -> Exact<()> {
        self.spent.set(self.spent.get().saturating_add(products));
        self.budget.allow_work(self.spent.get())
    }
}

#[derive(Clone)]
pub(super) struct Branch<'w> {
    pub ring: Ring,
    /// Each equation as its distinct irreducible factors, none of them known to be nonzero.
    pub equations: Vec<Vec<Polynomial>>,
    /// Irreducible polynomials that are not zero in this case.
    pub nonzero: Vec<Polynomial>,
    /// Variables with the equations that fix them. Each holds only variables later in the chain or
    /// outside it, and its leading coefficient is not zero.
    pub chain: Vec<(usize, Polynomial)>,
    /// The variable whose degrees are being lowered, which is kept until it joins the chain.
    pub lowering: Option<usize>,
    /// Whether the case has been found impossible.
    pub is_empty: bool,
    /// Whether only solutions without a negative coordinate are wanted.
    pub nonnegative: bool,
    pub work: &'w Work,
}

impl<'w> Branch<'w> {
    pub(super) fn new(ring: &Ring, nonnegative: bool, work: &'w Work) -> Self {
        let (equations, nonzero, chain) = Default::default();
        let ring = ring.clone();
        Self { ring, equations, nonzero, chain, lowering: None, is_empty: false, nonnegative, work }
    }

    /// The distinct irreducible factors.
    fn factors(&self, polynomial: &Polynomial) -> Exact<Vec<Polynomial>> {
        self.work.spend(100 + 10 * polynomial.words())?;
        Ok(polynomial.factors()?.powers.into_iter().map(|(factor, _)| factor).collect())
    }

    /// Adds the equation `polynomial` = 0.
    pub(super) fn require(&mut self, polynomial: &Polynomial) -> Exact<()> {
        if self.is_empty || polynomial.is_zero() {
            return Ok(());
        }
        let factors = self.factors(polynomial)?;
        self.require_one_of(factors);
        Ok(())
    }

    pub(super) fn require_one_of(&mut self, mut factors: Vec<Polynomial>) {
        factors.retain(|factor| !self.nonzero.contains(factor) && !self.is_never_zero(factor));
        self.is_empty |= factors.is_empty();
        match &factors[..] {
            // Terms of one sign cannot cancel, so each of them is zero.
            [only] if only.term_count() > 1 && self.common_sign(only).is_some() => {
                for (_, exponents) in only.terms() {
                    let present = (0..exponents.len()).filter(|&variable| exponents[variable] > 0);
                    self.require_one_of(
                        present.map(|variable| self.ring.variable(variable)).collect(),
                    );
                }
            }
            _ if self.equations.contains(&factors) => {}
            _ => self.equations.push(factors),
        }
    }

    /// Narrows the case to where `polynomial` is not zero.
    pub(super) fn assume_nonzero(&mut self, polynomial: &Polynomial) -> Exact<()> {
        self.is_empty |= polynomial.is_zero();
        if !self.is_empty && !polynomial.is_constant() {
            self.factors(polynomial)?.into_iter().for_each(|factor| self.exclude(factor));
        }
        Ok(())
    }

    /// Narrows the case to where an irreducible polynomial is not zero.
    pub(super) fn exclude(&mut self, factor: Polynomial) {
        if !self.nonzero.contains(&factor) {
            let affected: Vec<_> =
                self.equations.extract_if(.., |all| all.contains(&factor)).collect();
            self.nonzero.push(factor);
            affected.into_iter().for_each(|factors| self.require_one_of(factors));
        }
    }

    /// Puts `value` in place of a variable everywhere but in the chain.
    pub(super) fn substitute(&mut self, variable: usize, value: &RationalFunction) -> Exact<()> {
        let holds = |factor: &Polynomial| factor.contains(variable);
        let nonzero: Vec<_> = self.nonzero.extract_if(.., |factor| holds(factor)).collect();
        let equations: Vec<_> =
            self.equations.extract_if(.., |all| all.iter().any(holds)).collect();
        for factor in nonzero {
            self.assume_nonzero(&factor.substitute_cleared(variable, value)?)?;
        }
        'equations: for old in equations {
            let mut factors = Vec::new();
            for factor in old {
                let changed = factor.substitute_cleared(variable, value)?;
                if changed.is_zero() || self.is_empty {
                    continue 'equations;
                }
                for new in if holds(&factor) { self.factors(&changed)? } else { vec![factor] } {
                    if !factors.contains(&new) {
                        factors.push(new);
                    }
                }
            }
            self.require_one_of(factors);
        }
        Ok(())
    }

    /// The sign that no term opposes anywhere in the region.
    pub(super) fn common_sign(&self, polynomial: &Polynomial) -> Option<Sign> {
        let is_even =
            || polynomial.terms().iter().flat_map(|(_, powers)| powers).all(|p| p % 2 == 0);
        polynomial
            .common_sign()
            .filter(|&sign| sign != Sign::Zero && (self.nonnegative || is_even()))
    }

    /// Whether the terms have one sign and one of them is a constant.
    pub(super) fn is_never_zero(&self, polynomial: &Polynomial) -> bool {
        !polynomial.constant_term().is_zero() && self.common_sign(polynomial).is_some()
    }
}
