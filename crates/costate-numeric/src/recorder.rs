//! Turns an integrator's steps into a path that straight lines can follow.

use crate::Path;
use crate::path::evenly;

/// The most pieces that one step is cut into.
const MOST_PIECES: usize = 24;
/// Past this many numbers in a path, steps are no longer cut.
const AMPLE: usize = 4_000_000;

/// Fills a row of states, controls and costates for a time within the current step.
pub(crate) type Interpolant<'a> = &'a mut dyn FnMut(f64, &mut [f64]);

/// The cubic with the given values and slopes at both ends of a step of length `h`, at `share` of
/// the way along.
pub(crate) fn hermite(ends: [&[f64]; 2], slopes: [&[f64]; 2], h: f64, share: f64, out: &mut [f64]) {
    let rest = 1.0 - share;
    let rise = share * share * (3.0 - 2.0 * share);
    let (early, late) = (h * share * rest * rest, -h * share * share * rest);
    let data = ends[0].iter().zip(ends[1]).zip(slopes[0].iter().zip(slopes[1]));
    for (value, ((&from, &to), (&start, &end))) in out.iter_mut().zip(data) {
        let chord =
            if share < 0.5 { from + rise * (to - from) } else { to - (1.0 - rise) * (to - from) };
        // A slope that has no value, as at the edge of a root's domain, leaves the chord.
        let bow = early * start + late * end;
        *value = if bow.is_finite() { chord + bow } else { chord };
    }
}

/// Collects a path, one step at a time.
pub(crate) struct Recorder {
    path: Path,
    /// How far a chord may stray, as a share of each series' size.
    tolerance: f64,
    /// The times still to record, last first, if they are prescribed.
    prescribed: Option<Vec<f64>>,
    sizes: Vec<f64>,
    /// The rows at the start, the middle and the end of a step.
    rows: [Vec<f64>; 3],
}

impl Recorder {
    /// A recorder that adds points to an empty `path` until chords are within `tolerance`.
    pub fn new(path: Path, tolerance: f64) -> Self {
        let row = vec![0.0; path.states.len() + path.controls.len() + path.costates.len()];
        let rows = [row.clone(), row.clone(), row.clone()];
        Self { path, tolerance, prescribed: None, sizes: row, rows }
    }

    /// Records only at `count` even times, if that is given.
    pub fn evenly(mut self, start: f64, end: f64, count: Option<usize>) -> Self {
        self.prescribed = count.map(|count| evenly(start, end, count).collect());
        self.prescribed.iter_mut().for_each(|times| times.reverse());
        self
    }

    /// Says how large each series gets. Otherwise its size is the largest value so far.
    pub fn with_sizes(mut self, sizes: Vec<f64>) -> Self {
        self.sizes = sizes;
        self
    }

    /// Records the row that the next step starts from, as after a jump in a control.
    pub fn jump(&mut self, time: f64, row_at: Interpolant<'_>) {
        row_at(time, &mut self.rows[0]);
        if self.prescribed.is_none() {
            self.path.push(time, &self.rows[0]);
        }
    }

    /// Records the step that follows the last one.
    pub fn step(&mut self, from: f64, to: f64, row_at: Interpolant<'_>) {
        if let Some(times) = &mut self.prescribed {
            while let Some(time) = times.pop_if(|time| *time <= to) {
                row_at(time, &mut self.rows[1]);
                self.path.push(time, &self.rows[1]);
            }
            return;
        }
        if self.path.times.is_empty() {
            self.jump(from, row_at);
        }
        row_at(to, &mut self.rows[2]);
        let pieces = self.pieces(0.5 * (from + to), row_at);
        for time in evenly(from, to, pieces + 1).take(pieces).skip(1) {
            row_at(time, &mut self.rows[1]);
            self.path.push(time, &self.rows[1]);
        }
        self.path.push(to, &self.rows[2]);
        self.rows.swap(0, 2);
    }

    /// Into how many pieces to cut the step: a chord's error falls with the square of its length.
    fn pieces(&mut self, halfway: f64, row_at: Interpolant<'_>) -> usize {
        if self.tolerance.is_infinite() || self.path.times.len() * self.sizes.len() > AMPLE {
            return 1;
        }
        let [first, middle, last] = &mut self.rows;
        row_at(halfway, middle);
        let mut worst = 0.0_f64;
        for (place, size) in self.sizes.iter_mut().enumerate() {
            *size = size.max(first[place].abs()).max(last[place].abs());
            worst = worst.max((middle[place] - 0.5 * (first[place] + last[place])).abs() / *size);
        }
        ((worst / self.tolerance).sqrt().ceil() as usize).clamp(1, MOST_PIECES)
    }

    pub fn finish(self) -> Path {
        self.path
    }
}
