//! Formulas rewritten with R0, such as a₃ = k₁ k₂ k₃ (1 − R0) and S* = S⁰/R0.
//!
//! Each strain has a rational quantity G that is 1 when its number is: the number itself,
//! its square for a host and a vector, or 1 − det(I − K). A formula is rewritten by solving G for
//! a transmission rate, or by dividing by G − 1, and the shortest result is kept.

use costate_algebra::{Budget, Expr, Symbol};

use super::existence::Existence;
use super::next_generation::Threshold;
use super::shorthand::Shorthand;
use super::signs::Range;
use super::tidy::READABLE;

/// The longest formula that is tried in other forms.
const LONGEST: usize = 1500;

/// The reproduction numbers that formulas may be written with.
#[derive(Clone, Debug, Default)]
pub(super) struct Levels {
    pub levels: Vec<Level>,
    /// Named quantities with their formulas: each G, and the disease-free states.
    quantities: Vec<(Expr, Expr)>,
}

/// One strain's G.
#[derive(Clone, Debug)]
pub(super) struct Level {
    /// The name of the strain's number.
    pub number: Symbol,
    pub states: Vec<Symbol>,
    /// What stands for G.
    pub gauge: Symbol,
    formula: Expr,
    /// Whether G may appear outside G − 1.
    pub is_power: bool,
    /// Whether G − 1 has the sign of the number less 1. It has not where a second eigenvalue of K
    /// can pass 1 too, as with two groups that each sustain the infection.
    pub decides: bool,
    /// Constants, each with its formula in G.
    pub pivots: Vec<(Symbol, Expr)>,
}

impl Level {
    /// G − 1.
    pub fn excess(&self) -> Expr {
        Expr::from(&self.gauge) - Expr::one()
    }

    fn can_show(&self, expr: &Expr) -> bool {
        let excess = self.excess();
        self.is_power
            || !expr
                .replace(&mut |part| (*part == excess).then(|| Expr::integer(2)))
                .contains(&self.gauge)
    }
}

impl Levels {
    pub fn new(short: &mut Shorthand, threshold: &Threshold) -> Self {
        let mut found = Self::default();
        for strain in &threshold.strains {
            let Some(gauge) = &strain.gauge else { continue };
            let formula = short.tidy(&short.in_sums(&gauge.formula));
            let symbol = match gauge.power {
                Some(1) => strain.symbol.clone(),
                Some(power) => short.disguise(&formula, Expr::from(&strain.symbol).powi(power)),
                None => short.disguise(&formula, short.show(&gauge.formula)),
            };
            short.signs.assume(symbol.clone(), Range::Positive);
            short.set_guide(&symbol, 2.0);
            short.rank(&symbol);
            let level = Level {
                number: strain.symbol.clone(),
                states: strain.states.clone(),
                is_power: gauge.power.is_some(),
                decides: gauge.power.is_some()
                    || !gauge.formula.terms().iter().any(Expr::has_minus_sign),
                pivots: pivots(short, &symbol, &formula),
                gauge: symbol,
                formula,
            };
            if level.is_power {
                found.quantities.push((Expr::from(&level.gauge), level.formula.clone()));
            } else {
                short.respell(level.excess().negate_terms(), turn_sign(&-&gauge.excess));
                short.respell(level.excess(), gauge.excess.clone());
            }
            found.levels.push(level);
        }
        let zeros: Vec<(Expr, Expr)> = short
            .bodies()
            .filter(|(name, _)| name.name().ends_with("_zero"))
            .map(|(name, _)| (name.into(), short.in_sums(&name.into())))
            .collect();
        found.quantities.extend(zeros.into_iter().filter(|(name, body)| name != body).take(8));
        found
    }

    /// The level whose number is on the side of 1 that a factor G − 1 of one of `exprs` tells.
    pub fn told_by<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr> + Clone) -> Option<&Level> {
        let is_factor = |level: &&Level| {
            exprs.clone().into_iter().any(|expr| expr.factors().contains(&level.excess()))
        };
        self.levels.iter().filter(|level| level.decides).find(is_factor)
    }

    /// The constant that gives way to R0 in a family that exists where that exceeds 1.
    pub fn pivot(&self, existence: &Existence) -> Option<&(Symbol, Expr)> {
        let Existence::AboveOne(number) = existence else { return None };
        self.levels.iter().find(|level| level.number == *number && level.is_power)?.pivots.first()
    }

    /// Whether a factor of `expr` compares reproduction numbers with 1 or with one another.
    pub fn decides(&self, expr: &Expr) -> bool {
        let is_gauge = |symbol: &Symbol| self.levels.iter().any(|level| level.gauge == *symbol);
        let compares = |factor: &Expr| {
            factor.terms().iter().any(Expr::has_minus_sign) && factor.symbols().iter().all(is_gauge)
        };
        expr.factors().iter().any(|factor| factor.is_sum() && compares(factor))
    }

    /// The shortest form of `expr`, which may or may not hold a reproduction number.
    pub fn rewrite(&self, short: &mut Shorthand, expr: &Expr) -> Expr {
        let given = short.tidy(expr);
        if given.size() > LONGEST || given.is_constant() {
            return given;
        }
        let mut best = short.tidy(&short.in_sums(&given));
        for level in &self.levels {
            let plain = best.clone();
            let pivots = level.pivots.iter().filter(|(pivot, _)| plain.contains(pivot));
            let mut forms: Vec<Expr> =
                pivots.map(|(pivot, value)| short.tidy(&plain.with(pivot, value))).collect();
            forms.retain(|form| level.can_show(form));
            if !forms.iter().any(|form| form.factors().contains(&level.excess())) {
                forms.extend(divided(short, level, &plain));
            }
            let forms: Vec<Expr> =
                forms.into_iter().map(|form| self.with_quantities(short, form)).collect();
            let (deciding, others): (Vec<Expr>, Vec<Expr>) =
                forms.into_iter().partition(|form| self.decides(form));
            best = short.shortest(self.with_quantities(short, plain), others);
            let deciding = deciding
                .into_iter()
                .filter(|form| short.likely(form).is_finite())
                .min_by_key(|form| short.cost(form));
            best =
                deciding.filter(|form| short.cost(form) <= short.cost(&best) + 6).unwrap_or(best);
            if !std::ptr::eq(level, &self.levels[self.levels.len() - 1]) {
                best = short.tidy(&short.in_sums(&best));
            }
        }
        if self.decides(&best) { best } else { short.shortest(given, [best]) }
    }

    /// `form` with each named quantity put in where that shortens it.
    fn with_quantities(&self, short: &Shorthand, mut form: Expr) -> Expr {
        for (name, formula) in &self.quantities {
            let one = name / formula;
            form = short.shortest(form.clone(), [&form * &one, &form / &one]);
        }
        short.in_order(&form)
    }
}

/// `expr` as a multiple of G − 1, if it is one.
fn divided(short: &mut Shorthand, level: &Level, expr: &Expr) -> Option<Expr> {
    let doubtful: Vec<Expr> =
        expr.factors().iter().filter(|factor| factor.is_sum()).cloned().collect();
    let factor = doubtful.into_iter().find(|factor| !short.sign(factor).is_not_negative())?;
    // The factor must vanish where G is 1; a typical point tells.
    if let Some((pivot, value)) = level.pivots.first() {
        let there = short.guide(&factor.with(pivot, &value.with(&level.gauge, &Expr::one())));
        if there.abs() > 1e-6 * short.guide(&factor).abs() {
            return None;
        }
    }
    let excess = &level.formula - Expr::one();
    let quotient = [&factor / &excess, short.opened(&(&factor / &excess))].into_iter().find_map(
        |quotient| {
            let cancelled =
                quotient.factor(&short.order([&quotient]), Budget::terms(READABLE)).ok()?;
            let below = Expr::product(cancelled.fraction().denominator);
            let sign = short.sign(&below);
            (sign.is_not_negative() || sign.is_not_positive()).then_some(cancelled)
        },
    )?;
    let rest = short.tidy(&(expr / factor * quotient));
    Some(rest * level.excess())
}

/// The constants for which G = `formula` is best solved: those that it is proportional to, if any.
fn pivots(short: &mut Shorthand, gauge: &Symbol, formula: &Expr) -> Vec<(Symbol, Expr)> {
    let free: Vec<Symbol> =
        short.order([formula]).into_iter().filter(|symbol| !short.sums.involves(symbol)).collect();
    let scales = |symbol: &&Symbol| !(formula / Expr::from(*symbol)).contains(symbol);
    let mut found: Vec<(Symbol, Expr)> = free
        .iter()
        .filter(scales)
        .take(2)
        .map(|symbol| (symbol.clone(), Expr::from(gauge) * Expr::from(symbol) / formula))
        .collect();
    if found.is_empty() {
        let linear = |symbol: &Symbol| {
            let slope = formula.derivative(symbol);
            let offset = formula.with(symbol, &Expr::zero());
            (!slope.contains(symbol) && !offset.is_undefined())
                .then(|| (symbol.clone(), (Expr::from(gauge) - offset) / slope))
        };
        found.extend(free.iter().find_map(linear));
    }
    found
}

/// A negative product with its sign taken into a difference: k (1 − R0) for −k (R0 − 1).
pub(super) fn turn_sign(expr: &Expr) -> Expr {
    let is_difference = |factor: &&Expr| {
        factor.is_sum()
            && !factor.terms()[0].is_one()
            && factor.terms().iter().any(Expr::has_minus_sign)
    };
    let differences = expr.factors().iter().filter(is_difference).filter(|_| expr.has_minus_sign());
    match differences.max_by_key(|difference| difference.terms().iter().any(Expr::is_constant)) {
        Some(difference) => {
            let turned = added_first(&difference.negate_terms());
            Expr::product(
                (-expr)
                    .factors()
                    .iter()
                    .map(|factor| if factor == difference { &turned } else { factor })
                    .cloned(),
            )
        }
        None => expr.clone(),
    }
}

/// A sum with what is added before what is taken away.
pub(super) fn added_first(sum: &Expr) -> Expr {
    let mut terms = sum.terms().to_vec();
    terms.sort_by_key(Expr::has_minus_sign);
    Expr::sum(terms)
}
