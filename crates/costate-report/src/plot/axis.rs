//! The range of an axis, and its ticks.

use super::panel::{Axis, Kind, Panel};
use crate::{Math, Text, math};

/// Maps values to a share of the axis's length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    /// The scales of x and y. An axis is padded unless lines or colours run to its ends.
    pub fn of(panel: &Panel) -> (Self, Self) {
        let points = || panel.layers.iter().flat_map(|layer| &layer.points);
        let heat = panel.heat.iter();
        let xs = points()
            .map(|point| point.0)
            .chain(heat.clone().flat_map(|heat| heat.xs.iter().copied()));
        let ys = points().map(|point| point.1).chain(heat.flat_map(|heat| heat.ys.iter().copied()));
        let loose = panel.layers.iter().any(|layer| matches!(layer.kind, Kind::Points | Kind::Bar));
        let margin = |wanted: bool| if wanted && panel.heat.is_none() { 0.05 } else { 0.0 };
        (Self::fit(&panel.x, xs, margin(loose)), Self::fit(&panel.y, ys, margin(true)))
    }

    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let logarithmic = axis.logarithmic;
        if !axis.names.is_empty() {
            return Self { low: 0.3 - axis.names.len() as f64, high: 0.7, logarithmic };
        }
        let warp = |value: f64| if logarithmic { value.log10() } else { value };
        let extent = |(low, high): (f64, f64), value: f64| match warp(value) {
            value if value.abs() < 1e300 => (low.min(value), high.max(value)),
            _ => (low, high),
        };
        let nothing = (f64::INFINITY, f64::NEG_INFINITY);
        let (low, high) = match axis.range {
            Some((low, high)) => extent(extent(nothing, low), high),
            None => values.fold(nothing, extent),
        };
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let size = low.abs().max(high.abs());
        let pad = match high - low {
            _ if size < 1e-290 => 1.0,
            span if span <= 1e-7 * size => 0.1 * size,
            span => span * if axis.range.is_some() { margin.min(0.03) } else { margin },
        };
        Self { low: low - pad, high: high + pad, logarithmic }
    }

    pub fn share(self, value: f64) -> f64 {
        (if self.logarithmic { value.log10() } else { value } - self.low) / (self.high - self.low)
    }

    pub fn value(self, share: f64) -> f64 {
        let warped = self.low + share * (self.high - self.low);
        if self.logarithmic { 10f64.powf(warped) } else { warped }
    }

    /// At most about `count` round values with their labels, or the axis's names.
    pub fn ticks(self, axis: &Axis, count: f64) -> Vec<(f64, Text)> {
        if !axis.names.is_empty() {
            return axis
                .names
                .iter()
                .enumerate()
                .map(|(row, name)| (-(row as f64), name.clone()))
                .collect();
        }
        if self.logarithmic && self.high.floor() > self.low.ceil() {
            let step = ((self.high - self.low) / count).ceil();
            let label = |power: f64| (10f64.powf(power), math!("10^{}", power).into());
            return multiples(self.low, self.high, step).map(label).collect();
        }
        let (low, high) = (self.value(0.0), self.value(1.0));
        let rough = (high - low) / count;
        let unit = 10f64.powf(rough.log10().floor());
        let step = unit
            * [1.0, 2.0, 2.5, 5.0].into_iter().find(|step| step * unit >= rough).unwrap_or(10.0);
        multiples(low, high, step)
            .map(|value| (value, tick_label(value, low.abs().max(high.abs()))))
            .collect()
    }
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(50).map(move |k| k as f64 * step)
}

/// Every tick of a very large or very small axis shows the same power of ten.
fn tick_label(value: f64, size: f64) -> Text {
    if value == 0.0 || (1e-3..1e6).contains(&size) {
        return Math::rounded(value, 9).into();
    }
    let power = size.log10().floor();
    math!("{}{}10^{}", Math::rounded(value / 10f64.powf(power), 9), Math::prose("×"), power).into()
}
