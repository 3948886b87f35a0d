//! The last touches to a formula that is about to be shown.

use costate_algebra::{Budget, Expr, Symbol};

use super::shorthand::Shorthand;
use super::sums::Sums;
use crate::readable::grouped;

/// The most terms of a sum that is regrouped.
const TERMS: usize = 120;
/// The length from which a sum of constants that recurs is worth a name.
const WORTH_A_NAME: usize = 14;

impl Shorthand {
    /// A quotient as a sum of simpler quotients, such as k₁ k₂ − β S⁰/N⁰, unless that is longer.
    pub fn spread(&mut self, expr: &Expr) -> Expr {
        let parts = expr.fraction();
        let sum =
            parts.numerator.iter().filter(|factor| factor.is_sum()).max_by_key(|sum| sum.size());
        let Some(sum) = sum.filter(|sum| !parts.denominator.is_empty() && !self.is_aliased(sum))
        else {
            return expr.clone();
        };
        let below = Expr::product(parts.denominator.iter().cloned());
        let brackets: Vec<Expr> = parts
            .denominator
            .iter()
            .map(|factor| factor.base_and_exponent().0)
            .filter(Expr::is_sum)
            .collect();
        let brackets = [brackets, self.aliased()].concat();
        let Some((folded, stand_ins)) = self.in_multiples(sum, &brackets) else {
            return expr.clone();
        };
        let divisor = below.replace(&mut |part| {
            Some(Expr::from(&stand_ins[brackets.iter().position(|b| b == part)?]))
        });
        let split = |term: &Expr| {
            let under = Expr::product((term / &divisor).fraction().denominator);
            (under.clone(), term / &divisor * under)
        };
        let mut terms: Vec<Expr> = grouped(folded.terms().iter().map(split))
            .into_iter()
            .map(|(under, terms)| self.gather(&Expr::sum(terms)) / under)
            .collect();
        terms.sort_by_key(Expr::has_minus_sign);
        let inside = restore(&Expr::sum(terms), &stand_ins, &brackets);
        let spread = expr * below / sum * inside;
        self.shortest(spread, [expr.clone()])
    }

    /// `expr` with the multiples of `sums` in its factors gathered, where that shortens them.
    pub fn regroup(&mut self, expr: &Expr, sums: &[Expr]) -> Expr {
        let regrouped = expr.factors().iter().map(|factor| {
            let (base, exponent) = factor.base_and_exponent();
            let candidates: Vec<Expr> =
                sums.iter().filter(|sum| sum.size() < base.size()).cloned().collect();
            if !base.is_sum() || candidates.is_empty() || self.is_aliased(&base) {
                return factor.clone();
            }
            let folded = self
                .in_multiples(&base, &candidates)
                .filter(|(folded, names)| names.iter().any(|name| folded.contains(name)));
            let other =
                folded.map(|(folded, names)| restore(&self.gather(&folded), &names, &candidates));
            self.shortest(base, other).pow(exponent)
        });
        Expr::product(regrouped.collect::<Vec<_>>())
    }

    /// `polynomial` multiplied out, with stand-ins for the multiples of `sums` that it holds.
    fn in_multiples(&self, polynomial: &Expr, sums: &[Expr]) -> Option<(Expr, Vec<Symbol>)> {
        let expanded = |expr: &Expr| expr.expand(&self.order([expr]), Budget::terms(TERMS)).ok();
        let names: Vec<Symbol> =
            (0..sums.len()).map(|index| Symbol::new(&format!("#sum{index}"))).collect();
        let mut bodies = Sums::default();
        for (name, body) in
            names.iter().zip(sums).filter_map(|(name, sum)| Some((name, expanded(sum)?)))
        {
            bodies.add(name.clone(), body);
        }
        Some((bodies.fold(&expanded(polynomial)?), names))
    }

    /// Names each long sum of constants that `formulas` hold more than once, or that `wanted` lists.
    pub fn name_recurring(
        &mut self,
        formulas: &[Expr],
        wanted: &[Expr],
        is_constant: impl Fn(&Expr) -> bool,
    ) {
        fn collect(short: &Shorthand, expr: &Expr, seen: &mut Vec<(Expr, usize)>) {
            if let Some((_, count)) = seen.iter_mut().find(|(other, _)| other == expr) {
                *count += 1;
            } else if !short.is_aliased(expr) {
                expr.node().children().for_each(|child| collect(short, child, seen));
                seen.extend(expr.is_sum().then(|| (expr.clone(), 1)));
            }
        }
        let mut seen = Vec::new();
        formulas.iter().for_each(|formula| collect(self, formula, &mut seen));
        for (sum, count) in seen {
            if (count > 1 || wanted.contains(&sum))
                && self.cost(&sum) >= WORTH_A_NAME
                && is_constant(&sum)
            {
                let stem = self
                    .recurring
                    .get_or_insert_with(|| self.taken.unused_stem(&["B", "W", "Z", "Y", "U"]));
                let name = self.taken.numbered(stem);
                self.alias(name, &sum);
            }
        }
    }
}

fn restore(expr: &Expr, names: &[Symbol], sums: &[Expr]) -> Expr {
    expr.substitute(|symbol| Some(sums[names.iter().position(|name| name == symbol)?].clone()))
}
