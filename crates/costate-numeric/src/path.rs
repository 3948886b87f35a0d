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

/// `count` evenly spaced values from `first` to exactly `last`.
pub(crate) fn evenly(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |place| match place {
        0 => first,
        _ if place + 1 == count => last,
        _ => first + (last - first) * place as f64 / (count - 1) as f64,
    })
}
