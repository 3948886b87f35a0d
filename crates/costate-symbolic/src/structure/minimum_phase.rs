//! The equilibria of the zero dynamics and their stability.

use costate_algebra::{Expr, Sign, Symbol};
use costate_model::{Diagnostic, Model};

use super::ZeroDynamics;
use crate::stability::{Equilibrium, Kind, Stability, System, stability};

/// Where the zero dynamics come to rest. The model is minimum phase at the stable equilibria.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MinimumPhase {
    /// The analysis of the zero dynamics as a model of their own.
    pub stability: Stability,
    /// One for each of its equilibria.
    pub rests: Vec<Rest>,
}

/// An equilibrium of the zero dynamics, seen in the whole model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rest {
    /// The value of each fixed state.
    pub fixed: Vec<f64>,
    /// The value of each input that holds it, unless the law is singular there.
    pub inputs: Option<Vec<f64>>,
}

impl ZeroDynamics {
    /// Analyses the zero dynamics of `model`, which must have an equation.
    ///
    /// # Errors
    /// If they depend on time.
    pub fn minimum_phase(&self, model: &Model) -> Result<MinimumPhase, Diagnostic> {
        let mut analysis = stability(&System::autonomous(&self.model)?);
        let (values, states) = (model.values(), analysis.states.clone());
        let value = |at: &Equilibrium, expr: &Expr| {
            value_at(at, &states, &values.apply(&self.model.definitions.expand(expr)))
        };
        let fixed = |at: &Equilibrium| -> Vec<f64> {
            self.fixed.iter().map(|(_, formula)| value(at, formula)).collect()
        };
        if let Some(epidemic) = &model.epidemic {
            analysis.equilibria.retain(|at| fixed(at).iter().all(|&state| state >= 0.0));
            let is_infected =
                |name: &Symbol| epidemic.infected.iter().any(|&i| model.states[i].symbol == *name);
            let is_clear =
                self.fixed.iter().all(|(name, formula)| formula.is_zero() || !is_infected(name));
            let kind =
                |has_infection: bool| if has_infection { Kind::Endemic } else { Kind::DiseaseFree };
            for family in analysis.families.iter_mut().filter(|family| family.kind == Kind::Other) {
                family.kind = kind(!is_clear);
            }
            for at in analysis.equilibria.iter_mut().filter(|at| at.kind == Kind::Other) {
                let names = self.fixed.iter().map(|(name, _)| name).chain(&states);
                let mut all = names.zip(fixed(at).into_iter().chain(at.point.iter().copied()));
                at.kind = kind(all.any(|(name, value)| value != 0.0 && is_infected(name)));
            }
        }
        let rest = |at: &Equilibrium| {
            let inputs = self.inputs.as_ref().filter(|_| value(at, &self.determinant).abs() > 0.0);
            Rest {
                fixed: fixed(at),
                inputs: inputs.map(|laws| laws.iter().map(|law| value(at, law)).collect()),
            }
        };
        Ok(MinimumPhase {
            rests: analysis.equilibria.iter().map(rest).collect(),
            stability: analysis,
        })
    }
}

/// The value at an equilibrium, which is exactly zero where that is proved.
fn value_at(equilibrium: &Equilibrium, states: &[Symbol], expr: &Expr) -> f64 {
    match &equilibrium.exact {
        Some(point) if point.sign(expr) == Ok(Sign::Zero) => 0.0,
        Some(point) => point.enclose(expr, 256).to_f64(),
        None => expr.evaluate(|name| {
            states.iter().position(|s| s == name).map_or(f64::NAN, |i| equilibrium.point[i])
        }),
    }
}
