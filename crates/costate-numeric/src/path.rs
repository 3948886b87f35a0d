//! States, controls and costates over time.

/// States, controls and costates over time, dense enough for linear interpolation.
///
/// Each series has a value for every time, and the series follow the model's order. A jump repeats
/// its time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// The times, which never decrease.
    pub times: Vec<f64>,
    /// A series for each state.
    pub states: Vec<Vec<f64>>,
    /// A series for each control.
    pub controls: Vec<Vec<f64>>,
    /// A series for each state's costate, or none if the path was only simulated.
    pub costates: Vec<Vec<f64>>,
}

impl Path {
    /// A path without a point yet, with so many series of each kind.
    pub(crate) fn empty(states: usize, controls: usize, costates: usize) -> Self {
        Self {
            times: Vec::new(),
            states: vec![Vec::new(); states],
            controls: vec![Vec::new(); controls],
            costates: vec![Vec::new(); costates],
        }
    }

    /// Adds a point, whose `row` holds the states, then the controls, then the costates.
    pub(crate) fn push(&mut self, time: f64, row: &[f64]) {
        self.times.push(time);
        let series = self.states.iter_mut().chain(&mut self.controls).chain(&mut self.costates);
        series.zip(row).for_each(|(series, &value)| series.push(value));
    }

    /// The value at `time` of a series on this path's times. At a jump it is the later value.
    pub fn at(&self, series: &[f64], time: f64) -> f64 {
        let after = self.times.partition_point(|&known| known <= time);
        if after == 0 || after == self.times.len() {
            return series.get(after.saturating_sub(1)).copied().unwrap_or(f64::NAN);
        }
        let (from, to) = (self.times[after - 1], self.times[after]);
        series[after - 1] + (series[after] - series[after - 1]) * ((time - from) / (to - from))
    }
}

/// `count` evenly spaced values from `first` to exactly `last`.
pub(crate) fn evenly(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |place| match place {
        0 => first,
        _ if place + 1 == count => last,
        _ => first + (last - first) * place as f64 / (count - 1) as f64,
    })
}
