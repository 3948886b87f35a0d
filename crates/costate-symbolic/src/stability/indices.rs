//! Normalised sensitivity indices (p/R0) ∂R0/∂p.
//!
//! The index of a product is the sum of its factors' indices, so the formulas keep the named sums
//! of R0: that of γ in β/(k₁ k₂) is −γ/k₂.

use costate_algebra::{Definitions, Expr, Gradients, Node, Symbol};
use rustc_hash::FxHashMap;

use super::System;
use super::disease_free::with_disease_free;
use super::next_generation::{Threshold, next_generation};
use super::no_threshold::NoThreshold;
use super::shorthand::Shorthand;
use super::strains::Strain;
use crate::floating::{Generation, SMALL};
use crate::matrices::sparse;
use crate::readable::tidy_signs;

/// The most entries of F, over all constants, for which R0 is worked out again to take differences.
const DIFFERENCED: usize = 20_000_000;

/// The indices of R0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Indices {
    /// R0 itself. Its abbreviations serve the indices too.
    pub threshold: Threshold,
    /// The strain whose indices these are, as an index: the one with the largest number.
    pub strain: usize,
    /// An index for each parameter and control of the equations, in the model's order.
    pub indices: Vec<Index>,
}

/// The relative change in a quantity for a relative change in one constant, the others held fixed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Index {
    /// The constant.
    pub constant: Symbol,
    /// The formula, where R0 has one or is the root of a polynomial.
    pub formula: Option<Expr>,
    /// The value. Without a formula it comes from eigenvectors or, within a budget, differences.
    pub value: Option<f64>,
}

/// The sensitivity indices of R0.
///
/// # Errors
/// If the system has no R0.
pub fn indices(system: &System) -> Result<Indices, NoThreshold> {
    let (mut setting, state) = with_disease_free(system);
    let threshold = next_generation(&mut setting, state?)?;
    let largest = |place: &usize| threshold.strains[*place].value == threshold.value;
    let strain = (0..threshold.strains.len()).find(largest).unwrap_or(0);
    let (system, short) = (&setting.system, &mut setting.short);
    let used = system.constants_in(&system.rates);
    let resting: Vec<Expr> =
        system.rates.iter().map(|rate| system.without_infection(&system.in_states(rate))).collect();
    let hidden = if threshold.is_explicit() { Vec::new() } else { system.constants_in(&resting) };
    let is_large = threshold.infected.len() > SMALL && threshold.is_explicit();
    let by_modes = is_large.then(|| by_modes(short, &threshold, &used)).flatten();
    let mut affordable = 0..DIFFERENCED / threshold.infected.len().pow(2);
    let index = |(place, constant): (usize, Symbol)| {
        let formula = formula(short, &threshold.strains[strain], &constant)
            .filter(|_| !hidden.contains(&constant));
        let value = formula.as_ref().and_then(|formula| short.value(formula)).or_else(|| {
            let found = by_modes.as_ref().map(|all| all[place]).filter(|value| value.is_finite());
            let found =
                found.or_else(|| by_differences(short, &threshold, &constant, &mut affordable));
            found.map(|value| if value.abs() < 1e-10 { 0.0 } else { value })
        });
        let formula = formula.map(|formula| tidy_signs(&short.show(&formula)));
        Index { constant, formula, value: value.map(|value| value + 0.0) }
    };
    let indices = used.into_iter().enumerate().map(index).collect();
    Ok(Indices { threshold, strain, indices })
}

fn formula(short: &mut Shorthand, strain: &Strain, constant: &Symbol) -> Option<Expr> {
    let number = Expr::from(&strain.symbol);
    let is_product = strain.gauge.as_ref()?.power.is_some();
    if is_product {
        let body = short.names.get(&strain.symbol)?.clone();
        return Some(shortest_index(short, &body, constant));
    }
    // R0 is a root of P, so its index is −(p ∂P/∂p)/(R0 ∂P/∂R0), and p acts through the entries.
    let types = strain.types.as_ref()?;
    let powers = (0..types.polynomial.len() as i64).rev().map(|power| number.powi(power));
    let polynomial = Expr::sum(
        types
            .polynomial
            .iter()
            .zip(powers)
            .flat_map(|(c, power)| c.terms().iter().map(move |term| term * &power)),
    );
    let mut change = Vec::new();
    for term in polynomial.terms() {
        let entries = term.with(&strain.symbol, &Expr::one());
        change.push(-term * shortest_index(short, &entries, constant));
    }
    let slope = short.tidy(&(polynomial.derivative(&strain.symbol) * &number));
    let apart =
        Expr::sum(change.iter().map(|part| short.in_order(&(part / &slope))).collect::<Vec<_>>());
    Some(short.shortest(Expr::sum(change) / slope, [apart]))
}

fn shortest_index(short: &mut Shorthand, expr: &Expr, constant: &Symbol) -> Expr {
    let apart = index_of(short, expr, constant);
    let together = if apart.terms().len() <= 4 { short.tidy(&apart) } else { apart.clone() };
    super::with_r0::turn_sign(&short.shortest(apart, [together]))
}

/// (p/e) ∂e/∂p.
fn index_of(short: &mut Shorthand, expr: &Expr, constant: &Symbol) -> Expr {
    if !short.names.depends_on(expr, constant) {
        return Expr::zero();
    }
    let body = expr.as_symbol().and_then(|name| short.names.get(name)).cloned();
    match expr.node() {
        Node::Symbol(_) if body.is_none() => Expr::one(),
        Node::Symbol(_) if body.as_ref().is_some_and(|body| !body.is_sum()) => {
            index_of(short, body.as_ref().unwrap_or(expr), constant)
        }
        Node::Product(factors) => Expr::sum(
            factors.iter().map(|factor| index_of(short, factor, constant)).collect::<Vec<_>>(),
        ),
        Node::Power(base, exponent) if exponent.is_constant() => {
            Expr::sum(index_of(short, base, constant).terms().iter().map(|term| term * exponent))
        }
        _ => {
            let change = change_of(short, expr, constant);
            let (above, below) = (short.tidy(&change), short.tidy(expr));
            short.in_order(&(above / below))
        }
    }
}

/// p ∂e/∂p, in which a name for a product, such as S⁰, stays as a factor.
fn change_of(short: &mut Shorthand, expr: &Expr, constant: &Symbol) -> Expr {
    let mut rates = FxHashMap::default();
    for name in expr.symbols() {
        let rate = match short.names.get(&name).filter(|body| body.is_sum()).cloned() {
            Some(body) => change_of(short, &body, constant),
            None => Expr::from(&name) * index_of(short, &Expr::from(&name), constant),
        };
        rates.insert(name, rate);
    }
    expr.derivative_along(&rates)
}

/// The indices for all `constants` at once: p uᵀ (∂F/∂p − R0 ∂V/∂p) w / uᵀ F w, with the null
/// vectors u and w of F − R0 V.
fn by_modes(short: &Shorthand, threshold: &Threshold, constants: &[Symbol]) -> Option<Vec<f64>> {
    let radius = threshold.value.filter(|value| *value > 0.0)?;
    let number = |entry: &Expr| short.number(entry);
    let numbers = Generation { f: sparse(&threshold.f, number), v: sparse(&threshold.v, number) };
    let [left, right] = numbers.modes(radius)?;
    let defined = || threshold.definitions.iter();
    let names: Vec<Symbol> =
        constants.iter().chain(defined().map(|(name, _)| name)).cloned().collect();
    let (none, mut changes) = (Definitions::new(), vec![0.0; names.len()]);
    let mut gradients = Gradients::new(&none, &names);
    let mut add = |changes: &mut [f64], weight: f64, formula: &Expr| {
        gradients
            .of(formula)
            .iter()
            .for_each(|(name, slope)| changes[*name] += weight * number(slope));
    };
    let mut total = 0.0;
    for (matrix, scale) in [(&threshold.f, 1.0), (&threshold.v, -radius)] {
        for (row, u) in matrix.iter().zip(&left) {
            for (entry, w) in row.iter().zip(&right).filter(|(entry, _)| !entry.is_zero()) {
                total += if scale > 0.0 { u * w * number(entry) } else { 0.0 };
                add(&mut changes, scale * u * w, entry);
            }
        }
    }
    // Each definition hands its weight on to the names that it uses.
    for ((_, body), place) in defined().rev().zip((0..names.len()).rev()) {
        let weight = changes[place];
        if weight != 0.0 {
            add(&mut changes, weight, body);
        }
    }
    let index = |(change, constant): (&f64, &Symbol)| number(&constant.into()) * change / total;
    Some(changes.iter().zip(constants).map(index).collect())
}

/// By central differences of fourth order in the logarithm of the constant, while `affordable` lasts.
fn by_differences(
    short: &Shorthand,
    threshold: &Threshold,
    constant: &Symbol,
    affordable: &mut impl Iterator,
) -> Option<f64> {
    const STEP: f64 = 1e-3;
    let value = threshold.value.filter(|value| *value > 0.0)?;
    if short.value(&constant.into())? == 0.0 {
        return Some(0.0);
    }
    affordable.next()?;
    let at = |steps: f64| {
        let scale = |name: &Symbol| if name == constant { (steps * STEP).exp() } else { 1.0 };
        threshold.value_at(|name| short.number(&name.into()) * scale(name))
    };
    Some((8.0 * (at(1.0)? - at(-1.0)?) - (at(2.0)? - at(-2.0)?)) / (12.0 * STEP * value))
}
