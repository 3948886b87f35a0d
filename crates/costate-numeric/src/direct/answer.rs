//! A solved trajectory as users see it: a dense path in their sign convention, and its arcs.

use costate_model::{FinalCondition, Relation};

use super::kernel::Order;
use super::mesh::Mode;
use super::problem::{Point, Problem};
use super::radau;
use super::refinement::Solved;
use super::scales::Scales;
use super::trajectory::{Node, Piece};
use crate::path::evenly;
use crate::{ConstraintActivity, ControlArc, Path, Regime};

/// The path has at least so many segments in all, and in each interval.
const SEGMENTS: (f64, f64) = (1000.0, 4.0);

/// How far a segment may stray from the solution, as a share of each scale.
const CHORD: f64 = 3e-6;

/// A control within this share of its scale from a bound is shown at the bound.
const AT_BOUND: f64 = 1e-5;

/// An arc of a free control within two intervals is only its polynomial's ripple if the arc before
/// it resumes, or if it is shorter than this share of the horizon.
const RIPPLE: f64 = 1e-3;

/// A point of the dense path, and the interval that it is from.
pub(super) struct Sample<'s> {
    piece: &'s Piece,
    node: Node,
}

/// The solution at evenly spaced times in each interval. Where a control may jump, both sides.
pub(super) fn samples<'s>(problem: &Problem, solved: &'s Solved) -> Vec<Sample<'s>> {
    let Solved { path, scales, .. } = solved;
    let mut samples: Vec<Sample> = Vec::new();
    for (k, piece) in path.pieces.iter().enumerate() {
        let segments = (SEGMENTS.0 * piece.length() / path.duration())
            .max((bow(problem, piece, scales) / CHORD).sqrt())
            .max(SEGMENTS.1)
            .ceil() as usize;
        let continues = samples.last().is_some_and(|last| last.piece.phase == piece.phase)
            && !path.mesh.has_steps();
        let (first, after) = (piece.at(problem, 0.0).costates, path.costates_after(problem, k));
        let jumps = piece.has_costate_jumps(problem, scales);
        for share in evenly(0.0, 1.0, segments + 1).skip(usize::from(continues)) {
            let mut node =
                if share == 1.0 { piece.last().clone() } else { piece.at(problem, share) };
            for (state, costate) in node.costates.iter_mut().enumerate() {
                *costate = match jumps {
                    true => first[state] + share * (after[state] - first[state]),
                    false => {
                        *costate
                            + radau::closing(share) * (after[state] - piece.last().costates[state])
                    }
                };
            }
            for (control, value) in node.point.controls.iter_mut().enumerate() {
                let (lower, upper) = problem.bounds(control);
                let near =
                    |bound: &f64| (*value - bound).abs() <= AT_BOUND * scales.controls[control];
                *value = [lower, upper].into_iter().find(near).unwrap_or(*value);
            }
            samples.push(Sample { piece, node });
        }
    }
    // A state that is fixed at the end is there exactly, not to rounding.
    let misses = &path.at_end(problem, Order::Values)[1..];
    for (condition, miss) in problem.model.final_conditions.iter().zip(misses) {
        if let Some(last) = samples.last_mut().filter(|_| condition.relation == Relation::Equal) {
            last.node.point.states[condition.state] -= miss;
        }
    }
    samples
}

/// How far the states and controls bend away from their chords, as a share of their scales.
fn bow(problem: &Problem, piece: &Piece, scales: &Scales) -> f64 {
    let [first, middle, last] = [0.0, 0.5, 1.0]
        .map(|share| piece.at(problem, share).point)
        .map(|point| [point.states, point.controls].concat());
    let sizes =
        scales.states.iter().chain(&scales.controls[..problem.model.controls.len()]).enumerate();
    sizes
        .map(|(k, size)| (middle[k] - (first[k] + last[k]) / 2.0).abs() / size)
        .fold(0.0, f64::max)
        .min(0.01)
}

pub(super) fn path(problem: &Problem, samples: &[Sample]) -> Path {
    let controls = problem.model.controls.len();
    let mut path = Path::empty(problem.states, controls, problem.states);
    for Sample { node, .. } in samples {
        let Point { time, states, controls: applied } =
            problem.converted(node.point.clone(), f64::exp);
        let costates = node
            .costates
            .iter()
            .enumerate()
            .map(|(k, costate)| outward(problem, k, *costate, states[k]));
        path.push(time, &[&states, &applied[..controls], &costates.collect::<Vec<_>>()].concat());
    }
    path.states
        .iter_mut()
        .zip(&problem.inputs.initial)
        .for_each(|(series, initial)| series[0] = *initial);
    path
}

/// The runs of samples on which `label` is the same, each with its first and last time.
fn stretches<L: PartialEq>(
    samples: &[Sample],
    mut label: impl FnMut(&Sample) -> L,
) -> Vec<(L, f64, f64)> {
    let mut stretches: Vec<(L, f64, f64)> = Vec::new();
    for sample in samples {
        let (label, time) = (label(sample), sample.node.point.time);
        match stretches.last_mut() {
            Some(last) if last.0 == label => last.2 = time,
            _ => stretches.push((label, time, time)),
        }
    }
    stretches
}

pub(super) fn arcs(problem: &Problem, solved: &Solved, samples: &[Sample]) -> Vec<ControlArc> {
    let of_control = |control: usize| {
        let (lower, upper) = problem.bounds(control);
        let regime = |sample: &Sample| match (
            solved.path.modes(sample.piece)[control],
            sample.node.point.controls[control],
        ) {
            (Mode::Singular, _) => Regime::Singular,
            (Mode::Boundary(constraint), _) if constraint < problem.model.constraints.len() => {
                Regime::Constrained(constraint)
            }
            (_, value) if value <= lower => Regime::Lower,
            (_, value) if value >= upper => Regime::Upper,
            _ => Regime::Interior,
        };
        let stretches = stretches(samples, regime);
        let mut arcs: Vec<ControlArc> = Vec::new();
        for (k, &(regime, from, to)) in stretches.iter().enumerate() {
            let first = solved.path.pieces.partition_point(|piece| piece.to() <= from);
            let brief = solved.path.pieces.get(first + 1).is_none_or(|next| to <= next.to());
            let is_ripple = |last: &ControlArc| {
                let returns = stretches.get(k + 1).is_none_or(|next| next.0 == last.regime);
                !problem.switches(control)
                    && brief
                    && (returns || to - from < RIPPLE * solved.path.duration())
            };
            match arcs.last_mut() {
                Some(last) if last.regime == regime || is_ripple(last) => last.to = to,
                Some(last) => {
                    let from = (last.to + from) / 2.0;
                    last.to = from;
                    arcs.push(ControlArc { control, regime, from, to });
                }
                None => arcs.push(ControlArc { control, regime, from, to }),
            }
        }
        arcs
    };
    (0..problem.model.controls.len()).flat_map(of_control).collect()
}

pub(super) fn activities(
    problem: &Problem,
    solved: &Solved,
    samples: &[Sample],
) -> Vec<ConstraintActivity> {
    let of_constraint = |k: usize| {
        let mut probe = problem.probe();
        let margin = 1e-5 * solved.scales.constraints[k];
        let is_active =
            |sample: &Sample| probe.values(&sample.node.point)[problem.states + 1 + k] >= -margin;
        let stretches = stretches(samples, is_active).into_iter();
        let mut active: Vec<(f64, f64)> =
            stretches.filter_map(|(active, from, to)| active.then_some((from, to))).collect();
        active.dedup_by(|later, earlier| {
            let joins = later.0 - earlier.1 < 2.0 * RIPPLE * solved.path.duration();
            earlier.1 = if joins { later.1 } else { earlier.1 };
            joins
        });
        let mass =
            |piece: &Piece| piece.weighted().map(|(w, node)| w * node.multipliers[k]).sum::<f64>();
        let pressed = solved.path.pieces.iter().filter(|piece| piece.is_pressed(k, &solved.scales));
        ConstraintActivity { active, price: pressed.map(mass).sum::<f64>().max(0.0) }
    };
    (0..problem.model.constraints.len()).map(of_constraint).collect()
}

/// The final conditions' multipliers, with 0 for those that only the barrier gives one.
pub(super) fn final_multipliers(problem: &Problem, solved: &Solved) -> Vec<f64> {
    let Solved { path, scales, .. } = solved;
    let end = problem.converted(path.last().point.clone(), f64::exp);
    let shown = |(k, condition): (usize, &FinalCondition)| {
        let nu = path.final_multipliers[k];
        let matters = nu.abs() * scales.misses[k] > 1e-7 * scales.cost;
        if matters {
            outward(problem, condition.state, nu, end.states[condition.state])
        } else {
            0.0
        }
    };
    problem.model.final_conditions.iter().enumerate().map(shown).collect()
}

/// A slope of our cost in one of our states, as a slope of the user's J in the user's state.
fn outward(problem: &Problem, state: usize, slope: f64, value: f64) -> f64 {
    problem.sign
        * if problem.logarithmic[state] { slope / value.max(f64::MIN_POSITIVE) } else { slope }
        + 0.0
}
