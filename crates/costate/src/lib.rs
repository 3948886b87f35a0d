//! Symbolic and numeric analysis of ODE models with controls.

mod examples;

pub use examples::Example;
