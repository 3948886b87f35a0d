//! Reads the bang, singular and boundary arcs off a solution whose linear controls are steps.

use super::conditions::idle_controls;
use super::mesh::{Mesh, Mode, Phase};
use super::problem::Problem;
use super::refinement::Solved;
use super::trajectory::Piece;
use crate::path::evenly;

/// A step within this share of its control's scale from a bound is at that bound.
const AT_BOUND: f64 = 2e-3;

/// A path constraint within this share of its scale from its limit is active.
const ACTIVE: f64 = 1e-3;

/// A run of steps between the bounds is an arc if it has more than this many. A shorter one only
/// hides a switch.
const TRANSIENT: usize = 2;

/// For each interval, the mode that each control's step suggests.
fn labels(problem: &Problem, steps: &Solved) -> Vec<Vec<Mode>> {
    let mut probe = problem.probe();
    let label = |piece: &Piece| {
        let mut modes = steps.path.modes(piece).to_vec();
        for (control, mode) in
            modes.iter_mut().enumerate().filter(|(_, mode)| **mode == Mode::Steps)
        {
            let (value, (lower, upper)) =
                (piece.last().point.controls[control], problem.bounds(control));
            let margin = AT_BOUND * steps.scales.controls[control];
            *mode = match value {
                _ if value - lower <= margin => Mode::Lower,
                _ if upper - value <= margin => Mode::Upper,
                _ => Mode::Singular,
            };
        }
        for k in 0..problem.constraints() {
            let active = [k, problem.twin(k)].into_iter().all(|k| {
                let (row, margin) = (problem.states + 1 + k, ACTIVE * steps.scales.constraints[k]);
                piece.nodes.iter().any(|node| probe.values(&node.point)[row] > -margin)
            });
            let inside = || (0..modes.len()).filter(|&control| modes[control] == Mode::Singular);
            let steering = inside().find(|&control| problem.steers(k, control));
            let taken =
                steering.or_else(|| inside().next().filter(|_| problem.is_on_states_alone(k)));
            if let Some(control) = taken.filter(|_| active && problem.twin(k) >= k) {
                modes[control] = Mode::Boundary(k);
            }
        }
        modes
    };
    steps.path.pieces.iter().map(label).collect()
}

/// For each interval, whether a control changes its mode or much of its value at either end.
pub(super) fn edges(problem: &Problem, steps: &Solved) -> Vec<bool> {
    let (labels, pieces) = (labels(problem, steps), &steps.path.pieces);
    let leaps = |k: usize| {
        let value = |k: usize, control: usize| pieces[k].last().point.controls[control];
        let rise = |k: usize, control: usize| match pieces.get(k + 1) {
            Some(_) => (value(k + 1, control) - value(k, control)).abs(),
            None => f64::INFINITY,
        };
        (0..problem.controls).filter(|&control| labels[k][control] != Mode::Free).any(|control| {
            let usual = rise(k + 1, control)
                .min(k.checked_sub(1).map_or(f64::INFINITY, |k| rise(k, control)));
            rise(k, control) > (0.01 * steps.scales.controls[control]).max(4.0 * usual)
        })
    };
    let changes = |k: usize| k + 1 < pieces.len() && (labels[k] != labels[k + 1] || leaps(k));
    (0..pieces.len()).map(|k| changes(k) || (k > 0 && changes(k - 1))).collect()
}

/// Neighbouring steps of one control in one mode.
#[derive(Clone, Copy, Debug)]
struct Run {
    mode: Mode,
    from: f64,
    to: f64,
    steps: usize,
    /// The control's integral.
    area: f64,
    first: f64,
    last: f64,
}

impl Run {
    fn is_bang(&self) -> bool {
        matches!(self.mode, Mode::Lower | Mode::Upper)
    }

    fn is_transient(&self) -> bool {
        !self.is_bang() && self.steps <= TRANSIENT
    }

    fn absorb(&mut self, next: &Self) {
        (self.to, self.last) = (next.to, next.last);
        self.steps += next.steps;
        self.area += next.area;
    }

    /// How long the control must be at `level`, and at `other` for the rest, to keep its integral.
    fn time_at(&self, level: f64, other: f64) -> f64 {
        let length = self.to - self.from;
        let time = (self.area - other * length) / (level - other);
        if time.is_finite() { time.clamp(0.0, length) } else { length / 2.0 }
    }
}

fn merged(runs: impl IntoIterator<Item = Run>, alike: impl Fn(&Run, &Run) -> bool) -> Vec<Run> {
    let mut joined: Vec<Run> = Vec::new();
    for run in runs {
        match joined.last_mut() {
            Some(last) if alike(last, &run) => last.absorb(&run),
            _ => joined.push(run),
        }
    }
    joined
}

/// One control's runs, without the ripples that steps make where a singular arc begins or ends.
fn runs(control: usize, steps: &Solved, labels: &[Vec<Mode>]) -> Vec<Run> {
    let same = |a: &Run, b: &Run| a.mode == b.mode;
    let single = steps.path.pieces.iter().zip(labels).map(|(piece, modes)| {
        let value = piece.last().point.controls[control];
        let (from, to, area) = (piece.from, piece.to(), value * piece.length());
        Run { mode: modes[control], from, to, steps: 1, area, first: value, last: value }
    });
    let mut runs = merged(single, same);
    for k in 1..runs.len().saturating_sub(1) {
        let longer = if runs[k - 1].steps > runs[k + 1].steps { runs[k - 1] } else { runs[k + 1] };
        if runs[k].is_bang() && runs[k].steps == 1 && !longer.is_bang() && !longer.is_transient() {
            runs[k].mode = longer.mode;
        }
    }
    let runs = merged(runs, same);
    merged(runs, |a, b| a.is_transient() && b.is_transient())
}

/// A control enters a mode.
#[derive(Clone, Copy, Debug)]
struct Switch {
    time: f64,
    control: usize,
    mode: Mode,
}

/// The modes that a control enters, each with its time. The first is at the start.
fn switches(runs: &[Run], (lower, upper): (f64, f64)) -> Vec<(f64, Mode)> {
    let mut switches = Vec::new();
    for (k, run) in runs.iter().enumerate() {
        let (before, after) = (k.checked_sub(1).map(|k| &runs[k]), runs.get(k + 1));
        let Some(beside) = before.or(after).filter(|_| run.is_transient()) else {
            switches.push((run.from, run.mode));
            continue;
        };
        if let Some((before, after)) =
            before.zip(after).filter(|(a, b)| a.mode != b.mode || !a.is_bang())
        {
            switches.push((run.from + run.time_at(before.last, after.first), after.mode));
            continue;
        }
        // A pulse away from the one mode beside it.
        let level = if before.is_some() { beside.last } else { beside.first };
        let rises = run.area > level * (run.to - run.from);
        let (mode, bound) = if rises { (Mode::Upper, upper) } else { (Mode::Lower, lower) };
        let length = if bound.is_finite() { run.time_at(bound, level) } else { 0.0 };
        let from = if after.is_some() { run.from } else { run.to - length };
        switches.extend([(from, mode), (from + length, beside.mode)]);
    }
    switches
}

/// A mesh with a phase for each stretch in which no control switches. Within the phases it keeps
/// the `times` of a mesh that resolves the states.
pub(super) fn phases(problem: &Problem, steps: &Solved, times: &[f64]) -> Mesh {
    let (labels, pieces) = (labels(problem, steps), &steps.path.pieces);
    let mut all = Vec::new();
    for control in (0..problem.controls).filter(|&control| labels[0][control] != Mode::Free) {
        let own = switches(&runs(control, steps, &labels), problem.bounds(control));
        all.extend(own.into_iter().map(|(time, mode)| Switch { time, control, mode }));
    }
    all.sort_by(|a, b| a.time.total_cmp(&b.time));

    let (mut modes, mut from) = (labels[0].clone(), problem.inputs.start);
    let mut stretches = Vec::new();
    let mut previous: Option<Switch> = None;
    for switch in all {
        // Controls that share a constraint hand it over at one instant.
        let step = pieces
            [pieces.partition_point(|piece| piece.to() < switch.time).min(pieces.len() - 1)]
        .length();
        let shared =
            modes.iter().chain([&switch.mode]).any(|mode| matches!(mode, Mode::Boundary(_)));
        let other = previous.is_some_and(|previous| previous.control != switch.control);
        let together = if other && shared { 3.0 } else { 0.02 };
        if switch.time - from > together * step {
            stretches.push(Phase { modes: modes.clone(), times: vec![from, switch.time] });
            from = switch.time;
        }
        (modes[switch.control], previous) = (switch.mode, Some(switch));
    }
    stretches.push(Phase { modes, times: vec![from, steps.path.last().point.time] });
    let mut mesh = Mesh { phases: stretches }.without_empty_phases();
    mesh.phases
        .iter_mut()
        .for_each(|phase| phase.times = within(times, phase.start(), phase.end()));
    mesh
}

/// The mesh with each singular arc on which its control has no effect, as when a disease has died
/// out, given to the bound before it. `None` if there is no such arc.
pub(super) fn without_idle_arcs(problem: &Problem, steps: &Solved, mesh: &Mesh) -> Option<Mesh> {
    let (mut phases, mut changed) = (mesh.phases.clone(), false);
    for k in 1..phases.len() {
        let middle = (phases[k].start() + phases[k].end()) / 2.0;
        let idle = idle_controls(
            problem,
            &steps.path,
            &steps.scales,
            &steps.path.at(problem, middle, middle),
        );
        for control in (0..idle.len()).filter(|&control| idle[control]) {
            if let (bound @ (Mode::Lower | Mode::Upper), Mode::Singular) =
                (phases[k - 1].modes[control], phases[k].modes[control])
            {
                (phases[k].modes[control], changed) = (bound, true);
            }
        }
    }
    changed.then(|| Mesh { phases }.without_empty_phases())
}

/// `from`, the `times` well between, and `to`, making at least three intervals.
fn within(times: &[f64], from: f64, to: f64) -> Vec<f64> {
    let clear = times
        .windows(3)
        .filter(|near| from <= (near[0] + near[1]) / 2.0 && (near[1] + near[2]) / 2.0 <= to);
    let cuts: Vec<f64> = [from].into_iter().chain(clear.map(|near| near[1])).chain([to]).collect();
    if cuts.len() > 3 { cuts } else { evenly(from, to, 4).collect() }
}
