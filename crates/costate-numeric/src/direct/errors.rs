//! Estimates of a solution's error in each interval, and the mesh that they ask for.

use super::mesh::Mode;
use super::problem::Problem;
use super::radau::NODES;
use super::scales::Scales;
use super::step::Stepper;
use super::trajectory::{Piece, Trajectory};

/// A singular control is not refined below this share of the horizon. What it can gain in an
/// interval falls with the cube of the length, so shorter ones only resolve the solver's noise.
const SHORTEST_SINGULAR: f64 = 0.012;

/// The errors allowed, each relative to its quantity's scale.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    pub cost: f64,
    pub states: f64,
    /// Of the controls and the costates.
    pub controls: f64,
    pub constraints: f64,
}

impl Tolerances {
    /// Those that go with a relative error of `cost` in J, which is quadratic in most others.
    pub fn new(cost: f64) -> Self {
        let root = cost.sqrt();
        Self { cost, states: 0.03 * root, controls: 2.0 * root, constraints: 0.01 * root }
    }
}

/// The errors in one interval, each relative to its quantity's scale.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LocalErrors {
    /// The change in J from integrating the interval again, in two halves.
    pub cost: f64,
    pub states: f64,
    /// The jumps of the controls that should be continuous, where the interval starts.
    pub controls: f64,
    /// The jumps of the costates, where the interval ends.
    pub costates: f64,
    /// The breach of path constraints between the nodes.
    pub constraints: f64,
}

pub(super) struct Errors {
    pub intervals: Vec<LocalErrors>,
    /// Each interval's share of the horizon.
    shares: Vec<f64>,
}

impl Errors {
    pub fn estimate(problem: &Problem, path: &Trajectory, scales: &Scales) -> Self {
        let mut stepper = Stepper::new(problem);
        let peak =
            |k: usize| path.nodes().map(|node| node.point.states[k]).fold(f64::MIN, f64::max);
        let peaks: Vec<f64> = (0..problem.states).map(peak).collect();
        let mut intervals: Vec<LocalErrors> = path
            .pieces
            .iter()
            .map(|piece| {
                let (cost, states) = integrate_again(problem, &mut stepper, piece, scales, &peaks)
                    .unwrap_or((1.0, 1.0));
                let (constraints, gain) = breach(problem, path, piece, scales);
                LocalErrors { cost: cost + gain, states, constraints, ..LocalErrors::default() }
            })
            .collect();
        add_control_errors(problem, path, scales, &mut intervals);
        add_costate_errors(problem, path, scales, &mut intervals);
        let shares = path.pieces.iter().map(|piece| piece.length() / path.duration()).collect();
        Self { intervals, shares }
    }

    /// The estimated relative error in J.
    pub fn cost(&self) -> f64 {
        let locals = self.intervals.iter().zip(&self.shares);
        locals.map(|(local, share)| local.cost + 0.1 * share * local.controls.powi(2)).sum()
    }

    /// Whether the solution is the model's at all, rather than an artefact of its mesh.
    pub fn are_believable(&self) -> bool {
        self.states() <= 0.1 && self.cost() <= 0.05
    }

    /// The largest relative error in a state.
    pub fn states(&self) -> f64 {
        self.intervals.iter().map(|local| local.states).fold(0.0, f64::max)
    }

    /// Into how many parts to cut each interval, by the order of each error. Errors are let off
    /// by up to a factor of `leeway`.
    pub fn parts(&self, allowed: Tolerances, leeway: f64) -> Vec<usize> {
        let budget = allowed.cost / self.intervals.len() as f64;
        let cost_matters = self.cost() > leeway * allowed.cost;
        let parts = |(local, share): (&LocalErrors, &f64)| {
            // A true jump stays however short its interval, but it ceases to matter.
            let jump = local.controls.max(local.costates) * (share / 1e-3).min(1.0);
            let excesses = [
                (if cost_matters { local.cost / budget } else { 0.0 }, 4.0),
                (local.states / allowed.states, 4.0),
                (jump / allowed.controls, 2.0),
                (local.constraints / allowed.constraints, 3.0),
            ];
            let wanted = excesses.into_iter().filter(|(excess, _)| *excess > leeway);
            wanted
                .map(|(excess, order)| (2.0 * excess).powf(1.0 / order).ceil().min(6.0) as usize)
                .max()
                .unwrap_or(1)
        };
        let mut parts: Vec<usize> = self.intervals.iter().zip(&self.shares).map(parts).collect();
        // A few that are left lie at corners, where the order is lower, and are cheap to cut more.
        if 10 * parts.iter().filter(|&&count| count > 1).count() < parts.len() {
            parts.iter_mut().filter(|count| **count > 1).for_each(|count| *count *= 2);
        }
        parts
    }
}

/// The errors in J and in the states, against two steps of half the length.
fn integrate_again(
    problem: &Problem,
    stepper: &mut Stepper,
    piece: &Piece,
    scales: &Scales,
    peaks: &[f64],
) -> Option<(f64, f64)> {
    if piece.length() <= 0.0 {
        return Some((0.0, 0.0));
    }
    let near = |time: f64| piece.at(problem, (time - piece.from) / piece.length()).point;
    let middle = piece.from + piece.length() / 2.0;
    let first = stepper.step((piece.from, middle), &piece.initial, near)?;
    let second = stepper.step((middle, piece.to()), &first.last().point.states, near)?;

    let gaps = |half: &Piece| -> Vec<f64> {
        let better = &half.last().point;
        better
            .states
            .iter()
            .zip(near(better.time).states)
            .map(|(better, own)| better - own)
            .collect()
    };
    let (at_middle, at_end) = (gaps(&first), gaps(&second));
    // A logarithm matters as far as its state is large, or J depends on it.
    let weight = |k: usize| match piece.last() {
        node if problem.logarithmic[k] => ((node.point.states[k] - peaks[k]).exp()
            + node.costates[k].abs() / scales.cost)
            .clamp(1e-3, 1.0),
        _ => 1.0 / scales.states[k],
    };
    let states = (0..problem.states)
        .map(|k| at_middle[k].abs().max(at_end[k].abs()) * weight(k))
        .fold(0.0, f64::max);
    let later: f64 =
        at_end.iter().zip(&piece.last().costates).map(|(gap, costate)| gap * costate).sum();
    let cost = (stepper.cost(&first) + stepper.cost(&second) - stepper.cost(piece) + later).abs();
    cost.is_finite().then_some((cost / scales.cost, states))
}

/// The largest breach of a path constraint between the nodes, and what it may gain in J.
fn breach(problem: &Problem, path: &Trajectory, piece: &Piece, scales: &Scales) -> (f64, f64) {
    if problem.constraints() == 0 {
        return (0.0, 0.0);
    }
    let (mut probe, mut largest, mut gain) = (problem.probe(), 0.0f64, 0.0);
    let shares = [0.0, NODES[0] / 2.0, (NODES[0] + NODES[1]) / 2.0, (NODES[1] + NODES[2]) / 2.0];
    for share in shares {
        let node = piece.at(problem, share);
        let values = &probe.values(&node.point)[problem.states + 1..];
        for (k, value) in values.iter().enumerate() {
            if !path.mesh.phases[piece.phase].averages(problem, k) {
                if k < problem.model.constraints.len() {
                    largest = largest.max(value / scales.constraints[k]);
                }
                gain += 0.1 * value.max(0.0) * node.multipliers[k].abs() * piece.length();
            }
        }
    }
    (largest, gain / scales.cost)
}

/// A free control's error shows in how far its polynomial misses the one before, and a
/// piecewise linear one's in its change of slope.
fn add_control_errors(
    problem: &Problem,
    path: &Trajectory,
    scales: &Scales,
    errors: &mut [LocalErrors],
) {
    let shortest = SHORTEST_SINGULAR * path.duration();
    for (k, pair) in path.pieces.windows(2).enumerate() {
        let (before, after) = (&pair[0], &pair[1]);
        let (first, entry) =
            (before.at(problem, 0.0).point.controls, after.at(problem, 0.0).point.controls);
        for (c, scale) in scales.controls[..problem.model.controls.len()].iter().enumerate() {
            let (exit, last) = (before.last().point.controls[c], after.last().point.controls[c]);
            let (own, next) = match path.modes(after)[c] {
                Mode::Lower | Mode::Upper | Mode::Steps => continue,
                _ if before.phase != after.phase => continue,
                Mode::Boundary(constraint) if problem.steers(constraint, c) => {
                    (0.0, entry[c] - exit)
                }
                Mode::Free => (0.25 * (entry[c] - exit), entry[c] - exit),
                Mode::Singular | Mode::Boundary(_) => {
                    let (p, q) = (before.length(), after.length());
                    let curvature = 2.0 * ((last - exit) / q - (exit - first[c]) / p) / (p + q);
                    let error = |length: f64| {
                        if length > shortest { curvature * length * length / 4.0 } else { 0.0 }
                    };
                    (error(p), error(q))
                }
            };
            for (local, error) in errors[k..].iter_mut().zip([own, next]) {
                local.controls = local.controls.max(error.abs() / scale);
            }
        }
    }
}

/// A costate's polynomial is most accurate where its interval starts, so its jump at the end is its
/// error. Where a constraint on the states is active, costates jump in earnest.
fn add_costate_errors(
    problem: &Problem,
    path: &Trajectory,
    scales: &Scales,
    errors: &mut [LocalErrors],
) {
    let largest = path.largest(|node| &node.costates);
    let sizes: Vec<f64> = largest
        .iter()
        .zip(&scales.states)
        .map(|(own, state)| own.max(1e-4 * scales.cost / state))
        .collect();
    for (k, (piece, local)) in path.pieces.iter().zip(errors).enumerate() {
        if !piece.has_costate_jumps(problem, scales) {
            let jumps = path.costates_after(problem, k).into_iter().zip(&piece.last().costates);
            local.costates = jumps
                .zip(&sizes)
                .map(|((next, own), size)| (next - own).abs() / size)
                .fold(0.0, f64::max);
        }
    }
}
