//! The reasons for which a model has no R0.

use costate_algebra::{Expr, Symbol};

/// Why a model has no R0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum NoThreshold {
    /// It has no `[epidemic]` section.
    NotEpidemic,
    /// This infected state gains at this rate even where no one is infected.
    Inflow(Symbol, Expr),
    /// No admissible equilibrium of the uninfected states was found.
    NoEquilibrium,
    /// No term of the infected equations is a new infection.
    NoInfections,
    /// The equations have no derivative at the disease-free state.
    NotSmooth,
    /// V is singular: some infected are never removed.
    NoRemoval,
}

impl std::fmt::Display for NoThreshold {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NotEpidemic => {
                write!(f, "R0 needs the infected states: add `[epidemic]` with `infected = [...]`")
            }
            Self::Inflow(state, rate) => write!(
                f,
                "the model has no disease-free state, and so no R0: `{state}` changes at the rate `{rate}` even where no one is infected"
            ),
            Self::NoEquilibrium => write!(
                f,
                "the model has no disease-free state, and so no R0: no equilibrium of the uninfected states was found"
            ),
            Self::NoInfections => write!(
                f,
                "no term is a new infection, so there is no R0: name the terms under `new_infections` in `[epidemic]`"
            ),
            Self::NotSmooth => write!(
                f,
                "the infected equations have no derivative at the disease-free state, so there is no R0"
            ),
            Self::NoRemoval => {
                write!(f, "some infected are never removed (V is singular), so R0 is not finite")
            }
        }
    }
}

impl std::error::Error for NoThreshold {}
