//! The state without infection at which R0 is taken.

use costate_algebra::{Budget, Expr, Symbol, Truth};
use rustc_hash::FxHashMap;

use super::System;
use super::elimination::{Branch, Problem, solve};
use super::field::Field;
use super::flows::components;
use super::known::Known;
use super::no_threshold::NoThreshold;
use super::region::{Bound, Population};
use super::search::search;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::system::Adjustment;
use crate::floating::{Factors, Pivoting, eigenvalues};
use crate::matrices::part;

/// The most terms of a definition that are written out wherever its disease-free value appears.
const LONGEST_TOTAL: usize = 48;

/// The disease-free state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DiseaseFree {
    /// Each state's formula. Where there is none, it is the state's name with the mark ⁰.
    pub formulas: Vec<Expr>,
    /// The name of each state's value, such as `S_zero`.
    pub marks: Vec<Symbol>,
    /// Each state's value.
    pub point: Option<Vec<f64>>,
    /// What must be positive for no state to be negative. What follows takes it to be so.
    pub conditions: Vec<Expr>,
    /// The choices made where the equations do not single out one state.
    pub choices: Vec<Choice>,
    /// The states without a formula, as indices: their values were found numerically.
    pub implicit: Vec<usize>,
    /// What stands for each state and definition in other formulas.
    pub(super) stand_ins: FxHashMap<Symbol, Expr>,
}

/// A choice among many disease-free states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Choice {
    /// Nothing fixes the size of a population, so it keeps its initial size.
    Size {
        /// The name of its total.
        total: Symbol,
        /// The size taken.
        size: Expr,
        /// The rate at which it grows without infection, per head.
        growth: Expr,
        /// The value of that rate. Unless it is 0, the state chosen is not an equilibrium.
        growth_value: Option<f64>,
    },
    /// A state may have any value, and gets this one.
    Free(Symbol, Expr),
    /// At equilibrium no one would be susceptible, so the initial state is taken with the infected
    /// counted as susceptible. It is not an equilibrium.
    Initial,
}

impl DiseaseFree {
    /// Whether the state is at rest, as it is unless a [`Choice`] says otherwise.
    pub fn is_equilibrium(&self) -> bool {
        self.choices.iter().all(|choice| match choice {
            Choice::Size { growth_value, .. } => growth_value.is_none_or(|rate| rate == 0.0),
            Choice::Free(..) => true,
            Choice::Initial => false,
        })
    }

    /// `expr` at this state.
    pub(super) fn at(&self, setting: &Setting, expr: &Expr) -> Expr {
        with_stand_ins(&setting.short, &self.stand_ins, expr)
    }
}

fn with_stand_ins(short: &Shorthand, stand_ins: &FxHashMap<Symbol, Expr>, expr: &Expr) -> Expr {
    short.signs.settle(&expr.substitute(|symbol| stand_ins.get(symbol).cloned()), &short.names)
}

/// The setting of a system and its disease-free state, with constants held at 0 where the general
/// formulas fail at the model's values.
pub(super) fn with_disease_free(system: &System) -> (Setting, Result<DiseaseFree, NoThreshold>) {
    let attempt = |system: System, last: bool| {
        let mut setting = Setting::of(system);
        let found = disease_free(&mut setting, last);
        (setting, found)
    };
    let first = attempt(system.clone(), false);
    if !matches!(first.1, Err(NoThreshold::NoEquilibrium)) {
        return first;
    }
    let uninfected = (0..system.states.len()).filter(|&place| !system.is_infected(place));
    let rates =
        uninfected.map(|place| system.without_infection(&system.in_states(&system.rates[place])));
    let mut held = system.clone();
    for rate in rates {
        for name in system.zeros_in(&rate) {
            if !held
                .adjustments
                .iter()
                .any(|done| matches!(done, Adjustment::HeldAtZero(other) if *other == name))
            {
                held.hold(&name);
                held.adjustments.push(Adjustment::HeldAtZero(name));
            }
        }
    }
    Some(attempt(held, true)).filter(|second| second.1.is_ok()).unwrap_or(first)
}

fn disease_free(setting: &mut Setting, last: bool) -> Result<DiseaseFree, NoThreshold> {
    let system = setting.system.clone();
    if system.infected.is_empty() {
        return Err(NoThreshold::NotEpidemic);
    }
    let count = system.states.len();
    let mut equations: Vec<Expr> =
        (0..count).map(|place| system.without_infection(&setting.rate_in_states(place))).collect();
    for &place in &system.infected {
        let inflow = setting.short.opened(&equations[place]);
        if inflow.is_undefined() {
            return Err(NoThreshold::NotSmooth);
        }
        if inflow.vanishes(Budget::default()) != Truth::True {
            return Err(NoThreshold::Inflow(system.states[place].clone(), inflow));
        }
    }
    let susceptible = setting.susceptible();
    let mut choices = Vec::new();
    for population in setting.populations.clone() {
        choices.extend(fix_size(setting, &population, &susceptible, &mut equations));
    }
    let mut formulas: Vec<Option<Expr>> =
        (0..count).map(|place| system.is_infected(place).then(Expr::zero)).collect();
    let links = (0..count).filter(|&place| !system.is_infected(place)).flat_map(|place| {
        equations[place]
            .symbols()
            .into_iter()
            .filter_map(|s| system.place(&s))
            .map(move |other| (place, other))
    });
    for group in components(count, links).into_iter().filter(|group| !system.is_infected(group[0]))
    {
        if let Some(values) = solve_group(setting, &group, &equations, &susceptible, &mut choices) {
            group.iter().zip(values).for_each(|(&place, value)| formulas[place] = Some(value));
        }
    }
    let implicit: Vec<usize> = (0..count).filter(|&place| formulas[place].is_none()).collect();
    let mark = |state: &Symbol| match setting.sizes.get(state).and_then(Expr::as_symbol) {
        Some(size) if size.name().ends_with("_zero") => size.clone(),
        _ => setting.short.fresh(&format!("{state}_zero")),
    };
    let marks: Vec<Symbol> = system.states.iter().map(mark).collect();
    if !implicit.is_empty() {
        let point = by_search(&system, &equations, setting).ok_or(NoThreshold::NoEquilibrium)?;
        for &place in &implicit {
            setting.short.unknown(&marks[place], point[place]);
            formulas[place] = Some(Expr::from(&marks[place]));
        }
    }
    let mut formulas: Vec<Expr> = formulas.into_iter().flatten().collect();
    if !susceptible.is_empty()
        && susceptible.iter().all(|&place| setting.short.likely(&formulas[place]) == 0.0)
    {
        formulas = initial_state(setting, &susceptible)
            .filter(|_| last)
            .ok_or(NoThreshold::NoEquilibrium)?;
        choices = vec![Choice::Initial];
    }
    let point = formulas.iter().map(|formula| setting.short.value(formula)).collect();
    let conditions = assume_existence(&mut setting.short, &formulas);
    let stand_ins = stand_ins(setting, &marks, &formulas);
    let formulas = formulas.iter().map(|formula| setting.short.show(formula)).collect();
    Ok(DiseaseFree { formulas, marks, conditions, point, choices, implicit, stand_ins })
}

/// Takes the factors of unknown sign to be positive, as they are at the model's values.
fn assume_existence(short: &mut Shorthand, formulas: &[Expr]) -> Vec<Expr> {
    let mut conditions = Vec::new();
    for (base, _) in formulas.iter().flat_map(Expr::factors).map(Expr::base_and_exponent) {
        if base.is_sum() && short.sign(&base) == Known::Unknown && short.likely(&base) > 0.0 {
            conditions.push(short.show(&base));
            short.signs.assume_positive(base);
        }
    }
    conditions
}

/// Where a population only ever changes in proportion to its size, asks for steady shares of its
/// initial size instead of an equilibrium.
fn fix_size(
    setting: &mut Setting,
    population: &Population,
    susceptible: &[usize],
    equations: &mut [Expr],
) -> Option<Choice> {
    let system = setting.system.clone();
    let members: Vec<usize> =
        population.members.iter().copied().filter(|&place| !system.is_infected(place)).collect();
    let first = *members.iter().find(|place| susceptible.contains(place)).or(members.first())?;
    let sum = Expr::sum(members.iter().map(|&place| system.state(place)));
    let rate =
        setting.short.opened(&Expr::sum(members.iter().map(|&place| equations[place].clone())));
    let growth = (&rate / &sum).cancel(&setting.short.order([&rate]), Budget::terms(500)).ok()?;
    if system.moves(&growth) || !(growth.is_zero() || susceptible.contains(&first)) {
        return None;
    }
    let size = setting.initial_size(population);
    for &place in &members {
        equations[place] = &equations[place] - &growth * system.state(place);
    }
    equations[first] = &size - sum;
    let growth_value = system.at_values(&growth).to_f64();
    Some(Choice::Size { total: population.total.clone(), size, growth, growth_value })
}

/// The fullest admissible equilibrium of some uninfected states, a stable one if there is a choice.
fn solve_group(
    setting: &mut Setting,
    group: &[usize],
    equations: &[Expr],
    susceptible: &[usize],
    choices: &mut Vec<Choice>,
) -> Option<Vec<Expr>> {
    let Setting { system, short, .. } = setting;
    let unknowns: Vec<Symbol> = group.iter().map(|&place| system.states[place].clone()).collect();
    let equations: Vec<Expr> = group.iter().map(|&place| equations[place].clone()).collect();
    // Named sums hide the balance of flows that makes the equations of a fixed total dependent.
    let sized = choices.iter().any(|choice| matches!(choice, Choice::Size { .. }));
    let equations: Vec<Expr> =
        equations.iter().map(|e| if sized { short.opened(e) } else { e.clone() }).collect();
    let problem = Problem {
        equations: &equations,
        unknowns: &unknowns,
        keep: &[],
        nonzero: &[],
        non_negative: true,
    };
    let (branches, whole) = solve(short, &problem);
    if !whole || branches.iter().any(|branch| branch.root.is_some()) {
        return None;
    }
    let completed = |branch: &Branch| {
        let value = |local: usize| {
            let initial = system.initial[group[local]]
                .clone()
                .filter(|_| susceptible.contains(&group[local]));
            (unknowns[local].clone(), initial.unwrap_or_else(Expr::zero))
        };
        let chosen: Vec<(Symbol, Expr)> = branch.free.iter().copied().map(value).collect();
        let lookup = |symbol: &Symbol| {
            chosen.iter().find(|(name, _)| name == symbol).map(|(_, value)| value.clone())
        };
        (branch.values.iter().map(|value| value.substitute(lookup)).collect::<Vec<Expr>>(), chosen)
    };
    let admissible = |(values, _): &(Vec<Expr>, _)| {
        values.iter().all(|value| {
            let unvalued =
                || short.names.leaves(value).any(|leaf| short.value(&leaf.into()).is_none());
            short.value(value).map_or_else(unvalued, |number| number >= 0.0)
        })
    };
    let merit = |values: &[Expr]| {
        let at = |expr: &Expr| {
            short.likely(
                &expr.substitute(|s| Some(values[unknowns.iter().position(|u| u == s)?].clone())),
            )
        };
        let jacobian = nalgebra::DMatrix::from_fn(group.len(), group.len(), |i, j| {
            at(&equations[i].derivative(&unknowns[j]))
        });
        let stable = eigenvalues(&jacobian).is_some_and(|values| values[0].0 <= 0.0);
        let hosts = group
            .iter()
            .zip(values)
            .filter(|(place, value)| susceptible.contains(place) && !value.is_zero());
        (hosts.count(), stable, values.iter().filter(|value| !value.is_zero()).count())
    };
    let mut candidates: Vec<_> = branches.iter().map(completed).filter(admissible).collect();
    if candidates.len() > 1 {
        candidates.sort_by_cached_key(|(values, _)| merit(values));
    }
    let (values, chosen) = candidates.pop()?;
    choices.extend(chosen.into_iter().map(|(state, value)| Choice::Free(state, value)));
    Some(values.iter().map(|value| short.tidy(value)).collect())
}

/// The fullest stable equilibrium without infection that a search finds; NaN without values.
fn by_search(system: &System, equations: &[Expr], setting: &Setting) -> Option<Vec<f64>> {
    if !system.without_value().is_empty() {
        return Some(vec![f64::NAN; equations.len()]);
    }
    let field = Field::new(
        system,
        equations.iter().map(|equation| setting.short.names.expand(equation)).collect(),
    );
    let merit = |point: &Vec<f64>| {
        let stable = field.eigenvalues(point).is_some_and(|values| values[0].0 <= 0.0);
        (point.iter().any(|&x| x > 0.0), stable, point.iter().filter(|&&x| x > 0.0).count())
    };
    let isolated = |point: &Vec<f64>| {
        let free: Vec<usize> =
            (0..point.len()).filter(|&place| !system.is_infected(place)).collect();
        let rows = part(&field.at(point).1, &free);
        rows.iter().flatten().any(|(_, entry)| !entry.is_finite())
            || Factors::new(&rows, Pivoting::BySize).is_some()
    };
    let mut found = search(system, &field, &system.infected, &[]);
    found.retain(isolated);
    if found.len() == 1 { found.pop() } else { found.into_iter().max_by_key(merit) }
}

fn initial_state(setting: &Setting, susceptible: &[usize]) -> Option<Vec<Expr>> {
    let system = &setting.system;
    let mut state: Vec<Expr> = system.initial.iter().cloned().collect::<Option<_>>()?;
    for &place in &system.infected {
        let moved = std::mem::replace(&mut state[place], Expr::zero());
        if let Some(&host) =
            setting.flows.population_of(place).iter().find(|member| susceptible.contains(member))
        {
            state[host] = &state[host] + moved;
        }
    }
    Some(state)
}

/// Names the formulas that are more than one symbol, and the totals that hold several of them.
fn stand_ins(
    setting: &mut Setting,
    marks: &[Symbol],
    formulas: &[Expr],
) -> FxHashMap<Symbol, Expr> {
    let Setting { system, short, populations, definitions, .. } = setting;
    let named = |short: &mut Shorthand, name: Symbol, formula: Expr| {
        let is_simple = formula.is_constant() || short.show(&formula).as_symbol().is_some();
        if is_simple { formula } else { short.name(name, formula) }
    };
    let mut found = FxHashMap::default();
    for ((state, mark), formula) in system.states.iter().zip(marks).zip(formulas) {
        found.insert(state.clone(), named(short, mark.clone(), formula.clone()));
    }
    for population in populations.iter().filter(|p| system.definitions.get(&p.total).is_some()) {
        let present: Vec<usize> = population
            .members
            .iter()
            .copied()
            .filter(|&place| !formulas[place].is_zero())
            .collect();
        if present.len() > 1 {
            let size = match &population.bound {
                Bound::Limit(size) if population.is_autonomous() => size.clone(),
                _ => short.tidy(&Expr::sum(present.iter().map(|&place| formulas[place].clone()))),
            };
            let name = short.fresh(&format!("{}_zero", population.total));
            found.insert(population.total.clone(), named(short, name, size));
        }
    }
    for (name, body) in definitions.iter() {
        if !found.contains_key(name) {
            let mut there = with_stand_ins(short, &found, body);
            if there.terms().len() > LONGEST_TOTAL {
                let mark = short.fresh(&format!("{name}_zero"));
                there = short.name(mark, there);
            }
            found.insert(name.clone(), there);
        }
    }
    found
}
