//! The Routh array and the Hurwitz conditions of each factor, and which of them always hold.

use costate_algebra::{Budget, Expr, Ring, Symbol};

use super::characteristic::RawFactor;
use super::existence::Existence;
use super::families::Draft;
use super::known::Known;
use super::linearisation::Ground;
use super::shorthand::Shorthand;
use super::signs::Grounds;
use super::with_r0::turn_sign;
use crate::routh::hurwitz_determinants;

/// The highest degree for which the Hurwitz determinants are multiplied out.
const EXPANDED: usize = 6;
/// The highest degree for which a proof of their signs is tried.
const PROVED: usize = 4;
/// The longest form with R0 that is shown.
const LONGEST: usize = 150;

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
        for RawFactor { coefficients, block, quotient } in raw {
            let states = block.iter().map(|&i| self.ground.setting.system.states[i].clone());
            let tidied =
                |c: &Expr| if quotient.is_some() { c.clone() } else { self.draft.short.tidy(c) };
            let coefficients: Vec<Expr> = coefficients.iter().map(tidied).collect();
            match factors.iter_mut().find(|factor| factor.raw == coefficients) {
                Some(factor) => {
                    factor.multiplicity += 1;
                    factor.states.extend(
                        states.filter(|state| !factor.states.contains(state)).collect::<Vec<_>>(),
                    );
                }
                None => {
                    // A divisor that is a factor already has names for its coefficients.
                    let quotient = quotient.map(|(whole, divisor)| {
                        let divisor: Vec<Expr> =
                            divisor.iter().map(|c| self.draft.short.tidy(c)).collect();
                        let named = factors
                            .iter()
                            .find(|factor| factor.raw == divisor && divisor.len() > 1);
                        (whole, named.map_or(divisor, |factor| factor.coefficients.clone()))
                    });
                    factors.push(self.factor(coefficients, quotient, states.collect()));
                }
            }
        }
        factors
    }

    fn factor(
        &mut self,
        raw: Vec<Expr>,
        quotient: Option<(Vec<Expr>, Vec<Expr>)>,
        states: Vec<Symbol>,
    ) -> Factor {
        let degree = raw.len();
        let last = self.with_r0(&raw[degree - 1]);
        let short = &mut self.draft.short;
        let mut names = Vec::new();
        let coefficients: Vec<Expr> = if degree == 1 {
            vec![presented(short, last.as_ref().unwrap_or(&raw[0]))]
        } else {
            let stem = short
                .taken
                .unused_stem(&["a", "b", "c", "d", "e", "f", "p", "q", "w", "x", "y", "z"]);
            let symbols: Vec<Symbol> = (0..degree).map(|_| short.taken.numbered(stem)).collect();
            let formulas = match quotient {
                Some((whole, divisor)) => by_division(short, &symbols, &whole, &divisor),
                None => raw.iter().map(|formula| presented(short, formula)).collect(),
            };
            names.extend(symbols.iter().cloned().zip(formulas));
            symbols.iter().map(Expr::from).collect()
        };
        let routh =
            if degree == 1 { Vec::new() } else { routh_rows(short, &coefficients, &mut names) };
        let mut conditions = self.on_determinants(&raw, &coefficients, &routh);
        let holds =
            last.as_ref().map(|last| self.holds(last)).filter(|holds| *holds != Holds::Depends);
        let holds = holds.unwrap_or_else(|| self.holds(&raw[degree - 1]));
        let known = names.get(degree - 1).map_or(&coefficients[0], |(_, formula)| formula);
        let rewritten = last
            .map(|last| self.draft.short.show(&turn_sign(&last)))
            .filter(|formula| degree > 1 && formula != known);
        conditions.push(Condition { expr: coefficients[degree - 1].clone(), rewritten, holds });
        self.apply_theorem(&states, &mut conditions);
        Factor { states, multiplicity: 1, coefficients, names, routh, conditions, raw }
    }

    /// The conditions Δ₁, …, Δₙ₋₁ > 0 on the named `coefficients`, whose formulas are `raw`.
    fn on_determinants(
        &mut self,
        raw: &[Expr],
        coefficients: &[Expr],
        routh: &[Vec<Expr>],
    ) -> Vec<Condition> {
        let formula = |name: &Symbol| {
            Some(raw[coefficients.iter().position(|c| c.as_symbol() == Some(name))?].clone())
        };
        let condition = |(index, expr): (usize, Expr)| {
            let holds = match index == 0 || raw.len() <= PROVED {
                true => self.holds_either_way(&expr.substitute(formula), raw.len()),
                false => Holds::Depends,
            };
            Condition { expr, rewritten: None, holds }
        };
        determinants(coefficients, routh).into_iter().enumerate().map(condition).collect()
    }

    /// `expr` with the family's closed formulas in place of its marks, if it holds any.
    fn in_constants(&self, expr: &Expr) -> Option<Expr> {
        let Draft { short, closed, family, .. } = &*self.draft;
        let (closed, marked) = (closed.as_ref()?, short.in_sums(expr));
        let plain = marked.substitute(|symbol| {
            Some(
                closed[family.marks.iter().position(|mark| mark.as_ref() == Some(symbol))?].clone(),
            )
        });
        let pivot = self.ground.levels.pivot(&family.existence);
        (plain != marked)
            .then(|| pivot.map_or(plain.clone(), |(constant, value)| plain.with(constant, value)))
    }

    /// A constant coefficient with R0, if that shows its sign or much shortens it.
    fn with_r0(&mut self, last: &Expr) -> Option<Expr> {
        let levels = self.ground.levels;
        if levels.levels.is_empty()
            || last.as_symbol().is_some()
            || (self.draft.closed.is_none() && !self.draft.principal)
        {
            return None;
        }
        let in_constants = self.in_constants(last);
        let short = &mut self.draft.short;
        let rewritten = levels.rewrite(short, in_constants.as_ref().unwrap_or(last));
        let rewritten = match in_constants.filter(|_| !levels.decides(&rewritten)) {
            // A factor that was split off with the sums opened needs them opened here too.
            Some(in_constants) => short.tidy(&short.opened(&in_constants)),
            None => rewritten,
        };
        let is_short = short.cost(&rewritten) <= LONGEST;
        ((levels.decides(&rewritten) && is_short)
            || 3 * short.cost(&rewritten) < 2 * short.cost(last))
        .then_some(rewritten)
    }

    /// When `formula` is positive, as it stands or else in the constants.
    fn holds_either_way(&mut self, formula: &Expr, degree: usize) -> Holds {
        match self.holds(formula) {
            Holds::Depends if degree < PROVED => {
                self.in_constants(formula).map_or(Holds::Depends, |plain| self.holds(&plain))
            }
            holds => holds,
        }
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
        let level = self.ground.levels.told_by([formula]);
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

fn presented(short: &mut Shorthand, formula: &Expr) -> Expr {
    let regrouped = short.regroup(formula, &short.aliased());
    let spread = short.spread(&regrouped);
    short.show(&turn_sign(&spread))
}

/// The coefficients of `whole`/`divisor`, each in the names of those before it.
fn by_division(
    short: &mut Shorthand,
    names: &[Symbol],
    whole: &[Expr],
    divisor: &[Expr],
) -> Vec<Expr> {
    let mut coefficient = |k: usize| {
        let earlier = |j: usize| if j == k { Expr::one() } else { Expr::from(&names[k - j - 1]) };
        let taken: Vec<Expr> =
            divisor.iter().take(k + 1).enumerate().map(|(j, d)| -(d * earlier(j))).collect();
        let formula = short.tidy(&whole[k]) + Expr::sum(taken);
        short.show(&formula)
    };
    (0..names.len()).map(&mut coefficient).collect()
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
