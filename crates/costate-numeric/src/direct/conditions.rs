//! How well Pontryagin's conditions hold on a trajectory.

use super::kernel::Order;
use super::mesh::Mode;
use super::problem::{Point, Probe, Problem};
use super::scales::Scales;
use super::trajectory::{Node, Trajectory};

/// The most that the barrier is taken to move a control, as a share of its scale.
const BLUR: f64 = 3e-3;

/// A sum, and the sum of its terms' magnitudes.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }
}

/// ∂H/∂u for each control, with the path constraints adjoined.
fn control_slopes(problem: &Problem, probe: &mut Probe, node: &Node) -> Vec<Sum> {
    let mut slopes = vec![Sum::default(); problem.model.controls.len()];
    for (output, input, slope) in probe.slopes(&node.point) {
        let sum = input.checked_sub(problem.states).and_then(|control| slopes.get_mut(control));
        if let Some(sum) = sum.filter(|_| slope.is_finite()) {
            sum.add(node.weight(output) * slope);
        }
    }
    slopes
}

/// For each control, whether it has next to no effect on H at a node.
pub(super) fn idle_controls(
    problem: &Problem,
    path: &Trajectory,
    scales: &Scales,
    node: &Node,
) -> Vec<bool> {
    let slopes =
        control_slopes(problem, &mut problem.probe(), node).into_iter().zip(&scales.controls);
    slopes.map(|(slope, scale)| slope.size * scale * path.duration() < 1e-5 * scales.cost).collect()
}

/// Takes the barrier's blur out of the free controls. Where one leaves a bound gently, an interior
/// point stays off it by the root of the barrier's weight, which a Newton step on H mends.
pub(super) fn polish(problem: &Problem, path: &mut Trajectory, scales: &Scales) {
    let mut probe = problem.probe();
    for piece in &mut path.pieces {
        let limited = |control: usize| {
            (0..problem.constraints())
                .any(|k| problem.holds_control(k, control) && piece.is_pressed(k, scales))
        };
        let modes = &path.mesh.phases[piece.phase].modes[..problem.model.controls.len()];
        let free: Vec<bool> = modes
            .iter()
            .enumerate()
            .map(|(control, mode)| *mode == Mode::Free && !limited(control))
            .collect();
        for node in &mut piece.nodes {
            let slopes = control_slopes(problem, &mut probe, node);
            let bends: Vec<_> =
                probe.control_bends(&node.point, |output| node.weight(output)).collect();
            for (control, bend) in bends
                .into_iter()
                .filter(|&(control, bend)| free.get(control) == Some(&true) && bend > 0.0)
            {
                let value = &mut node.point.controls[control];
                let moved = problem.clamp(control, *value - slopes[control].value / bend);
                if (moved - *value).abs() <= BLUR * scales.controls[control] {
                    *value = moved;
                }
            }
        }
    }
}

fn hamiltonian(problem: &Problem, probe: &mut Probe, node: &Node) -> Sum {
    let mut sum = Sum::default();
    let terms = probe.values(&node.point)[..=problem.states].iter().enumerate();
    terms.for_each(|(output, value)| sum.add(node.weight(output) * value));
    sum
}

/// How far a step down ∂H/∂u would move each control within its bounds.
pub(super) struct Stationarity<'a> {
    problem: &'a Problem<'a>,
    path: &'a Trajectory,
    scales: &'a Scales,
    /// The largest size of the terms of each ∂H/∂u.
    sizes: Vec<f64>,
}

impl<'a> Stationarity<'a> {
    pub fn new(problem: &'a Problem<'a>, path: &'a Trajectory, scales: &'a Scales) -> Self {
        let least = |scale: &f64| 1e-3 * scales.cost / (path.duration() * scale);
        let (mut probe, mut sizes) =
            (problem.probe(), scales.controls.iter().map(least).collect::<Vec<_>>());
        for node in path.nodes() {
            let slopes = control_slopes(problem, &mut probe, node);
            sizes.iter_mut().zip(slopes).for_each(|(size, slope)| *size = size.max(slope.size));
        }
        Self { problem, path, scales, sizes }
    }

    /// The largest residual, at the nodes and between them.
    pub fn everywhere(&self) -> f64 {
        self.largest(|_| true)
    }

    /// The largest residual of a control that is held at a bound, or at a limit on itself.
    pub fn where_held(&self) -> f64 {
        self.largest(|mode| match mode {
            Mode::Boundary(constraint) => !self.problem.is_on_states_alone(constraint),
            _ => matches!(mode, Mode::Lower | Mode::Upper),
        })
    }

    fn largest(&self, counts: impl Fn(Mode) -> bool) -> f64 {
        let (mut probe, mut largest) = (self.problem.probe(), 0.0f64);
        for piece in &self.path.pieces {
            for node in piece.nodes.iter().chain([&piece.at(self.problem, 0.4)]) {
                let slopes = control_slopes(self.problem, &mut probe, node);
                for (c, slope) in
                    slopes.iter().enumerate().filter(|(c, _)| counts(self.path.modes(piece)[*c]))
                {
                    let (value, scale) = (node.point.controls[c], self.scales.controls[c]);
                    let moved = self.problem.clamp(c, value - scale * slope.value / self.sizes[c]);
                    largest = largest.max((moved - value).abs() / scale);
                }
            }
        }
        largest
    }
}

/// The conditions on H, each as a share of the size of H's terms.
pub(super) struct HamiltonianResiduals {
    /// How far H varies, if nothing depends on time.
    pub drift: Option<f64>,
    /// How far H at the end is from what a free final time asks, unless that is at its bound.
    pub at_end: Option<f64>,
}

impl HamiltonianResiduals {
    pub fn new(problem: &Problem, path: &Trajectory, scales: &Scales) -> Self {
        let mut probe = problem.probe();
        // A piece's costates are most accurate where it starts, and its states where it ends.
        let ends = path
            .pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| !piece.has_costate_jumps(problem, scales));
        let nodes = ends.map(|(k, piece)| Node {
            costates: path.costates_after(problem, k),
            ..piece.last().clone()
        });
        let first = path.pieces[0].at(problem, 0.0);
        let sums: Vec<Sum> = [first]
            .into_iter()
            .chain(nodes)
            .map(|node| hamiltonian(problem, &mut probe, &node))
            .collect();
        let size =
            sums.iter().fold(1e-3 * scales.cost / path.duration(), |size, sum| size.max(sum.size));
        let values = || sums.iter().map(|sum| sum.value);
        let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);

        let ((earliest, latest), end) = (problem.end_bounds(), path.last().point.time);
        let free = (end - earliest).min(latest - end) > 1e-6 * path.duration();
        let last = hamiltonian(problem, &mut probe, path.last()).value
            + path.end_gradient(problem)[problem.states];
        Self {
            drift: problem.is_autonomous().then_some(spread / size),
            at_end: free.then_some(last.abs() / size),
        }
    }
}

/// The worst that happens to each path constraint and final condition, as a share of its scale.
pub(super) struct Breaches {
    /// For each path constraint, its largest breach, and the point of it.
    pub constraints: Vec<(f64, Point)>,
    pub finals: Vec<f64>,
}

impl Breaches {
    pub fn new(
        problem: &Problem,
        scales: &Scales,
        points: impl IntoIterator<Item = Point>,
    ) -> Self {
        let mut constraints = vec![(0.0, Point::default()); problem.model.constraints.len()];
        let (mut probe, mut last) = (problem.probe(), Point::default());
        for point in points {
            let values = probe.values(&point)[problem.states + 1..].iter().zip(&scales.constraints);
            for (worst, (value, scale)) in constraints.iter_mut().zip(values) {
                if value / scale > worst.0 {
                    *worst = (value / scale, point.clone());
                }
            }
            last = point;
        }
        let misses = problem.at_end(Order::Values, last.time, &last.states);
        let breach = |(k, miss): (usize, &f64)| {
            let (lower, upper) = problem.miss_bounds(k);
            (miss - miss.clamp(lower, upper)).abs() / scales.misses[k]
        };
        Self { constraints, finals: misses[1..].iter().enumerate().map(breach).collect() }
    }

    pub fn of_constraints(&self) -> Option<f64> {
        self.constraints.iter().map(|(breach, _)| *breach).reduce(f64::max)
    }

    pub fn of_finals(&self) -> Option<f64> {
        self.finals.iter().copied().reduce(f64::max)
    }

    pub fn largest(&self) -> f64 {
        self.of_constraints().into_iter().chain(self.of_finals()).fold(0.0, f64::max)
    }
}
