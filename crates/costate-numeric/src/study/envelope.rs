//! Sensitivity indices of the optimal J from its costates, and of other measures from differences.
//!
//! At an optimum a small change in the control leaves J as it is, so
//! dJ/dp = ∫ ∂H/∂p dt + ∂(terminal)/∂p + λ(start) · ∂x(start)/∂p, with terms for the multipliers of
//! final conditions and constraints. One solve gives every index.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model, Objective, Sense, State};

use super::gauge::Gauge;
use super::measure::{Along, Measure};
use super::relevance::{relevant, times};
use crate::{Failure, Inputs, Observer, Solution, SolveOptions, Solver};

/// The indices (p/y) dy/dp of a measure y, each with the other parameters held fixed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slopes {
    /// The measure at the model's values.
    pub value: f64,
    /// An entry for each parameter that can change it.
    pub parameters: Vec<Slope>,
    /// For the optimal J, an entry for the initial value of each state.
    pub initial: Vec<Slope>,
}

/// How a measure changes with one number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slope {
    /// The parameter or the state.
    pub name: Symbol,
    /// The derivative, unless it could not be found.
    pub derivative: Option<f64>,
    /// The normalised index, which needs a measure that is not 0.
    pub index: Option<f64>,
    /// Whether it comes from central differences, and not from the costates.
    pub by_differences: bool,
}

/// The indices of any measure at the model's values.
///
/// # Errors
/// If the model lacks what the measure needs, or the measure has no value.
pub(super) fn slopes(model: &Model, measure: &Measure) -> Result<Slopes, Failure> {
    let differences = Differences::new(model, measure)?;
    if let (Measure::Objective(Along::Optimum), Some(objective)) = (measure, &model.objective) {
        return from_costates(model, objective, &differences);
    }
    let value = differences
        .read(&differences.values)
        .map_err(|reason| Failure::NoAnswer(Diagnostic::error(reason)))?;
    let parameters =
        (0..differences.names.len()).map(|place| differences.slope(place, value)).collect();
    Ok(Slopes { value, parameters, initial: Vec::new() })
}

struct Differences<'m> {
    gauge: Gauge<'m>,
    names: Vec<Symbol>,
    values: Vec<f64>,
    /// The relative step, which is longer where a solver's tolerance blurs the measure.
    step: f64,
}

impl<'m> Differences<'m> {
    fn new(model: &'m Model, measure: &Measure) -> Result<Self, Failure> {
        let measures = std::slice::from_ref(measure);
        let (names, given) = (relevant(model, measures), model.values());
        let exprs: Vec<Expr> = names.iter().map(Expr::from).collect();
        given.require(&exprs)?;
        let values: Vec<f64> =
            exprs.iter().map(|name| given.number(name).unwrap_or(f64::NAN)).collect();
        let step = if measure.along() == Some(Along::Optimum) { 1e-2 } else { 1e-3 };
        Ok(Self { gauge: Gauge::new(model, measures, &names, &values)?, names, values, step })
    }

    fn read(&self, values: &[f64]) -> Result<f64, String> {
        self.gauge.read(values).swap_remove(0)
    }

    fn slope(&self, place: usize, measure: f64) -> Slope {
        let value = self.values[place];
        let at = |factor: f64| {
            let mut moved = self.values.clone();
            moved[place] *= factor;
            self.read(&moved).ok()
        };
        let change = if value == 0.0 {
            Some(0.0)
        } else {
            at(1.0 + self.step)
                .zip(at(1.0 - self.step))
                .map(|(up, down)| (up - down) / (2.0 * self.step))
        };
        let finite = |number: f64| Some(number + 0.0).filter(|number| number.is_finite());
        Slope {
            name: self.names[place].clone(),
            derivative: change.and_then(|change| finite(change / value)),
            index: change.and_then(|change| finite(change / measure)),
            by_differences: true,
        }
    }
}

fn from_costates(
    model: &Model,
    objective: &Objective,
    differences: &Differences<'_>,
) -> Result<Slopes, Failure> {
    let inputs = Inputs::of(model)?;
    let solution =
        Solver::new(model)?.solve(&inputs, &SolveOptions { tolerance: 1e-7, ..<_>::default() })?;
    let (value, path) = (solution.objective, &solution.path);
    let derivatives = derivatives(model, objective, &inputs, &solution, &differences.names);
    let slope = |name: &Symbol, derivative: f64, size: f64| Slope {
        name: name.clone(),
        derivative: Some(derivative + 0.0).filter(|number| number.is_finite()),
        index: Some(derivative * size / value + 0.0).filter(|number| number.is_finite()),
        by_differences: false,
    };
    let parameter = |(place, name): (usize, &Symbol)| {
        if needs_differences(model, name) {
            return differences.slope(place, value);
        }
        slope(name, derivatives[place], differences.values[place])
    };
    let initial = model
        .states
        .iter()
        .zip(&path.costates)
        .zip(&inputs.initial)
        .map(|((x, costate), &size)| slope(&x.symbol, costate[0], size));
    Ok(Slopes {
        value,
        parameters: differences.names.iter().enumerate().map(parameter).collect(),
        initial: initial.collect(),
    })
}

/// dJ/dp for each of these parameters, by the formula that heads this file.
fn derivatives(
    model: &Model,
    objective: &Objective,
    inputs: &Inputs,
    solution: &Solution,
    names: &[Symbol],
) -> Vec<f64> {
    let costates: Vec<Symbol> =
        (0..model.states.len()).map(|place| Symbol::new(&format!("#lambda{place}"))).collect();
    let priced = |part: fn(&State) -> Option<&Expr>| {
        let states = model.states.iter().zip(&costates);
        Expr::sum(states.filter_map(|(state, costate)| Some(Expr::from(costate) * part(state)?)))
    };
    let parts = [
        &objective.running + priced(|state| Some(&state.rate)),
        priced(|state| state.initial.as_ref()),
        at_end(model, objective, solution),
    ];
    let slopes = names
        .iter()
        .flat_map(|name| parts.iter().map(|part| model.definitions.derivative(part, name)));
    let observer = Observer::with_costates(model, &slopes.collect::<Vec<_>>(), &costates);
    let series = observer.series(inputs, &solution.path);
    let total = |[running, first, last]: &[Vec<f64>; 3]| {
        solution.path.integral(running) + first[0] + last[last.len() - 1]
    };
    series.as_chunks().0.iter().map(total).collect()
}

/// The terminal cost, with each final condition and constraint times its multiplier.
fn at_end(model: &Model, objective: &Objective, solution: &Solution) -> Expr {
    let number = |value: f64| Expr::from_f64(value).unwrap_or_else(Expr::zero);
    let sense = if objective.sense == Sense::Minimize { 1.0 } else { -1.0 };
    let targets = model
        .final_conditions
        .iter()
        .zip(&solution.final_multipliers)
        .map(|(condition, &nu)| number(-nu) * &condition.target);
    let limits =
        model.constraints.iter().zip(&solution.constraints).map(|(limit, activity)| {
            number(sense * activity.price) * (&limit.lesser - &limit.greater)
        });
    &objective.terminal + Expr::sum(targets.chain(limits))
}

/// Whether a parameter moves a time or a control's bound, or a constraint by an amount that changes
/// along the path.
fn needs_differences(model: &Model, name: &Symbol) -> bool {
    let bounds = model.controls.iter().flat_map(|control| control.min.iter().chain(&control.max));
    let is_constant =
        |leaf: Symbol| model.parameters.iter().any(|parameter| parameter.symbol == leaf);
    let mut limits = model
        .constraints
        .iter()
        .map(|limit| model.definitions.derivative(&(&limit.lesser - &limit.greater), name));
    times(model).into_iter().chain(bounds).any(|expr| model.definitions.depends_on(expr, name))
        || limits.any(|slope| !model.definitions.leaves(&slope).all(is_constant))
}
