//! Piecewise polynomial states, controls and multipliers on a mesh.

use std::f64::consts::TAU;

use super::kernel::Order;
use super::mesh::{Mesh, Mode};
use super::problem::{Point, Problem};
use super::radau::{self, STAGES, WEIGHTS};
use super::scales::Scales;

/// What is known at a collocation point, or interpolated between them.
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub point: Point,
    pub costates: Vec<f64>,
    /// The path constraints' multipliers, per unit of time.
    pub multipliers: Vec<f64>,
}

impl Node {
    /// A point of a guess, which knows no multipliers.
    pub fn guessed(problem: &Problem, point: Point) -> Self {
        Self {
            point,
            costates: vec![0.0; problem.states],
            multipliers: vec![0.0; problem.constraints()],
        }
    }

    /// The weight in the Hamiltonian of an output of [`Probe::values`](super::problem::Probe).
    pub fn weight(&self, output: usize) -> f64 {
        let states = self.costates.len();
        match output.checked_sub(states) {
            None => self.costates[output],
            Some(0) => 1.0,
            Some(after) => self.multipliers[after - 1].max(0.0),
        }
    }
}

/// One interval.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub phase: usize,
    pub from: f64,
    /// The states at `from`.
    pub initial: Vec<f64>,
    pub nodes: [Node; STAGES],
}

impl Piece {
    pub fn last(&self) -> &Node {
        &self.nodes[STAGES - 1]
    }

    pub fn to(&self) -> f64 {
        self.last().point.time
    }

    pub fn length(&self) -> f64 {
        self.to() - self.from
    }

    /// The polynomials at `share` of the interval, with the controls kept within their bounds.
    pub fn at(&self, problem: &Problem, share: f64) -> Node {
        let (basis, state_basis) = (radau::node_basis(share), radau::state_basis(share));
        let through_nodes = |basis: &[f64], part: fn(&Node) -> &[f64]| -> Vec<f64> {
            let terms =
                |k: usize| self.nodes.iter().zip(basis).map(|(node, b)| b * part(node)[k]).sum();
            (0..part(self.last()).len()).map(terms).collect()
        };
        let mut states = through_nodes(&state_basis[1..], |node| &node.point.states);
        states.iter_mut().zip(&self.initial).for_each(|(x, first)| *x += state_basis[0] * first);
        let mut controls = through_nodes(&basis, |node| &node.point.controls);
        for (control, value) in controls.iter_mut().enumerate() {
            let first = self.nodes[0].point.controls[control];
            let level = self.nodes.iter().all(|node| node.point.controls[control] == first);
            *value = problem.clamp(control, if level { first } else { *value });
        }
        Node {
            point: Point { time: self.from + share * self.length(), states, controls },
            costates: through_nodes(&basis, |node| &node.costates),
            multipliers: through_nodes(&basis, |node| &node.multipliers),
        }
    }

    /// Whether a path constraint holds the solution back here.
    pub fn is_pressed(&self, constraint: usize, scales: &Scales) -> bool {
        let mass: f64 =
            self.weighted().map(|(w, node)| w * node.multipliers[constraint].abs()).sum();
        mass * scales.constraints[constraint] > 1e-7 * scales.cost
    }

    /// Whether a constraint on the states alone is active here, so that costates may jump.
    pub fn has_costate_jumps(&self, problem: &Problem, scales: &Scales) -> bool {
        (0..problem.constraints())
            .any(|k| problem.is_on_states_alone(k) && self.is_pressed(k, scales))
    }

    /// The nodes, each with its weight in an integral over time.
    pub fn weighted(&self) -> impl Iterator<Item = (f64, &Node)> {
        WEIGHTS.iter().map(|weight| weight * self.length()).zip(&self.nodes)
    }
}

/// A guess or a solution.
#[derive(Clone, Debug)]
pub(super) struct Trajectory {
    pub mesh: Mesh,
    pub pieces: Vec<Piece>,
    /// The final conditions' multipliers.
    pub final_multipliers: Vec<f64>,
}

impl Trajectory {
    pub fn last(&self) -> &Node {
        self.pieces[self.pieces.len() - 1].last()
    }

    pub fn duration(&self) -> f64 {
        self.last().point.time - self.pieces[0].from
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.pieces.iter().flat_map(|piece| &piece.nodes)
    }

    pub fn modes(&self, piece: &Piece) -> &[Mode] {
        &self.mesh.phases[piece.phase].modes
    }

    /// The values at `time`. Where two pieces meet, it takes the one on the side of `toward`.
    pub fn at(&self, problem: &Problem, time: f64, toward: f64) -> Node {
        let inside = time + 1e-6 * (toward - time);
        let place = self.pieces.partition_point(|piece| piece.to() < inside);
        let piece = &self.pieces[place.min(self.pieces.len() - 1)];
        let share = if piece.length() > 0.0 { (time - piece.from) / piece.length() } else { 1.0 };
        piece.at(problem, share.clamp(0.0, 1.0))
    }

    /// The cost at the end, then the misses of the final conditions.
    pub fn at_end(&self, problem: &Problem, order: Order) -> Vec<f64> {
        let Point { time, states, .. } = &self.last().point;
        problem.at_end(order, *time, states)
    }

    /// The costates where a piece ends, as the next piece or transversality gives them.
    pub fn costates_after(&self, problem: &Problem, piece: usize) -> Vec<f64> {
        match self.pieces.get(piece + 1) {
            Some(next) => next.at(problem, 0.0).costates,
            None => self.end_gradient(problem)[..problem.states].to_vec(),
        }
    }

    /// The derivatives, by the states and then by time, of the cost at the end plus the final
    /// conditions times their multipliers.
    pub fn end_gradient(&self, problem: &Problem) -> Vec<f64> {
        let mut gradient = vec![0.0; problem.states + 1];
        let entries = problem.terminal.jacobian_entries.iter();
        for (&(output, input), slope) in entries.zip(self.at_end(problem, Order::Jacobian)) {
            gradient[input] +=
                slope * output.checked_sub(1).map_or(1.0, |k| self.final_multipliers[k]);
        }
        gradient
    }

    /// The terms whose sum is the cost.
    pub fn cost_terms(&self, problem: &Problem) -> Vec<f64> {
        let mut probe = problem.probe();
        let nodes = self.pieces.iter().flat_map(Piece::weighted);
        let running =
            nodes.map(|(weight, node)| weight * probe.values(&node.point)[problem.states]);
        running.chain([self.at_end(problem, Order::Values)[0]]).collect()
    }

    pub fn cost(&self, problem: &Problem) -> f64 {
        self.cost_terms(problem).iter().sum()
    }

    /// Takes whole turns out of the controls that are angles, so that they can be interpolated.
    pub fn unwind(&mut self, problem: &Problem) {
        for control in
            (0..problem.model.controls.len()).filter(|&control| !problem.switches(control))
        {
            if problem.is_angle(control, &self.pieces[0].last().point) {
                let mut previous = problem.inputs.baseline[control];
                for node in self.pieces.iter_mut().flat_map(|piece| &mut piece.nodes) {
                    let angle = &mut node.point.controls[control];
                    *angle -= TAU * ((*angle - previous) / TAU).round();
                    previous = *angle;
                }
            }
        }
    }

    /// The largest magnitude over the nodes of each entry of `part`.
    pub fn largest(&self, part: fn(&Node) -> &[f64]) -> Vec<f64> {
        let largest = |k: usize| self.nodes().map(|node| part(node)[k].abs()).fold(0.0, f64::max);
        (0..part(self.last()).len()).map(largest).collect()
    }
}
