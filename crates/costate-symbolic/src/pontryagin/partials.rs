//! The equations' partial derivatives, term by term.

use costate_algebra::{Expr, Gradients, Memo, Symbol};
use costate_model::Model;

use crate::matrices::Rows;
use crate::readable::gather;

/// ∂f/∂x through the definitions, with a row for each equation and the user's terms kept apart.
pub fn jacobian(model: &Model) -> Vec<Vec<Expr>> {
    jacobian_corner(model, model.states.len())
}

/// The first `count` rows and columns of the [`jacobian`].
pub fn jacobian_corner(model: &Model, count: usize) -> Vec<Vec<Expr>> {
    let (mut rows, mut memo) = (vec![vec![Expr::zero(); count]; count], Memo::default());
    for (column, parts) in
        partials(model, count, &model.state_symbols()[..count]).iter().enumerate()
    {
        for same in parts.chunk_by(|a, b| a.0 == b.0) {
            rows[same[0].0][column] = match same {
                [(_, only)] => memo.get(only, gather),
                _ => Expr::sum(same.iter().map(|(_, part)| memo.get(part, gather))),
            };
        }
    }
    rows
}

/// For each of `variables`, the derivative of each term of the first `count` equations that holds
/// it, with its equation's index, in order.
pub(super) fn partials(model: &Model, count: usize, variables: &[Symbol]) -> Rows<Expr> {
    let mut gradients = Gradients::new(&model.definitions, variables);
    let mut columns = vec![Vec::new(); variables.len()];
    for (row, state) in model.states[..count].iter().enumerate() {
        for term in state.rate.terms().iter().filter(|term| !term.is_constant()) {
            // The sign stays outside, so that a flow has one derivative in both of its equations.
            let (_, flow) = term.split_coefficient();
            let number = term.factors().first().filter(|first| first.as_rational().is_some());
            let mut memo = Memo::default();
            for (column, rate) in gradients.of(&flow) {
                let part =
                    number.map_or(rate.clone(), |number| memo.get(&rate, |rate| number * rate));
                columns[column].push((row, part));
            }
        }
    }
    columns
}

/// The derivative of `expr` by each of `variables`.
pub(super) fn slopes(model: &Model, expr: &Expr, variables: &[Symbol]) -> Vec<Expr> {
    model.definitions.jacobian(std::slice::from_ref(expr), variables).swap_remove(0)
}

/// The derivative of `expr` in time, where `names` change at these `rates`.
pub(super) fn along(model: &Model, expr: &Expr, names: &[Symbol], rates: &[Expr]) -> Expr {
    let gradient = Gradients::new(&model.definitions, names).of(expr);
    Expr::sum(gradient.into_iter().map(|(place, slope)| slope * &rates[place]))
}
