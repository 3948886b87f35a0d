//! The coefficients a and b of Castillo-Chavez and Song at R0 = 1.
//!
//! With w and v the right and left null vectors of the Jacobian at the disease-free state,
//! a = Σ vₖ wᵢ wⱼ ∂²fₖ/∂xᵢ∂xⱼ and b = v · (dJ/dp) w, where J follows the disease-free state as the
//! parameter p changes. The bifurcation is backward if a > 0, and forward if a < 0.

use costate_algebra::{Budget, Expr, Matrix, Ring, Symbol};
use rustc_hash::FxHashMap;

use super::System;
use super::conserved::{conserved, with_levels};
use super::disease_free::with_disease_free;
use super::next_generation::{Threshold, next_generation};
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::tidy::READABLE;
use super::with_r0::turn_sign;

/// The most states for which the coefficients are derived as formulas.
const STATES: usize = 16;
/// The longest condition that is given in the constants alone.
const LONGEST: usize = 260;

/// A named formula with its value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name.
    pub symbol: Symbol,
    /// Its formula.
    pub formula: Expr,
    /// Its value.
    pub value: Option<f64>,
}

/// The flow on the centre manifold at R0 = 1: c′ = a c²/2 + b (p − p*) c.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CentreManifold {
    /// R0 there.
    pub threshold: Threshold,
    /// The value p* of the parameter at which R0 is 1, where that has a formula.
    pub critical: Option<Expr>,
    /// The components of w that are not zero, each after those that it uses.
    pub right: Vec<Quantity>,
    /// The components of v that are not zero.
    pub left: Vec<Quantity>,
    /// a, in those components.
    pub a: Quantity,
    /// b, likewise.
    pub b: Quantity,
    /// Whether the disease-free state changes with the parameter, which b then includes.
    pub moves_disease_free: bool,
    /// When a is positive.
    pub backward: Backward,
    /// The names that the formulas use, each after those that it needs.
    pub abbreviations: Vec<(Symbol, Expr)>,
}

/// When the bifurcation at R0 = 1 is backward.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Backward {
    /// For all admissible constants.
    Always,
    /// For none.
    Never,
    /// Exactly when the first exceeds the second.
    When(Expr, Expr),
}

impl Backward {
    /// What is positive exactly when the bifurcation is backward.
    pub fn excess(&self) -> Expr {
        match self {
            Self::Always => Expr::one(),
            Self::Never => -Expr::one(),
            Self::When(greater, lesser) => greater - lesser,
        }
    }
}

/// The coefficients for a system whose `parameter` has the value at which R0 is 1.
///
/// `None` if there is no R0, the disease-free state has no formulas, the zero eigenvalue is not
/// simple, or the formulas are past the budget.
pub fn centre_manifold(system: &System, parameter: &Symbol) -> Option<CentreManifold> {
    let (mut setting, state) = with_disease_free(system);
    let state =
        state.ok().filter(|state| state.implicit.is_empty() && system.states.len() <= STATES)?;
    let threshold = next_generation(&mut setting, state.clone()).ok()?;
    let laws = conserved(&mut setting);
    let rates: Vec<Expr> =
        (0..setting.rates.len()).map(|place| setting.rate_in_states(place)).collect();
    let rates = with_levels(rates, &laws, |law| Some(law.level.clone()));
    let states = setting.system.states.clone();
    let mut slope = |rate: &Expr, name: &Symbol| {
        let there = state.at(&setting, &rate.derivative(name));
        setting.short.tidy(&there)
    };
    let jacobian: Vec<Vec<Expr>> =
        rates.iter().map(|rate| states.iter().map(|name| slope(rate, name)).collect()).collect();

    let strain = threshold.strains.iter().find(|strain| strain.value == threshold.value)?;
    let (row, column) = anchors(&setting.system, &threshold, &strain.states)?;
    let all: Vec<usize> = (0..states.len()).collect();
    let right = null_vector(&mut setting, "w", &all, (row, column), |i, j| jacobian[i][j].clone())?;
    let infected = setting.system.infected.clone();
    let left =
        null_vector(&mut setting, "v", &infected, (column, row), |i, j| jacobian[j][i].clone())?;

    let along: FxHashMap<Symbol, Expr> =
        states.iter().cloned().zip(right.iter().cloned()).collect();
    let curvature =
        |k: usize| state.at(&setting, &rates[k].derivative_along(&along).derivative_along(&along));
    let a = Expr::sum(infected.iter().map(|&k| &left[k] * curvature(k)));
    let drift = |k: usize, i: usize| {
        &left[k] * &right[i] * setting.short.names.derivative(&jacobian[k][i], parameter)
    };
    let b = Expr::sum(
        infected
            .iter()
            .flat_map(|&k| infected.iter().map(move |&i| (k, i)))
            .map(|(k, i)| drift(k, i)),
    );
    let short = &mut setting.short;
    let critical =
        strain.gauge.as_ref().and_then(|gauge| solve_for(short, &gauge.formula, parameter));
    let (a, b) = (short.tidy(&a), short.tidy(&b));
    let backward = backward(short, &a, parameter, critical.as_ref());
    let mut named = |wishes: &[&str], formula: &Expr| {
        let spread = short.spread(formula);
        Quantity {
            symbol: short.taken.claim(wishes),
            formula: short.show(&turn_sign(&spread)),
            value: short.value(formula),
        }
    };
    let (a, b) = (named(&["a", "a_c"], &a), named(&["b", "b_c"], &b));
    let abbreviations = short.abbreviations(0);
    let components = |vector: &[Expr]| {
        let listed = abbreviations.iter().filter(|(name, _)| vector.contains(&name.into()));
        let quantity = |(name, formula): &(Symbol, Expr)| Quantity {
            symbol: name.clone(),
            formula: turn_sign(formula),
            value: short.value(&name.into()),
        };
        listed.map(quantity).collect()
    };
    Some(CentreManifold {
        critical: critical.map(|formula| short.show(&formula)),
        moves_disease_free: state
            .formulas
            .iter()
            .any(|formula| short.names.depends_on(formula, parameter)),
        right: components(&right),
        left: components(&left),
        threshold,
        a,
        b,
        backward,
        abbreviations,
    })
}

/// A state of the strain that new infections enter, and one that causes them at the model's values.
fn anchors(system: &System, threshold: &Threshold, strain: &[Symbol]) -> Option<(usize, usize)> {
    let part: Vec<usize> = (0..threshold.infected.len())
        .filter(|&i| strain.contains(&threshold.infected[i]))
        .collect();
    let pairs = part.iter().flat_map(|&i| part.iter().map(move |&j| (i, j)));
    let acts = |&(i, j): &(usize, usize)| {
        !system.at_values(&threshold.definitions.expand(&threshold.f[i][j])).is_zero()
    };
    pairs.into_iter().find(acts).map(|(i, j)| (system.infected[i], system.infected[j]))
}

/// A null vector over the states in `places`, with names for its components. The equation
/// `anchors.0` is left out, since it only holds at R0 = 1, and the component `anchors.1` is 1.
fn null_vector(
    setting: &mut Setting,
    letter: &str,
    places: &[usize],
    (dropped, fixed): (usize, usize),
    entry: impl Fn(usize, usize) -> Expr,
) -> Option<Vec<Expr>> {
    let Setting { system, short, .. } = setting;
    let without =
        |gone: usize| places.iter().copied().filter(|&place| place != gone).collect::<Vec<usize>>();
    let (rows, mut waiting) = (without(dropped), without(fixed));
    let matrix: Vec<Vec<Expr>> = rows
        .iter()
        .map(|&i| waiting.iter().chain([&fixed]).map(|&j| entry(i, j)).collect())
        .collect();
    let mut full = vec![Expr::zero(); system.states.len()];
    if !rows.is_empty() {
        let ring = Ring::new(
            &short.order(matrix.iter().flatten()),
            matrix.iter().flatten(),
            Budget::terms(READABLE),
        );
        let whole: Matrix<_> = ring.matrix(&matrix).ok()?;
        let first: Vec<usize> = (0..rows.len()).collect();
        let solution =
            whole.select(&first, &first).solve(&whole.select(&first, &[rows.len()])).ok()?;
        for (index, &place) in waiting.iter().enumerate() {
            full[place] = short.tidy(&-solution[(index, 0)].to_factored_expr().ok()?);
        }
    }
    let mut names = vec![Expr::zero(); full.len()];
    let name = |short: &mut Shorthand, place: usize, formula: Expr| {
        let symbol = short.fresh(&format!("{letter}_{}", system.states[place]));
        short.name(symbol, formula)
    };
    names[fixed] = name(short, fixed, Expr::one());
    waiting.retain(|&place| !full[place].is_zero());
    while !waiting.is_empty() {
        // A component comes from its own equation and those before it, where that is shorter.
        let mut form = |place: usize| {
            let ready = place != dropped
                && waiting.iter().all(|&other| other == place || entry(place, other).is_zero());
            let others = Expr::sum(
                places.iter().filter(|&&j| j != place).map(|&j| entry(place, j) * &names[j]),
            );
            let own = ready.then(|| short.tidy(&(-others / entry(place, place))));
            short.shortest(full[place].clone(), own.filter(|own| !own.is_zero()))
        };
        let forms: Vec<Expr> = waiting.iter().map(|&place| form(place)).collect();
        let next = (0..waiting.len()).min_by_key(|&index| short.cost(&forms[index]))?;
        let place = waiting.remove(next);
        names[place] = name(short, place, forms[next].clone());
    }
    Some(names)
}

/// The value of `parameter` at which `gauge` is 1, if that equation is linear in it.
fn solve_for(short: &mut Shorthand, gauge: &Expr, parameter: &Symbol) -> Option<Expr> {
    let excess = in_terms_of(short, &(gauge - Expr::one()), parameter);
    let ring = Ring::new(&short.order([&excess]), [&excess], Budget::terms(READABLE));
    let coefficients =
        ring.fraction(&excess).ok()?.numerator().coefficients(ring.index(parameter)?);
    let [offset, slope] = &coefficients[..] else { return None };
    let formula = short.tidy(&offset.negated().to_expr()) / short.tidy(&slope.to_expr());
    Some(short.in_order(&formula)).filter(|formula| !short.names.depends_on(formula, parameter))
}

/// `expr` with the names that hold `parameter` written out.
fn in_terms_of(short: &Shorthand, expr: &Expr, parameter: &Symbol) -> Expr {
    expr.substitute(|name| {
        let body = short.names.get(name).filter(|body| short.names.depends_on(body, parameter))?;
        Some(in_terms_of(short, body, parameter))
    })
}

fn backward(
    short: &mut Shorthand,
    a: &Expr,
    parameter: &Symbol,
    critical: Option<&Expr>,
) -> Backward {
    let plain = short.in_sums(a);
    let mut forms = vec![short.tidy(&plain)];
    if let Some(critical) = critical {
        let there = in_terms_of(short, &plain, parameter).with(parameter, &short.in_sums(critical));
        forms.push(short.tidy(&there));
    }
    let mut deciding = Vec::new();
    for form in forms.iter().filter(|form| !form.is_undefined()) {
        let mut open = Vec::new();
        for factor in form.factors() {
            match short.sign(factor) {
                sign if sign.is_not_negative() => {}
                sign if sign.is_not_positive() => open.push(Expr::integer(-1)),
                _ => open.push(factor.base_and_exponent().0),
            }
        }
        match Expr::product(open) {
            _ if form.is_zero() => return Backward::Never,
            sign if sign.is_one() => return Backward::Always,
            sign if sign.is_constant() => return Backward::Never,
            sign => deciding.push(turn_sign(&sign)),
        }
    }
    let best = deciding
        .into_iter()
        .min_by_key(|form| short.cost(form))
        .filter(|form| short.cost(form) <= LONGEST);
    let Some(best) = best else { return Backward::When(short.show(&turn_sign(a)), Expr::zero()) };
    let (taken, added): (Vec<Expr>, Vec<Expr>) =
        best.terms().iter().cloned().partition(Expr::has_minus_sign);
    Backward::When(short.show(&Expr::sum(added)), short.show(&Expr::sum(taken).negate_terms()))
}
