//! From a mesh to a nonlinear program by Radau collocation, and from its solution back.
//!
//! The defect at a node with weight w is w (h f − Σ D x). Its multiplier is then the costate there,
//! with H = L + λ·f (Garg and others, Automatica 46, 2010).

use std::array;

use super::interior_point::Outcome;
use super::mesh::{Mesh, Mode, Phase};
use super::problem::{Point, Problem};
use super::program::{Affine, OBJECTIVE, Program};
use super::radau::{NODES, SLOPES, STAGES, WEIGHTS};
use super::scales::Scales;
use super::trajectory::{Node, Piece, Trajectory};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The room given to an inequality, so that one that can only just be met has an interior.
const ROOM: f64 = 1e-10;

/// The weight of the cost beside the breaches, which keeps unbounded controls from drifting off.
const TIE_BREAK: f64 = 1e-6;

/// What the program is to minimise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Cost,
    /// The breaches of the final conditions and path constraints, which need not hold.
    Feasibility {
        /// Whether a free final time may only grow.
        patient: bool,
    },
}

/// What a program is built from.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    pub problem: &'a Problem<'a>,
    pub goal: Goal,
    pub mesh: &'a Mesh,
    pub guess: &'a Trajectory,
    pub scales: &'a Scales,
    /// For each state, a lower bound that no true solution reaches, as a share of its scale.
    pub fences: &'a [f64],
}

/// A multiplier of the problem, as a multiple of a row's.
#[derive(Clone, Copy)]
struct Dual {
    row: usize,
    factor: f64,
}

struct NodeLayout {
    time: Affine,
    states: Vec<Affine>,
    controls: Vec<Affine>,
    costates: Vec<Dual>,
    /// Per interval, not yet per unit of time.
    multipliers: Vec<Dual>,
}

struct PieceLayout {
    phase: usize,
    nodes: [NodeLayout; STAGES],
}

/// Where a trajectory's parts are in a program.
pub(super) struct Layout {
    pieces: Vec<PieceLayout>,
    final_multipliers: Vec<Dual>,
}

struct Builder<'a> {
    plan: Plan<'a>,
    program: Program,
    /// Makes the objective about 1 for each node, so that tolerances do not depend on the mesh.
    emphasis: f64,
    /// The states at the end of the last interval.
    states: Vec<Affine>,
    /// Under [`Goal::Feasibility`], how far each path constraint may be broken.
    breaches: Vec<Affine>,
    pieces: Vec<PieceLayout>,
}

impl Plan<'_> {
    pub fn transcribe(self) -> (Program, Layout) {
        let nodes = (STAGES * self.mesh.intervals()) as f64;
        let mut builder = Builder {
            plan: self,
            program: Program::new(),
            emphasis: if self.goal == Goal::Cost { nodes / self.scales.cost } else { nodes },
            states: self.problem.initial.iter().map(|&x| Affine::constant(x)).collect(),
            breaches: Vec::new(),
            pieces: Vec::new(),
        };
        builder.breaches = (0..self.problem.constraints()).map(|_| builder.breach()).collect();
        let mut from = Affine::constant(self.problem.inputs.start);
        for index in 0..self.mesh.phases.len() {
            from = builder.add_phase(index, from);
        }
        let final_multipliers = builder.add_end(from);
        (builder.program, Layout { pieces: builder.pieces, final_multipliers })
    }
}

impl Builder<'_> {
    /// A penalised unknown by which a condition may be broken, or 0 if it must hold.
    fn breach(&mut self) -> Affine {
        if self.plan.goal == Goal::Cost {
            return Affine::default();
        }
        let breach = self.program.unknown(1.0, (0.0, f64::INFINITY), 1.0);
        self.program.add_affine(OBJECTIVE, Affine::combination([(self.emphasis, &breach)]));
        breach
    }

    fn cost_factor(&self) -> f64 {
        if self.plan.goal == Goal::Cost {
            self.emphasis
        } else {
            TIE_BREAK * self.emphasis / self.plan.scales.cost
        }
    }

    /// A row that is `1/scale` times a condition of the problem with this multiplier.
    fn condition(&mut self, (lower, upper): (f64, f64), scale: f64, multiplier: f64) -> Dual {
        let factor = 1.0 / (scale * self.emphasis);
        let room = if lower < upper { ROOM } else { 0.0 };
        Dual { row: self.program.row((lower - room, upper + room), multiplier / factor), factor }
    }

    /// Adds a phase that starts at `from`, and gives its end.
    fn add_phase(&mut self, index: usize, from: Affine) -> Affine {
        let Plan { problem, mesh, guess, .. } = self.plan;
        let phase = &mesh.phases[index];
        let next = mesh.phases.get(index + 1);
        let (earliest, latest) = next.map_or(problem.end_bounds(), |next| leeway(phase, next));
        let patient = self.plan.goal == Goal::Feasibility { patient: true };
        let earliest = if patient { phase.end().min(latest) } else { earliest };
        let to = self.program.unknown(phase.end(), (earliest, latest), guess.duration());
        if mesh.phases.len() > 1 {
            let row = self.program.row((0.0, f64::INFINITY), 0.0);
            let unit = 1.0 / guess.duration();
            self.program.add_affine(row, Affine::combination([(unit, &to), (-unit, &from)]));
        }
        let moving =
            |time: f64| from.toward(&to, (time - phase.start()) / (phase.end() - phase.start()));
        let mut vertices = vec![None; problem.controls];
        for (place, ends) in phase.times.windows(2).enumerate() {
            let ends = (ends[0], ends[1]);
            let samples =
                NODES.map(|share| guess.at(problem, ends.0 + share * (ends.1 - ends.0), ends.0));
            let controls: Vec<[Affine; STAGES]> = (0..problem.controls)
                .map(|c| self.control(c, phase.modes[c], ends, &samples, &mut vertices[c]))
                .collect();
            let next = next.filter(|_| place + 2 == phase.times.len());
            let interval = Interval {
                phase,
                next,
                from: moving(ends.0),
                to: moving(ends.1),
                length: ends.1 - ends.0,
            };
            let nodes = self.add_interval(&interval, &samples, &controls);
            self.pieces.push(PieceLayout { phase: index, nodes });
        }
        to
    }

    /// A control at the nodes of an interval. `vertex` carries a continuous one's last value.
    fn control(
        &mut self,
        control: usize,
        mode: Mode,
        (from, to): (f64, f64),
        samples: &[Node; STAGES],
        vertex: &mut Option<Affine>,
    ) -> [Affine; STAGES] {
        let Plan { problem, guess, scales, .. } = self.plan;
        let (bounds, scale) = (problem.bounds(control), scales.controls[control]);
        let mut unknown = |value: f64| self.program.unknown(value, bounds, scale);
        let values = samples.each_ref().map(|node| node.point.controls[control]);
        let level = match mode {
            Mode::Lower => Affine::constant(bounds.0),
            Mode::Upper => Affine::constant(bounds.1),
            Mode::Steps => unknown(values.iter().zip(WEIGHTS).map(|(value, w)| value * w).sum()),
            Mode::Free => return values.map(unknown),
            Mode::Boundary(constraint) if problem.steers(constraint, control) => {
                return values.map(unknown);
            }
            Mode::Singular | Mode::Boundary(_) => {
                let first = vertex.take().unwrap_or_else(|| {
                    unknown(guess.at(problem, from, to).point.controls[control])
                });
                let last = vertex.insert(unknown(values[STAGES - 1]));
                return NODES.map(|share| first.toward(last, share));
            }
        };
        array::from_fn(|_| level.clone())
    }

    fn add_interval(
        &mut self,
        interval: &Interval,
        samples: &[Node; STAGES],
        controls: &[[Affine; STAGES]],
    ) -> [NodeLayout; STAGES] {
        let Plan { problem, scales, fences, .. } = self.plan;
        let sizes = &scales.states;
        let states = samples.each_ref().map(|node| {
            let unknown = |(k, &guess): (usize, &f64)| {
                let fence = 2.0 * guess.min(0.0) + fences[k] * sizes[k];
                self.program.unknown(guess, (fence, FREE.1), sizes[k])
            };
            node.point.states.iter().enumerate().map(unknown).collect::<Vec<_>>()
        });
        let step = Affine::combination([(1.0, &interval.to), (-1.0, &interval.from)]);
        let limits: Vec<_> = (0..problem.constraints())
            .map(|k| self.path_constraint(k, interval, samples))
            .collect();
        let nodes = array::from_fn(|i| {
            let (mut rows, mut costates) = (Vec::new(), Vec::new());
            for (k, size) in sizes.iter().enumerate() {
                let dual = self.condition((0.0, 0.0), *size, samples[i].costates[k]);
                let values = [&self.states[k]].into_iter().chain(states.iter().map(|at| &at[k]));
                let factors = SLOPES[i].iter().map(|slope| -WEIGHTS[i] * slope / size);
                self.program.add_affine(dual.row, Affine::combination(factors.zip(values)));
                rows.push((dual.row, WEIGHTS[i] / size));
                costates.push(dual);
            }
            rows.push((OBJECTIVE, WEIGHTS[i] * self.cost_factor()));
            let multipliers = limits.iter().map(|limit| limit[i].0).collect();
            rows.extend(limits.iter().map(|limit| (limit[i].0.row, limit[i].1)));

            let time = interval.from.toward(&interval.to, NODES[i]);
            let controls: Vec<Affine> = controls.iter().map(|values| values[i].clone()).collect();
            let inputs = [&states[i][..], &controls, &[time.clone(), step.clone()]].concat();
            self.program.add_kernel(&problem.running, inputs, rows);
            NodeLayout { time, states: states[i].clone(), controls, costates, multipliers }
        });
        self.states = states[STAGES - 1].clone();
        nodes
    }

    /// A path constraint's row at each node, and its weight in that row. Steps cannot follow a limit
    /// that moves, so they keep it on average. A boundary arc of the states alone must be met
    /// already where the phase before it ends.
    fn path_constraint(
        &mut self,
        k: usize,
        interval: &Interval,
        samples: &[Node; STAGES],
    ) -> [(Dual, f64); STAGES] {
        let (plan, scale) = (self.plan, self.plan.scales.constraints[k]);
        let masses: [f64; STAGES] =
            array::from_fn(|i| samples[i].multipliers[k].max(0.0) * WEIGHTS[i] * interval.length);
        let mut row = |held: bool, mass: f64| {
            let dual = self.condition((if held { 0.0 } else { FREE.0 }, 0.0), scale, mass);
            self.program.add_affine(dual.row, Affine::combination([(-1.0, &self.breaches[k])]));
            dual
        };
        if interval.phase.averages(plan.problem, k) {
            let dual = row(false, masses.iter().sum());
            return WEIGHTS
                .map(|weight| (Dual { factor: weight * dual.factor, ..dual }, weight / scale));
        }
        array::from_fn(|i| {
            let entered =
                interval.next.filter(|_| i + 1 == STAGES && plan.problem.is_on_states_alone(k));
            let held = [interval.phase]
                .into_iter()
                .chain(entered)
                .any(|phase| phase.holds(plan.problem, k));
            (row(held, masses[i]), 1.0 / scale)
        })
    }

    /// Adds the cost at the end and the final conditions.
    fn add_end(&mut self, time: Affine) -> Vec<Dual> {
        let Plan { problem, scales, guess, .. } = self.plan;
        let (mut rows, mut duals) = (vec![(OBJECTIVE, self.cost_factor())], Vec::new());
        for (k, &size) in scales.misses.iter().enumerate() {
            let dual = self.condition(problem.miss_bounds(k), size, guess.final_multipliers[k]);
            let (short, over) = (self.breach(), self.breach());
            self.program.add_affine(dual.row, Affine::combination([(1.0, &short), (-1.0, &over)]));
            rows.push((dual.row, 1.0 / size));
            duals.push(dual);
        }
        self.program.add_kernel(&problem.terminal, [&self.states[..], &[time]].concat(), rows);
        duals
    }
}

/// Where the time between two phases may go. A singular control can imitate its neighbour on whole
/// intervals at no cost, so its junctions stay within a part of one.
fn leeway(before: &Phase, after: &Phase) -> (f64, f64) {
    let only_in = |phase: &Phase, other: &Phase| {
        phase
            .modes
            .iter()
            .zip(&other.modes)
            .any(|(own, other)| *own == Mode::Singular && own != other)
    };
    let reach =
        |phase: &Phase| 0.7 * (phase.end() - phase.start()) / (phase.times.len() - 1) as f64;
    let earliest = if only_in(after, before) { after.start() - reach(after) } else { FREE.0 };
    (earliest, if only_in(before, after) { before.end() + reach(before) } else { FREE.1 })
}

/// An interval whose ends move with its phase's.
struct Interval<'a> {
    phase: &'a Phase,
    /// The phase that starts where this interval ends.
    next: Option<&'a Phase>,
    from: Affine,
    to: Affine,
    /// Its length in the guess.
    length: f64,
}

impl Layout {
    /// The trajectory that a search ended on.
    pub fn read(&self, problem: &Problem, mesh: &Mesh, outcome: &Outcome) -> Trajectory {
        let values = |parts: &[Affine]| parts.iter().map(|part| part.at(&outcome.point)).collect();
        let duals = |duals: &[Dual], weight: f64| -> Vec<f64> {
            let unit = if weight > 0.0 { 1.0 / weight } else { 0.0 };
            duals.iter().map(|dual| unit * dual.factor * outcome.multipliers[dual.row]).collect()
        };
        let (mut from, mut initial) = (problem.inputs.start, problem.initial.clone());
        let mut phases: Vec<Phase> = Vec::new();
        let mut pieces = Vec::new();
        for layout in &self.pieces {
            let to = layout.nodes[STAGES - 1].time.at(&outcome.point).max(from);
            let nodes = array::from_fn(|i| {
                let node = &layout.nodes[i];
                let time = if i + 1 == STAGES { to } else { from + NODES[i] * (to - from) };
                Node {
                    point: Point {
                        time,
                        states: values(&node.states),
                        controls: values(&node.controls),
                    },
                    costates: duals(&node.costates, 1.0),
                    multipliers: duals(&node.multipliers, WEIGHTS[i] * (to - from)),
                }
            });
            if layout.phase == phases.len() {
                phases.push(Phase {
                    modes: mesh.phases[layout.phase].modes.clone(),
                    times: vec![from],
                });
            }
            phases[layout.phase].times.push(to);
            let piece = Piece { phase: layout.phase, from, initial, nodes };
            (from, initial) = (to, piece.last().point.states.clone());
            pieces.push(piece);
        }
        Trajectory {
            mesh: Mesh { phases },
            pieces,
            final_multipliers: duals(&self.final_multipliers, 1.0),
        }
    }
}
