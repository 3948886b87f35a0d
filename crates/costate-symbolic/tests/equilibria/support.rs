//! Models, and the values of the formulas that are shown for them.

use std::collections::HashMap;
use std::path::Path;

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::stability::{Stability, System, stability};
use nalgebra::DMatrix;

/// A model from `specs/` or from `tests/data/models/stability/`.
pub fn load(name: &str, settings: &[&str]) -> Model {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let places = ["specs", "tests/data/models/stability"]
        .map(|folder| root.join(folder).join(format!("{name}.toml")));
    let path = places.iter().find(|path| path.exists()).unwrap();
    Model::load(path).unwrap().with_settings(settings).unwrap()
}

pub fn parse(text: &str) -> Model {
    Model::parse("model.toml", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn analyse(model: &Model) -> Stability {
    stability(&System::of(model).unwrap())
}

/// Numbers by name.
#[derive(Clone)]
pub struct Values(HashMap<Symbol, f64>);

impl Values {
    /// The model's parameters and baselines, and those of its definitions that hold no state.
    pub fn of(model: &Model) -> Self {
        let given = model.values();
        Self(
            model
                .declared()
                .filter_map(|name| Some((name.clone(), given.number(&name.into())?)))
                .collect(),
        )
    }

    pub fn set(&mut self, name: &Symbol, value: f64) {
        self.0.insert(name.clone(), value);
    }

    pub fn define<'a>(&mut self, names: impl IntoIterator<Item = &'a (Symbol, Expr)>) {
        for (name, body) in names {
            self.set(name, self.value(body));
        }
    }

    pub fn value(&self, expr: &Expr) -> f64 {
        expr.evaluate(|name| {
            *self.0.get(name).unwrap_or_else(|| panic!("`{name}` in `{expr}` is not explained"))
        })
    }
}

/// The rates at a point, from the model's own equations.
pub fn rates(model: &Model, point: &[f64]) -> Vec<f64> {
    let mut values = Values::of(model);
    model.states.iter().zip(point).for_each(|(state, &x)| values.set(&state.symbol, x));
    model.states.iter().map(|state| values.value(&model.definitions.expand(&state.rate))).collect()
}

/// The Jacobian at a point, by central differences.
pub fn jacobian(model: &Model, point: &[f64]) -> DMatrix<f64> {
    let largest = point.iter().fold(1e-3, |largest: f64, x| largest.max(x.abs()));
    let column = |j: usize| {
        let step = 1e-5 * point[j].abs().max(1e-4 * largest);
        let at = |shift: f64| {
            rates(model, &[&point[..j], &[point[j] + shift], &point[j + 1..]].concat())
        };
        at(step)
            .iter()
            .zip(at(-step))
            .map(|(up, down)| (up - down) / (2.0 * step))
            .collect::<Vec<f64>>()
    };
    DMatrix::from_iterator(point.len(), point.len(), (0..point.len()).flat_map(column))
}

#[track_caller]
pub fn assert_near(got: f64, want: f64, absolute: f64, what: &str) {
    assert!((got - want).abs() <= 1e-6 * want.abs() + absolute, "{what}: {got} is not {want}");
}
