//! Symbolic and numeric analysis of ODE models with controls.
