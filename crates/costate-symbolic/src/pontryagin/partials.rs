//! The equations' partial derivatives, term by term.

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::readable::gather;

/// ∂f/∂x through the definitions, with a row for each equation and the user's terms kept apart.
pub fn jacobian(model: &Model) -> Vec<Vec<Expr>> {
    let partials = Partials::of(model);
    let mut rows = vec![vec![Expr::zero(); model.states.len()]; model.states.len()];
    for (column, state) in model.states.iter().enumerate() {
        for parts in partials.by(&state.symbol).chunk_by(|a, b| a.0 == b.0) {
            rows[parts[0].0][column] = Expr::sum(parts.iter().map(|(_, part)| gather(part)));
        }
    }
    rows
}

/// An index of the terms in which each symbol appears, so that the work follows the equations' size.
pub(super) struct Partials<'a> {
    model: &'a Model,
    terms: FxHashMap<Symbol, Vec<(usize, &'a Expr)>>,
    /// The states, and the definitions that hold one.
    moving: FxHashSet<Symbol>,
}

impl<'a> Partials<'a> {
    pub fn of(model: &'a Model) -> Self {
        let mut terms: FxHashMap<Symbol, Vec<_>> = FxHashMap::default();
        for (row, state) in model.states.iter().enumerate() {
            for term in state.rate.terms() {
                for leaf in model.definitions.leaves(term).collect::<FxHashSet<_>>() {
                    terms.entry(leaf).or_default().push((row, term));
                }
            }
        }
        let mut moving: FxHashSet<Symbol> = model.state_symbols().into_iter().collect();
        for (name, body) in model.definitions.iter() {
            if body.symbols().iter().any(|symbol| moving.contains(symbol)) {
                moving.insert(name.clone());
            }
        }
        Self { model, terms, moving }
    }

    /// The derivative of each term that holds `variable`, with its equation's index, in order.
    pub fn by(&self, variable: &Symbol) -> Vec<(usize, Expr)> {
        let rates = self.model.definitions.rates(variable);
        let part = |&(row, term): &(usize, &Expr)| {
            // The sign stays outside, so that a flow has one derivative in both of its equations.
            let (_, flow) = term.split_coefficient();
            (row, term / &flow * flow.derivative_along(&rates))
        };
        self.terms.get(variable).into_iter().flatten().map(part).collect()
    }

    /// Whether `expr` holds no state.
    pub fn is_stateless(&self, expr: &Expr) -> bool {
        !expr.symbols().iter().any(|symbol| self.moving.contains(symbol))
    }
}
