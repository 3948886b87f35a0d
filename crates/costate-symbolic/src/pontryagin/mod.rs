//! The optimality system of a control problem, by Pontryagin's principle.
//!
//! H = L + Σ λᵢ fᵢ, λ′ = −∂H/∂x and λ(end) = ∂(terminal)/∂x. H is minimised over the controls for
//! a cost, and maximised for a gain.

mod boundary;
mod constraints;
mod curvature;
mod isolate;
mod partials;
mod singular;
mod stationary;

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::{Model, Objective, Sense};
use rustc_hash::FxHashSet;

pub use boundary::{EndCondition, FinalBound};
pub use constraints::{ConstraintOrder, PathCondition};
pub use curvature::Curvature;
pub use partials::{jacobian, jacobian_corner};
pub use singular::{SingularArc, SingularControl};
pub use stationary::{ControlCondition, Law};

use crate::dependence::{only, resting_on};
use crate::readable::{Names, tidy_signs, weighted_sum};
use partials::{partials, slopes};

/// The necessary conditions for an optimum. Formulas use the model's names and definitions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptimalitySystem {
    /// Whether H is minimised or maximised.
    pub sense: Sense,
    /// The costate of each state.
    pub costates: Vec<Symbol>,
    /// H.
    pub hamiltonian: Expr,
    /// −∂H/∂x for each state. Each of [`Self::constraints`] adds to it while it is active.
    pub costate_rates: Vec<Expr>,
    /// The condition at the final time for each state.
    pub end_conditions: Vec<EndCondition>,
    /// When the final time is free, the value of H there.
    pub final_hamiltonian: Option<Expr>,
    /// What the principle says of each control.
    pub controls: Vec<ControlCondition>,
    /// The second derivatives of H in the controls.
    pub hessian: Vec<Vec<Expr>>,
    /// What each path constraint adds.
    pub constraints: Vec<PathCondition>,
}

/// How costates are named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CostateNames {
    /// By their states: `lambda_S`.
    #[default]
    Named,
    /// By their places: `lambda_1`.
    Numbered,
}

impl CostateNames {
    /// The costates of `model`. If it declares one of their names, they all take another letter.
    pub fn symbols(self, model: &Model) -> Vec<Symbol> {
        let names = Names::of(model);
        let with = |letter: String| -> Vec<String> {
            let name = |(place, state): (usize, &costate_model::State)| match self {
                Self::Named => format!("{letter}_{}", state.symbol),
                Self::Numbered => format!("{letter}_{}", place + 1),
            };
            model.states.iter().enumerate().map(name).collect()
        };
        let letters = ["lambda", "p", "psi", "xi"]
            .map(String::from)
            .into_iter()
            .chain((1..).map(|n| format!("adjoint{n}")));
        let free =
            letters.map(with).find(|costates| costates.iter().all(|name| names.is_free(name)));
        free.into_iter().flatten().map(|name| Symbol::new(&name)).collect()
    }
}

impl OptimalitySystem {
    /// Derives the conditions, with costates named by their states. `None` without an objective.
    pub fn derive(model: &Model) -> Option<Self> {
        Self::derive_with(model, CostateNames::Named)
    }

    /// Derives the conditions, with costates named as asked. `None` without an objective.
    pub fn derive_with(model: &Model, naming: CostateNames) -> Option<Self> {
        leading_conditions(model, naming, model.states.len())
    }
}

/// The conditions with the rates of only the first `count` costates, for a summary. Each may be as
/// long as the model. All are there if a control enters linearly, since singular arcs need them.
pub fn leading_conditions(
    model: &Model,
    naming: CostateNames,
    count: usize,
) -> Option<OptimalitySystem> {
    let objective = model.objective.as_ref()?;
    let (costates, states) = (naming.symbols(model), model.state_symbols());
    let mut names = Names::of(model);
    costates.iter().for_each(|costate| names.reserve(costate));
    let problem = Problem {
        model,
        objective,
        weights: costates.iter().map(Expr::from).collect(),
        moving: resting_on(&model.definitions, states.iter().cloned()),
        controlled: controlled(model),
        terminal_slopes: slopes(model, &objective.terminal, &states),
    };
    let (controls, hessian) = stationary::conditions(&problem);
    let is_linear = controls.iter().any(|condition| matches!(condition.law, Law::BangBang));
    let moved = problem.weights.iter().zip(&model.states).map(|(costate, x)| costate * &x.rate);
    Some(OptimalitySystem {
        sense: objective.sense,
        hamiltonian: Expr::sum([objective.running.clone()].into_iter().chain(moved)),
        costate_rates: problem.descents(if is_linear { &states } else { &states[..count] }),
        end_conditions: boundary::end_conditions(&problem, &mut names),
        final_hamiltonian: boundary::final_hamiltonian(&problem),
        constraints: constraints::conditions(&problem, &mut names),
        costates,
        controls,
        hessian,
    })
}

/// The definitions that hold a control. Expanding with these brings the controls into sight.
fn controlled(model: &Model) -> Definitions {
    only(&model.definitions, &resting_on(&model.definitions, model.control_symbols()))
}

/// What every step of the derivation works from.
struct Problem<'a> {
    model: &'a Model,
    objective: &'a Objective,
    /// The costates.
    weights: Vec<Expr>,
    /// The states, and the definitions that hold one.
    moving: FxHashSet<Symbol>,
    /// The definitions that hold a control.
    controlled: Definitions,
    /// The derivative of the terminal cost by each state.
    terminal_slopes: Vec<Expr>,
}

impl Problem<'_> {
    /// −∂H/∂ of each of `variables`: the running cost's part, then the costates' in differences.
    fn descents(&self, variables: &[Symbol]) -> Vec<Expr> {
        let is_stateless = |factor: &Expr| !factor.has_symbol(&|name| self.moving.contains(name));
        let descent = |(cost, parts): (Expr, Vec<(usize, Expr)>)| {
            let parts: Vec<_> = parts.into_iter().map(|(row, part)| (row, -part)).collect();
            tidy_signs(&cost.negate_terms()) + weighted_sum(&parts, &self.weights, &is_stateless)
        };
        let costs = slopes(self.model, &self.objective.running, variables).into_iter();
        costs.zip(partials(self.model, self.weights.len(), variables)).map(descent).collect()
    }

    /// 1 for a cost and −1 for a gain.
    fn sign(&self) -> Expr {
        Expr::integer(if self.objective.sense == Sense::Minimize { 1 } else { -1 })
    }
}
