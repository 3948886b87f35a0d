//! The choice of a method for an optimal control problem.

use costate_model::{Diagnostic, Model};

use crate::direct::{self, Effort};
use crate::{Agreement, Failure, Inputs, Interrupt, Method, Solution, Sweep};

/// How to solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The method to use. Without one it is the sweep, or the direct method where the sweep does
    /// not apply or does not converge.
    pub method: Option<Method>,
    /// The relative error allowed in J.
    pub tolerance: f64,
    /// So many evenly spaced points in the path, in place of those that interpolation needs.
    pub points: Option<usize>,
    /// Stops the work from outside.
    pub interrupt: Interrupt,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self { method: None, tolerance: 1e-6, points: None, interrupt: Interrupt::default() }
    }
}

impl SolveOptions {
    const TIGHTEST: f64 = 1e-10;

    pub(crate) fn check_tolerance(&self) -> Result<(), Diagnostic> {
        if (Self::TIGHTEST..=1e-2).contains(&self.tolerance) {
            return Ok(());
        }
        Err(Diagnostic::error("the tolerance must be between 1e-10 and 0.01"))
    }
}

/// A model's optimal control problem, prepared once to be solved for any [`Inputs`].
#[derive(Clone, Debug)]
pub struct Solver {
    model: Model,
    /// The sweep, or why the problem is not of its kind.
    sweep: Result<Sweep, Diagnostic>,
}

impl Solver {
    /// Prepares the problem.
    ///
    /// # Errors
    /// If the model has no objective or no control.
    pub fn new(model: &Model) -> Result<Self, Failure> {
        objective_of(model)?;
        Ok(Self { model: model.clone(), sweep: Sweep::new(model) })
    }

    /// The sweep, if it is the method that is tried first.
    pub fn sweep(&self) -> Option<&Sweep> {
        self.sweep.as_ref().ok()
    }

    /// Solves the problem for these inputs.
    ///
    /// # Errors
    /// If the problem is infeasible, no optimum is found, the chosen method does not solve its
    /// kind, or an option is out of range.
    pub fn solve(&self, inputs: &Inputs, options: &SolveOptions) -> Result<Solution, Failure> {
        let mut solution = match (options.method, &self.sweep) {
            (Some(Method::Direct), _) | (None, Err(_)) => {
                direct::solve(&self.model, inputs, options, Effort::Full)?
            }
            (Some(_), Err(refusal)) => {
                return Err(refusal
                    .clone()
                    .hint("`--method direct` does, and is chosen by default")
                    .into());
            }
            (Some(Method::Textbook), Ok(sweep)) => return sweep.textbook(inputs, &<_>::default()),
            (Some(_), Ok(sweep)) => sweep.solve(inputs, options)?,
            (None, Ok(sweep)) => match sweep.solve(inputs, options) {
                Err(Failure::NoAnswer(setback)) => {
                    self.fall_back(sweep, inputs, options, setback)?
                }
                outcome => outcome?,
            },
        };
        solution.evidence.global = direct::is_global(&self.model, inputs, &solution.path.costates);
        Ok(solution)
    }

    /// Turns to the direct method. Its later attempts can take minutes, so before those the sweep
    /// gets all the work that it would have if it had been asked for.
    fn fall_back(
        &self,
        sweep: &Sweep,
        inputs: &Inputs,
        options: &SolveOptions,
        setback: Diagnostic,
    ) -> Result<Solution, Failure> {
        let mut outcome = direct::solve(&self.model, inputs, options, Effort::Brief);
        if let Err(Failure::NoAnswer(_) | Failure::Input(_)) = outcome {
            let patient = SolveOptions { method: Some(Method::Sweep), ..options.clone() };
            match sweep.solve(inputs, &patient) {
                Err(Failure::NoAnswer(_)) => {}
                decided => return decided,
            }
            outcome = direct::solve(&self.model, inputs, options, Effort::Full);
        }
        let mut solution = outcome.map_err(|failure| {
            let message = format!("{}; and {}", setback.message, failure.reason());
            match failure {
                Failure::NoAnswer(mut diagnostic) => {
                    diagnostic.message = message;
                    Failure::NoAnswer(diagnostic)
                }
                Failure::Input(_) => Failure::NoAnswer(Diagnostic::error(message)),
                Failure::Interrupted => failure,
            }
        })?;
        solution.evidence.sweep_setback = Some(setback.message);
        Ok(solution)
    }

    /// Solves the problem twice, and notes in the evidence how far the answers agree. The second
    /// is the other method's or, where the sweep gives none, the direct method's at a hundredth of
    /// the tolerance.
    ///
    /// # Errors
    /// As for [`Solver::solve`], from either.
    pub fn verify(&self, inputs: &Inputs, options: &SolveOptions) -> Result<Solution, Failure> {
        let mut first = self.solve(inputs, options)?;
        let by = |method, tolerance| {
            self.solve(inputs, &SolveOptions { method: Some(method), tolerance, ..options.clone() })
        };
        let finer = || by(Method::Direct, (0.01 * options.tolerance).max(SolveOptions::TIGHTEST));
        let second = match first.method {
            Method::Direct if first.evidence.sweep_setback.is_some() => finer()?,
            Method::Direct => by(Method::Sweep, options.tolerance).or_else(|_| finer())?,
            _ => by(Method::Direct, options.tolerance)?,
        };
        first.evidence.agreement = Some(Agreement::between(&first, &second));
        Ok(first)
    }
}

/// The objective of a model that poses an optimal control problem.
pub(crate) fn objective_of(model: &Model) -> Result<&costate_model::Objective, Diagnostic> {
    let Some(objective) = &model.objective else {
        let hint = "add a section `[objective]` with a line such as `minimize = \"I + u^2\"`";
        return Err(Diagnostic::error("the model has no objective to optimise").hint(hint));
    };
    if model.controls.is_empty() {
        let hint = "add a section `[controls]` with a line such as `u = { min = 0, max = 1 }`";
        return Err(Diagnostic::error("the model has no control to choose").hint(hint));
    }
    Ok(objective)
}
