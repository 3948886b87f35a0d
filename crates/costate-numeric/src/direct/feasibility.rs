//! Which condition cannot be met: minimise the breaches instead of the cost, and see what is left.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Relation};

use super::conditions::Breaches;
use super::errors::Tolerances;
use super::guess::Policy;
use super::problem::{Point, Problem};
use super::refinement::{Solved, Solver};
use super::trajectory::Trajectory;
use super::transcription::Goal;
use crate::simulate::short;

/// A breach of less than this share of its condition's scale is none.
const NEGLIGIBLE: f64 = 1e-6;

/// Only the states matter, since the controls that break a condition least are seldom unique.
const TOLERANCES: Tolerances = Tolerances {
    cost: f64::INFINITY,
    states: 1e-4,
    controls: f64::INFINITY,
    constraints: f64::INFINITY,
};

/// The multiples of a guessed duration that are tried before a problem is called infeasible.
const STRETCHES: [f64; 4] = [2.0, 5.0, 20.0, 100.0];

pub(super) enum Verdict {
    /// This path meets every condition.
    Feasible(Trajectory),
    Infeasible(Diagnostic),
    Unknown,
}

pub(super) fn judge(solver: &Solver, guesses: &[Trajectory]) -> Verdict {
    let verdict = judge_from(solver, false, guesses);
    if matches!(verdict, Verdict::Feasible(_))
        || solver.problem.end_bounds().1 <= solver.problem.inputs.end
    {
        return verdict;
    }
    // The final time may have been guessed far too short.
    let later = |stretch: &f64| {
        let policy = Policy { stretch: *stretch, ..Policy::MIDDLE };
        let guess = policy
            .simulated(solver.problem, 24)
            .unwrap_or_else(|| policy.straight(solver.problem, 24));
        Some(judge_from(solver, true, &[guess]))
            .filter(|later| matches!(later, Verdict::Feasible(_)))
    };
    let inputs = solver.problem.inputs;
    let room = (solver.problem.end_bounds().1 - inputs.start) / (inputs.end - inputs.start);
    let within = STRETCHES.iter().filter(|stretch| **stretch < room).count();
    STRETCHES.iter().take(within + 1).find_map(later).unwrap_or(verdict)
}

fn judge_from(solver: &Solver, patient: bool, guesses: &[Trajectory]) -> Verdict {
    let allowance = &solver.new_allowance();
    let solver = Solver {
        goal: Goal::Feasibility { patient },
        tolerances: TOLERANCES,
        allowance,
        ..*solver
    };
    let breaches = |solved: &Solved, scales| {
        Breaches::new(solver.problem, scales, solved.path.nodes().map(|node| node.point.clone()))
    };
    let rough = solver.solve_from_each(guesses);
    let largest = |solved: &Solved| breaches(solved, solver.floor).largest();
    let Some(least) = rough.iter().min_by(|a, b| largest(a).total_cmp(&largest(b))) else {
        return Verdict::Unknown;
    };
    // Shorter intervals also give the controls more freedom.
    let finer = least.path.mesh.split(&vec![4; least.path.pieces.len()]);
    let Some(nearest) = solver.solve_on(&finer, least).map(|solved| solver.refine(solved).solved)
    else {
        return Verdict::Unknown;
    };
    let breaches = breaches(&nearest, &nearest.scales);
    match explain(solver.problem, &nearest, &breaches) {
        Some(diagnostic) => Verdict::Infeasible(diagnostic),
        None => Verdict::Feasible(nearest.path),
    }
}

/// Refuses a constraint on the states alone that the initial state breaks.
pub(super) fn check_start(problem: &Problem) -> Result<(), Diagnostic> {
    let inputs = problem.inputs;
    let start = Point {
        time: inputs.start,
        states: inputs.initial.clone(),
        controls: inputs.baseline.clone(),
    };
    for (k, constraint) in problem.model.constraints.iter().enumerate() {
        let (lesser, greater) = (
            value(problem, &constraint.lesser, &start),
            value(problem, &constraint.greater, &start),
        );
        if problem.is_on_states_alone(k) && lesser - greater > 1e-12 * lesser.abs() {
            let message = format!(
                "the problem is infeasible: {} is broken at the start, where {} > {}",
                constraint_name(problem, k),
                short(lesser),
                short(greater)
            );
            return Err(problem
                .model
                .error_at(constraint.span, message)
                .hint("ease it, or change the initial values"));
        }
    }
    Ok(())
}

/// Names the condition that is broken most, and the others that stand in its way.
fn explain(problem: &Problem, nearest: &Solved, breaches: &Breaches) -> Option<Diagnostic> {
    let (model, path, scales) = (problem.model, &nearest.path, &nearest.scales);
    let end = &problem.converted(path.last().point.clone(), f64::exp);
    let finals = model.final_conditions.iter().enumerate().map(|(k, condition)| {
        let state = &model.states[condition.state].symbol;
        let detail = format!("at best {state} ends at {}", short(end.states[condition.state]));
        let force = path.final_multipliers[k].abs() * scales.misses[k];
        (breaches.finals[k], force, final_name(problem, k), detail, condition.span)
    });
    let constraints = model.constraints.iter().enumerate().map(|(k, constraint)| {
        let (breach, point) = &breaches.constraints[k];
        let point =
            &if *breach > 0.0 { problem.converted(point.clone(), f64::exp) } else { end.clone() };
        let [lesser, greater] = [&constraint.lesser, &constraint.greater]
            .map(|side| short(value(problem, side, point)));
        let detail = format!(
            "at best it reads {lesser} ≤ {greater} at {} = {}",
            model.time.symbol,
            short(point.time)
        );
        let nodes = path.pieces.iter().flat_map(|piece| piece.weighted());
        let force =
            nodes.map(|(w, node)| w * node.multipliers[k]).sum::<f64>() * scales.constraints[k];
        (*breach, force, constraint_name(problem, k), detail, constraint.span)
    });
    let mut conditions: Vec<_> = finals.chain(constraints).collect();
    conditions.sort_by(|a, b| b.0.total_cmp(&a.0));
    let ((_, _, name, detail, span), others) =
        conditions.split_first().filter(|(worst, _)| worst.0 > NEGLIGIBLE)?;

    let rivals: Vec<&str> =
        others.iter().filter(|other| other.1 > 1e-4).map(|other| &*other.2).collect();
    let together = if rivals.is_empty() {
        String::new()
    } else {
        format!(" together with {}", rivals.join(" and "))
    };
    let message = format!(
        "the problem is infeasible: no control was found that meets {name}{together}; {detail}"
    );
    Some(
        model
            .error_at(*span, message)
            .hint("ease the condition, widen the controls' bounds, or change the final time"),
    )
}

fn final_name(problem: &Problem, index: usize) -> String {
    let condition = &problem.model.final_conditions[index];
    let relation = match condition.relation {
        Relation::Equal => "=",
        Relation::AtMost => "≤",
        Relation::AtLeast => "≥",
    };
    format!(
        "the final condition {} {relation} {}",
        problem.model.states[condition.state].symbol, condition.target
    )
}

fn constraint_name(problem: &Problem, index: usize) -> String {
    let constraint = &problem.model.constraints[index];
    format!("the constraint `{}` ({} ≤ {})", constraint.name, constraint.lesser, constraint.greater)
}

/// The value of one of the model's expressions at a point.
fn value(problem: &Problem, expr: &Expr, point: &Point) -> f64 {
    let model = problem.model;
    let states = model.states.iter().map(|state| &state.symbol).zip(&point.states);
    let controls = model.controls.iter().map(|control| &control.symbol).zip(&point.controls);
    let parameters =
        model.parameters.iter().map(|parameter| &parameter.symbol).zip(&problem.inputs.parameters);
    let known: Vec<(&Symbol, &f64)> = states.chain(controls).chain(parameters).collect();
    let lookup = |symbol: &Symbol| {
        known.iter().find(|(name, _)| *name == symbol).map_or(point.time, |(_, value)| **value)
    };
    model.definitions.expand(expr).evaluate(lookup)
}
