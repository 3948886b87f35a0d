//! Measures over many points, on every core.

use std::num::NonZero;
use std::ops::Range;

use costate_model::Model;

use super::gauge::{Gauge, Reading};
use super::measure::Measure;
use super::points::Points;
use crate::Failure;
use crate::parallel::in_order;

/// A scan that is derived and compiled, and ready to run.
#[derive(Debug)]
pub struct Scan<'a> {
    points: &'a Points,
    gauge: Gauge<'a>,
}

/// The measures at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScanRow {
    /// Which point it is.
    pub index: usize,
    /// The varied names' values.
    pub values: Vec<f64>,
    /// Each measure.
    pub readings: Vec<Reading>,
}

impl ScanRow {
    /// Why some measure has no value, if one has none.
    pub fn reason(&self) -> Option<String> {
        let mut reasons: Vec<&str> = self
            .readings
            .iter()
            .filter_map(|reading| reading.as_ref().err())
            .map(String::as_str)
            .collect();
        reasons.dedup();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }
}

impl<'a> Scan<'a> {
    /// Prepares the measures.
    ///
    /// # Errors
    /// If a name cannot be varied, or the model lacks what a measure needs.
    pub fn new(
        model: &'a Model,
        points: &'a Points,
        measures: &[Measure],
    ) -> Result<Self, Failure> {
        let middle = |axis: &super::Axis| axis.value(axis.count() / 2);
        let typical = if points.axes().is_empty() {
            points.values(0)
        } else {
            points.axes().iter().map(middle).collect()
        };
        Ok(Self { points, gauge: Gauge::new(model, measures, points.names(), &typical)? })
    }

    /// Measures the points with these indices, and hands over their rows in order, some at a time.
    ///
    /// The points are worked in runs whose limits depend only on the whole scan. So a row is the
    /// same to the last digit for any number of threads, and in any range that holds it.
    ///
    /// # Errors
    /// What `take` returns, which ends the scan.
    pub fn run<E>(
        &self,
        indices: Range<usize>,
        threads: Option<NonZero<usize>>,
        mut take: impl FnMut(&[ScanRow]) -> Result<(), E>,
    ) -> Result<(), E> {
        let count = self.points.count();
        let length = (count / 8).clamp(1, self.gauge.batch());
        let work = |run: usize| {
            let whole = run * length..count.min((run + 1) * length);
            let points: Vec<Vec<f64>> =
                whole.clone().map(|index| self.points.values(index)).collect();
            let rows = whole.zip(self.gauge.read_run(&points)).zip(points);
            let rows = rows.map(|((index, readings), values)| ScanRow { index, values, readings });
            rows.filter(|row| indices.contains(&row.index)).collect::<Vec<_>>()
        };
        in_order(
            indices.start / length..indices.end.min(count).div_ceil(length),
            threads,
            work,
            |rows| take(&rows),
        )
    }
}
