//! The forward-backward sweep, for a fixed horizon, free final states and bounded controls.

mod descent;
mod extremal;
mod grid;
mod kernels;
mod mesh;
mod neighbours;
mod passes;
mod pointwise;
mod refine;
mod search;
mod secant;
mod starts;
mod textbook;
mod timing;
mod trace;

use std::sync::OnceLock;

use costate_algebra::Symbol;
use costate_model::{Diagnostic, End, Model, Sense};

pub(crate) use neighbours::{Experience, Trend};
pub use textbook::{Relaxation, TextbookOptions};

use self::descent::Standing;
use self::grid::Grid;
use self::kernels::{Hamiltonian, Kernels};
use self::passes::Passes;
use self::search::{Cores, Search, Setback};
use crate::simulate::{check_points, short};
use crate::solve::objective_of;
use crate::{
    Baseline, ControlArc, Evidence, Failure, Inputs, Method, Path, Simulator, Solution,
    SolveOptions, Stop,
};

/// A model's optimality system, compiled once to be solved for any [`Inputs`].
#[derive(Clone, Debug)]
pub struct Sweep {
    kernels: Kernels,
    /// The same for several problems at once, compiled when it is first needed.
    widened: OnceLock<Kernels>,
    simulator: Simulator,
    controls: Vec<Symbol>,
    /// 1 if J is minimised and −1 if it is maximised.
    sign: f64,
    depends_on_time: bool,
}

/// Optimal controls on the grid that they were found on. It is a good start for a nearby problem.
#[derive(Clone, Debug)]
pub struct Optimum {
    grid: Grid,
    standing: Standing,
    /// J as it is minimised, corrected by its estimated error.
    objective: f64,
    error: f64,
    is_flat: bool,
    sign: f64,
    effort: Evidence,
}

impl Optimum {
    /// J.
    pub fn objective(&self) -> f64 {
        self.sign * self.objective
    }

    /// How far its controls are from another's on average, as a share of their size.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        self.grid.distance(&other.grid)
    }

    /// Whether other first guesses led to other local optima.
    pub fn has_rivals(&self) -> bool {
        !self.effort.other_optima.is_empty()
    }
}

impl Sweep {
    /// Derives and compiles the optimality system.
    ///
    /// # Errors
    /// If the problem is not of the kind that a sweep solves. The message names its kind.
    pub fn new(model: &Model) -> Result<Self, Diagnostic> {
        let objective = objective_of(model)?;
        let refuse = |span, kind: &str| {
            Err(model.error_at(span, format!("the sweep does not solve problems with {kind}")))
        };
        match (&model.time.end, model.final_conditions.first(), model.constraints.first()) {
            (Some(End::Free { .. }), ..) => return refuse(model.time.span, "a free final time"),
            (_, Some(condition), _) => return refuse(condition.span, "a required final state"),
            (.., Some(constraint)) => return refuse(constraint.span, "a path constraint"),
            _ => {}
        }
        let hamiltonian = Hamiltonian::new(model, objective);
        if let Some(control) = hamiltonian.linear_control().map(|place| &model.controls[place]) {
            return refuse(
                control.span,
                &format!("a control that enters linearly, as `{}` does", control.symbol),
            );
        }
        let timed_cost = model.definitions.depends_on(&objective.running, &model.time.symbol);
        Ok(Self {
            kernels: hamiltonian.compile(),
            widened: OnceLock::new(),
            simulator: Simulator::new(model),
            controls: model.control_symbols(),
            sign: if objective.sense == Sense::Maximize { -1.0 } else { 1.0 },
            depends_on_time: timed_cost || model.depends_on_time(),
        })
    }

    /// Finds the optimal controls from several first guesses, with their path and the evidence.
    ///
    /// # Errors
    /// If the sweeps do not converge, or an option is out of range.
    pub fn solve(&self, inputs: &Inputs, options: &SolveOptions) -> Result<Solution, Failure> {
        options.check_tolerance()?;
        self.describe(inputs, options, &self.search(inputs, options, Cores::Two)?)
    }

    /// Finds the optimal controls and J alone, on one core. The optimum of a problem `near` this one
    /// takes the place of the first guesses, unless it leads nowhere.
    ///
    /// # Errors
    /// As for [`Sweep::solve`].
    pub fn optimize(
        &self,
        inputs: &Inputs,
        options: &SolveOptions,
        near: Option<&Optimum>,
    ) -> Result<Optimum, Failure> {
        options.check_tolerance()?;
        let warm = near.and_then(|near| {
            Search::new(self, &self.kernels, inputs, options).resume(near, options.tolerance).ok()
        });
        warm.map_or_else(|| self.search(inputs, options, Cores::One), Ok)
    }

    fn search(
        &self,
        inputs: &Inputs,
        options: &SolveOptions,
        cores: Cores,
    ) -> Result<Optimum, Failure> {
        let mut search = Search::new(self, &self.kernels, inputs, options);
        search.best(options.tolerance, cores).map_err(|why| self.explain(why, search.latest))
    }

    /// The path, the baseline and the evidence of an optimum that was found for these `inputs`.
    ///
    /// # Errors
    /// If it is worse than the baseline, which an optimum cannot be.
    pub fn describe(
        &self,
        inputs: &Inputs,
        options: &SolveOptions,
        optimum: &Optimum,
    ) -> Result<Solution, Failure> {
        check_points(options.points)?;
        let mut passes = Passes::new(&self.kernels, inputs);
        passes.both(&optimum.grid);
        let (path, arcs, drift) = trace::trace(&passes, &optimum.grid, options.points);
        let baseline = Baseline::of(&self.simulator, inputs, options.points, &options.interrupt)?;
        let mut objective = optimum.objective;
        let allowed = |(control, &rest): (usize, &f64)| passes.bounds.clamp(control, rest) == rest;
        if let Some(baseline) =
            baseline.as_ref().filter(|_| inputs.baseline.iter().enumerate().all(allowed))
        {
            if objective
                > self.sign * baseline.objective + 10.0 * options.tolerance * optimum.standing.scale
            {
                return Err(self.explain(Setback::AboveBaseline, objective));
            }
            objective = objective.min(self.sign * baseline.objective);
        }
        let evidence = Evidence {
            objective_error: Some(optimum.error),
            stationarity: optimum.standing.residual,
            hamiltonian_drift: (!self.depends_on_time).then_some(drift),
            steps: optimum.grid.steps(),
            stop: if optimum.is_flat { Stop::Flat } else { Stop::Converged },
            ..optimum.effort.clone()
        };
        Ok(self.assemble(Method::Sweep, self.sign * objective, (path, arcs), baseline, evidence))
    }

    /// Makes a solution of a path whose costates are those of the minimised J.
    fn assemble(
        &self,
        method: Method,
        objective: f64,
        (mut path, arcs): (Path, Vec<ControlArc>),
        baseline: Option<Baseline>,
        evidence: Evidence,
    ) -> Solution {
        path.costates
            .iter_mut()
            .flatten()
            .for_each(|costate| *costate = self.sign * *costate + 0.0);
        let (final_multipliers, constraints) = (Vec::new(), Vec::new());
        Solution {
            method,
            objective,
            path,
            baseline,
            arcs,
            final_multipliers,
            constraints,
            evidence,
        }
    }

    /// Says why there is no optimum, and how far J had come, so that another method can be judged.
    fn explain(&self, setback: Setback, latest: f64) -> Failure {
        let cause = match setback {
            Setback::Interrupted => return Failure::Interrupted,
            Setback::BlowUp(time) => {
                format!("the states or the cost blow up, or have no value, at t = {}", short(time))
            }
            Setback::TooManySteps(most) => {
                format!("the model is stiff, and needs more than the limit of {most} steps")
            }
            Setback::NoGradient => {
                "the Hamiltonian has no derivative somewhere on the path".to_owned()
            }
            Setback::Unbounded(control) => {
                format!("J improves without limit as `{}` grows", self.controls[control])
            }
            Setback::Stalled(gap) => {
                format!("J stopped improving while it could still be off by {gap:.0e} of itself")
            }
            Setback::Inaccurate(error) => {
                format!("finer grids left a relative error of {error:.0e} in J")
            }
            Setback::Spent | Setback::Outrun => "it reached its limit of work".to_owned(),
            Setback::AboveBaseline => "its best control is worse than none".to_owned(),
        };
        let is_near = latest.is_finite()
            && matches!(setback, Setback::Stalled(_) | Setback::Inaccurate(_) | Setback::Spent);
        let reached = if is_near {
            format!(", with J near {} on its last grid", short(self.sign * latest))
        } else {
            String::new()
        };
        Failure::NoAnswer(Diagnostic::error(format!(
            "the sweep did not converge: {cause}{reached}"
        )))
    }
}
