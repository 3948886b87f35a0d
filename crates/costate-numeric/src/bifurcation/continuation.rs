//! Pseudo-arclength continuation of one branch, within a face on which some states stay zero.

use nalgebra::{DMatrix, DVector};

use super::curve::Equations;

/// The most points on one side of a seed.
const POINTS: usize = 4000;
/// The longest step, the first after a branch point, and the distance at which a face is reached.
const LONGEST: f64 = 0.05;
pub(super) const FIRST: f64 = 1e-6;
const ARRIVED: f64 = 3e-7;

/// A point on a branch.
#[derive(Clone, Debug)]
pub(super) struct Node {
    /// The states and then the parameter.
    pub point: DVector<f64>,
    /// The direction of travel.
    pub tangent: DVector<f64>,
    pub eigenvalues: Vec<(f64, f64)>,
}

impl Node {
    pub fn parameter(&self) -> f64 {
        self.point[self.point.len() - 1]
    }

    /// The size of a real part that rounding could explain.
    pub fn noise(&self) -> f64 {
        2e-14
            * self.eigenvalues.iter().fold(0.0, |largest: f64, (re, im)| largest.max(re.hypot(*im)))
    }

    pub fn unstable_count(&self) -> usize {
        let noise = self.noise();
        self.eigenvalues.iter().filter(|(re, _)| *re > noise).count()
    }
}

/// Why a walk along a branch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// At an end of the range.
    Edge,
    /// Where a state reaches zero.
    Face,
    /// Back at its start.
    Loop,
    /// The states grow without bound.
    Escape,
    /// No step could be made.
    Stuck,
}

/// What all branches of a diagram share.
pub(super) struct Tracer<'a> {
    pub equations: &'a Equations,
    pub range: (f64, f64),
    /// The typical size of each state.
    pub scales: DVector<f64>,
    pub non_negative: bool,
}

impl Tracer<'_> {
    /// The units in which steps are measured: each coordinate's own size, down to a floor.
    pub fn units(&self, point: &DVector<f64>) -> DVector<f64> {
        let (size, width) = (self.equations.size, self.range.1 - self.range.0);
        let floor = if self.non_negative { 0.05 } else { 0.3 };
        DVector::from_fn(size + 1, |i, _| match i == size {
            true => (0.5 * width).min(2.0 * point[i].abs() + 0.002 * width),
            false => point[i].abs() + floor * self.scales[i],
        })
    }

    pub fn distance(&self, from: &DVector<f64>, to: &DVector<f64>) -> f64 {
        (to - from).component_div(&self.units(from)).amax()
    }

    /// `direction` with length 1 at `point`.
    pub fn unit(&self, point: &DVector<f64>, direction: &DVector<f64>) -> DVector<f64> {
        direction / direction.component_div(&self.units(point)).amax()
    }

    /// The equilibrium in the plane through `guess` that is at right angles to `normal`, with its
    /// tangent on the side of `normal`.
    pub fn correct(
        &self,
        free: &[usize],
        guess: DVector<f64>,
        normal: &DVector<f64>,
    ) -> Option<Node> {
        let (size, units) = (self.equations.size, self.units(&guess));
        let columns: Vec<usize> = free.iter().copied().chain([size]).collect();
        let spread = |local: &DVector<f64>| {
            let mut whole = DVector::zeros(size + 1);
            columns.iter().zip(local).for_each(|(&j, value)| whole[j] = value * units[j]);
            whole
        };
        let (mut point, mut last) = (guess, f64::INFINITY);
        for _ in 0..12 {
            let (rates, jacobian) = self.equations.at(&point);
            let mut matrix =
                DMatrix::from_fn(columns.len(), columns.len(), |i, j| match free.get(i) {
                    Some(&row) => jacobian[(row, columns[j])] * units[columns[j]],
                    None => normal[columns[j]] / units[columns[j]],
                });
            let mut right = DMatrix::from_fn(columns.len(), 2, |i, j| match free.get(i) {
                Some(&row) => {
                    if j == 0 {
                        -rates[row]
                    } else {
                        0.0
                    }
                }
                None => j as f64,
            });
            for i in 0..columns.len() {
                let largest = matrix.row(i).amax();
                matrix.row_mut(i).unscale_mut(largest);
                right.row_mut(i).unscale_mut(largest);
            }
            let solved =
                matrix.lu().solve(&right).filter(|solved| solved.iter().all(|x| x.is_finite()))?;
            let step = solved.column(0).amax();
            // Near a branch point rounding stalls the iteration before the last digits.
            let settled = step < 1e-13 || (step < 1e-8 && step > 0.3 * last);
            point += spread(&solved.column(0).into_owned());
            if settled {
                let tangent = self.unit(&point, &spread(&solved.column(1).into_owned()));
                return Some(Node { tangent, point, eigenvalues: Vec::new() });
            }
            if step > 1.0 || step > 2.0 * last {
                return None;
            }
            last = step;
        }
        None
    }

    /// The node with its eigenvalues.
    pub fn judged(&self, node: Node) -> Option<Node> {
        Some(Node {
            eigenvalues: self.equations.eigenvalues(&self.equations.at(&node.point).1)?,
            ..node
        })
    }

    /// The equilibrium near `guess` at the same value of the parameter.
    pub fn at_parameter(&self, free: &[usize], guess: DVector<f64>, rising: bool) -> Option<Node> {
        let size = self.equations.size;
        let normal = DVector::from_fn(size + 1, |i, _| {
            if i < size {
                0.0
            } else if rising {
                1.0
            } else {
                -1.0
            }
        });
        self.correct(free, guess, &normal)
    }

    pub fn step(&self, free: &[usize], from: &Node, length: f64) -> Option<Node> {
        self.correct(free, &from.point + &from.tangent * length, &from.tangent)
    }

    /// The nodes from `start` on, in the direction of its tangent.
    pub fn walk(&self, free: &[usize], start: Node, mut length: f64) -> (Vec<Node>, End) {
        let mut nodes = vec![start];
        let longest = if self.equations.size > 40 { 3.0 * LONGEST } else { LONGEST };
        while nodes.len() < POINTS && length > 1e-12 {
            let last = &nodes[nodes.len() - 1];
            let falling = free.iter().filter(|&&i| self.non_negative && last.tangent[i] < 0.0);
            let to_face =
                falling.map(|&i| last.point[i] / -last.tangent[i]).fold(f64::INFINITY, f64::min);
            let speed = last.tangent[self.equations.size];
            let edge = if speed > 0.0 { self.range.1 } else { self.range.0 };
            let to_edge = ((edge - last.parameter()) / speed).abs();
            if to_edge < 1e-12 {
                return (nodes, End::Edge);
            } else if to_face < ARRIVED {
                return (nodes, End::Face);
            } else if free.iter().any(|&i| last.point[i].abs() > 1e4 * self.scales[i]) {
                return (nodes, End::Escape);
            }
            length = length.min(0.85 * to_face).min(longest);
            let next = if to_edge <= 1.2 * length {
                let mut guess = &last.point + &last.tangent * to_edge;
                guess[self.equations.size] = edge;
                self.at_parameter(free, guess, speed > 0.0)
            } else {
                self.step(free, last, length)
            };
            let Some(next) = next
                .filter(|next| self.follows(free, last, next, length))
                .and_then(|next| self.judged(next))
            else {
                length /= 3.0;
                continue;
            };
            let is_back = nodes.len() > 8
                && self.distance(&next.point, &nodes[0].point) < length
                && self.alignment(&next, &nodes[0]) > 0.9;
            nodes.push(next);
            if is_back {
                nodes.push(nodes[0].clone());
                return (nodes, End::Loop);
            }
            length *= 2.0;
        }
        (nodes, End::Stuck)
    }

    /// Whether a node is in the range and in the region.
    pub fn holds(&self, free: &[usize], node: &Node) -> bool {
        let slack = 1e-12 * (self.range.1 - self.range.0);
        (self.range.0 - slack..=self.range.1 + slack).contains(&node.parameter())
            && (!self.non_negative
                || free.iter().all(|&i| node.point[i] >= -1e-14 * self.scales[i]))
    }

    /// Whether a step stayed on its branch, in the range and in the region.
    fn follows(&self, free: &[usize], from: &Node, to: &Node, length: f64) -> bool {
        self.holds(free, to)
            // At a corner of `min` or `max` the tangent turns however short the step is.
            && (self.alignment(from, to) > 0.99 || length < 1e-9)
            && self.distance(&from.point, &to.point) < 2.0 * length + 1e-7
    }

    /// The cosine of the angle between two tangents.
    fn alignment(&self, from: &Node, to: &Node) -> f64 {
        let units = self.units(&from.point);
        from.tangent
            .component_div(&units)
            .normalize()
            .dot(&to.tangent.component_div(&units).normalize())
    }
}
