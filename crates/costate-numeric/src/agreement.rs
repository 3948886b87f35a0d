//! How far two solutions of one problem agree.

use crate::path::evenly;
use crate::{Method, Path, Solution};

const SAMPLES: usize = 2001;

/// How far a second solution is from the first. Each gap between paths is the root mean square
/// over time as a share of the series' size, for the series in which that is largest.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Agreement {
    /// The method that found the second solution.
    pub method: Method,
    /// Its J.
    pub objective: f64,
    /// The gap between the controls.
    pub controls: f64,
    /// The gap between the states.
    pub states: f64,
    /// The gap between the costates.
    pub costates: f64,
}

impl Agreement {
    /// Compares two solutions over the time that both cover.
    pub fn between(first: &Solution, second: &Solution) -> Self {
        let (a, b) = (&first.path, &second.path);
        let times: Vec<f64> =
            evenly(a.times[0], first.end_time().min(second.end_time()), SAMPLES).collect();
        // A series that is negligible beside the others of its kind is zero but for noise.
        let gap = |part: fn(&Path) -> &[Vec<f64>], negligible: f64| {
            let floor = negligible
                * part(a).iter().map(|series| size(series)).fold(f64::MIN_POSITIVE, f64::max);
            let of_series = |(x, y): (&Vec<f64>, &Vec<f64>)| {
                let squares: f64 =
                    times.iter().map(|&time| (a.at(x, time) - b.at(y, time)).powi(2)).sum();
                (squares / SAMPLES as f64).sqrt() / size(x).max(size(y)).max(floor)
            };
            part(a).iter().zip(part(b)).map(of_series).fold(0.0, f64::max)
        };
        Self {
            method: second.method,
            objective: second.objective,
            controls: gap(|path| &path.controls, 1e-2),
            states: gap(|path| &path.states, 1e-6),
            costates: gap(|path| &path.costates, 1e-6),
        }
    }
}

fn size(series: &[f64]) -> f64 {
    series.iter().fold(0.0, |size, value| size.max(value.abs()))
}
