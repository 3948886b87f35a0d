//! Which first guesses the search starts from.

use rayon::prelude::*;

use super::conditions::Breaches;
use super::guess::Policy;
use super::problem::{Point, Problem};
use super::scales::Scales;
use super::trajectory::Trajectory;

/// The least intervals of a first guess.
const INTERVALS: usize = 12;

/// The efforts among which each policy's best is chosen.
const EFFORTS: [f64; 6] = [1.0, 0.55, 0.25, 0.1, 0.03, 0.01];

/// A breach of less than this share of its condition's scale does not count against a guess.
const SLIGHT: f64 = 1e-2;

/// The guesses, the most promising first. One is enough for a convex problem.
pub(super) fn first_guesses(problem: &Problem, convex: bool) -> Vec<Trajectory> {
    let mut policies = vec![Policy::HIGH, Policy::EARLY, Policy::LATE];
    let inputs = problem.inputs;
    if inputs.baseline.iter().zip(&inputs.lower).any(|(baseline, lower)| baseline > lower) {
        policies.push(Policy::LOW);
    }
    if problem.model.controls.len() > 1 {
        policies.extend([Policy::EVEN, Policy::ODD]);
    }
    let straight = Policy::MIDDLE.straight(problem, 2 * INTERVALS);
    let plain =
        if convex { Policy::MIDDLE } else { Policy::BASELINE }.simulated(problem, INTERVALS);
    let goes_straight = plain.is_none() || !problem.functions.misses.is_empty();
    let reference = plain.as_ref().unwrap_or(&straight);
    let scales =
        Scales::floor(problem, std::slice::from_ref(reference)).raised_to(problem, reference);
    let tuned =
        policies.par_iter().filter(|_| !convex).map(|policy| tuned(problem, *policy, &scales));
    let mut guesses: Vec<Trajectory> =
        tuned.collect::<Vec<_>>().into_iter().chain([plain]).flatten().collect();
    // Acting at full strength may be a valley of its own, even where a little action is not.
    let full = Policy::HIGH.simulated(problem, INTERVALS).filter(|_| !convex);
    guesses.extend(
        full.filter(|full| guesses.iter().all(|guess| guess.cost(problem) != full.cost(problem))),
    );
    guesses.sort_by(|a, b| {
        merit(problem, a, &scales)
            .partial_cmp(&merit(problem, b, &scales))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    guesses.extend(goes_straight.then_some(straight));
    guesses
}

/// Guesses on finer meshes, for when no first one leads anywhere.
pub(super) fn second_guesses(problem: &Problem) -> Vec<Trajectory> {
    let both = |policy: Policy| {
        [policy.simulated(problem, 4 * INTERVALS), Some(policy.straight(problem, 4 * INTERVALS))]
    };
    [Policy::MIDDLE, Policy::BASELINE].into_iter().flat_map(both).flatten().collect()
}

/// How far a guess is from feasible, and then its cost.
fn merit(problem: &Problem, guess: &Trajectory, scales: &Scales) -> (f64, f64) {
    let breaches = Breaches::new(problem, scales, guess.nodes().map(|node| node.point.clone()));
    (breaches.largest().max(SLIGHT), guess.cost(problem))
}

/// The policy at the effort past which less effort does worse.
fn tuned(problem: &Problem, policy: Policy, scales: &Scales) -> Option<Trajectory> {
    let mut best: Option<Trajectory> = None;
    for effort in EFFORTS {
        let guess = Policy { effort, ..policy }.simulated(problem, INTERVALS);
        let improves = |best: &Trajectory| {
            guess
                .as_ref()
                .is_some_and(|guess| merit(problem, guess, scales) < merit(problem, best, scales))
        };
        if !best.as_ref().is_none_or(improves) {
            break;
        }
        best = guess;
    }
    best
}

/// The states that would not fall if they were zero, at any point of a guess, with the controls at
/// their extremes and the states that can turn negative of either sign.
pub(super) fn positive_states(problem: &Problem, guesses: &[Trajectory]) -> Vec<bool> {
    let (mut probe, inputs) = (problem.probe(), problem.inputs);
    let mut positive: Vec<bool> = problem
        .initial
        .iter()
        .zip(&problem.logarithmic)
        .map(|(x, log)| *x >= 0.0 && !log)
        .collect();
    let points: Vec<&Point> = guesses
        .iter()
        .flat_map(|guess| guess.pieces.iter().step_by(4))
        .map(|piece| &piece.last().point)
        .collect();
    loop {
        let mut falls = |state: usize, point: &Point, extreme: &[f64], sign: f64| {
            let signed = |(x, positive): (&f64, &bool)| {
                if *positive { x.abs() } else { sign * (1.0 + x.abs()) }
            };
            let mut states: Vec<f64> = point.states.iter().zip(&positive).map(signed).collect();
            states[state] = 0.0;
            let controls = extreme.iter().map(|u| u.clamp(-1e9, 1e9)).collect();
            probe.values(&Point { time: point.time, states, controls })[state] < 0.0
        };
        let trials = [
            (&inputs.lower, 1.0),
            (&inputs.lower, -1.0),
            (&inputs.upper, 1.0),
            (&inputs.upper, -1.0),
        ];
        let fallen = (0..problem.states).filter(|&state| positive[state]).find(|&state| {
            points.iter().any(|point| {
                trials.iter().any(|(extreme, sign)| falls(state, point, extreme, *sign))
            })
        });
        match fallen {
            Some(state) => positive[state] = false,
            None => return positive,
        }
    }
}
