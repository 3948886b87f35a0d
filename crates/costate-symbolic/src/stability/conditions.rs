//! The Routh array and the Hurwitz conditions of each factor, and which of them always hold.

use costate_algebra::{Budget, Expr, Ring, Symbol};

use super::families::{Draft, Existence};
use super::linearisation::{Ground, RawFactor};
use super::shorthand::Shorthand;
use super::signs::{Grounds, Known};
use super::with_r0::turn_sign;
use crate::routh::hurwitz_determinants;

/// The highest degree for which the Hurwitz determinants are multiplied out.
const EXPANDED: usize = 6;
/// The highest degree for which a proof of their signs is tried.
const PROVED: usize = 4;

/// A monic factor sⁿ + a₁ sⁿ⁻¹ + … + aₙ of a characteristic polynomial.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Factor {
    /// The states of the block of the Jacobian that it comes from.
    pub states: Vec<Symbol>,
    /// How often it occurs.
    pub multiplicity: usize,
    /// a₁ to aₙ. For a linear factor this is a formula, and otherwise they are names.
    pub coefficients: Vec<Expr>,
    /// The formulas of those names, and of the entries of the Routh array.
    pub names: Vec<(Symbol, Expr)>,
    /// The rows of the Routh array, from sⁿ down. Empty for a linear factor.
    pub routh: Vec<Vec<Expr>>,
    /// Δ₁ to Δₙ₋₁ and then aₙ, which are all positive exactly when every root has a negative real
    /// part. Δₙ is aₙ Δₙ₋₁.
    pub conditions: Vec<Condition>,
    /// The coefficients in shorthand.
    pub(super) raw: Vec<Expr>,
}

/// Something that must be positive for stability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// The quantity, in the factor's coefficients.
    pub expr: Expr,
    /// The same in the constants, where that tells more: above all, written with R0.
    pub rewritten: Option<Expr>,
    /// When it is positive.
    pub holds: Holds,
}

/// When a condition holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Holds {
    /// For all admissible constants, at which the equilibrium exists.
    Always(Grounds),
    /// For none.
    Never,
    /// Exactly when this reproduction number is below 1.
    BelowOne(Symbol),
    /// Exactly when this reproduction number is above 1.
    AboveOne(Symbol),
    /// Whenever this reproduction number is below 1, since V − F is then an M-matrix.
    ByTheorem(Symbol),
    /// It depends on the constants, or no proof was found.
    Depends,
}

pub(super) struct Tabulator<'a> {
    pub ground: &'a Ground<'a>,
    pub draft: &'a mut Draft,
}

impl Tabulator<'_> {
    pub fn factors(&mut self, raw: Vec<RawFactor>) -> Vec<Factor> {
        let mut factors: Vec<Factor> = Vec::new();
        for RawFactor { coefficients, block } in raw {
            let states = block.iter().map(|&i| self.ground.setting.system.states[i].clone());
            let coefficients: Vec<Expr> =
                coefficients.iter().map(|c| self.draft.short.tidy(c)).collect();
            match factors.iter_mut().find(|factor| factor.raw == coefficients) {
                Some(factor) => {
                    factor.multiplicity += 1;
                    factor.states.extend(
                        states.filter(|state| !factor.states.contains(state)).collect::<Vec<_>>(),
                    );
                }
                None => factors.push(self.factor(coefficients, states.collect())),
            }
        }
        factors
    }

    fn factor(&mut self, raw: Vec<Expr>, states: Vec<Symbol>) -> Factor {
        let degree = raw.len();
        let last = self.last_with_r0(&raw[degree - 1]);
        let short = &mut self.draft.short;
        let shown = |short: &Shorthand, formula: &Expr| short.show(&turn_sign(formula));
        let mut names = Vec::new();
        let coefficients: Vec<Expr> =
            if degree == 1 {
                vec![shown(short, &short.shortest(raw[0].clone(), [last.clone()]))]
            } else {
                let stem = short
                    .taken
                    .unused_stem(&["a", "b", "c", "d", "e", "f", "p", "q", "w", "x", "y", "z"]);
                names.extend((1..).zip(&raw).map(|(index, formula)| {
                    (short.fresh(&format!("{stem}{index}")), formula.clone())
                }));
                names.iter_mut().for_each(|(_, formula)| *formula = shown(short, formula));
                names.iter().map(|(name, _)| name.into()).collect()
            };
        let routh =
            if degree == 1 { Vec::new() } else { routh_rows(short, &coefficients, &mut names) };
        let mut conditions = Vec::new();
        for (index, expr) in determinants(&coefficients, &routh).into_iter().enumerate() {
            let formula = expr.substitute(|s| {
                Some(raw[coefficients.iter().position(|c| c.as_symbol() == Some(s))?].clone())
            });
            let holds =
                if index == 0 || degree <= PROVED { self.holds(&formula) } else { Holds::Depends };
            conditions.push(Condition { expr, rewritten: None, holds });
        }
        let holds = Some(self.holds(&last))
            .filter(|holds| *holds != Holds::Depends)
            .unwrap_or_else(|| self.holds(&raw[degree - 1]));
        let rewritten = Some(shown(&self.draft.short, &last));
        let known = names.get(degree - 1).map_or(&coefficients[0], |(_, formula)| formula);
        let rewritten = rewritten.filter(|formula| formula != known);
        conditions.push(Condition { expr: coefficients[degree - 1].clone(), rewritten, holds });
        self.apply_theorem(&states, &mut conditions);
        Factor { states, multiplicity: 1, coefficients, names, routh, conditions, raw }
    }

    /// The constant coefficient with R0, if that shows its sign or shortens it.
    fn last_with_r0(&mut self, last: &Expr) -> Expr {
        let Draft { short, closed, stand_ins, principal, .. } = &mut *self.draft;
        let levels = self.ground.levels;
        if levels.levels.is_empty()
            || last.as_symbol().is_some()
            || (closed.is_none() && !*principal)
        {
            return last.clone();
        }
        let in_constants = short.in_sums(last).substitute(|symbol| {
            Some(
                closed.as_ref()?
                    [stand_ins.iter().position(|mark| mark.as_symbol() == Some(symbol))?]
                .clone(),
            )
        });
        let rewritten = levels.rewrite(short, &in_constants);
        let decides =
            levels.levels.iter().any(|level| rewritten.factors().contains(&level.excess()));
        if decides { rewritten } else { short.shortest(last.clone(), [rewritten]) }
    }

    fn holds(&mut self, formula: &Expr) -> Holds {
        let Draft { short, family, .. } = &mut *self.draft;
        match short.prove(formula) {
            (Known::Positive, grounds) => return Holds::Always(grounds),
            // A control at the end of its range may make R0 zero, but not at an endemic state.
            (Known::NotNegative, grounds)
                if matches!(family.existence, Existence::AboveOne(_))
                    && short.likely(formula) != 0.0 =>
            {
                return Holds::Always(grounds);
            }
            (sign, _) if sign.is_not_positive() => return Holds::Never,
            _ => {}
        }
        let level = self
            .ground
            .levels
            .levels
            .iter()
            .find(|level| formula.factors().contains(&level.excess()));
        level.map_or(Holds::Depends, |level| match short.sign(&(formula / level.excess())) {
            Known::Negative => Holds::BelowOne(level.number.clone()),
            Known::Positive => Holds::AboveOne(level.number.clone()),
            _ => Holds::Depends,
        })
    }

    /// At the disease-free state, a strain's block is stable whenever its number is below 1.
    fn apply_theorem(&self, states: &[Symbol], conditions: &mut [Condition]) {
        let levels = &self.ground.levels.levels;
        let strain =
            levels.iter().find(|level| states.iter().all(|state| level.states.contains(state)));
        if let Some(strain) = strain.filter(|_| self.draft.principal && self.ground.cooperative) {
            for condition in
                conditions.iter_mut().filter(|condition| condition.holds == Holds::Depends)
            {
                condition.holds = Holds::ByTheorem(strain.number.clone());
            }
        }
    }
}

/// The Routh array of a monic polynomial with named coefficients. Entries that are worked out get
/// names from degree 4 on, which are added to `names`.
fn routh_rows(
    short: &mut Shorthand,
    coefficients: &[Expr],
    names: &mut Vec<(Symbol, Expr)>,
) -> Vec<Vec<Expr>> {
    let all: Vec<Expr> = std::iter::once(Expr::one()).chain(coefficients.iter().cloned()).collect();
    let mut rows: Vec<Vec<Expr>> =
        (0..2).map(|first| all.iter().skip(first).step_by(2).cloned().collect()).collect();
    let stem = (coefficients.len() > 3)
        .then(|| short.taken.unused_stem(&["r", "g", "h", "n", "v", "l", "o"]));
    while rows.len() < all.len() {
        let (above, pivot) = (&rows[rows.len() - 2], &rows[rows.len() - 1]);
        let entry = |column: usize| match (pivot.get(column), stem) {
            (None, _) => above[column].clone(),
            (Some(next), stem) => {
                let formula = (&pivot[0] * &above[column] - &above[0] * next) / &pivot[0];
                let Some(stem) = stem else { return formula };
                let name = short.fresh(&format!("{stem}{}", names.len() + 1 - coefficients.len()));
                names.push((name.clone(), formula));
                name.into()
            }
        };
        let row = (1..above.len()).map(entry).collect();
        rows.push(row);
    }
    rows
}

/// Δ₁ to Δₙ₋₁: multiplied out, or as products of the first column of the Routh array.
fn determinants(coefficients: &[Expr], routh: &[Vec<Expr>]) -> Vec<Expr> {
    let degree = coefficients.len();
    let expanded = || {
        let order: Vec<Symbol> = coefficients.iter().flat_map(Expr::symbols).collect();
        let ring = Ring::new(&order, coefficients, Budget::default());
        let all = std::iter::once(&Expr::one())
            .chain(coefficients)
            .map(|c| ring.fraction(c).ok())
            .collect::<Option<Vec<_>>>()?;
        Some(
            hurwitz_determinants(&all).ok()?[..degree - 1]
                .iter()
                .map(|minor| minor.to_expr())
                .collect(),
        )
    };
    let products = || {
        (1..degree)
            .map(|order| Expr::product(routh[1..=order].iter().map(|row| row[0].clone())))
            .collect()
    };
    (2..=EXPANDED).contains(&degree).then(expanded).flatten().unwrap_or_else(products)
}
