//! One collocation step forward in time, under known controls.

use std::array;

use nalgebra::{DMatrix, DVector};

use super::problem::{Point, Probe, Problem};
use super::radau::{NODES, SLOPES, STAGES};
use super::trajectory::{Node, Piece};

const MAX_NEWTON_STEPS: usize = 24;

/// Solves the collocation equations of single intervals by Newton's method.
pub(super) struct Stepper<'p> {
    problem: &'p Problem<'p>,
    probe: Probe<'p>,
}

impl<'p> Stepper<'p> {
    pub fn new(problem: &'p Problem<'p>) -> Self {
        Self { problem, probe: problem.probe() }
    }

    /// The piece that leaves `initial` at `from`. `near` gives the controls at a time, and states
    /// to start the iteration from. `None` if the iteration fails.
    pub fn step(
        &mut self,
        (from, to): (f64, f64),
        initial: &[f64],
        near: impl Fn(f64) -> Point,
    ) -> Option<Piece> {
        let times = NODES.map(|share| if share == 1.0 { to } else { from + share * (to - from) });
        let mut points: [Point; STAGES] =
            array::from_fn(|i| Point { time: times[i], ..near(times[i]) });
        let mut factors = self.matrix(&points, to - from).lu();
        let mut previous = f64::INFINITY;
        for _ in 0..MAX_NEWTON_STEPS {
            let change = factors.solve(&self.defects(&points, initial, to - from))?;
            let size = apply(&change, &mut points, initial)?;
            if size < 1e-11 || (size < 1e-7 && size >= previous) {
                let nodes = points.map(|point| Node::guessed(self.problem, point));
                return Some(Piece { phase: 0, from, initial: initial.to_vec(), nodes });
            }
            if size > 0.1 * previous {
                factors = self.matrix(&points, to - from).lu();
            }
            previous = size;
        }
        None
    }

    /// The integral of the running cost over a piece.
    pub fn cost(&mut self, piece: &Piece) -> f64 {
        let integrand = self.problem.states;
        piece
            .weighted()
            .map(|(weight, node)| weight * self.probe.values(&node.point)[integrand])
            .sum()
    }

    fn defects(&mut self, points: &[Point; STAGES], initial: &[f64], length: f64) -> DVector<f64> {
        let n = initial.len();
        let mut defects = DVector::zeros(STAGES * n);
        for (i, point) in points.iter().enumerate() {
            for (state, rate) in self.probe.values(point)[..n].iter().enumerate() {
                let rises = points.iter().map(|other| other.states[state] - initial[state]);
                let slope: f64 = rises.zip(&SLOPES[i][1..]).map(|(rise, d)| rise * d).sum();
                defects[i * n + state] = length * rate - slope;
            }
        }
        defects
    }

    fn matrix(&mut self, points: &[Point; STAGES], length: f64) -> DMatrix<f64> {
        let n = self.problem.states;
        let mut matrix = DMatrix::zeros(STAGES * n, STAGES * n);
        for (i, point) in points.iter().enumerate() {
            for (j, state) in (0..STAGES).flat_map(|j| (0..n).map(move |state| (j, state))) {
                matrix[(i * n + state, j * n + state)] = SLOPES[i][j + 1];
            }
            for (rate, state, slope) in self.probe.slopes(point) {
                if rate < n && state < n && slope.is_finite() {
                    matrix[(i * n + rate, i * n + state)] -= length * slope;
                }
            }
        }
        matrix
    }
}

/// Moves the points' states, and gives the largest relative change if all stay finite.
fn apply(change: &DVector<f64>, points: &mut [Point; STAGES], initial: &[f64]) -> Option<f64> {
    let n = initial.len();
    for (point, change) in points.iter_mut().zip(change.as_slice().chunks(n)) {
        point.states.iter_mut().zip(change).for_each(|(x, change)| *x += change);
    }
    let size = |state: usize| {
        points.iter().fold(initial[state].abs(), |a, p| a.max(p.states[state].abs()))
    };
    let floor = 1e-8 * (0..n).map(size).fold(f64::MIN_POSITIVE, f64::max);
    let shares = change.iter().enumerate().map(|(k, change)| change.abs() / (size(k % n) + floor));
    change.iter().all(|change| change.is_finite()).then(|| shares.fold(0.0, f64::max))
}
