//! The `costate` binary, run as a user runs it.

mod bifurcation;
mod check;
mod compare;
mod derive;
mod docs;
mod export;
mod files;
mod input;
mod limits;
mod mishaps;
mod problems;
mod random_models;
mod report;
mod routh;
mod scan;
mod sensitivity;
mod serve;
mod simulate;
mod solve;
mod stability;
mod structure;
mod support;
