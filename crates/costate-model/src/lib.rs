//! Costate's notation and model file, read into one checked [`Model`].

mod diagnostic;
mod greek;
mod model;
pub mod typeset;
mod values;

pub use diagnostic::{Diagnostic, Diagnostics, Severity, Source, Span};
pub use model::{
    Constraint, Control, End, Epidemic, FinalCondition, Model, Objective, Output, Parameter,
    Relation, Scenario, Sense, State, Time,
};
pub use values::Values;
