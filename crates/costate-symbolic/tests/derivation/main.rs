//! The optimality system and the rewriting that it rests on, against plain numerical routes.

mod conditions;
mod readable;

use std::path::Path;

use costate_algebra::{Expr, Symbol};
use costate_model::Model;

fn model(path: &str) -> Model {
    Model::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

/// Every spec, and the models that were written to be awkward.
fn models() -> Vec<Model> {
    let specs =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../specs")).unwrap();
    let specs = specs.map(|entry| format!("specs/{}", entry.unwrap().file_name().display()));
    let awkward = ["every_kind", "cross_cost", "linear_vaccination"]
        .map(|name| format!("tests/data/models/{name}.toml"));
    specs.filter(|path| path.ends_with(".toml")).chain(awkward).map(|path| model(&path)).collect()
}

/// A value in (0.1, 0.9) that depends on the name alone.
fn seeded(symbol: &Symbol) -> f64 {
    let seed = symbol
        .name()
        .bytes()
        .fold(7u64, |seed, byte| seed.wrapping_mul(131).wrapping_add(byte.into()));
    0.1 + 0.8 * fastrand::Rng::with_seed(seed).f64()
}

/// The value at the seeded point, with the given values in place of the seeded ones.
fn value(model: &Model, expr: &Expr, given: &[(&Symbol, f64)]) -> f64 {
    let of = |symbol: &Symbol| {
        given.iter().find(|(name, _)| *name == symbol).map_or_else(|| seeded(symbol), |pair| pair.1)
    };
    model.definitions.expand(expr).evaluate(of)
}

fn slope(model: &Model, expr: &Expr, by: &Symbol) -> f64 {
    let at = |step: f64| value(model, expr, &[(by, seeded(by) + step)]);
    (at(1e-5) - at(-1e-5)) / 2e-5
}

#[track_caller]
fn assert_near(got: f64, want: f64, what: &dyn std::fmt::Display) {
    assert!((got - want).abs() <= 1e-6 * (1.0 + want.abs()), "{what} is {got}, not {want}");
}
