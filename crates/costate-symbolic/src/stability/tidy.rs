//! Rational formulas in factors, each factor in its shortest form.

use costate_algebra::{Budget, Expr};

use super::shorthand::Shorthand;
use crate::readable::length;

/// The most terms of a polynomial on the way to a formula that someone is to read.
pub(super) const READABLE: usize = 1500;
/// The most terms of a factor whose named sums are opened in search of a shorter form.
const OPENED: usize = 24;
/// What a subtraction costs in symbols: its sign cannot be read off.
const MINUS: usize = 5;

impl Shorthand {
    /// `expr` as a product of factors, with named sums and common factors gathered inside them.
    pub fn tidy(&mut self, expr: &Expr) -> Expr {
        let mut factors = Vec::new();
        for factor in expr.factors() {
            let (base, exponent) = factor.base_and_exponent();
            let whole = base.is_sum() && exponent.as_integer().is_some();
            factors.push(if whole { self.tidy_sum(&base).pow(exponent) } else { factor.clone() });
        }
        self.in_order(&Expr::product(factors))
    }

    /// The length of a formula as it will be shown.
    pub fn cost(&self, expr: &Expr) -> usize {
        let mut minuses = 0;
        expr.visit(&mut |part| {
            let counts = !self.is_aliased(part);
            minuses += usize::from(
                counts && part.is_sum() && part.terms().iter().any(Expr::has_minus_sign),
            );
            counts
        });
        length(&self.show(expr)) + MINUS * minuses
    }

    /// The shortest of some equal formulas that has a value wherever the first has one.
    pub fn shortest(&self, first: Expr, others: impl IntoIterator<Item = Expr>) -> Expr {
        let regular = |expr: &Expr| self.likely(expr).is_finite();
        let needed = regular(&first);
        let usable =
            others.into_iter().filter(|other| !other.is_undefined() && (!needed || regular(other)));
        std::iter::once(first)
            .chain(usable)
            .min_by_key(|expr| self.cost(expr))
            .unwrap_or_else(Expr::zero)
    }

    /// A product with its complements such as (1 − u) first, then its single symbols in the model's
    /// order, and then its other brackets.
    pub fn in_order(&self, product: &Expr) -> Expr {
        let mut factors = product.factors().to_vec();
        factors.sort_by_cached_key(|factor| match factor.base_and_exponent().0 {
            base if base.is_constant() => (0, 0),
            base => match self.show(&base) {
                shown if shown.terms().first().is_some_and(Expr::is_one) && base.depth() == 1 => {
                    (1, 0)
                }
                shown if shown.is_sum() => {
                    (3 + usize::from(shown.terms().iter().any(Expr::is_constant)), base.size())
                }
                shown => (
                    2,
                    shown
                        .as_symbol()
                        .or(base.as_symbol())
                        .map_or(usize::MAX, |symbol| self.rank_of(symbol)),
                ),
            },
        });
        Expr::product(factors)
    }

    fn tidy_sum(&mut self, sum: &Expr) -> Expr {
        if let Some(known) = self.tidied.get(sum) {
            return known.clone();
        }
        let tidied = self.each_factor(sum, Self::polish).unwrap_or_else(|| sum.clone());
        self.tidied.insert(sum.clone(), tidied.clone());
        tidied
    }

    /// `expr` in irreducible factors, each turned to be positive and then passed to `change`.
    fn each_factor(&mut self, expr: &Expr, change: fn(&mut Self, &Expr) -> Expr) -> Option<Expr> {
        let factored = expr.factor(&self.order([expr]), Budget::terms(READABLE)).ok()?;
        let changed = factored.factors().iter().map(|factor| match factor.base_and_exponent() {
            (base, exponent) if base.is_sum() && exponent.as_integer().is_some() => {
                let minuses = base.terms().iter().filter(|term| term.has_minus_sign()).count();
                let turned =
                    minuses == base.terms().len() || (minuses > 0 && self.guide(&base) < 0.0);
                let positive = change(self, &if turned { base.negate_terms() } else { base });
                (if turned { -positive } else { positive }).pow(exponent)
            }
            _ => factor.clone(),
        });
        Some(Expr::product(changed.collect::<Vec<_>>()))
    }

    /// The shorter of an irreducible polynomial as it is, and with its named sums opened, since
    /// k₁ k₂ − φ θ may be μ (μ + φ + θ).
    fn polish(&mut self, polynomial: &Expr) -> Expr {
        if let Some(known) = self.tidied.get(polynomial) {
            return known.clone();
        }
        let mut best = self.gather(polynomial);
        let open = self.opened(polynomial);
        let mut subtracts = polynomial.terms().iter().any(Expr::has_minus_sign);
        open.visit(&mut |part| {
            subtracts |= part.has_minus_sign();
            !subtracts
        });
        if subtracts && open != *polynomial && polynomial.terms().len() <= OPENED {
            let other = self.each_factor(&open, Self::gather);
            best = self.shortest(best, other);
        }
        self.tidied.insert(polynomial.clone(), best.clone());
        if best.is_sum() {
            self.tidied.insert(best.clone(), best.clone());
        }
        best
    }

    /// A polynomial as what is added less what is taken away, each in named sums and nested.
    pub(super) fn gather(&mut self, polynomial: &Expr) -> Expr {
        if polynomial.terms().len() > 8 * OPENED {
            return polynomial.clone();
        }
        let folded = self.sums.fold(polynomial);
        let (taken, added): (Vec<Expr>, Vec<Expr>) =
            folded.terms().iter().cloned().partition(Expr::has_minus_sign);
        let taken = self.nest(&Expr::sum(taken).negate_terms());
        let apart = self.nest(&Expr::sum(added)) + taken.negate_terms();
        if taken.is_zero() {
            return apart;
        }
        let together = self.nest(&folded);
        if together.size() + MINUS < apart.size() { together } else { apart }
    }

    /// Takes out the factor that most terms share, again and again.
    fn nest(&mut self, sum: &Expr) -> Expr {
        let terms = sum.terms();
        let mut counts: Vec<(Expr, usize)> = Vec::new();
        for base in terms.iter().flat_map(bases_above) {
            match counts.iter_mut().find(|(other, _)| *other == base) {
                Some((_, count)) => *count += 1,
                None => counts.push((base, 1)),
            }
        }
        let best = counts.into_iter().rev().max_by_key(|(base, count)| (*count, base.size()));
        let Some((base, _)) = best.filter(|(_, count)| *count > 1) else {
            let (taken, added): (Vec<Expr>, Vec<Expr>) =
                terms.iter().map(|term| self.in_order(term)).partition(Expr::has_minus_sign);
            return Expr::sum(added.into_iter().chain(taken));
        };
        let (with, without): (Vec<&Expr>, Vec<&Expr>) =
            terms.iter().partition(|term| bases_above(term).contains(&base));
        let first = with[0] == &terms[0];
        let inside = Expr::sum(with.into_iter().map(|term| term / &base));
        let negative = inside.terms().iter().all(Expr::has_minus_sign);
        let inside = self.nest_or_factor(&if negative { inside.negate_terms() } else { inside });
        let group = self.in_order(&(if negative { -base } else { base } * inside));
        let rest = self.nest(&Expr::sum(without.into_iter().cloned()));
        // Brackets that have just appeared may be shared too.
        let shares = rest
            .terms()
            .iter()
            .flat_map(bases_above)
            .any(|b| b.is_sum() && group.factors().contains(&b));
        let joined = if first && !negative { group + rest } else { rest + group };
        if shares { self.nest(&joined) } else { joined }
    }

    fn nest_or_factor(&mut self, sum: &Expr) -> Expr {
        let plain = sum
            .terms()
            .iter()
            .flat_map(Expr::factors)
            .all(|factor| !factor.base_and_exponent().0.is_sum());
        let factored =
            (plain && sum.terms().len() >= 4).then(|| self.each_factor(sum, Self::nest)).flatten();
        factored.unwrap_or_else(|| self.nest(sum))
    }
}

/// The bases of the factors that have a positive whole exponent.
pub(super) fn bases_above(term: &Expr) -> Vec<Expr> {
    let powers =
        term.factors().iter().filter(|factor| !factor.is_constant()).map(Expr::base_and_exponent);
    powers
        .filter(|(_, exponent)| exponent.as_integer().is_some_and(|power| power > 0))
        .map(|(base, _)| base)
        .collect()
}
