//! From a first guess to one local optimum, over finer and finer grids.

use super::descent::{Goal, Outcome, Standing};
use super::extremal::Extremal;
use super::grid::Grid;
use super::mesh::{Errors, follow};
use super::{Optimum, Search, Setback};
use crate::Evidence;

/// The most times that a grid is refined for accuracy, or made again for stability.
const MOST_GRIDS: usize = 30;

impl Search<'_> {
    /// Sweeps until the controls rest at a minimum of H, on a grid that can follow them.
    pub(super) fn settle(&mut self, grid: &mut Grid, goal: Goal) -> Result<Standing, Setback> {
        let mut rested = None;
        for _ in 0..MOST_GRIDS {
            match self.descend(grid, goal)? {
                Outcome::Rested(standing) => {
                    let may_hide_lower = standing.is_concave || !self.passes.kernels.is_separable;
                    if !(may_hide_lower && self.leap(grid, &standing, goal)) {
                        return Ok(standing);
                    }
                    rested = Some(standing.gap);
                }
                Outcome::Unstable(wanted) => {
                    let most = self.most_steps();
                    let times = follow(&mut self.passes, &wanted, most)?;
                    let bounds = &self.passes.bounds;
                    *grid = if 10 * times.len() > 11 * grid.times.len() {
                        grid.moved_to(times, bounds)
                    } else {
                        grid.split(&vec![2; grid.steps()], bounds)
                    };
                    if grid.steps() > most {
                        return Err(Setback::TooManySteps(most));
                    }
                }
            }
        }
        Err(Setback::Stalled(rested.unwrap_or(1.0)))
    }

    /// Where H has a lower minimum than the one that descent has found, moves the controls there,
    /// as far as that lowers J. Returns whether it did; if not, the passes are as they were.
    fn leap(&mut self, grid: &mut Grid, standing: &Standing, goal: Goal) -> bool {
        let (n, m) = (self.passes.kernels.states, self.passes.kernels.controls);
        let mut extremal = Extremal::new(&self.passes, grid);
        let (mut row, mut leaps) = (extremal.row(), Vec::new());
        for point in 0..grid.points() {
            let gain =
                extremal.minimise((point / 2).min(grid.steps() - 1), grid.time_of(point), &mut row);
            if gain * grid.weight_of(point) > goal.gap * standing.scale {
                leaps.push((gain, point, row[n..n + m].to_vec()));
            }
        }
        if leaps.is_empty() {
            return false;
        }
        leaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        while !leaps.is_empty() {
            let mut trial = grid.clone();
            for (_, point, controls) in &leaps {
                trial.controls[point * m..][..m].copy_from_slice(controls);
            }
            let fall = standing.objective - self.passes.forward(&trial);
            if fall > goal.gap * standing.scale && self.passes.is_stable() {
                *grid = trial;
                return true;
            }
            leaps.truncate(leaps.len() / 2);
        }
        self.passes.both(grid);
        false
    }

    /// Refines the grid until J is right to `tolerance`, relative to its scale.
    pub(super) fn refine(&mut self, grid: Grid, tolerance: f64) -> Result<Optimum, Setback> {
        self.refine_lanes(grid, tolerance).map(|mut optima| optima.swap_remove(0))
    }

    /// The same for all lanes, which share the grid's times. Gives the optimum of each.
    pub(super) fn refine_lanes(
        &mut self,
        mut grid: Grid,
        tolerance: f64,
    ) -> Result<Vec<Optimum>, Setback> {
        let goal = Goal { gap: 1e-3 * tolerance, residual: 10.0 * tolerance, is_wary: false };
        let mut error = f64::INFINITY;
        for round in 0..MOST_GRIDS {
            self.grids += 1;
            let standing = self.settle(&mut grid, goal)?;
            let errors = Errors::new(&self.passes, &grid, standing.scale);
            let in_objective = 0.4 * tolerance * standing.scale;
            // J comes first: a path that is still rough after some rounds is left so.
            let in_path = if round < 6 { 20.0 * tolerance } else { f64::INFINITY };
            error = errors.total() / standing.scale;
            if errors.total() <= in_objective && errors.worst_in_path() <= in_path {
                if standing.gap > 0.5 * tolerance {
                    return Err(Setback::Stalled(standing.gap));
                }
                return Ok(self.optima(&grid, standing, &errors, tolerance));
            }
            // A first grid may be at the edge of stability, where errors fall faster than their order.
            let pieces =
                errors.pieces(0.6 * in_objective, in_path, if round == 0 { 2.0 } else { 8.0 });
            grid = grid.split(&pieces, &self.passes.bounds);
            if grid.steps() > self.most_steps() {
                return Err(Setback::TooManySteps(self.most_steps()));
            }
        }
        Err(Setback::Inaccurate(error))
    }

    fn optima(
        &self,
        grid: &Grid,
        standing: Standing,
        errors: &Errors,
        tolerance: f64,
    ) -> Vec<Optimum> {
        let (lanes, error) = (self.passes.kernels.lanes, errors.total());
        let optimum = |lane: usize| Optimum {
            grid: grid.lane(lane, lanes),
            objective: self.passes.objectives[lane] + errors.corrections[lane],
            error: error + standing.gap * standing.scale,
            is_flat: standing.residual > 1e3 * tolerance,
            standing,
            sign: self.sweep.sign,
            effort: Evidence {
                iterations: self.sweeps,
                grids: self.grids,
                starts: 1,
                ..<_>::default()
            },
        };
        (0..lanes).map(optimum).collect()
    }

    /// The most steps in a grid, which bounds the memory of the passes.
    pub(super) fn most_steps(&self) -> usize {
        let (states, controls) = (self.passes.kernels.states, self.passes.kernels.controls);
        (25_000_000 / (7 * states + 60 * controls)).clamp(200, 100_000)
    }
}
