//! An optimal control, and the evidence that it is one.

use crate::Path;

/// A solved optimal control problem. A solver that does not converge gives a
/// [`Failure`](crate::Failure) instead.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The method that found it.
    pub method: Method,
    /// J, in the user's own sense: a maximised J is not negated.
    pub objective: f64,
    /// The optimal states, controls and costates, with H = L + λ·f and λ′ = −∂H/∂x.
    pub path: Path,
    /// The model under its baseline controls, unless that blows up.
    pub baseline: Option<Baseline>,
    /// When each control is at a bound or between them, by control and then by time.
    pub arcs: Vec<ControlArc>,
    /// How well the optimality conditions hold.
    pub evidence: Evidence,
}

impl Solution {
    /// The final time.
    pub fn end_time(&self) -> f64 {
        self.path.times.last().copied().unwrap_or(f64::NAN)
    }
}

/// A way to solve an optimal control problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The accelerated forward-backward sweep, on a grid that it refines.
    Sweep,
    /// The forward-backward sweep of the textbooks, on a fixed grid.
    Textbook,
    /// Collocation and an interior-point solver.
    Direct,
}

/// What happens without control.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baseline {
    /// J.
    pub objective: f64,
    /// The states and controls.
    pub path: Path,
}

/// A stretch of time in which a control keeps to one regime.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlArc {
    /// The control, as an index into the model's.
    pub control: usize,
    /// Where the control is.
    pub regime: Regime,
    /// When the arc starts.
    pub from: f64,
    /// When it ends.
    pub to: f64,
}

/// Where a control is within its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regime {
    /// At its lower bound.
    Lower,
    /// Between its bounds, where ∂H/∂u = 0 decides it.
    Interior,
    /// At its upper bound.
    Upper,
    /// Between its bounds, although it enters H linearly.
    Singular,
}

/// How well the optimality conditions hold, and the work that it took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Evidence {
    /// The estimated error in J, in J's own units.
    pub objective_error: Option<f64>,
    /// The largest distance of a control from where ∂H/∂u and its bounds would put it, as a share
    /// of the control's size.
    pub stationarity: f64,
    /// How far H varies, as a share of the size of its terms, where it should be constant.
    pub hamiltonian_drift: Option<f64>,
    /// The largest miss of a final condition, where there is one.
    pub final_residual: Option<f64>,
    /// The largest breach of a path constraint, where there is one.
    pub constraint_residual: Option<f64>,
    /// The sweeps, or the interior-point iterations, that led to this answer.
    pub iterations: usize,
    /// The steps of the last grid.
    pub steps: usize,
    /// The grids that were solved on.
    pub grids: usize,
    /// The first guesses that were tried.
    pub starts: usize,
    /// J at the other local optima that those led to, best first, to a few digits.
    pub other_optima: Vec<f64>,
    /// Why the iteration ended.
    pub stop: Stop,
}

/// Why an iteration that gave an answer ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The residuals and the estimated error met their tolerances.
    #[default]
    Converged,
    /// J met its tolerance, but it is so flat that the controls are known less well.
    Flat,
    /// The textbook's relative test passed. It says nothing of the grid's error.
    RelativeTest,
}
