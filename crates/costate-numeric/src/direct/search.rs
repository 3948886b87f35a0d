//! Several starts, each solved roughly, of which the distinct ones are taken to full accuracy.

use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;

use super::Effort;
use super::conditions::Stationarity;
use super::errors::Tolerances;
use super::feasibility::{self, Verdict};
use super::problem::Problem;
use super::refinement::{Refined, Solved, Solver};
use super::scales::Scales;
use super::starts;
use super::trajectory::Trajectory;
use super::transcription::Goal;
use crate::{Failure, SolveOptions};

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
    /// Whether J still depends on how kinks were rounded.
    pub rounded: bool,
}

/// Searches on the first of `problems`, and follows its best optimum through the others, which
/// differ less and less, until J settles. Gives the last problem that was solved.
pub(super) fn optimise<'m>(
    mut problems: impl Iterator<Item = Problem<'m>>,
    convex: bool,
    effort: Effort,
    options: &SolveOptions,
) -> Result<Option<(Problem<'m>, Optima)>, Failure> {
    let Some(mut problem) = problems.next() else { return Ok(None) };
    let guesses = starts::first_guesses(&problem, convex);
    let (floor, positive) =
        (&Scales::floor(&problem, &guesses), &starts::positive_states(&problem, &guesses));
    let (tolerances, interrupt) = (Tolerances::new(0.25 * options.tolerance), &options.interrupt);
    let (goal, allowance) = (Goal::Cost, &AtomicUsize::default());
    let solver =
        Solver { problem: &problem, goal, floor, positive, tolerances, interrupt, allowance };
    let Some(mut optima) = solver.search(&guesses, effort)? else { return Ok(None) };
    let allowance = &solver.new_allowance();
    for next in problems {
        optima.rounded = true;
        let solver =
            Solver { problem: &next, goal, floor, positive, tolerances, interrupt, allowance };
        let last = &optima.best.solved;
        let followed = solver.solve_on(&last.path.mesh, last).map(|solved| solver.refine(solved));
        let Some(best) = followed.filter(|best| solver.is_usable(best)) else { break };
        let gap = (best.solved.cost - last.cost).abs() / 2.0;
        (optima.best, problem) = (Refined { gap, ..best }, next);
        if gap <= 10.0 * options.tolerance * optima.best.solved.scales.cost {
            optima.rounded = false;
            break;
        }
    }
    interrupt.check()?;
    Ok(Some((problem, optima)))
}

impl Solver<'_> {
    /// The best local optimum that the guesses lead to, or `None` if they lead to none.
    fn search(&self, guesses: &[Trajectory], effort: Effort) -> Result<Option<Optima>, Failure> {
        let mut starts = guesses.len();
        let mut optima = self.optima_from(guesses);
        if optima.is_empty() && self.problem.has_conditions() {
            match feasibility::judge(self, guesses) {
                Verdict::Infeasible(diagnostic) => return Err(Failure::NoAnswer(diagnostic)),
                Verdict::Feasible(path) => optima = self.optima_from(&[path]),
                Verdict::Unknown => {}
            }
        }
        if optima.is_empty() && effort == Effort::Full {
            let finer = starts::second_guesses(self.problem);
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
            rounded: false,
        }))
    }

    /// The distinct optima that the guesses lead to, the best first.
    fn optima_from(&self, guesses: &[Trajectory]) -> Vec<Refined> {
        let rough = self.solve_from_each(guesses);
        let (believable, doubtful): (Vec<_>, Vec<_>) =
            rough.into_iter().partition(|solved| self.errors(solved).are_believable());
        let mut rough = if believable.is_empty() { doubtful } else { believable };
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
        let Refined { solved, errors, accurate, .. } = refined;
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
