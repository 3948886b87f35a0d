//! The second-order test: whether a stationary control is a minimum of H.

use costate_algebra::{Expr, Field, Matrix, Rational, triangular_blocks};
use costate_model::{Model, Sense};
use rustc_hash::FxHashSet;

use super::OptimalitySystem;

/// How H bends in a control and in those that it is coupled with, at the model's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curvature {
    /// Strictly the right way: convex for a cost, concave for a gain.
    Right,
    /// The wrong way in some direction, so a stationary point is not the optimum.
    Wrong,
    /// Not at all in some direction.
    Flat,
    /// It depends on the path, or on a parameter without a value.
    Unknown,
}

impl OptimalitySystem {
    /// The curvature of H for each control. It is decided exactly, from the Hessian.
    pub fn curvatures(&self, model: &Model) -> Vec<Curvature> {
        let (values, controls) = (model.values(), model.control_symbols());
        let is_control: FxHashSet<_> = controls.iter().collect();
        let sign = Expr::integer(if self.sense == Sense::Minimize { 1 } else { -1 });
        let number = |entry: &Expr| {
            let is_steady = !entry.has_symbol(&|name| is_control.contains(name));
            values.apply(&(entry * &sign)).as_rational().filter(|_| is_steady).cloned()
        };
        let mut curvatures = vec![Curvature::Unknown; controls.len()];
        for block in triangular_blocks(controls.len(), |i, j| !self.hessian[i][j].is_zero()) {
            let row = |&i: &usize| {
                block.iter().map(|&j| number(&self.hessian[i][j])).collect::<Option<Vec<_>>>()
            };
            if let Some(rows) = block.iter().map(row).collect() {
                let curvature = of_matrix(Matrix::from_rows(Rational::new(), rows));
                block.iter().for_each(|&index| curvatures[index] = curvature);
            }
        }
        curvatures
    }
}

/// A symmetric matrix has no negative eigenvalue exactly when the coefficients of its
/// characteristic polynomial alternate in sign.
fn of_matrix(matrix: Matrix<Rational>) -> Curvature {
    let Ok(coefficients) = matrix.characteristic() else { return Curvature::Unknown };
    let alternates = coefficients
        .iter()
        .enumerate()
        .all(|(k, c)| Field::is_zero(c) || c.is_negative() == (k % 2 == 1));
    match coefficients.last() {
        _ if !alternates => Curvature::Wrong,
        Some(last) if Field::is_zero(last) => Curvature::Flat,
        _ => Curvature::Right,
    }
}
