//! Path constraints, adjoined directly to the Hamiltonian (Hartl, Sethi and Vickson, 1995).

use costate_algebra::{Definitions, Expr, Gradients, Symbol};
use costate_model::Constraint;

use super::Problem;
use super::isolate::{linear_root, zero_if_it_vanishes};
use super::partials::{along, slopes};
use crate::readable::{Names, distribute, gather, shortest, tidy_signs};

/// The most derivatives of a constraint in which a control is looked for.
const HIGHEST_ORDER: usize = 4;
/// A derivative with more nodes than this is not differentiated again.
const LARGEST: usize = 2_000;

/// What one path constraint adds. `slack` and `multiplier` are at least 0, and one of them is 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PathCondition {
    /// How far the path is inside the constraint.
    pub slack: Expr,
    /// The multiplier, a function of time.
    pub multiplier: Symbol,
    /// The term that is added to H.
    pub adjoined: Expr,
    /// What is added to each costate's rate.
    pub costate_terms: Vec<Expr>,
    /// What is added to each control's ∂H/∂u.
    pub gradient_terms: Vec<Expr>,
    /// How the controls keep the path on the boundary, if one appears within four derivatives.
    pub order: Option<ConstraintOrder>,
}

/// The first derivative of a constraint that holds a control.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConstraintOrder {
    /// Which derivative it is: 0 if the constraint itself holds one.
    pub order: usize,
    /// That derivative, which is 0 on the boundary.
    pub derivative: Expr,
    /// The control's index and its value on the boundary, where that follows.
    pub boundary_control: Option<(usize, Expr)>,
}

pub(super) fn conditions(problem: &Problem, names: &mut Names) -> Vec<PathCondition> {
    const LETTERS: [&str; 4] = ["eta", "zeta", "omega", "chi"];
    let model = problem.model;
    let (states, controls) = (model.state_symbols(), model.control_symbols());
    let stem = names.unused_stem(&LETTERS);
    let condition = |constraint: &Constraint| {
        let multiplier =
            if model.constraints.len() == 1 { names.claim(&LETTERS) } else { names.numbered(stem) };
        let excess = &constraint.lesser - &constraint.greater;
        let weight = problem.sign() * Expr::from(&multiplier);
        let terms = |weight: Expr, variables: &[Symbol]| {
            let term =
                |slope: Expr| if slope.is_zero() { slope } else { tidy_signs(&(&weight * slope)) };
            slopes(model, &excess, variables).into_iter().map(term).collect()
        };
        PathCondition {
            slack: &constraint.greater - &constraint.lesser,
            adjoined: tidy_signs(&(&weight * &excess)),
            costate_terms: terms(-&weight, &states),
            gradient_terms: terms(weight.clone(), &controls),
            order: order(problem, &excess),
            multiplier,
        }
    };
    model.constraints.iter().map(condition).collect()
}

fn order(problem: &Problem, excess: &Expr) -> Option<ConstraintOrder> {
    let (model, none) = (problem.model, Definitions::new());
    let controls = model.control_symbols();
    let (mut names, mut rates) = (model.state_symbols(), model.rates());
    names.push(model.time.symbol.clone());
    rates.push(Expr::one());
    let (mut derivative, mut by_controls) = (excess.clone(), Gradients::new(&none, &controls));
    for order in 0..=HIGHEST_ORDER {
        derivative = problem.controlled.expand(&derivative);
        let acts = |(index, slope)| (!zero_if_it_vanishes(slope).is_zero()).then_some(index);
        let acting: Vec<usize> = by_controls.of(&derivative).into_iter().filter_map(acts).collect();
        if !acting.is_empty() {
            let solve = |&index: &usize| {
                Some((index, simplest(&linear_root(&derivative, &controls[index])?)))
            };
            let boundary_control = acting.first().filter(|_| acting.len() == 1).and_then(solve);
            return Some(ConstraintOrder { order, derivative, boundary_control });
        }
        derivative = Some(along(model, &derivative, &names, &rates))
            .filter(|next| next.size() <= LARGEST)?;
    }
    None
}

/// `1 − γ/(β S)` rather than `(β S − γ)/(β S)`, where that is shorter.
fn simplest(root: &Expr) -> Expr {
    shortest(gather(root), distribute(root, &|_| true, 8))
}
