//! The choice of a method for an optimal control problem.

use costate_model::Model;

use crate::{Failure, Inputs, Interrupt, Solution, Sweep};

/// How to solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The relative error allowed in J.
    pub tolerance: f64,
    /// So many evenly spaced points in the path, in place of those that interpolation needs.
    pub points: Option<usize>,
    /// Stops the work from outside.
    pub interrupt: Interrupt,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self { tolerance: 1e-6, points: None, interrupt: Interrupt::default() }
    }
}

/// A model's optimal control problem, prepared once to be solved for any [`Inputs`].
#[derive(Clone, Debug)]
pub struct Solver {
    sweep: Sweep,
}

impl Solver {
    /// Prepares the problem.
    ///
    /// # Errors
    /// If the model has no objective, or no method solves its kind of problem.
    pub fn new(model: &Model) -> Result<Self, Failure> {
        Ok(Self { sweep: Sweep::new(model)? })
    }

    /// The sweep, if it is the method that is tried first.
    pub fn sweep(&self) -> Option<&Sweep> {
        Some(&self.sweep)
    }

    /// Solves the problem for these inputs.
    ///
    /// # Errors
    /// If no optimum is found, or an option is out of range.
    pub fn solve(&self, inputs: &Inputs, options: &SolveOptions) -> Result<Solution, Failure> {
        self.sweep.solve(inputs, options)
    }
}
