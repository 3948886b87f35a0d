//! The transversality conditions.

use costate_algebra::{Expr, Symbol};
use costate_model::{End, FinalCondition, Relation};

use super::Problem;
use crate::readable::{Names, tidy_signs};

/// What holds for one state and its costate at the final time. Formulas are taken at that time.
#[derive(Clone, Debug)]
pub enum EndCondition {
    /// The state is free, and the costate has this value.
    Free(Expr),
    /// The state has this value, and the costate is free.
    Fixed(Expr),
    /// The state has bounds.
    #[non_exhaustive]
    Bounded {
        /// The value of the costate, with the bounds' multipliers in it.
        costate: Expr,
        /// The bounds.
        bounds: Vec<FinalBound>,
    },
}

/// A bound on a final state. `slack` and `multiplier` are at least 0, and one of them is 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FinalBound {
    /// How far the state is inside its bound.
    pub slack: Expr,
    /// What loosening the bound would gain.
    pub multiplier: Symbol,
}

pub(super) fn end_conditions(problem: &Problem, names: &mut Names) -> Vec<EndCondition> {
    let model = problem.model;
    let bounds = model.final_conditions.iter().filter(|c| c.relation != Relation::Equal).count();
    let stem = names.unused_stem(&["nu", "zeta", "kappa"]);
    let mut condition = |index: usize| {
        let given: Vec<&FinalCondition> =
            model.final_conditions.iter().filter(|c| c.state == index).collect();
        if let Some(fixed) = given.iter().find(|c| c.relation == Relation::Equal) {
            return EndCondition::Fixed(fixed.target.clone());
        }
        let state = Expr::from(&model.states[index].symbol);
        let mut costate = problem.terminal_slopes[index].clone();
        let bound = |condition: &&FinalCondition| {
            let multiplier = if bounds == 1 {
                names.claim(&["nu", "zeta", "kappa"])
            } else {
                names.numbered(stem)
            };
            let push = problem.sign() * Expr::from(&multiplier);
            let (slack, push) = match condition.relation {
                Relation::AtMost => (&condition.target - &state, push),
                _ => (&state - &condition.target, -push),
            };
            costate = &costate + push;
            FinalBound { slack, multiplier }
        };
        let bounds: Vec<FinalBound> = given.iter().map(bound).collect();
        if bounds.is_empty() {
            EndCondition::Free(costate)
        } else {
            EndCondition::Bounded { costate, bounds }
        }
    };
    (0..model.states.len()).map(&mut condition).collect()
}

/// H = −∂φ/∂t + Σ (λᵢ − ∂φ/∂xᵢ) ψᵢ′ over the states that end on a target ψᵢ(t).
pub(super) fn final_hamiltonian(problem: &Problem) -> Option<Expr> {
    let model = problem.model;
    let Some(End::Free { .. }) = model.time.end else { return None };
    let time = &model.time.symbol;
    let mut terms =
        vec![model.definitions.derivative(&problem.objective.terminal, time).negate_terms()];
    for (index, slope) in problem.terminal_slopes.iter().enumerate() {
        let gap = || &problem.weights[index] - slope;
        let speed = |c: &FinalCondition| model.definitions.derivative(&c.target, time);
        match model.final_conditions.iter().filter(|c| c.state == index).collect::<Vec<_>>()[..] {
            [only] => terms.push(gap() * speed(only)),
            // The sign of the gap tells which of two bounds is the active one.
            [a, b] if speed(a) != speed(b) => terms.extend([a, b].map(|c| {
                let is_upper = c.relation == Relation::AtMost;
                let pushes_up = is_upper == problem.sign().is_one();
                speed(c)
                    * if pushes_up { gap().max(&Expr::zero()) } else { gap().min(&Expr::zero()) }
            })),
            [first, ..] => terms.push(gap() * speed(first)),
            [] => {}
        }
    }
    Some(tidy_signs(&Expr::sum(terms)))
}
