//! One module for each kind of result: its document, its JSON and its figures.

pub mod bifurcation;
pub mod check;
pub mod compare;
pub mod controllability;
pub mod derive;
pub mod export;
pub mod feedback;
pub mod flow_diagram;
pub mod model;
pub mod path;
pub mod routh;
pub mod scan;
pub mod sensitivity;
pub mod simulate;
pub mod solve;
pub mod stability;
