//! A model under a linearising law, with its controls clamped to their bounds.

use costate_algebra::Expr;
use costate_model::Model;
use costate_symbolic::structure::{Linearisation, Placement};
use nalgebra::{DMatrix, DVector};

use crate::path::evenly;
use crate::{Failure, Inputs, Observer, Path, SimulateOptions, Simulator};

/// How many points the designed response has.
const DESIGNED_POINTS: usize = 401;

/// A path with the outputs along it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Response {
    /// The states and the controls.
    pub path: Path,
    /// A series for each output.
    pub outputs: Vec<Vec<f64>>,
}

/// The closed loop, beside the model without feedback and the response that was designed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClosedLoop {
    /// With feedback.
    pub closed: Response,
    /// With the controls at their baselines, unless that blows up.
    pub open: Option<Response>,
    /// For each output, times and values of the solution of its linear equation.
    pub designed: Vec<Vec<(f64, f64)>>,
    /// When a law asks for more than its control can give, in order of input and time.
    pub clamps: Vec<Clamp>,
}

/// A span of time over which a control is held at a bound, so the linearisation does not hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clamp {
    /// The control, as an index into the model's.
    pub control: usize,
    /// When it starts.
    pub from: f64,
    /// When it ends.
    pub to: f64,
    /// The bound.
    pub bound: f64,
}

impl ClosedLoop {
    /// Simulates the placement's laws within the bounds in `inputs`.
    ///
    /// # Errors
    /// If the closed loop blows up or reaches a point where its law has no value.
    pub fn simulate(
        model: &Model,
        linearisation: &Linearisation,
        placement: &Placement,
        inputs: &Inputs,
        options: &SimulateOptions,
    ) -> Result<Self, Failure> {
        let (plant, channels) = (&linearisation.plant, &linearisation.channels);
        let outputs: Vec<Expr> = channels.iter().map(|channel| channel.output.clone()).collect();
        model.values().require(placement.laws.iter().chain(&outputs))?;
        let controls = plant
            .inputs
            .iter()
            .filter_map(|input| model.controls.iter().position(|u| u.symbol == *input));
        let laws: Vec<(usize, Expr)> = controls.zip(placement.laws.iter().cloned()).collect();
        let observer = Observer::new(model, &outputs);
        let run = |laws: &[(usize, Expr)]| -> Result<Response, Failure> {
            let path = Simulator::with_feedback(model, laws).run(inputs, options)?.path;
            Ok(Response { outputs: observer.series(inputs, &path), path })
        };
        let closed = run(&laws)?;
        let wanted = Observer::new(model, &placement.laws).series(inputs, &closed.path);
        let mut clamps = Vec::new();
        for (&(control, _), wanted) in laws.iter().zip(&wanted) {
            let first = clamps.len();
            for (bound, side) in [(inputs.lower[control], -1.0), (inputs.upper[control], 1.0)] {
                let excess: Vec<f64> = wanted.iter().map(|value| side * (value - bound)).collect();
                let spans = positive_spans(&closed.path.times, &excess);
                clamps.extend(spans.into_iter().map(|(from, to)| Clamp {
                    control,
                    from,
                    to,
                    bound,
                }));
            }
            clamps[first..].sort_by(|a, b| a.from.total_cmp(&b.from));
        }
        let designed = |place: usize| {
            let known = [channels[place].chain(), &placement.references[place..=place]].concat();
            let series = Observer::new(model, &known).series(inputs, &closed.path);
            let start: Vec<f64> = series.iter().map(|values| values[0]).collect();
            linear_response(&placement.coefficients[place], &start, inputs)
        };
        let designed = (0..channels.len()).map(designed).collect();
        Ok(Self { open: run(&[]).ok(), closed, designed, clamps })
    }
}

/// The spans over which a series is positive, with their ends interpolated.
fn positive_spans(times: &[f64], series: &[f64]) -> Vec<(f64, f64)> {
    let crossing = |after: usize| {
        let share = series[after - 1] / (series[after - 1] - series[after]);
        times[after - 1]
            + (times[after] - times[after - 1]) * if share.is_finite() { share } else { 1.0 }
    };
    let mut spans: Vec<(f64, f64)> = Vec::new();
    for place in (0..times.len()).filter(|&place| series[place] > 0.0) {
        let end = if place + 1 < times.len() && series[place + 1] <= 0.0 {
            crossing(place + 1)
        } else {
            times[place]
        };
        match spans.last_mut() {
            Some(span) if series[place - 1] > 0.0 => span.1 = end,
            _ => spans.push((if place == 0 { times[0] } else { crossing(place) }, end)),
        }
    }
    spans
}

/// The solution of e⁽ʳ⁾ + … + c₀ e = 0, plus the reference. `start` holds the output and its
/// derivatives at the first time, and then the reference.
fn linear_response(coefficients: &[Expr], start: &[f64], inputs: &Inputs) -> Vec<(f64, f64)> {
    let (order, reference) = (coefficients.len(), start[coefficients.len()]);
    let times = evenly(inputs.start, inputs.end, DESIGNED_POINTS);
    let entry = |i: usize, j: usize| match i + 1 == order {
        true => -coefficients[j].to_f64().unwrap_or(f64::NAN),
        false => f64::from(j == i + 1),
    };
    let step = (inputs.end - inputs.start) / (DESIGNED_POINTS - 1) as f64;
    let generator = DMatrix::from_fn(order, order, entry) * step;
    if order == 0 || !generator.iter().all(|entry| entry.abs() < 1e12) {
        return times.map(|time| (time, reference)).collect();
    }
    let advance = generator.exp();
    let error =
        DVector::from_fn(order, |i, _| if i == 0 { start[0] - reference } else { start[i] });
    let errors = std::iter::successors(Some(error), |error| Some(&advance * error));
    times.zip(errors).map(|(time, error)| (time, reference + error[0])).collect()
}
