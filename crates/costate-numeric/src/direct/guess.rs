//! First guesses: the model simulated under a few plain controls, on meshes that fit.

use super::kernel::Order;
use super::mesh::{Mesh, Mode};
use super::problem::{Point, Problem};
use super::radau::NODES;
use super::step::Stepper;
use super::trajectory::{Node, Piece, Trajectory};

/// The most intervals that a simulated guess may take.
const MAX_INTERVALS: usize = 400;

/// A guess that grows by more than this factor says nothing about the solution.
const BLOWN_UP: f64 = 1e12;

/// The error allowed in a step of a guess, relative to the states' sizes so far.
const TOLERANCE: f64 = 1e-2;

/// The size of a logarithm, whatever its value.
const LOGARITHM: f64 = 5.0;

/// A plain way to act. Each control goes from one level to another, where 0 is its least value and 1
/// its greatest.
#[derive(Clone, Copy)]
pub(super) struct Policy {
    /// The first and the last level of the even controls, and of the odd ones.
    pub levels: [(f64, f64); 2],
    /// How much of the way from the baseline to those levels it goes.
    pub effort: f64,
    /// The multiple of the guessed duration, if that is free.
    pub stretch: f64,
}

impl Policy {
    pub const MIDDLE: Self = Self::ramp(0.5, 0.5, 1.0);
    pub const BASELINE: Self = Self { effort: 0.0, ..Self::MIDDLE };
    pub const HIGH: Self = Self::ramp(0.95, 0.95, 1.0);
    pub const LOW: Self = Self::ramp(0.05, 0.05, 1.0);
    pub const EARLY: Self = Self::ramp(0.9, 0.05, 2.0);
    pub const LATE: Self = Self::ramp(0.05, 0.9, 0.5);
    pub const EVEN: Self = Self { levels: [(0.9, 0.9), (0.05, 0.05)], ..Self::MIDDLE };
    pub const ODD: Self = Self { levels: [(0.05, 0.05), (0.9, 0.9)], ..Self::MIDDLE };

    const fn ramp(first: f64, last: f64, stretch: f64) -> Self {
        Self { levels: [(first, last); 2], effort: 1.0, stretch }
    }

    fn end(self, problem: &Problem) -> f64 {
        let (start, (earliest, latest)) = (problem.inputs.start, problem.end_bounds());
        (start + self.stretch * (problem.inputs.end - start)).max(earliest).min(latest)
    }

    /// The controls at `share` of the horizon, strictly within their bounds.
    pub fn controls(self, problem: &Problem, share: f64) -> Vec<f64> {
        let value = |control: usize| {
            let (baseline, (lower, upper)) =
                (problem.inputs.baseline[control], problem.bounds(control));
            let reach = baseline.abs().max(1.0);
            let low = if lower.is_finite() { lower } else { baseline - reach };
            let high = if upper.is_finite() { upper } else { baseline + reach };
            let ((first, last), rest) = (self.levels[control % 2], (baseline - low) / (high - low));
            let level = rest + self.effort * (first + share * (last - first) - rest);
            if low < high { low + level.clamp(0.002, 0.998) * (high - low) } else { low }
        };
        (0..problem.model.controls.len()).map(value).collect()
    }

    /// The model under this policy, on at least so many intervals. `None` if it blows up.
    pub fn simulated(self, problem: &Problem, intervals: usize) -> Option<Trajectory> {
        let (start, end) = (problem.inputs.start, self.end(problem));
        simulate(problem, end, intervals, &|time| {
            self.controls(problem, (time - start) / (end - start))
        })
    }

    /// States that go straight to their targets, or stay where they are, under this policy.
    pub fn straight(self, problem: &Problem, intervals: usize) -> Trajectory {
        let (start, end, initial) = (problem.inputs.start, self.end(problem), &problem.initial);
        let mut rises = vec![0.0; problem.states];
        let misses = problem.at_end(Order::Values, end, initial);
        for (k, condition) in problem.model.final_conditions.iter().enumerate() {
            let (lower, upper) = problem.miss_bounds(k);
            rises[condition.state] += misses[k + 1].clamp(lower, upper) - misses[k + 1];
        }
        let point = |share: f64| Point {
            time: (1.0 - share) * start + share * end,
            states: initial.iter().zip(&rises).map(|(x, rise)| x + share * rise).collect(),
            controls: self.controls(problem, share),
        };
        let piece = |k: usize| {
            let at = |share: f64| point((k as f64 + share) / intervals as f64);
            let Point { time: from, states: initial, .. } = at(0.0);
            Piece {
                phase: 0,
                from,
                initial,
                nodes: NODES.map(|share| Node::guessed(problem, at(share))),
            }
        };
        trajectory(problem, (0..intervals).map(piece).collect())
    }
}

/// The model under `controls` until `end`, on at least so many intervals. `None` if it blows up.
pub(super) fn simulate(
    problem: &Problem,
    end: f64,
    intervals: usize,
    controls: &dyn Fn(f64) -> Vec<f64>,
) -> Option<Trajectory> {
    let mut stepper = Stepper::new(problem);
    let (mut time, mut states) = (problem.inputs.start, problem.initial.clone());
    let longest = (end - time) / intervals as f64;
    let (mut length, mut pieces) = (longest, Vec::new());
    let mut sizes: Vec<f64> = states.iter().map(|x| x.abs()).collect();
    let ceiling = BLOWN_UP * sizes.iter().copied().fold(1.0, f64::max);
    while time < end {
        if pieces.len() == MAX_INTERVALS
            || length < 1e-10 * longest
            || sizes.iter().any(|size| *size > ceiling)
        {
            return None;
        }
        let to = if time + 1.2 * length >= end { end } else { time + length };
        let near = |time: f64| Point { time, states: states.clone(), controls: controls(time) };
        let whole = stepper.step((time, to), &states, near);
        let half = stepper.step((time, (time + to) / 2.0), &states, near);
        let error =
            whole.as_ref().zip(half).map(|(whole, half)| error(problem, whole, &half, &sizes));
        let (Some(piece), Some(error @ ..=TOLERANCE)) = (whole, error) else {
            length /= 2.0;
            continue;
        };
        (time, states) = (to, piece.last().point.states.clone());
        sizes.iter_mut().zip(&states).for_each(|(size, x)| *size = size.max(x.abs()));
        length = longest.min(length * (0.5 * TOLERANCE / error).powf(0.25).clamp(1.0, 4.0));
        pieces.push(piece);
    }
    Some(trajectory(problem, pieces)).filter(|guess| guess.cost(problem).is_finite())
}

/// How far a piece is, at its middle, from a step of half its length.
fn error(problem: &Problem, whole: &Piece, half: &Piece, sizes: &[f64]) -> f64 {
    let middle = whole.at(problem, 0.5).point.states;
    let (better, last) = (&half.last().point.states, &whole.last().point.states);
    let size = |k: usize| sizes[k].max(better[k].abs()).max(last[k].abs());
    let floor = 1e-9 * (0..sizes.len()).map(size).fold(f64::MIN_POSITIVE, f64::max);
    (0..sizes.len())
        .map(|k| {
            (middle[k] - better[k]).abs()
                / if problem.logarithmic[k] { LOGARITHM } else { size(k) + floor }
        })
        .fold(0.0, f64::max)
}

fn trajectory(problem: &Problem, mut pieces: Vec<Piece>) -> Trajectory {
    let (mut probe, own) = (problem.probe(), problem.model.controls.len());
    let first_side = problem.states + 1 + problem.model.constraints.len();
    for node in
        pieces.iter_mut().flat_map(|piece| &mut piece.nodes).filter(|_| own < problem.controls)
    {
        node.point.controls.truncate(own);
        let sides = &probe.values(&node.point)[first_side..];
        node.point.controls.extend(sides.chunks(2).map(|sides| sides[0].max(sides[1])));
    }
    let mode = |control: usize| if problem.switches(control) { Mode::Steps } else { Mode::Free };
    let times = [problem.inputs.start].into_iter().chain(pieces.iter().map(Piece::to)).collect();
    Trajectory {
        mesh: Mesh::single((0..problem.controls).map(mode).collect(), times),
        pieces,
        final_multipliers: vec![0.0; problem.functions.misses.len()],
    }
}
