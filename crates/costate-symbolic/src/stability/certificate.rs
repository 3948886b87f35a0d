//! Proofs, in interval arithmetic, for equilibria that were found in floating point.
//!
//! Krawczyk's test shows that a small box holds exactly one equilibrium. A symmetric P with
//! Jᵀ P + P J negative definite for every Jacobian J over that box then settles its stability:
//! it is stable if P is positive definite, and unstable if P has a negative direction. Where no
//! entry off the diagonal is negative, one vector settles it.

use costate_algebra::{Ball, Budget, Expr, Memo, Rational, Symbol, Truth, triangular_blocks};
use nalgebra::{Cholesky, DMatrix};
use rustc_hash::FxHashMap;

use super::System;
use super::field::Field;
use crate::floating::{Lu, Pivoting, SMALL, balance};

const BITS: u32 = 96;

/// The matrices within `radius` of `middle`, entry by entry.
#[derive(Clone)]
struct Enclosure {
    middle: DMatrix<f64>,
    radius: DMatrix<f64>,
}

/// A bound on the relative rounding error of sums of `count` products.
fn slack(count: usize) -> f64 {
    2.0 * (count + 4) as f64 * f64::EPSILON
}

impl Enclosure {
    fn zeros(rows: usize, columns: usize) -> Self {
        Self { middle: DMatrix::zeros(rows, columns), radius: DMatrix::zeros(rows, columns) }
    }

    fn set(&mut self, at: (usize, usize), ball: &Ball) -> Option<()> {
        self.middle[at] = ball.to_f64();
        self.radius[at] = (ball.radius() + self.middle[at].abs() * f64::EPSILON) * (1.0 + slack(0));
        (ball.is_finite() && self.radius[at].is_finite()).then_some(())
    }

    fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let part = |matrix: &DMatrix<f64>| {
            DMatrix::from_fn(rows.len(), columns.len(), |i, j| matrix[(rows[i], columns[j])])
        };
        Self { middle: part(&self.middle), radius: part(&self.radius) }
    }

    /// An enclosure of `left` times each of these matrices.
    fn after(&self, left: &DMatrix<f64>) -> Self {
        let slack = slack(left.ncols());
        let radius = left.abs() * (&self.radius + self.middle.abs() * slack) * (1.0 + slack);
        Self { middle: left * &self.middle, radius: radius.add_scalar(f64::MIN_POSITIVE) }
    }

    fn magnitude(&self) -> DMatrix<f64> {
        (self.middle.abs() + &self.radius) * (1.0 + slack(0))
    }
}

/// Whether the equilibrium near `point` is proved stable (`true`) or unstable (`false`).
pub(super) fn certify(system: &System, field: &Field, point: &[f64]) -> Option<bool> {
    let jacobian =
        [1e-11, 1e-8].into_iter().find_map(|width| isolate(system, field, point, width))?;
    let size = point.len();
    let blocks = triangular_blocks(size, |i, j| {
        jacobian.middle[(i, j)] != 0.0 || jacobian.radius[(i, j)] != 0.0
    });
    let mut verdict = Some(true);
    for block in blocks {
        match is_stable(jacobian.select(&block, &block)) {
            Some(true) => {}
            Some(false) => return Some(false),
            None => verdict = None,
        }
    }
    verdict
}

/// The balls that the names of a system lie in while its states lie in a box.
struct Balls(FxHashMap<Symbol, Ball>);

impl Balls {
    /// The box reaches `width` times each coordinate to either side of `point`.
    fn around(system: &System, point: &[f64], width: f64) -> Option<Self> {
        let constant = |value: &Expr| value.enclose(BITS, |_| Ball::undefined());
        let mut balls =
            Self(system.values.iter().map(|(name, x)| (name.clone(), constant(x))).collect());
        for (state, &x) in system.states.iter().zip(point) {
            let (x, radius) = (Rational::from_f64(x)?, Rational::from_f64(x.abs() * width)?);
            balls
                .0
                .insert(state.clone(), Ball::between(&(x.clone() - &radius), &(x + radius), BITS));
        }
        for (name, body) in system.definitions.iter() {
            balls.0.insert(name.clone(), balls.of(body));
        }
        Some(balls)
    }

    fn of(&self, expr: &Expr) -> Ball {
        expr.enclose(BITS, |name| self.0.get(name).cloned().unwrap_or_else(Ball::undefined))
    }

    fn residuals(&self, field: &Field) -> Option<Enclosure> {
        let mut residuals = Enclosure::zeros(field.equations.len(), 1);
        for (i, equation) in field.equations.iter().enumerate() {
            residuals.set((i, 0), &self.of(equation))?;
        }
        Some(residuals)
    }

    fn jacobian(&self, field: &Field) -> Option<Enclosure> {
        let size = field.equations.len();
        let (mut jacobian, mut memo) = (Enclosure::zeros(size, size), Memo::default());
        for (i, row) in field.jacobian.iter().enumerate() {
            for (j, entry) in row {
                jacobian.set((i, *j), &memo.get(entry, |entry| self.of(entry)))?;
            }
        }
        Some(jacobian)
    }
}

/// The Jacobian over a box of this relative width, if it is proved to hold an equilibrium.
fn isolate(system: &System, field: &Field, point: &[f64], width: f64) -> Option<Enclosure> {
    let (free, zero): (Vec<usize>, Vec<usize>) = (0..point.len()).partition(|&i| point[i] != 0.0);
    let on_face = |i: usize| {
        system
            .at_values(&field.equations[i])
            .substitute(|s| system.place(s).filter(|j| point[*j] == 0.0).map(|_| Expr::zero()))
    };
    if !zero.iter().all(|&i| on_face(i).vanishes(Budget::default()) == Truth::True) {
        return None;
    }
    let residual = Balls::around(system, point, 0.0)?.residuals(field)?.select(&free, &[0]);
    let jacobian = Balls::around(system, point, width)?.jacobian(field)?;
    if free.is_empty() {
        return Some(jacobian);
    }
    let part = jacobian.select(&free, &free);
    let inverse = Lu::inverse(&part.middle)?;
    let mut contraction = part.after(&inverse);
    contraction.middle -= DMatrix::identity(free.len(), free.len());
    let radii = DMatrix::from_fn(free.len(), 1, |i, _| point[free[i]].abs() * width);
    let image = (residual.after(&inverse).magnitude() + contraction.magnitude() * &radii)
        * (1.0 + slack(free.len()));
    image.iter().zip(&radii).all(|(reach, radius)| reach < radius).then_some(jacobian)
}

fn is_stable(mut block: Enclosure) -> Option<bool> {
    let size = block.middle.nrows();
    if size == 1 {
        return (block.middle[0].abs() > block.radius[0]).then_some(block.middle[0] < 0.0);
    }
    if let Some(verdict) = (size > SMALL).then(|| by_one_vector(&block)).flatten() {
        return Some(verdict);
    }
    let scales = balance(&mut block.middle);
    block.radius =
        DMatrix::from_fn(size, size, |i, j| block.radius[(i, j)] * scales[j] / scales[i]);
    let (sign, lyapunov) = lyapunov(&block.middle)?;
    let product = block.after(&lyapunov);
    let middle = -(&product.middle + product.middle.transpose());
    let error = 2.0 * product.radius.norm() + middle.norm() * f64::EPSILON;
    if !is_positive_definite(middle, error) {
        return None;
    }
    if is_positive_definite(lyapunov.clone(), 0.0) {
        return Some(true);
    }
    let growing = sign + DMatrix::identity(size, size);
    let direction =
        growing.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?.into_owned();
    let error = 2.0 * slack(size) * direction.abs().dot(&(lyapunov.abs() * direction.abs()));
    (direction.dot(&(lyapunov * &direction)) < -error).then_some(false)
}

/// The verdict for matrices J without a negative entry off the diagonal, from a y with J y > 0.
/// They are stable if y is negative. If not, its positive part y₊ has J y₊ > 0 wherever it is not
/// zero, and so grows.
fn by_one_vector(block: &Enclosure) -> Option<bool> {
    let size = block.middle.nrows();
    let is_fit =
        |j: usize| (0..size).all(|i| i == j || block.middle[(i, j)] >= block.radius[(i, j)]);
    let factors =
        (0..size).all(is_fit).then(|| Lu::new(block.middle.clone(), Pivoting::BySize))??;
    let y = factors.solve(DMatrix::from_element(size, 1, 1.0));
    let error = (&block.radius + block.middle.abs() * slack(size)) * y.abs() * (1.0 + slack(size));
    let holds =
        (&block.middle * &y).iter().zip(&error).all(|(image, error)| *image > error.max(0.5));
    (holds && y.iter().all(|entry| entry.is_normal())).then(|| y.max() < 0.0)
}

/// The matrix sign of `a`, and a symmetric P that nearly makes aᵀ P + P a negative definite, by
/// Roberts's iteration.
fn lyapunov(a: &DMatrix<f64>) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let (mut sign, mut weight) = (a.clone(), DMatrix::identity(a.nrows(), a.nrows()));
    for _ in 0..80 {
        let inverse = Lu::inverse(&sign)?;
        let scale = (sign.norm() / inverse.norm()).sqrt();
        weight = (&weight / scale + inverse.transpose() * &weight * &inverse * scale) / 2.0;
        let next = (&sign / scale + inverse * scale) / 2.0;
        let change = (&next - &sign).norm() / next.norm();
        sign = next;
        if change < 1e-9 {
            let p = -(sign.transpose() * weight);
            return Some((sign, &p + p.transpose()));
        }
    }
    None
}

/// Whether every symmetric matrix within `error` of this one in norm is positive definite. The
/// shift also covers the rounding of Cholesky's method.
fn is_positive_definite(mut matrix: DMatrix<f64>, error: f64) -> bool {
    let size = matrix.nrows();
    let shift = 1.01 * error + 2.0 * slack(size) * matrix.diagonal().abs().sum();
    (0..size).for_each(|i| matrix[(i, i)] -= shift);
    shift.is_finite() && Cholesky::new(matrix).is_some()
}
