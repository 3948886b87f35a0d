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

use costate_algebra::{Expr, Symbol};
use costate_model::{Model, Objective, Sense};

pub use boundary::{EndCondition, FinalBound};
pub use constraints::{ConstraintOrder, PathCondition};
pub use curvature::Curvature;
pub use partials::jacobian;
pub use singular::{SingularArc, SingularControl};
pub use stationary::{ControlCondition, Law};

use crate::readable::Names;
use partials::Partials;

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
        let objective = model.objective.as_ref()?;
        let costates = naming.symbols(model);
        let mut names = Names::of(model);
        costates.iter().for_each(|costate| names.reserve(costate));
        let problem =
            Problem { model, objective, weights: costates.iter().map(Expr::from).collect() };
        let partials = Partials::of(model);
        let costate_rates =
            model.states.iter().map(|state| problem.descent(&partials, &state.symbol)).collect();
        let (controls, hessian) = stationary::conditions(&problem, &partials);
        let moved =
            problem.weights.iter().zip(&model.states).map(|(costate, state)| costate * &state.rate);
        Some(Self {
            sense: objective.sense,
            hamiltonian: Expr::sum([objective.running.clone()].into_iter().chain(moved)),
            costate_rates,
            end_conditions: boundary::end_conditions(&problem, &mut names),
            final_hamiltonian: boundary::final_hamiltonian(&problem),
            constraints: constraints::conditions(&problem, &mut names),
            costates,
            controls,
            hessian,
        })
    }
}

/// What every step of the derivation works from.
struct Problem<'a> {
    model: &'a Model,
    objective: &'a Objective,
    /// The costates.
    weights: Vec<Expr>,
}

impl Problem<'_> {
    /// −∂H/∂`variable`: the running cost's part, then the costates' in differences.
    fn descent(&self, partials: &Partials, variable: &Symbol) -> Expr {
        let cost = self.model.definitions.derivative(&self.objective.running, variable);
        let parts: Vec<(usize, Expr)> =
            partials.by(variable).into_iter().map(|(row, part)| (row, -part)).collect();
        let flows = crate::readable::weighted_sum(&parts, &self.weights, &|factor| {
            partials.is_stateless(factor)
        });
        crate::readable::tidy_signs(&cost.negate_terms()) + flows
    }

    /// 1 for a cost and −1 for a gain.
    fn sign(&self) -> Expr {
        Expr::integer(if self.objective.sense == Sense::Minimize { 1 } else { -1 })
    }
}
