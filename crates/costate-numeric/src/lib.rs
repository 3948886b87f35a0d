//! Compiled closures, integrators and optimal control solvers for Costate.

mod agreement;
pub mod bifurcation;
mod closed_loop;
mod closure;
mod direct;
mod failure;
mod inputs;
mod observer;
mod parallel;
mod path;
mod recorder;
mod simulate;
mod solution;
mod solve;
pub mod study;
mod sweep;

pub use agreement::Agreement;
pub use closed_loop::{Clamp, ClosedLoop, Response};
pub use closure::{Backend, Closure, Evaluator};
pub use failure::{Failure, Interrupt};
pub use inputs::{Inputs, Variation};
pub use observer::Observer;
pub use path::Path;
pub use simulate::{Scheme, SimulateOptions, Simulation, Simulator};
pub use solution::{
    Baseline, ConstraintActivity, ControlArc, Evidence, Method, Regime, SingularCheck, Solution,
    Stop,
};
pub use solve::{SolveOptions, Solver};
pub use sweep::{Optimum, Relaxation, Sweep, TextbookOptions};
