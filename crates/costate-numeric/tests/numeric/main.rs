//! Simulation, the sweep and the studies that are built on them.

mod cost_effectiveness;
mod simulation;
mod spreadsheets;
mod sweep;

use costate_model::Model;

/// A model from a file's text, in which `|` stands for a new line.
fn model(text: &str) -> Model {
    Model::parse("test.toml", &text.replace('|', "\n")).unwrap()
}

fn spec(name: &str) -> Model {
    Model::load(format!("{}/../../specs/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
fn assert_near(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance, "{got} is not within {tolerance} of {want}");
}
