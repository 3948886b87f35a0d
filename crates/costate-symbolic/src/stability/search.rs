//! Equilibria by Newton's method from many starts, where exact solving is out of reach.

use super::System;
use super::field::Field;

/// The most equilibria that a search reports.
const MOST: usize = 64;
const ITERATIONS: usize = 60;

impl Field {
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
            let mut is_divided = vec![false; point.len()];
            per_capita.iter().for_each(|&i| is_divided[i] = point[i] != 0.0);
            let shift =
                |i: usize, residual: f64| if is_divided[i] { residual / point[i] } else { 0.0 };
            let step = self.step(&point, free, shift)?;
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
            let flow = |row: &Vec<(usize, f64)>| -> f64 {
                let finite = row.iter().filter(|(_, entry)| entry.is_finite());
                finite.map(|&(j, entry)| (entry * point[j]).abs()).sum()
            };
            residual
                .iter()
                .zip(&jacobian)
                .all(|(residual, row)| residual.abs() <= 1e-10 * flow(row))
        })
    }

    /// Follows the flow with ever longer implicit steps, which end at a stable equilibrium.
    fn settle(&self, mut point: Vec<f64>, free: &[usize], non_negative: bool) -> Option<Vec<f64>> {
        let jacobian = self.at(&point).1;
        let diagonal = free.iter().filter_map(|&i| jacobian[i].iter().find(|(j, _)| *j == i));
        let mut shift = diagonal.fold(0.0, |largest: f64, (_, entry)| largest.max(entry.abs()));
        for _ in 0..ITERATIONS {
            for (&i, step) in free.iter().zip(self.step(&point, free, |_, _| shift)?) {
                let next = point[i] - step;
                point[i] = if non_negative { next.max(point[i] / 4.0) } else { next };
            }
            shift /= 1.4;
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
    let (mut found, mut is_absent) = (known.to_vec(), vec![false; size]);
    absent.iter().for_each(|&i| is_absent[i] = true);
    for attempt in 0..(1200 / size).clamp(3, 160) {
        // Some starts lie on the faces, where strains or species are missing.
        let on_a_face = attempt % 3 == 2 && size <= 24;
        let present = |i: &usize| !(is_absent[*i] || (on_a_face && random.u8(..4) == 0));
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
            .filter(|i| attempt % 2 == 1 && free.binary_search(i).is_ok())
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
