//! What an exported sweep takes from Costate's own solution.

use costate_model::{Diagnostic, Model};
use costate_numeric::{Closure, Inputs, Path, Solution};

use super::digits;
use super::names::Names;
use super::system::{System, refusal};

/// The usual number of steps. More come in multiples of it.
const STEPS: usize = 1000;
const MAX_STEPS: usize = 20_000;

/// The values in a first guess that is not the baseline.
const GUESS_POINTS: usize = 11;

/// How the secant method finds the final costate of a fixed state.
#[derive(Clone, Copy)]
pub(super) struct Shot {
    pub costate: f64,
    /// Its first move.
    pub nudge: f64,
    /// The miss that ends it.
    pub closeness: f64,
}

pub(super) struct Fit {
    pub steps: usize,
    pub shot: Option<Shot>,
    /// Each control at evenly spaced times, if the baseline is no safe start.
    outline: Option<Vec<Vec<f64>>>,
}

impl Fit {
    pub fn new(
        model: &Model,
        system: &System,
        inputs: &Inputs,
        solution: &Solution,
    ) -> Result<Self, Diagnostic> {
        let (path, duration) = (&solution.path, inputs.end - inputs.start);
        let paths =
            [path].into_iter().chain(solution.baseline.as_ref().map(|baseline| &baseline.path));
        let needed =
            (duration * fastest_rate(model, inputs, paths)).max(solution.evidence.steps as f64);
        if needed > MAX_STEPS as f64 {
            let what = format!(
                "a model as stiff as this, which would take {} equal steps",
                digits(needed, 2)
            );
            return Err(refusal(model, model.time.span, &what));
        }
        let largest =
            |series: &[f64]| series.iter().fold(1e-12f64, |size, value| size.max(value.abs()));
        let shot = system.fixed.as_ref().map(|&(state, _)| Shot {
            costate: path.at(&path.costates[state], inputs.end),
            nudge: 0.01 * largest(&path.costates[state]),
            closeness: 1e-7 * largest(&path.states[state]),
        });
        let delicate = system.iterates
            || solution.baseline.is_none()
            || !solution.evidence.other_optima.is_empty();
        let time = |k: usize| inputs.start + duration * k as f64 / (GUESS_POINTS - 1) as f64;
        let outline =
            |series: &Vec<f64>| (0..GUESS_POINTS).map(|k| path.at(series, time(k))).collect();
        Ok(Self {
            steps: (needed as usize).next_multiple_of(STEPS).max(STEPS),
            shot,
            outline: delicate.then(|| path.controls.iter().map(outline).collect()),
        })
    }

    /// The first guess: for each control one value, or several at evenly spaced times.
    pub fn guess(&self, model: &Model, names: &Names) -> Vec<Vec<String>> {
        match &self.outline {
            Some(outline) => outline
                .iter()
                .map(|row| row.iter().map(|value| digits(*value, 3)).collect())
                .collect(),
            None => {
                model.controls.iter().map(|control| vec![names.code(&control.baseline)]).collect()
            }
        }
    }
}

/// A bound on the eigenvalues of the Jacobian along the paths: the spectral radius of its entries'
/// magnitudes, which unlike a norm does not depend on the states' units.
fn fastest_rate<'p>(model: &Model, inputs: &Inputs, paths: impl Iterator<Item = &'p Path>) -> f64 {
    let (states, mut places, mut entries) = (model.state_symbols(), Vec::new(), Vec::new());
    for (row, slopes) in model.definitions.jacobian(&model.rates(), &states).into_iter().enumerate()
    {
        for (column, slope) in slopes.into_iter().enumerate().filter(|(_, slope)| !slope.is_zero())
        {
            places.push((row, column));
            entries.push(slope);
        }
    }
    let variables = [states, model.control_symbols(), vec![model.time.symbol.clone()]].concat();
    let mut jacobian = Closure::of_model(model, &entries, &variables).bind(&inputs.parameters);
    let (mut values, mut fastest) = (vec![0.0; entries.len()], 0.0f64);
    for path in paths {
        for k in (0..path.times.len()).step_by(path.times.len() / 100 + 1) {
            let series = path.states.iter().chain(&path.controls).chain([&path.times]);
            jacobian.eval(&series.map(|series| series[k]).collect::<Vec<_>>(), &mut values);
            fastest = fastest.max(radius(model.states.len(), &places, &values));
        }
    }
    fastest
}

/// The spectral radius of the magnitudes of a sparse matrix, by the power method.
fn radius(size: usize, places: &[(usize, usize)], values: &[f64]) -> f64 {
    const POWERS: i32 = 24;
    let (mut vector, mut growth) = (vec![1.0; size], 0.0);
    for power in -POWERS..POWERS {
        let mut image = vec![0.0; size];
        for (&(row, column), value) in places.iter().zip(values) {
            image[row] += value.abs() * vector[column];
        }
        let length: f64 = image.iter().sum();
        vector = image.into_iter().map(|entry| entry / length).collect();
        growth += if power < 0 { 0.0 } else { length.ln() / f64::from(POWERS) };
    }
    growth.exp()
}
