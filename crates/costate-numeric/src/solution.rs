//! An optimal control, and the evidence that it is one.

use crate::{Agreement, Failure, Inputs, Interrupt, Path, SimulateOptions, Simulator};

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
    /// For each of the model's final conditions, the ν in λ(end) = ∂(terminal)/∂x + ν. Raising the
    /// target by a little δ changes J by −ν δ.
    pub final_multipliers: Vec<f64>,
    /// What each of the model's path constraints does to the solution.
    pub constraints: Vec<ConstraintActivity>,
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
    /// Whether it meets the path constraints and the final conditions.
    pub feasible: bool,
}

impl Baseline {
    /// The model under its baseline controls, taken to be feasible. `None` if it blows up.
    pub(crate) fn of(
        simulator: &Simulator,
        inputs: &Inputs,
        points: Option<usize>,
        interrupt: &Interrupt,
    ) -> Result<Option<Self>, Failure> {
        let options = SimulateOptions {
            resolution: 1e-4,
            points,
            interrupt: interrupt.clone(),
            ..<_>::default()
        };
        match simulator.run(inputs, &options) {
            Ok(run) => {
                let objective = run.objective.filter(|objective| objective.is_finite());
                Ok(objective.map(|objective| Self { objective, path: run.path, feasible: true }))
            }
            Err(Failure::NoAnswer(_)) => Ok(None),
            Err(failure) => Err(failure),
        }
    }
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
    /// Between its bounds, although it enters H linearly, to keep the path constraint with this
    /// index active.
    Constrained(usize),
}

/// What a path constraint does to a solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConstraintActivity {
    /// The stretches of time in which it holds with equality.
    pub active: Vec<(f64, f64)>,
    /// The integral of its multiplier: how much J improves for each unit by which it is eased.
    pub price: f64,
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
    /// How far H at a free final time is from what transversality asks, likewise.
    pub free_time_residual: Option<f64>,
    /// The largest miss of a final condition, where there is one, as a share of its target or, if
    /// that is 0, of its state's size.
    pub final_residual: Option<f64>,
    /// The largest breach of a path constraint, where there is one, as a share of its terms' size.
    pub constraint_residual: Option<f64>,
    /// J from integrating the model again under the returned controls, by another method.
    pub replayed_objective: Option<f64>,
    /// Whether convexity proves that no other control does better.
    pub global: bool,
    /// How the singular arcs compare with what is derived for them.
    pub singular: Vec<SingularCheck>,
    /// Why the sweep gave way to the direct method, if it was tried.
    pub sweep_setback: Option<String>,
    /// How far a second solution agrees, if one was asked for.
    pub agreement: Option<Agreement>,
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

/// A control's singular arcs, held against the formulas that Pontryagin's principle gives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SingularCheck {
    /// The control, as an index into the model's.
    pub control: usize,
    /// Its mean distance from the derived singular control, as a share of its size.
    pub deviation: f64,
    /// Whether the generalised Legendre–Clebsch condition holds along the arcs.
    pub legendre_clebsch: bool,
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
    /// J is close to its tolerance, but no exact arcs were found for the controls that enter
    /// linearly. They are steps.
    Steps,
    /// Each interval met its tolerance, but the model magnifies errors so much that integrating it
    /// from the start under the returned controls strays from the path.
    Sensitive,
    /// The optimum rests on a kink of `min`, `max` or `abs`, which had to be rounded. J is that of
    /// the model itself under the returned controls.
    Rounded,
}
