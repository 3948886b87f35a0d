//! The state of the work on one problem, and its limits.

use super::Sweep;
use super::descent::Descent;
use super::kernels::Kernels;
use super::passes::Passes;
use crate::{Inputs, SolveOptions};

/// How many cores a search may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cores {
    One,
    Two,
}

/// Why the sweeps from one guess led to no optimum.
#[derive(Clone, Copy, Debug)]
pub(super) enum Setback {
    Interrupted,
    BlowUp(f64),
    TooManySteps(usize),
    NoGradient,
    Unbounded(usize),
    Stalled(f64),
    Inaccurate(f64),
    Spent,
    /// A later guess was slow, and no better than an earlier one.
    Outrun,
    AboveBaseline,
}

/// Limits on the work of the passes, in steps.
pub(super) struct Allowance {
    /// What one first guess may take.
    pub work: usize,
    /// Where that ends for the present guess.
    pub until: usize,
    /// The J that a later guess has to beat, and the earlier point where it ends if it has not.
    pub rival: Option<(f64, usize)>,
}

/// The work on one problem.
pub(super) struct Search<'a> {
    pub sweep: &'a Sweep,
    pub passes: Passes<'a>,
    options: &'a SolveOptions,
    pub descent: Descent,
    pub allowance: Allowance,
    /// J in the last sweep, and the sweeps and grids from the present guess.
    pub latest: f64,
    pub sweeps: usize,
    pub grids: usize,
}

impl<'a> Search<'a> {
    /// A search with the sweep's `kernels`, which may be the widened ones.
    pub fn new(
        sweep: &'a Sweep,
        kernels: &'a Kernels,
        inputs: &'a Inputs,
        options: &'a SolveOptions,
    ) -> Self {
        // Unless the sweep was asked for, the direct method can take over where it is slow.
        let steps = if options.method.is_some() { 10_000_000 } else { 2_000_000 };
        let work = steps.min(steps * 4000 / kernels.forward.operations().max(1));
        Self {
            sweep,
            passes: Passes::new(kernels, inputs),
            options,
            descent: Descent::default(),
            allowance: Allowance { work, until: work, rival: None },
            latest: f64::INFINITY,
            sweeps: 0,
            grids: 0,
        }
    }

    /// Another search of the same problem, from the beginning.
    pub fn fresh(&self) -> Self {
        Self::new(self.sweep, self.passes.kernels, self.passes.inputs, self.options)
    }

    pub fn count_sweep(&mut self, objective: f64) -> Result<(), Setback> {
        (self.sweeps, self.latest) = (self.sweeps + 1, objective);
        if self
            .allowance
            .rival
            .is_some_and(|(to_beat, until)| objective > to_beat && self.passes.work > until)
        {
            return Err(Setback::Outrun);
        }
        if self.passes.work > self.allowance.until {
            return Err(Setback::Spent);
        }
        self.options.interrupt.check().map_err(|_| Setback::Interrupted)
    }
}
