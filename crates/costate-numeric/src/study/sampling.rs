//! Latin hypercube samples of a model's parameters, and how its measures vary over them.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Diagnostics, Model, limits};
use costate_symbolic::stability::System;

use super::gauge::{Gauge, Reading};
use super::interval::Interval;
use super::measure::Measure;
use super::rank_correlation::{Correlation, partial_rank_correlations};
use super::relevance::relevant;
use crate::Failure;
use crate::parallel::in_order;

/// The most values in a sample: its points times its parameters.
const MOST_VALUES: usize = 10_000_000;

/// What is sampled, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The names, each uniform over its range.
    pub ranges: Vec<Interval>,
    /// The number of points.
    pub samples: usize,
    /// The seed of the random numbers.
    pub seed: u64,
}

/// How one measure varies over a sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variability {
    /// The measure at each point, or why it has no value there.
    pub readings: Vec<Reading>,
    /// Its values in ascending order.
    pub sorted: Vec<f64>,
    /// A coefficient for each range; `None` if the measure is constant or has too few values.
    pub correlations: Option<Vec<Correlation>>,
}

impl Design {
    /// A sample of 1,000 points. A name takes its range from `given`, or else from the model file,
    /// or else from `spread`, which is a share of its value on either side.
    ///
    /// A spread leaves out the parameters that are 0, that follow others or that the `measures`
    /// cannot depend on, and takes no share above 1.
    ///
    /// # Errors
    /// If a name is given twice, or a range in the file is not two different numbers.
    pub fn new(
        model: &Model,
        measures: &[Measure],
        given: &[Interval],
        spread: Option<f64>,
    ) -> Result<Self, Diagnostics> {
        if let Some(twice) =
            (0..given.len()).find(|&i| given[..i].iter().any(|other| other.name == given[i].name))
        {
            return Err(
                Diagnostic::error(format!("`{}` is varied twice", given[twice].name)).into()
            );
        }
        let (values, system, relevant) =
            (model.values(), System::of(model).ok(), relevant(model, measures));
        let mut ranges = given.to_vec();
        for parameter in
            model.parameters.iter().filter(|p| given.iter().all(|range| range.name != p.symbol))
        {
            let name = &parameter.symbol;
            if let Some((low, high)) = &parameter.range {
                let ends = values.number(low).zip(values.number(high));
                let fault = || {
                    model.error_at(
                        parameter.span,
                        format!("the range of `{name}` needs two different numbers"),
                    )
                };
                ranges.push(
                    ends.and_then(|(low, high)| Interval::new(name.clone(), low, high))
                        .ok_or_else(fault)?,
                );
            } else if let Some((spread, value)) = spread
                .zip(parameter.value.as_ref().and_then(Expr::to_f64))
                .filter(|_| relevant.contains(name))
            {
                let most = if system.as_ref().is_some_and(|system| system.is_share(name)) {
                    1.0
                } else {
                    f64::INFINITY
                };
                ranges.extend(Interval::new(
                    name.clone(),
                    value * (1.0 - spread),
                    (value * (1.0 + spread)).min(most),
                ));
            }
        }
        Ok(Self { ranges, samples: 1000, seed: 1 })
    }

    /// A column for each range, with one value in each of `samples` equal parts of it.
    pub fn columns(&self) -> Vec<Vec<f64>> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let column = |range: &Interval| {
            let mut parts: Vec<u32> = (0..self.samples as u32).collect();
            (1..parts.len())
                .rev()
                .for_each(|last| parts.swap(last, random.u32(..=last as u32) as usize));
            let share = |part: u32| (f64::from(part) + random.f64()) / self.samples as f64;
            parts
                .into_iter()
                .map(share)
                .map(|share| range.low + share * (range.high - range.low))
                .collect()
        };
        self.ranges.iter().map(column).collect()
    }

    /// Takes the measures at every point, on every core. `progress` hears of each point that is done.
    ///
    /// # Errors
    /// If there is no range, the sample is too small or too large, or the model lacks what a measure
    /// needs.
    pub fn run(
        &self,
        model: &Model,
        measures: &[Measure],
        mut progress: impl FnMut(),
    ) -> Result<Vec<Variability>, Failure> {
        let count = self.ranges.len();
        if count == 0 {
            let hint = "add `--spread 20` or `--vary NAME=LOW:HIGH`, or give a parameter `range = [low, high]`";
            return Err(Diagnostic::error("no parameter has a range to sample").hint(hint).into());
        } else if self.samples < count + 4 {
            let error = Diagnostic::error(format!(
                "{} samples are too few for {count} parameters",
                self.samples
            ));
            return Err(error
                .hint(format!("take at least {}, and better {}", count + 4, 20 * count))
                .into());
        } else if self.samples.saturating_mul(count.max(measures.len())) > MOST_VALUES {
            return Err(
                limits::exceeded("the number of samples times parameters", MOST_VALUES).into()
            );
        }
        let names: Vec<Symbol> = self.ranges.iter().map(|range| range.name.clone()).collect();
        let middle: Vec<f64> =
            self.ranges.iter().map(|range| range.low.midpoint(range.high)).collect();
        let (gauge, columns) = (Gauge::new(model, measures, &names, &middle)?, self.columns());
        let mut readings = vec![Vec::with_capacity(self.samples); measures.len()];
        let batch = gauge.batch().min(self.samples.div_ceil(16));
        let read = |index: usize| {
            gauge.read(&columns.iter().map(|column| column[index]).collect::<Vec<f64>>())
        };
        let work = |part: usize| {
            (part * batch..self.samples.min((part + 1) * batch)).map(read).collect::<Vec<_>>()
        };
        in_order(0..self.samples.div_ceil(batch), None, work, |rows| {
            for row in rows {
                readings.iter_mut().zip(row).for_each(|(all, reading)| all.push(reading));
                progress();
            }
            Ok::<_, Failure>(())
        })?;
        Ok(readings.into_iter().map(|readings| Variability::of(&columns, readings)).collect())
    }
}

impl Variability {
    fn of(columns: &[Vec<f64>], readings: Vec<Reading>) -> Self {
        let kept = |column: &Vec<f64>| {
            column
                .iter()
                .zip(&readings)
                .filter(|(_, reading)| reading.is_ok())
                .map(|(x, _)| *x)
                .collect()
        };
        let mut sorted: Vec<f64> = readings.iter().flatten().copied().collect();
        let correlations =
            partial_rank_correlations(&columns.iter().map(kept).collect::<Vec<_>>(), &sorted);
        sorted.sort_by(f64::total_cmp);
        // Ranks of rounding errors mean nothing.
        let varies = sorted
            .first()
            .zip(sorted.last())
            .is_some_and(|(low, high)| high - low > 1e-11 * low.abs());
        Self { correlations: correlations.filter(|_| varies), readings, sorted }
    }

    /// The mean, if there are values.
    pub fn mean(&self) -> Option<f64> {
        (!self.sorted.is_empty())
            .then(|| self.sorted.iter().sum::<f64>() / self.sorted.len() as f64)
    }

    /// The value below which this share of the values lie, if there are any.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let place = share.clamp(0.0, 1.0) * self.sorted.len().checked_sub(1)? as f64;
        let (below, above) =
            (self.sorted[place.floor() as usize], self.sorted[place.ceil() as usize]);
        Some(below + (above - below) * place.fract())
    }
}
