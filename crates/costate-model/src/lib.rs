//! Costate's notation and model file, read into one checked [`Model`].

mod decode;
mod diagnostic;
mod file;
mod greek;
pub mod limits;
mod model;
pub mod notation;
mod order;
mod settings;
mod snippet;
mod suggest;
pub mod typeset;
mod validate;
mod values;

pub use diagnostic::{Diagnostic, Diagnostics, Severity, Source, Span};
pub use model::{
    Constraint, Control, End, Epidemic, FinalCondition, Model, Objective, Output, Parameter,
    Relation, Scenario, Sense, State, Time,
};
pub use suggest::nearest;
pub use values::Values;
