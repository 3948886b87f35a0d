//! Equilibria by Newton's method from many starts, where exact solving is out of reach.

use costate_algebra::{Expr, Symbol};
use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use super::System;

/// The most equilibria that a search reports.
const MOST: usize = 64;
const ITERATIONS: usize = 60;

/// Equations and their Jacobian in floating point.
#[derive(Clone, Debug)]
pub(super) struct Field {
    states: Vec<Symbol>,
    /// The definitions, each after those that it uses.
    pub steps: Vec<(Symbol, Expr)>,
    pub equations: Vec<Expr>,
    /// The entries of the Jacobian that are not zero.
    pub entries: Vec<(usize, usize, Expr)>,
    constants: FxHashMap<Symbol, f64>,
}

impl Field {
    /// `equations` are in the states, definitions and constants of `system`, one for each state.
    pub fn new(system: &System, equations: Vec<Expr>) -> Self {
        let rows = system.definitions.jacobian(&equations, &system.states);
        let entries = rows.into_iter().enumerate().flat_map(|(i, row)| {
            row.into_iter()
                .enumerate()
                .filter(|(_, entry)| !entry.is_zero())
                .map(move |(j, entry)| (i, j, entry))
        });
        let number =
            |(name, value): (&Symbol, &Expr)| (name.clone(), value.to_f64().unwrap_or(f64::NAN));
        Self {
            states: system.states.clone(),
            steps: system
                .definitions
                .iter()
                .map(|(name, body)| (name.clone(), body.clone()))
                .collect(),
            entries: entries.collect(),
            constants: system.values.iter().map(number).collect(),
            equations,
        }
    }

    pub fn with_constants(mut self, value: impl Fn(&Symbol) -> f64) -> Self {
        self.constants.iter_mut().for_each(|(name, number)| *number = value(name));
        self
    }

    /// The residuals and the Jacobian at a point.
    pub fn at(&self, point: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
        let mut known = self.constants.clone();
        known.extend(self.states.iter().cloned().zip(point.iter().copied()));
        let value = |known: &FxHashMap<Symbol, f64>, expr: &Expr| {
            expr.evaluate(|s| known.get(s).copied().unwrap_or(f64::NAN))
        };
        for (name, body) in &self.steps {
            known.insert(name.clone(), value(&known, body));
        }
        let size = point.len();
        let mut jacobian = DMatrix::zeros(size, size);
        for (i, j, entry) in &self.entries {
            jacobian[(*i, *j)] = value(&known, entry);
        }
        (
            DVector::from_iterator(
                size,
                self.equations.iter().map(|equation| value(&known, equation)),
            ),
            jacobian,
        )
    }

    /// Newton's method on the states in `free`. The equations of those in `per_capita` are divided
    /// by their states, which keeps the iteration away from the equilibria at which they are zero.
    pub fn newton(
        &self,
        mut point: Vec<f64>,
        free: &[usize],
        per_capita: &[usize],
        non_negative: bool,
    ) -> Option<Vec<f64>> {
        let scale = point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        for _ in 0..ITERATIONS {
            let (residual, mut jacobian) = self.at(&point);
            for &i in per_capita.iter().filter(|&&i| point[i] != 0.0) {
                jacobian[(i, i)] -= residual[i] / point[i];
            }
            let step = jacobian
                .select_rows(free)
                .select_columns(free)
                .lu()
                .solve(&residual.select_rows(free))?;
            let mut settled = true;
            for (&i, step) in free.iter().zip(&step) {
                let next = if non_negative {
                    (point[i] - step).max(point[i] / 10.0)
                } else {
                    point[i] - step
                };
                let next = if next.abs() < 1e-24 * scale { 0.0 } else { next };
                settled &= step.abs() <= 1e-11 * next.abs() + 1e-22 * scale;
                point[i] = next;
            }
            if point.iter().any(|x| !x.is_finite()) {
                return None;
            }
            if settled {
                break;
            }
        }
        self.confirmed(point)
    }

    /// The point with its specks set to zero, if each residual is small beside the flows in it.
    pub fn confirmed(&self, point: Vec<f64>) -> Option<Vec<f64>> {
        let largest = point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let swept =
            point.iter().map(|&x| if x.abs() < 1e-13 * largest { 0.0 } else { x }).collect();
        [swept, point].into_iter().find(|point: &Vec<f64>| {
            let (residual, jacobian) = self.at(point);
            let flows = jacobian.map(|entry| if entry.is_finite() { entry.abs() } else { 0.0 })
                * DVector::from_iterator(point.len(), point.iter().map(|x| x.abs()));
            residual.iter().zip(&flows).all(|(residual, flow)| residual.abs() <= 1e-10 * flow)
        })
    }

    /// Follows the flow with ever longer implicit steps, which end at a stable equilibrium.
    fn settle(&self, mut point: Vec<f64>, free: &[usize], non_negative: bool) -> Option<Vec<f64>> {
        let mut shift = f64::NAN;
        for _ in 0..ITERATIONS {
            let (residual, jacobian) = self.at(&point);
            let jacobian = jacobian.select_rows(free).select_columns(free);
            shift = if shift.is_nan() { jacobian.diagonal().amax() } else { shift / 1.4 };
            let step = (DMatrix::identity(free.len(), free.len()) * shift - jacobian)
                .lu()
                .solve(&residual.select_rows(free))?;
            for (&i, step) in free.iter().zip(&step) {
                point[i] = if non_negative {
                    (point[i] + step).max(point[i] / 4.0)
                } else {
                    point[i] + step
                };
            }
        }
        self.newton(point, free, &[], non_negative)
    }
}

/// The equilibria that a seeded search finds with the states in `absent` at zero.
pub(super) fn search(
    system: &System,
    field: &Field,
    absent: &[usize],
    known: &[Vec<f64>],
) -> Vec<Vec<f64>> {
    let size = system.states.len();
    let initial =
        |i: usize| system.initial[i].as_ref().and_then(|value| system.at_values(value).to_f64());
    let sizes = (0..size).filter_map(initial).chain(known.iter().flatten().copied());
    let largest = Some(sizes.fold(0.0, |largest: f64, x| largest.max(x.abs())))
        .filter(|&x| x > 0.0)
        .unwrap_or(1.0);
    let largest = if system.compartments { largest } else { largest.max(1.0) };
    let mut random = fastrand::Rng::with_seed(7);
    let mut found = known.to_vec();
    for attempt in 0..(1200 / size).clamp(3, 160) {
        // Some starts lie on the faces, where strains or species are missing.
        let on_a_face = attempt % 3 == 2 && size <= 24;
        let present = |i: &usize| !(absent.contains(i) || (on_a_face && random.u8(..4) == 0));
        let free: Vec<usize> = (0..size).filter(present).collect();
        let mut start = vec![0.0; size];
        for &i in &free {
            let sign =
                if !system.compartments && attempt % 4 == 3 && random.bool() { -1.0 } else { 1.0 };
            let drawn = sign * largest * 10f64.powf(1.0 - 4.0 * random.f64());
            start[i] = if attempt < 2 {
                initial(i).filter(|&x| x != 0.0).unwrap_or(largest / 100.0)
            } else {
                drawn
            };
        }
        let per_capita: Vec<usize> = system
            .infected
            .iter()
            .copied()
            .filter(|i| free.contains(i) && attempt % 2 == 1)
            .collect();
        let point = match attempt % 8 {
            _ if free.is_empty() => field.confirmed(start),
            0 => field.settle(start, &free, system.compartments),
            _ => field.newton(start, &free, &per_capita, system.compartments),
        };
        found.extend(point.filter(|point| {
            found.len() < MOST && !found.iter().any(|other| same_point(point, other))
        }));
    }
    found.split_off(known.len())
}

/// Whether two points agree to the accuracy of a search.
pub(super) fn same_point(a: &[f64], b: &[f64]) -> bool {
    let largest = a.iter().chain(b).fold(0.0, |largest: f64, x| largest.max(x.abs()));
    a.iter().zip(b).all(|(x, y)| (x - y).abs() <= 1e-6 * x.abs().max(y.abs()) + 1e-13 * largest)
}
