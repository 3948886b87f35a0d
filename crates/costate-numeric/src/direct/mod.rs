//! The direct method: collocation turns the problem into a sparse nonlinear program.
//!
//! `search` solves it roughly from several `starts`. `refinement` then cuts the
//! intervals whose `errors` are large, and `switching` gives controls that enter linearly their
//! exact arcs. `transcription` builds each `program`, and `interior_point` solves it. If nothing
//! is found, `feasibility` looks for the condition that is to blame.

mod answer;
mod conditions;
mod convexity;
mod errors;
mod feasibility;
mod formulation;
mod functions;
mod guess;
mod interior_point;
mod kernel;
mod mesh;
mod problem;
mod program;
mod radau;
mod refinement;
mod scales;
mod search;
mod singular;
mod starts;
mod step;
mod structure;
mod switching;
mod trajectory;
mod transcription;

use costate_model::{Diagnostic, Model};

pub(crate) use self::convexity::is_global;

use self::conditions::{Breaches, HamiltonianResiduals, Stationarity};
use self::convexity::Convexity;
use self::formulation::BANDS;
use self::problem::{Point, Problem};
use self::refinement::Refined;
use self::scales::Scales;
use self::search::Optima;
use crate::path::evenly;
use crate::simulate::{check_points, short};
use crate::solve::objective_of;
use crate::{
    Baseline, Evidence, Failure, Inputs, Method, Path, SimulateOptions, Simulator, Solution,
    SolveOptions, Stop,
};

/// The most states and controls together. The work grows with the cube of their number.
const MAX_VARIABLES: usize = 100;

/// How far integrating again may stray, as a share of each quantity's scale.
const REPLAY_TOLERANCE: f64 = 1e-3;

/// How long the method goes on if its first guesses lead nowhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// It gives up.
    Brief,
    /// It tries finer guesses, and the problem posed in another way.
    Full,
}

/// Solves a model's optimal control problem by collocation.
pub(crate) fn solve(
    model: &Model,
    inputs: &Inputs,
    options: &SolveOptions,
    effort: Effort,
) -> Result<Solution, Failure> {
    options.check_tolerance()?;
    check_points(options.points)?;
    let variables = model.states.len() + model.controls.len();
    if variables > MAX_VARIABLES {
        let message = format!(
            "{variables} states and controls are past the direct method's limit of {MAX_VARIABLES}"
        );
        return Err(Diagnostic::error(message).into());
    }
    let problem = Problem::new(model, objective_of(model)?, inputs);
    feasibility::check_start(&problem).map_err(Failure::NoAnswer)?;
    let convex = Convexity::of(model, inputs, &problem.functions)
        .is_some_and(|shape| shape.is_unconditional());
    let guesses = starts::first_guesses(&problem, convex);
    let positive = starts::positive_states(&problem, &guesses);
    let (none, wide) =
        (vec![None; problem.states], formulation::logarithms(&problem, &guesses, &positive));
    let choices = match wide {
        _ if convex || wide == none => vec![none],
        _ if formulation::can_rebound(&problem, &wide) => vec![wide, none],
        _ => vec![none, wide],
    };
    for logarithms in choices.into_iter().take(if effort == Effort::Brief { 1 } else { 2 }) {
        let pose = |band: f64| problem.reposed(&logarithms, band, &guesses[0]);
        let bands = &BANDS[..if problem.has_kinks() { BANDS.len() } else { 1 }];
        if let Some((posed, optima)) =
            search::optimise(bands.iter().copied().map(pose), convex, effort, options)?
        {
            return checked(&posed, &optima, options);
        }
    }
    Err(no_convergence(&problem))
}

/// The best optimum, with the checks that do not rest on collocation.
fn checked(
    problem: &Problem,
    optima: &Optima,
    options: &SolveOptions,
) -> Result<Solution, Failure> {
    let (model, inputs) = (problem.model, problem.inputs);
    let (mut solution, scales) = (solution(problem, optima), &optima.best.solved.scales);
    let simulator = Simulator::new(model);
    integrate_again(problem, scales, &simulator, options, &mut solution)?;
    solution.baseline = baseline(problem, scales, &simulator, options, &mut solution)?;
    solution.evidence.singular = singular::checks(model, inputs, &solution);
    if let Some(count) = options.points {
        solution.path = resampled(&solution.path, count);
    }
    Ok(solution)
}

/// Checks a solution with an integrator that shares nothing with collocation.
fn integrate_again(
    problem: &Problem,
    scales: &Scales,
    simulator: &Simulator,
    options: &SolveOptions,
    solution: &mut Solution,
) -> Result<(), Failure> {
    let settings = SimulateOptions {
        resolution: f64::INFINITY,
        interrupt: options.interrupt.clone(),
        ..<_>::default()
    };
    let replay = simulator.replay(problem.inputs, &solution.path, &settings).ok();
    options.interrupt.check()?;
    let evidence = &mut solution.evidence;
    evidence.replayed_objective = replay.as_ref().and_then(|run| run.objective);
    if let Some(again) = evidence.replayed_objective.filter(|_| evidence.stop == Stop::Rounded) {
        evidence.objective_error =
            evidence.objective_error.map(|error| error.max((again - solution.objective).abs()));
        solution.objective = again;
    }
    let agrees = evidence
        .replayed_objective
        .is_some_and(|again| (again - solution.objective).abs() <= REPLAY_TOLERANCE * scales.cost);
    let replayed = replay
        .filter(|_| agrees)
        .map(|run| Breaches::new(problem, scales, points(problem, &run.path)));
    let breaches =
        replayed.filter(|breaches| breaches.largest() <= REPLAY_TOLERANCE).unwrap_or_else(|| {
            if evidence.stop != Stop::Rounded {
                evidence.stop = Stop::Sensitive;
            }
            Breaches::new(problem, scales, points(problem, &solution.path))
        });
    (evidence.final_residual, evidence.constraint_residual) =
        (breaches.of_finals(), breaches.of_constraints());
    Ok(())
}

/// The model without control over the solution's horizon, which must not be a better answer.
fn baseline(
    problem: &Problem,
    scales: &Scales,
    simulator: &Simulator,
    options: &SolveOptions,
    solution: &mut Solution,
) -> Result<Option<Baseline>, Failure> {
    let inputs = Inputs { end: solution.end_time(), ..problem.inputs.clone() };
    let Some(mut baseline) = Baseline::of(simulator, &inputs, options.points, &options.interrupt)?
    else {
        return Ok(None);
    };
    baseline.feasible =
        Breaches::new(problem, scales, points(problem, &baseline.path)).largest() <= 1e-9;
    let allowed = inputs
        .baseline
        .iter()
        .enumerate()
        .all(|(control, &rest)| problem.clamp(control, rest) == rest);
    let excess = problem.sign * (solution.objective - baseline.objective);
    if baseline.feasible && allowed && excess > 10.0 * options.tolerance * scales.cost {
        let (found, none) = (short(solution.objective), short(baseline.objective));
        let message = format!(
            "the direct method's best control has J = {found}, which is worse than none (J = {none})"
        );
        return Err(Failure::NoAnswer(Diagnostic::error(message)));
    }
    if baseline.feasible && allowed && excess > 0.0 {
        solution.objective = baseline.objective;
    }
    Ok(Some(baseline))
}

fn no_convergence(problem: &Problem) -> Failure {
    let mut diagnostic = Diagnostic::error("the direct method did not converge from any start");
    let is_unbounded = |&control: &usize| {
        problem.bounds(control).0.is_infinite() || problem.bounds(control).1.is_infinite()
    };
    if let Some(control) =
        (0..problem.model.controls.len()).filter(is_unbounded).max_by_key(|&c| problem.switches(c))
    {
        let control = &problem.model.controls[control];
        let hint = format!(
            "J may have no optimum while `{}` is unbounded: give it a `min` and a `max`",
            control.symbol
        );
        diagnostic = diagnostic.at(&problem.model.file, control.span).hint(hint);
    } else if problem.end_bounds().1.is_infinite() {
        diagnostic = diagnostic.hint("J may improve for ever: give the final time a `max`");
    }
    Failure::NoAnswer(diagnostic.hint("`costate simulate` shows whether the model itself blows up"))
}

fn solution(problem: &Problem, optima: &Optima) -> Solution {
    let Refined { solved, errors, accurate, gap } = &optima.best;
    let (trajectory, scales) = (&solved.path, &solved.scales);
    let samples = answer::samples(problem, solved);
    let path = answer::path(problem, &samples);
    let hamiltonian = HamiltonianResiduals::new(problem, trajectory, scales);
    let constraints = answer::activities(problem, solved, &samples);
    let evidence = Evidence {
        objective_error: Some((errors.cost() + 1e-9) * scales.cost + gap),
        stationarity: Stationarity::new(problem, trajectory, scales).everywhere(),
        hamiltonian_drift: hamiltonian.drift,
        free_time_residual: hamiltonian.at_end,
        iterations: solved.iterations,
        steps: trajectory.pieces.len(),
        grids: solved.meshes,
        starts: optima.starts,
        other_optima: optima.other_costs.iter().map(|cost| problem.sign * cost).collect(),
        stop: match (trajectory.mesh.has_steps(), accurate) {
            _ if optima.rounded => Stop::Rounded,
            (true, _) => Stop::Steps,
            (false, true) => Stop::Converged,
            (false, false) => Stop::Flat,
        },
        ..Evidence::default()
    };
    Solution {
        method: Method::Direct,
        objective: problem.sign * solved.cost,
        baseline: None,
        arcs: answer::arcs(problem, solved, &samples),
        final_multipliers: answer::final_multipliers(problem, solved),
        constraints,
        path,
        evidence,
    }
}

fn points(problem: &Problem, path: &Path) -> impl Iterator<Item = Point> {
    let column = |series: &[Vec<f64>], k: usize| series.iter().map(|values| values[k]).collect();
    let point = move |(k, &time)| Point {
        time,
        states: column(&path.states, k),
        controls: column(&path.controls, k),
    };
    path.times.iter().enumerate().map(point).map(|point| problem.converted(point, f64::ln))
}

fn resampled(path: &Path, count: usize) -> Path {
    let times: Vec<f64> = evenly(path.times[0], path.times[path.times.len() - 1], count).collect();
    let at_times = |all: &[Vec<f64>]| {
        all.iter().map(|series| times.iter().map(|&time| path.at(series, time)).collect()).collect()
    };
    Path {
        states: at_times(&path.states),
        controls: at_times(&path.controls),
        costates: at_times(&path.costates),
        times,
    }
}
