//! Expressions along a path, and the numbers that sum them up.

use costate_algebra::Expr;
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
        let variables =
            [vec![model.time.symbol.clone()], model.state_symbols(), model.control_symbols()];
        Self {
            closure: Closure::of_model(model, observed, &variables.concat()),
            count: observed.len(),
        }
    }

    /// A series for each expression, on the times of a path that was found for `inputs`.
    pub fn series(&self, inputs: &Inputs, path: &Path) -> Vec<Vec<f64>> {
        let mut evaluator = self.closure.bind(&inputs.parameters);
        let columns: Vec<_> =
            [&path.times].into_iter().chain(&path.states).chain(&path.controls).collect();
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

impl Path {
    /// The time and the value of a series' largest point. Both are NaN if the series has a NaN.
    pub fn peak(&self, series: &[f64]) -> (f64, f64) {
        let highest = (0..series.len()).rev().max_by(|&a, &b| series[a].total_cmp(&series[b]));
        let Some(top) = highest.filter(|_| !series.iter().any(|value| value.is_nan())) else {
            return (f64::NAN, f64::NAN);
        };
        let (time, value) = (self.times[top], series[top]);
        // The top of the parabola through the neighbours, unless the series has a corner here.
        let bends = [top.wrapping_sub(1), top, top + 1].map(|place| self.bend(series, place));
        match bends {
            [Some(before), Some(bend), Some(after)]
                if bend < 0.0 && before.max(after) < 0.5 * bend =>
            {
                let gap = time - self.times[top - 1];
                let slope = (value - series[top - 1]) / gap + bend * gap;
                (time - slope / (2.0 * bend), value - slope * slope / (4.0 * bend))
            }
            _ => (time, value),
        }
    }

    /// The integral of a series over the path: the trapezium rule, corrected for curvature.
    pub fn integral(&self, series: &[f64]) -> f64 {
        let piece = |place: usize| {
            let h = self.times[place + 1] - self.times[place];
            let bend = match (self.bend(series, place), self.bend(series, place + 1)) {
                // Curvatures that disagree mark a corner, where the gentler one is right.
                (Some(a), Some(b)) if (a - b).abs() > 0.5 * a.abs().max(b.abs()) => {
                    if a.abs() < b.abs() { a } else { b }
                }
                (Some(a), Some(b)) => 0.5 * (a + b),
                (a, b) => a.or(b).unwrap_or(0.0),
            };
            h * (0.5 * (series[place] + series[place + 1]) - bend * h * h / 6.0)
        };
        (0..series.len().saturating_sub(1)).map(piece).sum()
    }

    /// Half the second derivative of a series at a point, if it has a neighbour on each side.
    fn bend(&self, series: &[f64], place: usize) -> Option<f64> {
        let around = place.checked_sub(1)?..place.checked_add(2)?;
        let (t, y) = (self.times.get(around.clone())?, series.get(around)?);
        let slopes = [(y[1] - y[0]) / (t[1] - t[0]), (y[2] - y[1]) / (t[2] - t[1])];
        Some((slopes[1] - slopes[0]) / (t[2] - t[0])).filter(|bend| bend.is_finite())
    }
}
