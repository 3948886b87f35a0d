//! All that input-output linearisation says about a choice of outputs and inputs.

use costate_algebra::{Budget, Expr, Truth};
use costate_model::{Diagnostic, Model, Output};

use super::{Linearisation, MinimumPhase, NoZeroDynamics, NormalForm, Obstacle, ZeroDynamics};

/// The law, the normal form, the zero dynamics and their stability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The Lie derivatives and the law.
    pub linearisation: Linearisation,
    /// The constant that each output is steered to.
    pub references: Vec<Expr>,
    /// Whether the model's values make the decoupling matrix singular in every state.
    pub is_singular_at_values: bool,
    /// The model in the new coordinates.
    pub normal_form: NormalForm,
    /// What is left on the target.
    pub zero_dynamics: Result<ZeroDynamics, NoZeroDynamics>,
    /// Its stability, if a state is left. That fails where it depends on time.
    pub phase: Option<Result<MinimumPhase, Diagnostic>>,
}

impl Design {
    /// Linearises `outputs` through the controls at the indices `inputs`. A missing reference is 0.
    pub fn new(
        model: &Model,
        outputs: &[Output],
        inputs: &[usize],
        references: &[Expr],
    ) -> Result<Self, Obstacle> {
        let linearisation = Linearisation::new(model, outputs, inputs)?;
        let mut references = references.to_vec();
        references.resize(outputs.len(), Expr::zero());
        let zero_dynamics = linearisation.zero_dynamics(model, &references);
        let left = zero_dynamics.as_ref().ok().filter(|zero| !zero.equations.is_empty());
        let at_values = model.values().apply(&linearisation.determinant);
        Ok(Self {
            is_singular_at_values: at_values.vanishes(Budget::default()) == Truth::True,
            normal_form: linearisation.normal_form(),
            phase: left.map(|zero| zero.minimum_phase(model)),
            linearisation,
            references,
            zero_dynamics,
        })
    }

    /// Whether the law divides by zero everywhere on the target, if that is known.
    pub fn is_singular_at_target(&self) -> Option<bool> {
        match &self.zero_dynamics {
            Ok(zero) => Some(zero.determinant.is_zero()),
            Err(NoZeroDynamics::Invariant(_) | NoZeroDynamics::Unbounded(_)) => Some(true),
            Err(_) => None,
        }
    }
}
