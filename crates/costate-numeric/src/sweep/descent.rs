//! Sweeps on one grid, each of which lowers J.
//!
//! The plain update moves each control to where H is least, which is a projected gradient step in
//! the metric of H's curvature. Secants from earlier sweeps correct it for the response of the
//! states, and a line search in J keeps it from cycling.

use super::grid::{Grid, column_sizes, within};
use super::passes::Passes;
use super::secant::{Secants, sum_of};
use super::{Search, Setback};

/// The most sweeps on one grid.
const MOST_SWEEPS: usize = 4000;
/// The rounding error of J, as a share of its scale.
const NOISE: f64 = 2e-14;

/// The longest wary step, as a share of the control's reach.
const STRIDE: f64 = 0.25;

/// When to stop sweeping.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// For [`Standing::gap`].
    pub gap: f64,
    /// For [`Standing::residual`]. It is given up if it takes long.
    pub residual: f64,
    /// Whether to keep to the valley that the controls start in, rather than take any lower J.
    pub is_wary: bool,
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

impl Standing {
    pub fn meets(&self, goal: Goal) -> bool {
        self.gap <= goal.gap && self.residual <= goal.residual
    }
}

/// How the sweeps on a grid ended.
pub(super) enum Outcome {
    /// At the goal, or as near as they will get.
    Rested(Standing),
    /// The grid is too coarse for these controls, towards which J falls.
    Unstable(Grid),
}

/// The vectors of the iteration, each with an entry for every control at every point.
#[derive(Default)]
pub(super) struct Descent {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// One over how far the control may move at once.
    per_reach: Vec<f64>,
    gradient: Vec<f64>,
    earlier_gradient: Vec<f64>,
    /// One over the curvature of H.
    compliance: Vec<f64>,
    /// 1 where the update stays between the bounds, and 0 where it does not.
    free: Vec<f64>,
    /// What a full step takes off the controls.
    step: Vec<f64>,
    damping: f64,
    is_wary: bool,
    secants: Secants,
    /// Whether the secants are from a problem so like the next that they are kept for it.
    pub is_primed: bool,
}

impl Search<'_> {
    /// Improves the grid's controls. When they rest, the passes hold their states and costates.
    pub(super) fn descend(&mut self, grid: &mut Grid, goal: Goal) -> Result<Outcome, Setback> {
        let mut objective = self.passes.forward(grid);
        if !(objective.is_finite() && self.passes.is_stable()) {
            return Ok(Outcome::Unstable(grid.clone()));
        }
        self.descent.restart(&self.passes, grid, goal);
        let mut trial = grid.clone();
        let (mut blocked, mut patience) = (0, None);
        for sweep in 0.. {
            self.count_sweep(objective)?;
            let descent = &mut self.descent;
            let standing = descent.survey(&mut self.passes, grid, objective)?;
            if standing.gap <= goal.gap {
                patience.get_or_insert(2 * sweep + 20);
            }
            let is_flat = standing.gap <= goal.gap && patience.is_some_and(|last| sweep >= last);
            if standing.meets(goal) || is_flat || sweep == MOST_SWEEPS {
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
        self.descent.survey(&mut self.passes, grid, objective).map(Outcome::Rested)
    }
}

/// Makes `vector` so many copies of `pattern`.
fn fill(vector: &mut Vec<f64>, pattern: &[f64], copies: usize) {
    vector.clear();
    vector.reserve(pattern.len() * copies);
    (0..copies).for_each(|_| vector.extend_from_slice(pattern));
}

impl Descent {
    /// Forgets the last grid, but keeps its memory.
    fn restart(&mut self, passes: &Passes<'_>, grid: &Grid, goal: Goal) {
        if !(std::mem::take(&mut self.is_primed) && self.step.len() == grid.controls.len()) {
            self.secants.clear();
            self.damping = 1.0;
        }
        fill(&mut self.lower, &passes.bounds.lower, grid.points());
        fill(&mut self.upper, &passes.bounds.upper, grid.points());
        let Self { gradient, earlier_gradient, compliance, free, step, .. } = self;
        for vector in [gradient, earlier_gradient, compliance, free, step] {
            vector.clear();
            vector.resize(grid.controls.len(), 0.0);
        }
        self.is_wary = goal.is_wary;
        self.per_reach.clear();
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
        let (count, scale) = (passes.kernels.controls, passes.scale());
        let sizes = grid.sizes(count);
        if let Some(control) = sizes.iter().position(|&size| size > 1e30) {
            return Err(Setback::Unbounded(control));
        }
        let per_reach: Vec<f64> =
            (0..count).map(|u| passes.bounds.reach(u, sizes[u]).recip()).collect();
        if !self.per_reach.starts_with(&per_reach) {
            fill(&mut self.per_reach, &per_reach, grid.points());
        }
        let is_concave =
            self.compliance.iter().fold(false, |concave, &bend| concave | (bend < 0.0));
        self.plain_update(&grid.controls);
        let gap = sum_of(&self.gradient, &self.step, &self.free, |slope, change, pull| {
            change * (slope - 0.5 * pull)
        });
        let changes = column_sizes(&self.step, count).into_iter().zip(sizes);
        let residual = changes.map(|(change, size)| change / size.max(change)).fold(0.0, f64::max);
        if gap.is_nan() {
            return Err(Setback::NoGradient);
        }
        Ok(Standing { objective, scale, gap: gap / scale, residual, is_concave })
    }

    /// Turns the curvatures into compliances, and puts the plain update's change into `step`. For
    /// now `free` holds that change times the curvature.
    fn plain_update(&mut self, controls: &[f64]) {
        let length = controls.len();
        let [lower, upper, earlier, per_reach] =
            [&self.lower, &self.upper, &self.earlier_gradient, &self.per_reach]
                .map(|vector| &vector[..length]);
        let [gradient, compliance, step, pull] =
            [&mut self.gradient, &mut self.compliance, &mut self.step, &mut self.free]
                .map(|vector| &mut vector[..length]);
        // This gives `b` if `a` is NaN, and unlike `f64::max` it is one instruction.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        for place in 0..length {
            let (value, low, high) = (controls[place], lower[place], upper[place]);
            let slope = if low < high { gradient[place] } else { 0.0 };
            // Where H is nearly flat, the update goes no further than across the box.
            let floor =
                larger(larger(slope.abs(), earlier[place].abs()) * per_reach[place], 1e-300);
            let bend = compliance[place].abs();
            let curvature = if bend < f64::INFINITY { larger(bend, floor) } else { floor };
            let change = value - within(value - slope * curvature.recip(), low, high);
            (gradient[place], compliance[place]) = (slope, curvature.recip());
            (step[place], pull[place]) = (change, change * curvature);
        }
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
        // A step over a ridge falls by much less than it promises.
        let share = if self.is_wary { 0.3 } else { 1e-4 };
        if self.is_wary {
            for (step, per_reach) in self.step.iter_mut().zip(&self.per_reach) {
                *step = within(*step, -STRIDE / per_reach, STRIDE / per_reach);
            }
        }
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
            let is_lower = fall >= share * promised - NOISE * standing.scale;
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
