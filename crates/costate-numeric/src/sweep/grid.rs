//! Controls on a grid of times.

use std::borrow::Cow;

use crate::path::evenly;

/// Controls at the ends and the middle of each step, and so a parabola within it.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    pub times: Vec<f64>,
    /// All the controls at the first point, then all at the next, and so on.
    pub controls: Vec<f64>,
}

impl Grid {
    /// A grid on `times`, with `count` controls from a function of time.
    pub fn new(
        times: Vec<f64>,
        count: usize,
        mut controls_at: impl FnMut(f64, &mut [f64]),
    ) -> Self {
        let mut grid = Self { controls: vec![0.0; (2 * times.len() - 1) * count], times };
        for point in 0..grid.points() {
            controls_at(grid.time_of(point), &mut grid.controls[point * count..][..count]);
        }
        grid
    }

    pub fn steps(&self) -> usize {
        self.times.len() - 1
    }

    /// The number of ends and middles.
    pub fn points(&self) -> usize {
        2 * self.times.len() - 1
    }

    pub fn time_of(&self, point: usize) -> f64 {
        0.5 * (self.times[point / 2] + self.times[point.div_ceil(2)])
    }

    /// The weight of a point in Simpson's rule.
    pub fn weight_of(&self, point: usize) -> f64 {
        let (before, after) = (point.saturating_sub(1) / 2, (point / 2 + 1).min(self.steps()));
        (self.times[after] - self.times[before])
            * if point % 2 == 1 { 4.0 / 6.0 } else { 1.0 / 6.0 }
    }

    /// The step that holds `time`.
    pub fn step_at(&self, time: f64) -> usize {
        self.times.partition_point(|&start| start <= time).clamp(1, self.steps()) - 1
    }

    /// The controls at `time` by the parabolas of `step`, held within `bounds`.
    pub fn interpolate(&self, step: usize, time: f64, bounds: &Bounds, out: &mut [f64]) {
        let share = (time - self.times[step]) / (self.times[step + 1] - self.times[step]);
        let (early, late) = ((1.0 - share) * (1.0 - 2.0 * share), share * (2.0 * share - 1.0));
        let count = out.len();
        let known = &self.controls[2 * step * count..][..3 * count];
        for (control, value) in out.iter_mut().enumerate() {
            let [start, middle, end] = [0, 1, 2].map(|point| known[point * count + control]);
            *value =
                bounds.clamp(control, middle + early * (start - middle) + late * (end - middle));
        }
    }

    /// One problem's controls, of a grid that holds so many `lanes` side by side.
    pub fn lane(&self, lane: usize, lanes: usize) -> Self {
        let controls = self.controls[lane..].iter().step_by(lanes).copied().collect();
        Self { times: self.times.clone(), controls }
    }

    /// The controls on `times`, as the parabolas give them.
    pub fn controls_on(&self, times: &[f64]) -> Cow<'_, [f64]> {
        if self.times == times {
            return Cow::Borrowed(&self.controls);
        }
        let count = self.controls.len() / self.points();
        let free =
            Bounds { lower: vec![f64::NEG_INFINITY; count], upper: vec![f64::INFINITY; count] };
        Cow::Owned(self.moved_to(times.to_vec(), &free).controls)
    }

    /// The same controls on other times.
    pub fn moved_to(&self, times: Vec<f64>, bounds: &Bounds) -> Self {
        let mut step = 0;
        Self::new(times, bounds.lower.len(), |time, controls| {
            while step + 1 < self.steps() && self.times[step + 1] <= time {
                step += 1;
            }
            self.interpolate(step, time, bounds, controls);
        })
    }

    /// The same controls, with each step cut into so many equal pieces.
    pub fn split(&self, pieces: &[usize], bounds: &Bounds) -> Self {
        let spans = self.times.windows(2).zip(pieces);
        let later = spans.flat_map(|(span, &pieces)| evenly(span[0], span[1], pieces + 1).skip(1));
        let mut times: Vec<f64> = [self.times[0]].into_iter().chain(later).collect();
        times.dedup();
        self.moved_to(times, bounds)
    }

    /// The mean difference over time from another grid's controls, as a share of the control's
    /// size, for the control in which they differ most.
    pub fn distance(&self, other: &Self) -> f64 {
        let count = self.controls.len() / self.points();
        let (other, mut areas) = (other.controls_on(&self.times), vec![0.0; count]);
        let pairs = self.controls.chunks_exact(count).zip(other.chunks_exact(count));
        for (point, (own, other)) in pairs.enumerate() {
            let weight = self.weight_of(point);
            areas
                .iter_mut()
                .zip(own.iter().zip(other))
                .for_each(|(area, (a, b))| *area += weight * (a - b).abs());
        }
        let horizon = self.times[self.steps()] - self.times[0];
        areas
            .iter()
            .zip(column_sizes(&other, count))
            .map(|(area, size)| area / (horizon * size))
            .fold(0.0, f64::max)
    }

    /// The largest size of each of `count` controls.
    pub fn sizes(&self, count: usize) -> Vec<f64> {
        column_sizes(&self.controls, count)
    }
}

/// The largest absolute value in each column of rows that have `count` columns.
pub(super) fn column_sizes(rows: &[f64], count: usize) -> Vec<f64> {
    // Short rows are taken several at a time, which is vectorised.
    let wide = count * (32 / count).max(1);
    largest(largest(rows.chunks(wide), wide).chunks(count), count)
}

/// The largest absolute value in each of the first `count` columns.
pub(super) fn largest<'a>(rows: impl Iterator<Item = &'a [f64]>, count: usize) -> Vec<f64> {
    let mut sizes = vec![0.0; count];
    for row in rows {
        for (size, value) in sizes.iter_mut().zip(row) {
            *size = if value.abs() > *size { value.abs() } else { *size };
        }
    }
    sizes
}

/// The box that the controls stay in.
#[derive(Clone, Debug)]
pub(super) struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Bounds {
    pub fn clamp(&self, control: usize, value: f64) -> f64 {
        within(value, self.lower[control], self.upper[control])
    }

    /// How far a control of this size may move at once: across its box, if it has one.
    pub fn reach(&self, control: usize, size: f64) -> f64 {
        let width = self.upper[control] - self.lower[control];
        if width.is_finite() { width } else { (4.0 * size).max(1.0) }
    }
}

/// Like [`f64::clamp`], without the check that keeps loops from being vectorised.
#[inline]
pub(super) fn within(value: f64, lower: f64, upper: f64) -> f64 {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}
