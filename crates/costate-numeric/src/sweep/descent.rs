//! Sweeps on one grid, each of which lowers J.
//!
//! The plain update moves each control to where H is least, which is a projected gradient step in
//! the metric of H's curvature. Secants from earlier sweeps correct it for the response of the
//! states, and a line search in J keeps it from cycling.

use super::grid::{Grid, within};
use super::passes::Passes;
use super::secant::{Secants, sum_of};
use super::{Search, Setback};

/// The most sweeps on one grid.
const MOST_SWEEPS: usize = 4000;
/// The rounding error of J, as a share of its scale.
const NOISE: f64 = 2e-14;

/// When to stop sweeping.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// For [`Standing::gap`].
    pub gap: f64,
    /// For [`Standing::residual`]. It is given up if it takes long.
    pub residual: f64,
}

/// How near the controls are to a stationary point of the grid's J.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    pub objective: f64,
    /// The size that errors in J are measured against.
    pub scale: f64,
    /// The integral of what the plain update takes off H, as a share of the scale. In a convex
    /// problem J cannot fall by more.
    pub gap: f64,
    /// The largest change that the plain update makes, as a share of the control's size.
    pub residual: f64,
    /// Whether H curves downwards somewhere.
    pub is_concave: bool,
}

/// How the sweeps on a grid ended.
pub(super) enum Outcome {
    /// At the goal, or as near as they will get.
    Rested(Standing),
    /// The grid is too coarse for these controls, towards which J falls.
    Unstable(Grid),
}

/// The vectors of the iteration, each with an entry for every control at every point.
struct Descent {
    lower: Vec<f64>,
    upper: Vec<f64>,
    gradient: Vec<f64>,
    earlier_gradient: Vec<f64>,
    /// One over the curvature of H.
    compliance: Vec<f64>,
    /// 1 where the update stays between the bounds, and 0 where it does not.
    free: Vec<f64>,
    /// What a full step takes off the controls.
    step: Vec<f64>,
    damping: f64,
    secants: Secants,
}

impl Search<'_> {
    /// Improves the grid's controls. When they rest, the passes hold their states and costates.
    pub(super) fn descend(&mut self, grid: &mut Grid, goal: Goal) -> Result<Outcome, Setback> {
        let mut objective = self.passes.forward(grid);
        if !(objective.is_finite() && self.passes.is_stable()) {
            return Ok(Outcome::Unstable(grid.clone()));
        }
        let (mut descent, mut trial) = (Descent::new(&self.passes, grid), grid.clone());
        let (mut blocked, mut patience) = (0, None);
        for sweep in 0.. {
            self.count_sweep()?;
            let standing = descent.survey(&mut self.passes, grid, objective)?;
            if standing.gap <= goal.gap {
                patience.get_or_insert(2 * sweep + 20);
            }
            let enough =
                standing.residual <= goal.residual || patience.is_some_and(|last| sweep >= last);
            if (standing.gap <= goal.gap && enough) || sweep == MOST_SWEEPS {
                return Ok(Outcome::Rested(standing));
            }
            if sweep > 0 {
                let old = [&trial.controls[..], &descent.earlier_gradient];
                descent.secants.push(old, [&grid.controls, &descent.gradient]);
            }
            let (lower, unstable) = descent.advance(&mut self.passes, grid, &standing, &mut trial);
            blocked = if unstable.is_some() { blocked + 1 } else { 0 };
            match (lower, unstable) {
                (None, Some(wanted)) => return Ok(Outcome::Unstable(wanted)),
                (_, Some(wanted)) if blocked >= 3 => return Ok(Outcome::Unstable(wanted)),
                (Some(lower), _) => objective = lower,
                (None, None) => break,
            }
            std::mem::swap(grid, &mut trial);
        }
        self.passes.forward(grid);
        descent.survey(&mut self.passes, grid, objective).map(Outcome::Rested)
    }
}

impl Descent {
    fn new(passes: &Passes<'_>, grid: &Grid) -> Self {
        let zeros = || vec![0.0; grid.controls.len()];
        Self {
            lower: passes.bounds.lower.repeat(grid.points()),
            upper: passes.bounds.upper.repeat(grid.points()),
            gradient: zeros(),
            earlier_gradient: zeros(),
            compliance: zeros(),
            free: zeros(),
            step: zeros(),
            damping: 1.0,
            secants: Secants::default(),
        }
    }

    /// Makes the backward pass that follows a forward one, and judges the controls.
    fn survey(
        &mut self,
        passes: &mut Passes<'_>,
        grid: &Grid,
        objective: f64,
    ) -> Result<Standing, Setback> {
        std::mem::swap(&mut self.gradient, &mut self.earlier_gradient);
        passes.backward(grid, &mut self.gradient, &mut self.compliance);
        let mut standing = Standing { objective, scale: passes.scale(objective), ..<_>::default() };
        let count = passes.kernels.controls;
        for (control, size) in grid.sizes(count).into_iter().enumerate() {
            let (lower, upper) = (passes.bounds.lower[control], passes.bounds.upper[control]);
            let per_reach = passes.bounds.reach(control, size).recip();
            let mut furthest = 0.0_f64;
            for place in (control..grid.controls.len()).step_by(count) {
                if lower == upper {
                    (self.gradient[place], self.compliance[place]) = (0.0, 0.0);
                    continue;
                }
                let (value, slope, bend) =
                    (grid.controls[place], self.gradient[place], self.compliance[place]);
                standing.is_concave |= bend < 0.0;
                // Where H is nearly flat, the update goes no further than across the box.
                let floor = slope.abs().max(self.earlier_gradient[place].abs()) * per_reach;
                let curvature =
                    if bend.is_finite() { bend.abs().max(floor) } else { floor }.max(1e-300);
                self.compliance[place] = curvature.recip();
                let change = value - within(value - slope * self.compliance[place], lower, upper);
                standing.gap += change * (slope - 0.5 * curvature * change);
                furthest = furthest.max(change.abs());
            }
            standing.residual = standing.residual.max(furthest / size.max(furthest));
            if size > 1e30 {
                return Err(Setback::Unbounded(control));
            }
        }
        standing.gap /= standing.scale;
        if standing.gap.is_nan() { Err(Setback::NoGradient) } else { Ok(standing) }
    }

    /// Puts controls with a lower J into `trial`, and returns that J. Also returns the last controls
    /// that were turned down because the grid could not follow them.
    fn advance(
        &mut self,
        passes: &mut Passes<'_>,
        grid: &Grid,
        standing: &Standing,
        trial: &mut Grid,
    ) -> (Option<f64>, Option<Grid>) {
        loop {
            self.aim(&grid.controls);
            let found = self.search(passes, grid, standing, trial);
            if found.0.is_some() || self.secants.is_empty() {
                return found;
            }
            self.secants.clear();
            self.damping = 1.0;
        }
    }

    /// Chooses the step: the secants' where a control is free, and the plain one elsewhere.
    fn aim(&mut self, controls: &[f64]) {
        self.mark_free(controls);
        if let Some(damping) = self.secants.damping(&self.compliance, &self.free) {
            self.damping = damping.clamp(1e-12, 1e3);
        }
        let slopes = self.gradient.iter().zip(&self.free);
        self.step.iter_mut().zip(slopes).for_each(|(step, (slope, free))| *step = slope * free);
        self.secants.solve(self.damping, &self.compliance, &self.free, &mut self.step);
        let plain = self.gradient.iter().zip(&self.compliance).zip(&self.free);
        for (step, ((slope, compliance), free)) in self.step.iter_mut().zip(plain) {
            *step += (1.0 - free) * self.damping * slope * compliance;
        }
    }

    fn mark_free(&mut self, controls: &[f64]) {
        let plain = controls.iter().zip(&self.gradient).zip(&self.compliance);
        let boxes = self.lower.iter().zip(&self.upper);
        for ((free, ((value, slope), compliance)), (&lower, &upper)) in
            self.free.iter_mut().zip(plain).zip(boxes)
        {
            let target = value - self.damping * slope * compliance;
            *free = if (lower < target) & (target < upper) { 1.0 } else { 0.0 };
        }
    }

    /// Shortens the step until J falls by a share of what its slope promises.
    fn search(
        &mut self,
        passes: &mut Passes<'_>,
        grid: &Grid,
        standing: &Standing,
        trial: &mut Grid,
    ) -> (Option<f64>, Option<Grid>) {
        let (mut length, mut unstable) = (1.0, None);
        for _ in 0..40 {
            let moves =
                grid.controls.iter().zip(&self.step).zip(self.lower.iter().zip(&self.upper));
            for (new, ((old, step), (&lower, &upper))) in trial.controls.iter_mut().zip(moves) {
                *new = within(old - length * step, lower, upper);
            }
            let promised =
                sum_of(&self.gradient, &grid.controls, &trial.controls, |g, old, new| {
                    g * (old - new)
                });
            if promised == 0.0 || promised.is_nan() {
                break;
            }
            if promised < 0.0 {
                length *= 0.25;
                continue;
            }
            let objective = passes.forward(trial);
            let fall = standing.objective - objective;
            let is_lower = fall >= 1e-4 * promised - NOISE * standing.scale;
            if !(objective.is_finite() && passes.is_stable()) {
                unstable = Some(trial.clone());
                length *= 0.3;
            } else if is_lower {
                if self.secants.is_empty() {
                    self.damping *= length;
                }
                return (Some(objective), unstable);
            } else {
                // J rises before the grid fails, so the grid is not what stands in the way.
                unstable = None;
                length *= (0.5 * promised / (promised - fall)).clamp(0.1, 0.5);
            }
        }
        (None, unstable)
    }
}
