//! The direct method, and the choice between it and the sweep.

mod agreement;
mod arcs;
mod conditions;
mod exact;

use std::path::PathBuf;

use costate_model::Model;
use costate_numeric::{Failure, Inputs, Method, Solution, SolveOptions, Solver};

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A model of `specs/` or of `tests/data/problems/`.
fn model(name: &str) -> Model {
    let paths =
        ["specs", "tests/data/problems"].map(|folder| root().join(format!("{folder}/{name}.toml")));
    Model::load(paths.iter().find(|path| path.exists()).expect(name)).unwrap()
}

fn by(method: Method) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.method = Some(method);
    options
}

fn attempt(model: &Model, options: &SolveOptions) -> Result<Solution, Failure> {
    Solver::new(model)?.solve(&Inputs::of(model)?, options)
}

#[track_caller]
fn direct(model: &Model) -> Solution {
    attempt(model, &by(Method::Direct))
        .unwrap_or_else(|failure| panic!("{:?}: {failure}", model.title))
}

#[track_caller]
fn assert_near(what: &str, got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance, "{what}: {got} is not {want} within {tolerance:e}");
}

/// Asserts that a series follows `exact` over the whole path, to a share of its size.
#[track_caller]
fn assert_follows(solution: &Solution, series: &[f64], exact: impl Fn(f64) -> f64, share: f64) {
    let times = &solution.path.times;
    let size = times.iter().map(|&time| exact(time).abs()).fold(0.0, f64::max);
    for (&time, &value) in times.iter().zip(series) {
        assert_near(&format!("at {time}"), value, exact(time), share * size);
    }
}
