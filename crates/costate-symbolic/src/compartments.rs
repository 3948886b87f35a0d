//! The arrows of a compartment diagram, read off the equations.

use costate_algebra::{Budget, Expr, Truth};
use costate_model::Model;

use crate::dependence::resting_on;
use crate::readable::{gather, partners, shortest};

/// A flow between two states, given by their indices. `None` is the outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrow {
    /// The state that loses.
    pub from: Option<usize>,
    /// The state that gains.
    pub to: Option<usize>,
    /// How much flows in a unit of time.
    pub rate: Expr,
}

/// The arrows, with each state's equation equal to what enters it less what leaves.
pub fn arrows(model: &Model) -> Vec<Arrow> {
    let moving = resting_on(&model.definitions, model.state_symbols());
    let is_stateless = |factor: &Expr| !factor.has_symbol(&|name| moving.contains(name));
    let rates = model.states.iter().enumerate();
    let terms: Vec<(usize, Expr)> = rates
        .flat_map(|(index, x)| x.rate.terms().iter().map(move |term| (index, term.clone())))
        .collect();
    let mut arrows: Vec<Arrow> = Vec::new();
    let mut add = |from: Option<usize>, to: Option<usize>, rate: Expr| match arrows
        .iter_mut()
        .find(|arrow| (arrow.from, arrow.to) == (from, to))
    {
        Some(arrow) => arrow.rate = &arrow.rate + rate,
        None => arrows.push(Arrow { from, to, rate }),
    };
    for group in partners(&terms, &is_stateless) {
        let (losses, gains): (Vec<_>, Vec<_>) =
            group.iter().partition(|(_, term)| term.has_minus_sign());
        if let [(source, loss)] = losses[..]
            && gains.iter().all(|(state, _)| state != source)
        {
            gains.iter().for_each(|(state, gain)| add(Some(*source), Some(*state), gain.clone()));
            let rest = -loss - Expr::sum(gains.iter().map(|(_, gain)| gain.clone()));
            if rest.vanishes(Budget::default()) != Truth::True {
                add(
                    Some(*source),
                    None,
                    shortest(gather(&rest), rest.factor(&[], Budget::default())),
                );
            }
        } else {
            losses.iter().for_each(|(state, loss)| add(Some(*state), None, -loss));
            gains.iter().for_each(|(state, gain)| add(None, Some(*state), gain.clone()));
        }
    }
    arrows.iter_mut().for_each(|arrow| arrow.rate = gather(&arrow.rate));
    arrows.retain(|arrow| !arrow.rate.is_zero());
    arrows
}
