//! Linear equations that follow from adding others up.
//!
//! In a compartment model, what leaves one class enters another, so sums such as S′ + E′ lose their
//! nonlinear terms. Finding these first keeps the degrees of the elimination low.

use rug::Rational;

use crate::{Exact, Expr, Field, Matrix};

/// An equivalent system in which as many equations as possible are visibly linear.
pub(super) fn with_balances(equations: &[Expr]) -> Exact<Vec<Expr>> {
    let mut equations = equations.to_vec();
    equations.sort_by_key(Expr::size);
    let rows: Vec<Vec<(Rational, Expr)>> = equations.iter().map(scaled_terms).collect();
    let mut shapes: Vec<Expr> = Vec::new();
    for (_, shape) in rows.iter().flatten() {
        if !shapes.contains(shape) {
            shapes.push(shape.clone());
        }
    }
    let is_linear = |shape: &Expr| shape.depth() == 1;
    shapes.sort_by_key(is_linear);
    let matrix = Matrix::from_fn(Rational::new(), rows.len(), shapes.len(), |i, j| {
        rows[i].iter().filter(|(_, shape)| *shape == shapes[j]).map(|(value, _)| value).sum()
    });
    let reduced = matrix.echelon()?;
    let linear: Vec<usize> =
        (0..reduced.pivots.len()).filter(|&row| is_linear(&shapes[reduced.pivots[row]])).collect();
    let balances = reduced.matrix.select(&linear, &(0..shapes.len()).collect::<Vec<_>>());
    let written = balances.rows().map(|row| {
        let terms = row.iter().zip(&shapes).filter(|(value, _)| !Field::is_zero(*value));
        Expr::sum(terms.map(|(value, shape)| Expr::rational(value.clone()) * shape))
    });
    let all: Vec<Expr> = written.chain(equations).collect();
    let independent = balances.transposed().beside(&matrix.transposed()).echelon()?.pivots;
    Ok(independent.into_iter().map(|place| all[place].clone()).collect())
}

/// The terms as numbers times shapes, with numbers taken into brackets.
fn scaled_terms(expr: &Expr) -> Vec<(Rational, Expr)> {
    let mut terms = Vec::new();
    for term in expr.terms() {
        let (number, shape) = term.split_coefficient();
        let inner = if shape.is_sum() { scaled_terms(&shape) } else { vec![(1.into(), shape)] };
        terms.extend(inner.into_iter().map(|(value, shape)| (value * number.value(), shape)));
    }
    terms
}
