//! Several starts, each solved roughly, of which the distinct ones are taken to full accuracy.

use rayon::prelude::*;

use super::conditions::Stationarity;
use super::feasibility::{self, Verdict};
use super::guess::POLICIES;
use super::problem::{Point, Problem};
use super::refinement::{Refined, Solved, Solver};
use super::scales::Scales;
use super::trajectory::Trajectory;
use crate::Failure;

/// The least intervals of a first guess, and of a second if no first one leads anywhere.
const INTERVALS: [usize; 2] = [12, 48];

/// The most distinct rough solutions that are refined.
const MAX_CANDIDATES: usize = 3;

/// Solutions whose costs are closer than this share of the cost's scale are one optimum.
const SAME_COST: f64 = 1e-5;

/// A residual past which a control is running off, as an impulse does, rather than settling.
const NOT_STATIONARY: f64 = 0.3;

/// The local optima that were found, the best first.
pub(super) struct Optima {
    pub best: Refined,
    pub other_costs: Vec<f64>,
    pub starts: usize,
}

/// A guess for each policy that can be simulated, and a straight one if that may do better. One
/// policy is enough for a convex problem.
pub(super) fn first_guesses(problem: &Problem, convex: bool) -> Vec<Trajectory> {
    let alternating = if problem.model.controls.len() > 1 { 0 } else { 2 };
    let policies = &POLICIES[..if convex { 1 } else { POLICIES.len() - alternating }];
    let mut guesses: Vec<Trajectory> =
        policies.par_iter().filter_map(|policy| policy.simulated(problem, INTERVALS[0])).collect();
    if guesses.len() < policies.len() || !problem.functions.misses.is_empty() {
        guesses.push(policies[0].straight(problem, 2 * INTERVALS[0]));
    }
    guesses
}

/// The states that would not fall if they were zero, at any point of a guess, with the controls at
/// their extremes and the states that can turn negative of either sign.
pub(super) fn positive_states(problem: &Problem, guesses: &[Trajectory]) -> Vec<bool> {
    let (mut probe, inputs) = (problem.probe(), problem.inputs);
    let mut positive: Vec<bool> = inputs.initial.iter().map(|x| *x >= 0.0).collect();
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

impl Solver<'_> {
    /// The best local optimum that the guesses lead to, or `None` if they lead to none.
    pub fn search(&self, guesses: &[Trajectory]) -> Result<Option<Optima>, Failure> {
        let mut starts = guesses.len();
        let mut optima = self.optima_from(guesses);
        if optima.is_empty() && self.problem.has_conditions() {
            match feasibility::judge(self, guesses) {
                Verdict::Infeasible(diagnostic) => return Err(Failure::NoAnswer(diagnostic)),
                Verdict::Feasible(path) => optima = self.optima_from(&[path]),
                Verdict::Unknown => {}
            }
        }
        if optima.is_empty() {
            let simulated = POLICIES[..2]
                .iter()
                .filter_map(|policy| policy.simulated(self.problem, INTERVALS[1]));
            let straight =
                POLICIES[..2].iter().map(|policy| policy.straight(self.problem, INTERVALS[1]));
            let finer: Vec<Trajectory> = simulated.chain(straight).collect();
            starts += finer.len();
            let (floor, positive) =
                (&Scales::floor(self.problem, &finer), &vec![false; self.problem.states]);
            optima = Solver { floor, positive, ..*self }.optima_from(&finer);
        }
        self.interrupt.check()?;
        let mut optima = optima.into_iter();
        Ok(optima.next().map(|best| Optima {
            best,
            other_costs: optima.map(|other| other.solved.cost).collect(),
            starts,
        }))
    }

    /// The distinct optima that the guesses lead to, the best first.
    fn optima_from(&self, guesses: &[Trajectory]) -> Vec<Refined> {
        let mut rough: Vec<Solved> =
            guesses.par_iter().filter_map(|guess| self.solve_from(guess)).collect();
        rough.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut groups: Vec<Vec<Solved>> = Vec::new();
        for solved in rough {
            match groups.iter_mut().find(|group| self.are_alike(&group[0], &solved)) {
                Some(group) => group.push(solved),
                None => groups.push(vec![solved]),
            }
        }
        groups.truncate(MAX_CANDIDATES);
        let finish = |group: Vec<Solved>| {
            group
                .into_iter()
                .take(2)
                .map(|rough| self.finish(rough))
                .find(|refined| self.is_usable(refined))
        };
        let mut optima: Vec<Refined> = groups.into_par_iter().filter_map(finish).collect();
        optima.sort_by(|a, b| a.solved.cost.total_cmp(&b.solved.cost));
        optima.dedup_by(|later, kept| {
            let same = later.solved.cost - kept.solved.cost <= SAME_COST * kept.solved.scales.cost;
            if same && later.is_exact() && !kept.is_exact() {
                std::mem::swap(later, kept);
            }
            same
        });
        optima
    }

    /// Whether J and the states can be trusted, even if the controls are known less well.
    fn is_usable(&self, refined: &Refined) -> bool {
        let Refined { solved, errors, accurate } = refined;
        let close = errors.cost() <= 100.0 * self.tolerances.cost
            && errors.states() <= 100.0 * self.tolerances.states;
        let stationary = Stationarity::new(self.problem, &solved.path, &solved.scales).everywhere()
            <= NOT_STATIONARY;
        (*accurate || (solved.sharp && close)) && stationary
    }

    /// Whether two rough solutions have about the same cost, or about the same controls.
    fn are_alike(&self, a: &Solved, b: &Solved) -> bool {
        const SAMPLES: usize = 50;
        let controls = |solved: &Solved, sample: usize| {
            let time = self.problem.inputs.start
                + solved.path.duration() * (sample as f64 + 0.5) / SAMPLES as f64;
            solved.path.at(self.problem, time, time).point.controls
        };
        let mut gaps = vec![0.0; self.problem.controls];
        for sample in 0..SAMPLES {
            let pairs = controls(a, sample).into_iter().zip(controls(b, sample));
            gaps.iter_mut()
                .zip(pairs)
                .for_each(|(gap, (a, b))| *gap += (a - b).abs() / SAMPLES as f64);
        }
        let near = gaps.iter().zip(&a.scales.controls).all(|(gap, scale)| *gap <= 0.05 * scale);
        let as_long = (a.path.duration() - b.path.duration()).abs() <= 0.05 * a.path.duration();
        (near && as_long) || (a.cost - b.cost).abs() <= 10.0 * SAME_COST * a.scales.cost
    }
}
