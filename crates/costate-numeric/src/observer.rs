//! Expressions along a path.

use costate_algebra::{Expr, Symbol};
use costate_model::Model;

use crate::{Closure, Inputs, Path};

/// Expressions in states, controls, parameters and time, compiled to be followed along paths.
#[derive(Clone, Debug)]
pub struct Observer {
    closure: Closure,
    count: usize,
}

impl Observer {
    /// Compiles `observed`.
    pub fn new(model: &Model, observed: &[Expr]) -> Self {
        Self::with_costates(model, observed, &[])
    }

    /// Compiles expressions that hold these names for the costates too, for solved paths.
    pub(crate) fn with_costates(model: &Model, observed: &[Expr], costates: &[Symbol]) -> Self {
        let time = vec![model.time.symbol.clone()];
        let variables = [time, model.state_symbols(), model.control_symbols(), costates.to_vec()];
        Self {
            closure: Closure::of_model(model, observed, &variables.concat()),
            count: observed.len(),
        }
    }

    /// A series for each expression, on the times of a path that was found for `inputs`.
    pub fn series(&self, inputs: &Inputs, path: &Path) -> Vec<Vec<f64>> {
        let mut evaluator = self.closure.bind(&inputs.parameters);
        let series = [&path.states, &path.controls, &path.costates].into_iter().flatten();
        let columns: Vec<_> = [&path.times].into_iter().chain(series).collect();
        let (mut row, mut values) = (vec![0.0; columns.len()], vec![0.0; self.count]);
        let mut all = vec![vec![0.0; path.times.len()]; self.count];
        for place in 0..path.times.len() {
            row.iter_mut().zip(&columns).for_each(|(value, column)| *value = column[place]);
            evaluator.eval(&row, &mut values);
            all.iter_mut().zip(&values).for_each(|(series, &value)| series[place] = value);
        }
        all
    }
}
