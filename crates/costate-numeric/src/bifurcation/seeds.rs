//! The equilibria at some values of the parameter, from which the branches are followed.

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::stability::{Completeness, Equilibria, Equilibrium, System, equilibria};
use nalgebra::DVector;

use crate::Failure;
use crate::study::Interval;

pub(super) struct Seeds {
    /// The values of the parameter, each with its equilibria.
    pub found: Vec<(f64, Equilibria)>,
    /// Whether equilibria with a negative state are left out.
    pub non_negative: bool,
}

impl Seeds {
    pub fn find(model: &Model, varied: &Interval) -> Result<Self, Failure> {
        let count: u8 = match model.states.len() {
            ..=8 => 9,
            9..=24 => 5,
            _ => 2,
        };
        // Values just inside the ends, and off the round numbers at which bifurcations like to sit.
        let share = |index: u8| (f64::from(index) + 0.0137) / (f64::from(count) - 0.9711);
        let mut seeds = Self { found: Vec::new(), non_negative: false };
        for index in 0..count {
            let value = varied.low + rounded(share(index) * (varied.high - varied.low));
            let system = system_at(model, &varied.name, value)?;
            let all = equilibria(&system);
            if let Completeness::NoValues(missing) = &all.completeness {
                model.values().require(&missing.iter().map(Expr::from).collect::<Vec<_>>())?;
            }
            if index == count / 2 {
                seeds.non_negative = system.is_non_negative();
            }
            seeds.found.push((value, all));
        }
        Ok(seeds)
    }

    /// The value in the middle, and its equilibria.
    pub fn typical(&self) -> &(f64, Equilibria) {
        &self.found[self.found.len() / 2]
    }

    /// Whether each list of equilibria was proved whole.
    pub fn are_proved(&self) -> bool {
        self.found.iter().all(|(_, all)| all.completeness == Completeness::Proved)
    }

    /// Each admissible equilibrium, as its states and then the parameter.
    pub fn points(&self) -> Vec<DVector<f64>> {
        let is_admissible = |found: &&Equilibrium| {
            found.spectrum.is_some()
                && (!self.non_negative || found.point.iter().all(|&x| x >= 0.0))
        };
        let points = self.found.iter().flat_map(|(value, all)| {
            let admissible = all.points.iter().filter(is_admissible);
            admissible.map(|found| DVector::from_vec([&found.point[..], &[*value]].concat()))
        });
        points.collect()
    }
}

/// The largest size of each state among the points, or else of any state.
pub(super) fn scales(size: usize, points: &[DVector<f64>]) -> DVector<f64> {
    let largest = DVector::from_fn(size, |i, _| {
        points.iter().fold(0.0, |largest: f64, point| largest.max(point[i].abs()))
    });
    let fallback = if largest.amax() > 0.0 { largest.amax() } else { 1.0 };
    largest.map(|scale| if scale > 0.0 { scale } else { fallback })
}

/// Short numbers keep exact elimination quick.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

pub(super) fn system_at(model: &Model, name: &Symbol, value: f64) -> Result<System, Failure> {
    let value =
        Expr::from_f64(format!("{value:.13e}").parse().unwrap_or(value)).unwrap_or_else(Expr::zero);
    Ok(System::of(&model.with_values(&[(name.clone(), value)])?)?)
}
