//! Several first guesses, since a sweep finds only the optimum that it starts near.

use super::descent::Goal;
use super::grid::Grid;
use super::mesh::follow;
use super::{Optimum, Search, Setback};
use crate::path::evenly;

/// The fewest steps of a grid.
const COARSEST: usize = 24;
/// How well a rival optimum's J is found, and so how far two must differ to be told apart.
const RIVAL_TOLERANCE: f64 = 1e-4;

/// A control's level between its low value, 0, and its high value, 1, from its index and the share
/// of the horizon that has passed.
type Pattern = Box<dyn Fn(usize, f64) -> f64>;

impl Search<'_> {
    /// The best of the optima that the baseline and some other guesses lead to.
    pub(super) fn best(&mut self, tolerance: f64) -> Result<Optimum, Setback> {
        let (inputs, most) = (self.passes.inputs, self.most_steps());
        let steps = if self.depends_on_time { 4 * COARSEST } else { COARSEST };
        let even: Vec<f64> = evenly(inputs.start, inputs.end, steps + 1).collect();
        let first = self.guess(&even, most, |control, _| inputs.baseline[control]);
        // The way from a later guess may lead towards the baseline, so its grid serves that too.
        let coarse = first.as_ref().map_or(even, |grid| grid.times.clone());

        let mut best = first.and_then(|grid| self.refine(grid, tolerance));
        // Only a baseline that cannot be started from leaves the field to the others.
        if !matches!(best, Ok(_) | Err(Setback::BlowUp(_) | Setback::NoGradient)) {
            return best;
        }
        let (mut others, mut starts): (Vec<Optimum>, _) = (Vec::new(), 1);
        let first_work = self.passes.work;
        for pattern in self.patterns() {
            (starts, self.sweeps, self.grids, self.latest) = (starts + 1, 0, 0, f64::INFINITY);
            let (work, share) = (self.passes.work, first_work.clamp(100_000, 400_000));
            let to_beat = |best: &Optimum| best.objective - 1e-3 * best.standing.scale;
            self.allowance.until = work + self.allowance.work;
            self.allowance.rival = best.as_ref().ok().map(|best| (to_beat(best), work + share));
            let known: Vec<&Optimum> = best.iter().chain(&others).collect();
            let rival = match self.rival(&pattern, &known, &coarse) {
                Err(setback @ (Setback::Interrupted | Setback::Spent)) => return Err(setback),
                // To return the best so far would hide that something better exists.
                Err(setback) if best.as_ref().is_ok_and(|best| self.latest < to_beat(best)) => {
                    return Err(setback);
                }
                Err(_) | Ok(None) => continue,
                Ok(Some(rival)) => rival,
            };
            if best.as_ref().is_ok_and(|best| best.objective < rival.objective) {
                others.push(rival);
            } else {
                self.allowance.rival = None;
                let better = self.refine(rival.grid, tolerance)?;
                others.extend(std::mem::replace(&mut best, Ok(better)));
            }
        }
        let mut best = best?;
        others.sort_by(|a, b| a.objective.total_cmp(&b.objective));
        best.effort.other_optima = others.iter().map(Optimum::objective).collect();

        best.effort.starts = starts;
        Ok(best)
    }

    fn patterns(&self) -> Vec<Pattern> {
        let mut patterns: Vec<Pattern> = vec![
            Box::new(|_, _| 1.0),
            Box::new(|_, _| 0.5),
            Box::new(|_, share| 1.0 - share),
            Box::new(|_, share| share),
        ];
        let (bounds, baseline) = (&self.passes.bounds, &self.passes.inputs.baseline);
        if baseline.iter().zip(&bounds.lower).any(|(rest, lower)| rest > lower) {
            patterns.push(Box::new(|_, _| 0.0));
        }
        if !self.passes.kernels.couplings.is_empty() {
            for chosen in 0..baseline.len().min(4) {
                patterns.push(Box::new(move |control, _| f64::from(control == chosen)));
            }
        }
        patterns
    }

    /// A grid no coarser than `times` for the controls given by their index and the share of the horizon.
    fn guess(
        &mut self,
        times: &[f64],
        most: usize,
        level: impl Fn(usize, f64) -> f64,
    ) -> Result<Grid, Setback> {
        let (inputs, bounds) = (self.passes.inputs, &self.passes.bounds);
        let given = Grid::new(times.to_vec(), bounds.lower.len(), |time, controls| {
            let share = (time - inputs.start) / (inputs.end - inputs.start);
            for (control, value) in controls.iter_mut().enumerate() {
                *value = bounds.clamp(control, level(control, share));
            }
        });
        let times = follow(&mut self.passes, &given, most)?;
        Ok(given.moved_to(times, &self.passes.bounds))
    }

    /// The optimum that a pattern leads to, unless it is among the `known`.
    fn rival(
        &mut self,
        pattern: &Pattern,
        known: &[&Optimum],
        coarse: &[f64],
    ) -> Result<Option<Optimum>, Setback> {
        // A bound that is missing, or so wide that the model turns stiff, gives way to the size of
        // the controls already found.
        let (bounds, most) =
            (self.passes.bounds.clone(), self.most_steps().min(8 * coarse.len() + 2000));
        let count = bounds.lower.len();
        let sizes = known.first().map_or(vec![1.0; count], |optimum| optimum.grid.sizes(count));
        let mut guess_within = |wide: bool| {
            self.guess(coarse, most, |control, share| {
                let [low, high] = [(bounds.lower[control], -2.0), (bounds.upper[control], 2.0)]
                    .map(|(bound, times)| {
                        let near = bounds.clamp(
                            control,
                            times * if sizes[control] > 0.0 { sizes[control] } else { 0.5 },
                        );
                        if wide && bound.is_finite() { bound } else { near }
                    });
                low + pattern(control, share) * (high - low)
            })
        };
        let mut grid = guess_within(true).or_else(|_| guess_within(false))?;
        for gap in [1e-3, 1e-5] {
            self.settle(&mut grid, Goal { gap, residual: f64::INFINITY, is_wary: true })?;
            if known.iter().any(|optimum| grid.distance(&optimum.grid) < 0.03) {
                return Ok(None);
            }
        }
        let rival = self.refine(grid, RIVAL_TOLERANCE)?;
        let margin = RIVAL_TOLERANCE * rival.standing.scale;
        let is_new =
            known.iter().all(|optimum| (optimum.objective - rival.objective).abs() > margin);
        Ok(is_new.then_some(rival))
    }
}
