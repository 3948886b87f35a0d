//! Solving on one mesh, and then on finer ones until the errors are small.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::conditions;
use super::errors::{Errors, Tolerances};
use super::guess;
use super::interior_point::{self, Settings};
use super::mesh::Mesh;
use super::problem::Problem;
use super::radau::STAGES;
use super::scales::Scales;
use super::trajectory::Trajectory;
use super::transcription::{Goal, Plan};
use crate::Interrupt;

/// The most unknowns in one program.
const MAX_UNKNOWNS: usize = 60_000;

const MAX_INTERVALS: usize = 2000;
/// The iterations times unknowns that one solution may take, for each state and control.
const WORK_PER_VARIABLE: usize = 150_000;

const MAX_REFINEMENTS: usize = 12;
const MAX_RESTARTS: usize = 2;

/// How far below zero a positive state may go, as a share of its scale, in a rough and in an
/// accurate solution. Negative populations are how a mesh gets exploited.
const NEAR_FENCE: f64 = 1e-6;
const FAR_FENCE: f64 = 1e-3;

/// From a first guess, on a coarse mesh.
const ROUGH: Settings = Settings {
    warm: false,
    adaptive: true,
    penalty: false,
    barrier: 1e-2,
    tolerance: 1e-5,
    max_iterations: 200,
};

const WARM: Settings =
    Settings { warm: true, barrier: 1e-6, tolerance: 1e-9, max_iterations: 80, ..ROUGH };

/// From a solution on another mesh, each if the one before fails.
const FINE: [Settings; 3] = [
    WARM,
    Settings { penalty: true, ..WARM },
    Settings { warm: false, adaptive: false, barrier: 1e-3, max_iterations: 250, ..WARM },
];

/// The solution of a program, and the work that led to it.
#[derive(Clone)]
pub(super) struct Solved {
    pub path: Trajectory,
    pub scales: Scales,
    pub cost: f64,
    /// Whether it was solved to the full tolerance, and against a scale that fits its cost.
    pub sharp: bool,
    pub iterations: usize,
    pub meshes: usize,
}

/// A solution on the last mesh.
pub(super) struct Refined {
    pub solved: Solved,
    pub errors: Errors,
    /// Whether every error is within its tolerance.
    pub accurate: bool,
    /// What J may lose by steps in place of exact arcs, or by rounded kinks.
    pub gap: f64,
}

impl Refined {
    /// Whether it is accurate, and no control is left as steps.
    pub fn is_exact(&self) -> bool {
        self.accurate && !self.solved.path.mesh.has_steps()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Solver<'a> {
    pub problem: &'a Problem<'a>,
    pub goal: Goal,
    pub floor: &'a Scales,
    /// The states that cannot turn negative.
    pub positive: &'a [bool],
    pub tolerances: Tolerances,
    pub interrupt: &'a Interrupt,
    /// The work that is left, in iterations times unknowns. No two threads draw on the same one.
    pub allowance: &'a AtomicUsize,
}

impl Solver<'_> {
    /// The rough solutions that the guesses lead to. If the first leads to one, the others are
    /// given up sooner.
    pub fn solve_from_each(&self, guesses: &[Trajectory]) -> Vec<Solved> {
        let Some((first, others)) = guesses.split_first() else { return Vec::new() };
        let first = Solver { allowance: &self.new_allowance(), ..*self }.solve_from(first, ROUGH);
        let patience = first
            .as_ref()
            .map_or(ROUGH.max_iterations, |first| (2 * first.iterations).clamp(50, 100));
        let settings = Settings { max_iterations: patience, ..ROUGH };
        let alone = |guess| {
            Solver { allowance: &self.new_allowance(), ..*self }.solve_from(guess, settings)
        };
        let others: Vec<Solved> = others.par_iter().filter_map(alone).collect();
        first.into_iter().chain(others).collect()
    }

    /// Solves roughly, on the mesh of a first guess. If the optimum only exploits that mesh, it
    /// starts again from a simulation of the controls that were found.
    fn solve_from(&self, guess: &Trajectory, settings: Settings) -> Option<Solved> {
        let roughly = |guess: &Trajectory| {
            self.solve(&guess.mesh, guess, &self.floor.raised_to(self.problem, guess), settings)
        };
        let mut solved = roughly(guess)?;
        for _ in 0..MAX_RESTARTS {
            if self.errors(&solved).are_believable() {
                break;
            }
            let path = &solved.path;
            let controls = |time: f64| path.at(self.problem, time, time).point.controls;
            let again = guess::simulate(
                self.problem,
                path.last().point.time,
                3 * path.pieces.len() / 2,
                &controls,
            );
            let Some(better) = again.as_ref().and_then(roughly) else { break };
            solved = Solved { iterations: solved.iterations + better.iterations, ..better };
        }
        Some(solved)
    }

    /// Solves accurately on `mesh`, from a solution on another.
    pub fn solve_on(&self, mesh: &Mesh, near: &Solved) -> Option<Solved> {
        let attempt = |settings: Settings| {
            // Only steps change so much between meshes that a rising barrier helps.
            let adaptive = settings.adaptive && mesh.has_steps();
            let tolerance = (0.1 * self.tolerances.cost).clamp(1e-11, settings.tolerance);
            self.solve(mesh, &near.path, &near.scales, Settings { tolerance, adaptive, ..settings })
        };
        let solved = FINE.into_iter().find_map(attempt)?;
        Some(Solved {
            iterations: near.iterations + solved.iterations,
            meshes: near.meshes + 1,
            ..solved
        })
    }

    fn solve(
        &self,
        mesh: &Mesh,
        guess: &Trajectory,
        scales: &Scales,
        settings: Settings,
    ) -> Option<Solved> {
        let Self { problem, goal, .. } = *self;
        let unknowns = STAGES * mesh.intervals() * (problem.states + problem.controls);
        if unknowns > MAX_UNKNOWNS
            || mesh.intervals() > MAX_INTERVALS
            || self.interrupt.check().is_err()
        {
            return None;
        }
        let fence = if settings.tolerance < ROUGH.tolerance { -FAR_FENCE } else { -NEAR_FENCE };
        let fences = &self
            .positive
            .iter()
            .map(|&positive| if positive { fence } else { f64::NEG_INFINITY })
            .collect::<Vec<_>>();
        let (program, layout) = Plan { problem, goal, mesh, guess, scales, fences }.transcribe();
        let max_iterations = settings.max_iterations.min(self.allowance.load(Relaxed) / unknowns);
        let outcome = interior_point::minimize(
            program,
            Settings { max_iterations, ..settings },
            self.interrupt,
        );
        let spent = outcome.iterations * unknowns;
        self.allowance.store(self.allowance.load(Relaxed).saturating_sub(spent), Relaxed);
        let mut path = outcome.solved.then(|| layout.read(problem, mesh, &outcome))?;
        path.unwind(problem);
        if goal == Goal::Cost {
            conditions::polish(problem, &mut path, scales);
        }
        let (assumed, scales, cost) =
            (scales.cost, self.floor.raised_to(problem, &path), path.cost(problem));
        let sharp = settings.tolerance < ROUGH.tolerance && assumed < 10.0 * scales.cost;
        cost.is_finite().then_some(Solved {
            path,
            scales,
            cost,
            sharp,
            iterations: outcome.iterations,
            meshes: 1,
        })
    }

    /// The work allowed for taking one solution to full accuracy.
    pub fn new_allowance(&self) -> AtomicUsize {
        let digits = (1e-7 / self.tolerances.cost).log10().max(1.0);
        AtomicUsize::new(
            digits as usize
                * WORK_PER_VARIABLE
                * (self.problem.states + self.problem.controls).max(8),
        )
    }

    pub fn errors(&self, solved: &Solved) -> Errors {
        Errors::estimate(self.problem, &solved.path, &solved.scales)
    }

    /// Cuts the intervals whose errors are too large and solves again, for as long as it helps.
    pub fn refine(&self, mut solved: Solved) -> Refined {
        let mut round = 0;
        loop {
            let errors = self.errors(&solved);
            let accurate =
                solved.sharp && errors.parts(self.tolerances, 2.0).iter().all(|&parts| parts == 1);
            let finer = (!accurate && round < MAX_REFINEMENTS)
                .then(|| solved.path.mesh.split(&errors.parts(self.tolerances, 1.0)))
                .and_then(|mesh| self.solve_on(&mesh, &solved));
            match finer {
                Some(finer) => (solved, round) = (finer, round + 1),
                None => return Refined { solved, errors, accurate, gap: 0.0 },
            }
        }
    }
}
