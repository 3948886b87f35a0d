//! Several first guesses, since a sweep finds only the optimum that it starts near.

use super::descent::Goal;
use super::grid::{Bounds, Grid};
use super::mesh::follow;
use super::{Cores, Optimum, Search, Setback};
use crate::parallel::alongside;
use crate::path::evenly;

/// The fewest steps of a grid.
const COARSEST: usize = 24;
/// How well a rival optimum's J is found, and so how far two must differ to be told apart.
const RIVAL_TOLERANCE: f64 = 1e-4;
/// The steps that a later guess may always take.
const LEAST_SHARE: usize = 100_000;
/// How far a later guess is swept each time before it is compared with the optima that are known.
const FIRST_LOOK: Goal = Goal { gap: 1e-3, residual: f64::INFINITY, is_wary: true };
const SECOND_LOOK: Goal = Goal { gap: 1e-5, ..FIRST_LOOK };

/// A control's level between its low value, 0, and its high value, 1, from its index and the share
/// of the horizon that has passed.
type Pattern = Box<dyn Fn(usize, f64) -> f64 + Sync>;

/// The first sweeps from a pattern, made before its turn.
struct HeadStart {
    grid: Grid,
    sweeps: usize,
    latest: f64,
    work: usize,
}

impl Search<'_> {
    /// The best of the optima that the baseline and some other guesses lead to. The number of
    /// `cores` changes no digit of it.
    pub(super) fn best(&mut self, tolerance: f64, cores: Cores) -> Result<Optimum, Setback> {
        let (inputs, most) = (self.passes.inputs, self.most_steps());
        let steps = if self.sweep.depends_on_time { 4 * COARSEST } else { COARSEST };
        let even: Vec<f64> = evenly(inputs.start, inputs.end, steps + 1).collect();
        let first = self.guess(&even, most, |control, _| inputs.baseline[control]);
        // The way from a later guess may lead towards the baseline, so its grid serves that too.
        let coarse = first.as_ref().map_or(even, |grid| grid.times.clone());

        let (patterns, other) = (self.patterns(), self.fresh());
        let early = if cores == Cores::Two { &patterns[..] } else { &[] };
        let (mut best, head_starts) = alongside(
            || first.and_then(|grid| self.refine(grid, tolerance)),
            early,
            |pattern| other.head_start(pattern, &coarse),
        );
        // Only a baseline that cannot be started from leaves the field to the others.
        if !matches!(best, Ok(_) | Err(Setback::BlowUp(_) | Setback::NoGradient)) {
            return best;
        }
        let (mut others, mut starts): (Vec<Optimum>, _) = (Vec::new(), 1);
        let first_work = self.passes.work;
        let mut head_starts = head_starts.into_iter();
        for pattern in &patterns {
            (starts, self.sweeps, self.grids, self.latest) = (starts + 1, 0, 0, f64::INFINITY);
            let (work, share) = (self.passes.work, first_work.clamp(LEAST_SHARE, 4 * LEAST_SHARE));
            let to_beat = |best: &Optimum| best.objective - 1e-3 * best.standing.scale;
            self.allowance.until = work + self.allowance.work;
            self.allowance.rival = best.as_ref().ok().map(|best| (to_beat(best), work + share));
            let known: Vec<&Optimum> = best.iter().chain(&others).collect();
            let grid = match head_starts.next().flatten() {
                Some(start) => Ok(self.take_over(start)),
                None => self.approach(pattern, known.first().map(|first| &first.grid), &coarse),
            };
            let rival = match grid.and_then(|grid| self.rival(grid, &known)) {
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

    /// A grid with a pattern's controls, which run from the low to the high end of their `ranges`.
    fn spread(
        &mut self,
        pattern: &Pattern,
        ranges: &Bounds,
        coarse: &[f64],
    ) -> Result<Grid, Setback> {
        let most = self.most_steps().min(8 * coarse.len() + 2000);
        self.guess(coarse, most, |control, share| {
            let (low, high) = (ranges.lower[control], ranges.upper[control]);
            low + pattern(control, share) * (high - low)
        })
    }

    /// Makes the first sweeps from a pattern. A bound that is missing, or so wide that the model
    /// turns stiff, gives way to the size of the `known` controls.
    fn approach(
        &mut self,
        pattern: &Pattern,
        known: Option<&Grid>,
        coarse: &[f64],
    ) -> Result<Grid, Setback> {
        let bounds = self.passes.bounds.clone();
        let count = bounds.lower.len();
        let sizes = known.map_or(vec![1.0; count], |grid| grid.sizes(count));
        let ranges = |wide: bool| {
            let side = |ends: &[f64], times: f64| -> Vec<f64> {
                let end = |control: usize| match sizes[control] {
                    _ if wide && ends[control].is_finite() => ends[control],
                    size => bounds.clamp(control, times * if size > 0.0 { size } else { 0.5 }),
                };
                (0..count).map(end).collect()
            };
            Bounds { lower: side(&bounds.lower, -2.0), upper: side(&bounds.upper, 2.0) }
        };
        let mut grid = self
            .spread(pattern, &ranges(true), coarse)
            .or_else(|_| self.spread(pattern, &ranges(false), coarse))?;
        self.settle(&mut grid, FIRST_LOOK)?;
        Ok(grid)
    }

    /// What [`Search::approach`] would give, where that takes little work and rests on no optimum.
    fn head_start(&self, pattern: &Pattern, coarse: &[f64]) -> Option<HeadStart> {
        let bounds = &self.passes.bounds;
        if !bounds.lower.iter().chain(&bounds.upper).all(|bound| bound.is_finite()) {
            return None;
        }
        let mut search = self.fresh();
        search.allowance.until = search.allowance.work.min(LEAST_SHARE);
        let mut grid = search.spread(pattern, bounds, coarse).ok()?;
        search.settle(&mut grid, FIRST_LOOK).ok()?;
        let Search { sweeps, latest, passes, .. } = search;
        Some(HeadStart { grid, sweeps, latest, work: passes.work })
    }

    fn take_over(&mut self, start: HeadStart) -> Grid {
        (self.sweeps, self.latest) = (start.sweeps, start.latest);
        self.passes.work += start.work;
        start.grid
    }

    /// The optimum that a grid leads to after its first sweeps, unless it is among the `known`.
    fn rival(&mut self, mut grid: Grid, known: &[&Optimum]) -> Result<Option<Optimum>, Setback> {
        let is_known =
            |grid: &Grid| known.iter().any(|optimum| grid.distance(&optimum.grid) < 0.03);
        if is_known(&grid) {
            return Ok(None);
        }
        self.settle(&mut grid, SECOND_LOOK)?;
        if is_known(&grid) {
            return Ok(None);
        }
        let rival = self.refine(grid, RIVAL_TOLERANCE)?;
        let margin = RIVAL_TOLERANCE * rival.standing.scale;
        let is_new =
            known.iter().all(|optimum| (optimum.objective - rival.objective).abs() > margin);
        Ok(is_new.then_some(rival))
    }
}
