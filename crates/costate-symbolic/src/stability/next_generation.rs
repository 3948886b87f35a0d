//! The next-generation matrix F V⁻¹ at the disease-free state, and R0.

use costate_algebra::{Budget, Definitions, Expr, Failure, Ring, Symbol, triangular_blocks};
use rustc_hash::FxHashMap;

use super::assumptions::{Assumption, assumptions};
use super::disease_free::{DiseaseFree, with_disease_free};
use super::field::Field;
use super::infections::Inflow;
use super::no_threshold::NoThreshold;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::strains::{Strain, strain};
use super::system::{Adjustment, System};
use super::tidy::READABLE;
use crate::floating::Generation;
use crate::matrices::{mapped, part, sparse};

/// The most infected states for which V is inverted as formulas.
const INVERTED: usize = 24;

/// R0 with the matrices that it comes from.
///
/// Formulas use the model's names and those in [`abbreviations`](Self::abbreviations).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Threshold {
    /// The name of R0, which is `R0` unless the model uses that.
    pub symbol: Symbol,
    /// Its formula, where a closed form exists.
    pub formula: Option<Expr>,
    /// Its value.
    pub value: Option<f64>,
    /// The state at which it is taken.
    pub disease_free: DiseaseFree,
    /// The infected states, in the order of the matrices' rows and columns.
    pub infected: Vec<Symbol>,
    /// Each inflow to an infected state, with the reason why it is in F or in V.
    pub inflows: Vec<Inflow>,
    /// The Jacobian of new infections.
    pub f: Vec<Vec<Expr>>,
    /// The Jacobian of transfers out, less transfers in.
    pub v: Vec<Vec<Expr>>,
    /// V⁻¹, within the budget.
    pub v_inverse: Option<Vec<Vec<Expr>>>,
    /// F V⁻¹, within the budget.
    pub next_generation: Option<Vec<Vec<Expr>>>,
    /// The sets of infected states that sustain themselves. R0 is the largest of their numbers.
    pub strains: Vec<Strain>,
    /// The assumptions under which R0 is a threshold.
    pub assumptions: Vec<Assumption>,
    /// The names introduced, each after those that it uses.
    pub abbreviations: Vec<(Symbol, Expr)>,
    /// The model's definitions and then the abbreviations: all that the formulas need.
    pub definitions: Definitions,
    /// What was changed so that the model could be analysed.
    pub adjustments: Vec<Adjustment>,
    /// The uninfected equations and the unknowns' names, where the disease-free state has no formula.
    implicit: Option<(Field, Vec<Symbol>)>,
}

/// R0 of a system, without its endemic equilibria.
///
/// # Errors
/// If the system has no infected states, no disease-free state or no new infections.
pub fn threshold(system: &System) -> Result<Threshold, NoThreshold> {
    let (mut setting, disease_free) = with_disease_free(system);
    next_generation(&mut setting, disease_free?)
}

impl Threshold {
    /// The value of R0 for other values of the parameters and controls, from F and V.
    ///
    /// This works with or without a formula. To take many values, compile the formula or the
    /// entries of F and V, and pass the latter to [`reproduction_number`](super::reproduction_number).
    pub fn value_at(&self, constant: impl Fn(&Symbol) -> f64) -> Option<f64> {
        let mut known: FxHashMap<Symbol, f64> = FxHashMap::default();
        if let Some((field, names)) = &self.implicit {
            let free: Vec<usize> =
                (0..field.equations.len()).filter(|&i| !field.equations[i].is_zero()).collect();
            let start = self.disease_free.point.clone()?;
            let point = field.clone().with_constants(&constant).newton(start, &free, &[], true)?;
            known.extend(
                names
                    .iter()
                    .cloned()
                    .zip(self.disease_free.implicit.iter().map(|&place| point[place])),
            );
        }
        for (name, body) in self.definitions.iter() {
            let value = body
                .evaluate(|symbol| known.get(symbol).copied().unwrap_or_else(|| constant(symbol)));
            known.insert(name.clone(), value);
        }
        let value = |entry: &Expr| {
            entry.evaluate(|symbol| known.get(symbol).copied().unwrap_or_else(|| constant(symbol)))
        };
        Generation { f: sparse(&self.f, value), v: sparse(&self.v, value) }.radius()
    }

    /// Whether F and V are formulas in the constants alone. If not, only
    /// [`value_at`](Self::value_at) follows the disease-free state as constants change.
    pub fn is_explicit(&self) -> bool {
        self.implicit.is_none()
    }
}

/// F, V and V⁻¹ in shorthand.
pub(super) struct Matrices {
    pub states: Vec<Symbol>,
    pub f: Vec<Vec<Expr>>,
    pub v: Vec<Vec<Expr>>,
    pub v_inverse: Option<Vec<Vec<Expr>>>,
    /// F and V at the model's values.
    numbers: Generation,
}

impl Matrices {
    /// The spectral radius for the infected states at `places`, which ascend.
    pub fn value(&self, places: &[usize]) -> Option<f64> {
        Generation { f: part(&self.numbers.f, places), v: part(&self.numbers.v, places) }.radius()
    }
}

pub(super) fn next_generation(
    setting: &mut Setting,
    disease_free: DiseaseFree,
) -> Result<Threshold, NoThreshold> {
    let matrices = matrices(setting, &disease_free)?;
    let Matrices { f, v, .. } = &matrices;
    let mut parts = triangular_blocks(f.len(), |i, j| !f[i][j].is_zero() || !v[i][j].is_zero());
    parts.retain(|part| part.iter().any(|&i| part.iter().any(|&j| !f[i][j].is_zero())));
    parts.sort();
    if parts.is_empty() {
        return Err(NoThreshold::NoInfections);
    }
    let short = &mut setting.short;
    let next_generation = matrices.v_inverse.as_ref().map(|inverse| product(short, f, inverse));
    let symbol =
        short.taken.claim(if setting.system.is_derived { &["R_z"] } else { &["R0", "R_c", "R_e"] });
    let strains: Vec<Strain> = (parts.iter().enumerate())
        .map(|(index, part)| {
            let name = if parts.len() == 1 {
                symbol.clone()
            } else {
                short.fresh(&format!("{symbol}{}", index + 1))
            };
            strain(short, &matrices, part, name)
        })
        .collect();
    let formula = match &strains[..] {
        [only] => only.formula.clone(),
        _ if strains.iter().any(|strain| strain.formula.is_none()) => None,
        _ => strains.iter().map(|strain| Expr::from(&strain.symbol)).reduce(|a, b| a.max(&b)),
    };
    let value =
        strains.iter().try_fold(0.0, |largest: f64, strain| Some(largest.max(strain.value?)));
    let abbreviations = short.abbreviations(0);
    let mut definitions = setting.system.definitions.clone();
    abbreviations.iter().for_each(|(name, body)| definitions.define(name.clone(), body.clone()));
    Ok(Threshold {
        symbol,
        formula,
        value,
        f: short.show_matrix(f),
        v: short.show_matrix(v),
        v_inverse: matrices.v_inverse.as_ref().map(|inverse| short.show_matrix(inverse)),
        next_generation: next_generation.map(|matrix| short.show_matrix(&matrix)),
        assumptions: assumptions(setting, &disease_free, &matrices),
        implicit: implicit(setting, &disease_free),
        inflows: setting.inflows.clone(),
        adjustments: setting.system.adjustments.clone(),
        infected: matrices.states,
        disease_free,
        strains,
        abbreviations,
        definitions,
    })
}

fn implicit(setting: &Setting, disease_free: &DiseaseFree) -> Option<(Field, Vec<Symbol>)> {
    let system = &setting.system;
    let name = |&place: &usize| disease_free.formulas[place].as_symbol().cloned();
    let names: Vec<Symbol> = disease_free.implicit.iter().filter_map(name).collect();
    let rates = system.rates.iter().map(|rate| system.without_infection(&system.in_states(rate)));
    (!names.is_empty()).then(|| (Field::new(system, rates.collect()), names))
}

fn matrices(setting: &mut Setting, disease_free: &DiseaseFree) -> Result<Matrices, NoThreshold> {
    let infected = setting.system.infected.clone();
    let states: Vec<Symbol> =
        infected.iter().map(|&place| setting.system.states[place].clone()).collect();
    let Setting { system, short, inflows, .. } = setting;
    let mut new: FxHashMap<&Symbol, Vec<Expr>> = FxHashMap::default();
    for inflow in inflows.iter().filter(|inflow| inflow.origin.is_new()) {
        new.entry(&inflow.state).or_default().push(short.hide(system, &inflow.term));
    }
    let gains: Vec<Expr> =
        states.iter().map(|state| Expr::sum(new.remove(state).unwrap_or_default())).collect();
    let losses: Vec<Expr> = infected
        .iter()
        .zip(&gains)
        .map(|(&place, gain)| gain + setting.rates[place].negate_terms())
        .collect();
    let mut linearised = |rates: &[Expr]| -> Result<Vec<Vec<Expr>>, NoThreshold> {
        let mut is_smooth = true;
        let rows = mapped(&setting.definitions.jacobian(rates, &states), |entry| {
            let there = disease_free.at(setting, entry);
            is_smooth &= !there.is_undefined();
            setting.short.tidy(&there)
        });
        is_smooth.then_some(rows).ok_or(NoThreshold::NotSmooth)
    };
    let (f, v) = (linearised(&gains)?, linearised(&losses)?);
    let v_inverse = match inverse(&mut setting.short, &v) {
        Err(Failure::Undefined) => return Err(NoThreshold::NoRemoval),
        other => other.ok(),
    };
    let number = |entry: &Expr| setting.short.number(entry);
    let numbers = Generation { f: sparse(&f, number), v: sparse(&v, number) };
    Ok(Matrices { states, f, v, v_inverse, numbers })
}

fn inverse(short: &mut Shorthand, v: &[Vec<Expr>]) -> Result<Vec<Vec<Expr>>, Failure> {
    if v.len() > INVERTED {
        return Err(Failure::GaveUp);
    }
    let ring = Ring::new(
        &short.order(v.iter().flatten()),
        v.iter().flatten(),
        Budget::terms(READABLE / 4),
    );
    let inverse = ring.matrix(v)?.inverse()?;
    let mut rows = vec![vec![Expr::zero(); v.len()]; v.len()];
    for (i, row) in rows.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = short.tidy(&inverse[(i, j)].to_factored_expr()?);
            if entry.is_undefined() {
                return Err(Failure::Undefined);
            }
        }
    }
    // A cycle of transfers leaves its determinant below every bar.
    let below = rows.iter().flatten().flat_map(|entry| entry.fraction().denominator);
    for factor in below.map(|factor| factor.base_and_exponent().0).collect::<Vec<_>>() {
        if factor.is_sum() && !short.is_aliased(&factor) && short.show(&factor).size() > 6 {
            let name = short.taken.claim(&["D", "Q", "W", "Z"]);
            short.alias(name, &factor);
        }
    }
    Ok(rows)
}

fn product(short: &mut Shorthand, left: &[Vec<Expr>], right: &[Vec<Expr>]) -> Vec<Vec<Expr>> {
    let mut entry = |row: &[Expr], j: usize| {
        let terms: Vec<Expr> = row.iter().zip(right).map(|(a, below)| a * &below[j]).collect();
        short.tidy(&Expr::sum(terms))
    };
    left.iter().map(|row| (0..right.len()).map(|j| entry(row, j)).collect()).collect()
}
