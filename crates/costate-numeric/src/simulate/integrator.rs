//! One run of the equations: its right-hand side, its choice of method, and how it fails.

use costate_model::{Diagnostic, limits};

use super::{Scheme, SimulateOptions, Simulator};
use crate::closure::Bound;
use crate::recorder::Recorder;
use crate::{Failure, Inputs, Interrupt};

/// Writes the controls' values at a time.
pub(crate) type Controls<'a> = &'a dyn Fn(f64, &mut [f64]);

/// The most steps for a model with so many states, which bounds the memory of its path.
pub(super) fn step_limit(states: usize) -> usize {
    limits::STEPS.min(30_000_000 / (states + 2))
}

/// The right-hand side, at given parameters.
pub(super) struct Field {
    rates: Bound<3, 2>,
    given: Vec<f64>,
    applied: Vec<f64>,
    /// Room for rates that nobody needs, if the applied controls depend on the states.
    unused: Option<Vec<f64>>,
}

impl Field {
    #[inline]
    pub fn rates(&mut self, time: f64, point: &[f64], controls: Controls<'_>, rates: &mut [f64]) {
        controls(time, &mut self.given);
        self.rates.run([&[time], point, &self.given], [rates, &mut self.applied]);
    }

    /// Puts the applied controls after the states in a row of a path.
    pub fn complete(&mut self, time: f64, controls: Controls<'_>, row: &mut [f64]) {
        let (states, applied) = row.split_at_mut(row.len() - self.given.len());
        controls(time, applied);
        if let Some(rates) = &mut self.unused {
            self.given.copy_from_slice(applied);
            self.rates.run([&[time], states, &self.given], [rates, applied]);
        }
    }
}

/// Integrates a point, which is the states and then the running cost, over one span after another.
/// It starts with an explicit method, and changes to an implicit one if the model proves stiff.
pub(crate) struct Integrator<'s> {
    pub(super) simulator: &'s Simulator,
    pub(super) parameters: Vec<f64>,
    pub(super) field: Field,
    pub(super) tolerance: f64,
    pub(super) horizon: f64,
    /// The length of the next step.
    pub(super) step: f64,
    /// The largest size that each component has had.
    pub(super) peaks: Vec<f64>,
    /// The size of each component below which its error no longer counts as relative.
    pub(super) floors: Vec<f64>,
    /// The stages of an explicit step, and two points.
    pub(super) stages: [Vec<f64>; 9],
    pub(super) steps: usize,
    initial: Vec<f64>,
    stiff_since: Option<f64>,
    interrupt: Interrupt,
}

impl<'s> Integrator<'s> {
    pub fn new(simulator: &'s Simulator, inputs: &Inputs, options: &SimulateOptions) -> Self {
        let parameters = [&inputs.parameters[..], &inputs.lower, &inputs.upper].concat();
        let peaks: Vec<f64> = inputs.initial.iter().map(|x| x.abs()).chain([0.0]).collect();
        let least = peaks.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
        // An infection can fall by many orders and come back, so it is followed a long way down.
        let floor = |&size: &f64| if size > 0.0 { 1e-30 * size } else { 1e-9 * least };
        let row = vec![0.0; peaks.len()];
        let horizon = inputs.end - inputs.start;
        Self {
            simulator,
            field: Field {
                rates: simulator.rates.bind(&parameters),
                given: inputs.baseline.clone(),
                applied: inputs.baseline.clone(),
                unused: simulator.has_feedback.then(|| row.clone()),
            },
            parameters,
            tolerance: options.tolerance,
            horizon,
            step: 1e-4 * horizon,
            floors: peaks.iter().map(floor).collect(),
            initial: peaks.clone(),
            peaks,
            stages: std::array::from_fn(|_| row.clone()),
            steps: 0,
            stiff_since: None,
            interrupt: options.interrupt.clone(),
        }
    }

    /// Moves `point` over a span in which the controls are smooth, and records its path if asked.
    pub fn record(
        &mut self,
        point: &mut [f64],
        [mut from, to]: [f64; 2],
        controls: Controls<'_>,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<(), Failure> {
        if self.stiff_since.is_none() {
            from = self.dormand_prince(point, [from, to], controls, recorder.as_deref_mut())?;
            self.stiff_since = (from < to).then_some(from);
        }
        if from < to {
            self.backward_differences(point, [from, to], controls, recorder)
        } else {
            Ok(())
        }
    }

    pub(super) fn scheme(&self) -> Scheme {
        self.stiff_since.map_or(Scheme::DormandPrince, |since| Scheme::Stiff { since })
    }

    /// Counts a step that was taken.
    pub(super) fn count_step(&mut self, time: f64) -> Result<(), Failure> {
        self.steps += 1;
        let limit = step_limit(self.simulator.names.len());
        if self.steps > limit {
            let message = format!("the limit of {limit} steps was reached at t = {}", short(time));
            let hint = "the solution changes very fast for so long a time; try an earlier end";
            return Err(Failure::NoAnswer(Diagnostic::error(message).hint(hint)));
        }
        if self.steps.is_multiple_of(64) { self.interrupt.check() } else { Ok(()) }
    }

    /// Says why no step can be taken from `point`, where an attempt gave `rates`.
    pub(super) fn breakdown(&self, time: f64, point: &[f64], rates: &[f64]) -> Diagnostic {
        let (names, time) = (&self.simulator.names, short(time));
        let largest = self.initial.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let by = |size: &dyn Fn(usize) -> f64| {
            (0..names.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0)
        };
        let grown = by(&|state| point[state].abs());
        if point[grown].abs() > 1e4 * largest {
            let (name, value) = (&names[grown], point[grown]);
            let message =
                format!("`{name}` blows up at t = {time}, where it has reached {value:.1e}");
            return Diagnostic::error(message)
                .hint("check the signs in its equation, or end earlier");
        }
        let domain = "look for a division by zero, or a root or logarithm of a negative number";
        match rates.iter().position(|rate| !rate.is_finite()).map(|state| (state, names.get(state)))
        {
            Some((state, Some(name))) => Diagnostic::error(format!(
                "the equation of `{name}` has no value at t = {time}, where {name} = {}",
                short(point[state])
            )),
            Some((_, None)) => {
                Diagnostic::error(format!("the objective has no value at t = {time}"))
            }
            None => {
                let name =
                    &names[by(&|state| (rates[state] / self.peaks[state].max(1e-300)).abs())];
                Diagnostic::error(format!("the rate of `{name}` blows up at t = {time}"))
            }
        }
        .hint(domain)
    }
}

/// A number to six digits, for a message.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
    if plain { rounded.to_string() } else { format!("{rounded:e}") }
}
