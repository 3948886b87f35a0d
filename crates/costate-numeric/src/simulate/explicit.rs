//! Explicit Runge-Kutta methods: the adaptive pair of Dormand and Prince (1980), and the classical
//! method on a given grid.

use super::integrator::{Controls, Integrator};
use crate::Failure;
use crate::recorder::{Recorder, hermite};

/// A method whose last stage is the rate at the new point: for each stage after the first, its
/// share of the step and the weights of the stages before it.
type Tableau = [(f64, &'static [f64])];

const DORMAND_PRINCE: &Tableau = &[
    (0.2, &[0.2]),
    (0.3, &[3.0 / 40.0, 9.0 / 40.0]),
    (0.8, &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0]),
    (8.0 / 9.0, &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0]),
    (1.0, &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0]),
    (1.0, &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0]),
];

/// The weights of the difference between the pair's orders 5 and 4.
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -0.025,
];

const CLASSICAL: &Tableau = &[
    (0.5, &[0.5]),
    (0.5, &[0.0, 0.5]),
    (1.0, &[0.0, 0.0, 1.0]),
    (1.0, &[1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0]),
];

/// Where `stages` keeps the point of the last stage but one, and the new point.
const BEFORE: usize = 7;
const NEW: usize = 8;

/// After so many steps the implicit method takes over, stiff or not.
const PATIENCE: usize = 200_000;

impl Integrator<'_> {
    /// Advances `point` with steps of its own choice. Returns the time reached, which is short of
    /// the end only if the model is stiff.
    pub(super) fn dormand_prince(
        &mut self,
        point: &mut [f64],
        [mut time, end]: [f64; 2],
        controls: Controls<'_>,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<f64, Failure> {
        // A coefficient that depends on time may hold a pulse, which a long step would miss.
        let longest = self.horizon / if self.simulator.depends_on_time { 400.0 } else { 10.0 };
        let (mut stiff_steps, mut forced_steps) = (0_u32, 0);
        self.field.rates(time, point, controls, &mut self.stages[0]);
        while time < end {
            let shortest = 8.0 * f64::EPSILON * time.abs().max(1e-30 * self.horizon);
            let wanted = self.step.min(longest).max(shortest);
            let next = if time + 1.01 * wanted >= end { end } else { time + wanted };
            self.attempt(DORMAND_PRINCE, point, [time, next], controls);
            let error = self.error(point, next - time);
            self.step = (next - time) * (0.9 * error.powf(-0.2)).clamp(0.2, 5.0);
            if error > 1.0 {
                if wanted > shortest {
                    continue;
                }
                // A jump in a rate is stepped over, but a singularity stays in the way.
                forced_steps += 1;
                if error.is_infinite() || forced_steps > 100 {
                    return Err(Failure::NoAnswer(self.breakdown(
                        time,
                        point,
                        self.worst_stage(7),
                    )));
                }
            } else if next == end {
                self.step = self.step.max(wanted);
            }
            let held_back = self.stiffness(next - time) > 0.8;
            stiff_steps = if held_back { stiff_steps + 1 } else { stiff_steps.saturating_sub(1) };
            self.accept(6, point, [time, next], controls, recorder.as_deref_mut())?;
            time = next;
            if (stiff_steps > 50 && end - time > 3000.0 * self.step) || self.steps > PATIENCE {
                break;
            }
        }
        Ok(time)
    }

    /// Advances `point` over `grid` by the classical method of order 4.
    pub(super) fn classical(
        &mut self,
        point: &mut [f64],
        grid: &[f64],
        controls: Controls<'_>,
        recorder: &mut Recorder,
    ) -> Result<(), Failure> {
        self.field.rates(grid[0], point, controls, &mut self.stages[0]);
        for span in grid.windows(2) {
            self.attempt(CLASSICAL, point, [span[0], span[1]], controls);
            if !self.stages[NEW].iter().all(|value| value.is_finite()) {
                let cause = self.breakdown(span[0], point, self.worst_stage(4));
                let hint = "a fixed step that is too long does this too: try without one";
                return Err(Failure::NoAnswer(cause.hint(hint)));
            }
            self.accept(4, point, [span[0], span[1]], controls, Some(recorder))?;
        }
        Ok(())
    }

    /// Fills the stages after the first, and the new point.
    #[inline(always)]
    fn attempt(
        &mut self,
        tableau: &Tableau,
        point: &[f64],
        [from, to]: [f64; 2],
        controls: Controls<'_>,
    ) {
        let h = to - from;
        for &(share, weights) in tableau {
            self.stages.swap(BEFORE, NEW);
            let [stages @ .., trial] = &mut self.stages;
            for (place, value) in trial.iter_mut().enumerate() {
                let slope: f64 =
                    weights.iter().zip(&*stages).map(|(w, stage)| w * stage[place]).sum();
                *value = point[place] + h * slope;
            }
            let time = if share == 1.0 { to } else { from + share * h };
            self.field.rates(time, trial, controls, &mut stages[weights.len()]);
        }
    }

    /// The error of the attempt, in units of what is allowed. It is infinite rather than NaN.
    fn error(&self, point: &[f64], h: f64) -> f64 {
        let mut worst = 0.0_f64;
        for (place, (old, new)) in point.iter().zip(&self.stages[NEW]).enumerate() {
            let slope: f64 =
                ERROR.iter().zip(&self.stages).map(|(w, stage)| w * stage[place]).sum();
            if !(slope.is_finite() && new.is_finite()) {
                return f64::INFINITY;
            }
            worst = worst.max((h * slope).abs() / old.abs().max(new.abs()).max(self.floors[place]));
        }
        worst / self.tolerance
    }

    /// The step times the fastest rate of decay, from the two stages at the step's end (Hairer and
    /// Wanner, section IV.2). Accuracy alone would keep it far below 1.
    fn stiffness(&self, h: f64) -> f64 {
        let distance = |a: usize, b: usize| -> f64 {
            let states = 0..self.simulator.names.len();
            let gap = |x: usize| {
                (self.stages[a][x] - self.stages[b][x]) / self.peaks[x].max(self.floors[x])
            };
            states.map(|state| gap(state).abs()).sum()
        };
        h * distance(6, 5) / distance(NEW, BEFORE)
    }

    /// The first of `count` stages that is not finite, or else the first.
    fn worst_stage(&self, count: usize) -> &[f64] {
        let broken = |stage: &&Vec<f64>| stage.iter().any(|rate| !rate.is_finite());
        self.stages[..count].iter().find(broken).unwrap_or(&self.stages[0])
    }

    /// Moves to the new point, whose rates are in stage `last`.
    fn accept(
        &mut self,
        last: usize,
        point: &mut [f64],
        [from, to]: [f64; 2],
        controls: Controls<'_>,
        recorder: Option<&mut Recorder>,
    ) -> Result<(), Failure> {
        let (stages, states) = (&self.stages, self.simulator.names.len());
        if let Some(recorder) = recorder {
            recorder.step(from, to, &mut |time, row| {
                let (ends, slopes) = ([&*point, &stages[NEW]], [&*stages[0], &stages[last]]);
                hermite(ends, slopes, to - from, (time - from) / (to - from), &mut row[..states]);
                self.field.complete(time, controls, row);
            });
        }
        for (place, (old, &new)) in point.iter_mut().zip(&stages[NEW]).enumerate() {
            self.peaks[place] = self.peaks[place].max(new.abs());
            if *old * new < 0.0 {
                self.floors[place] = self.floors[place].max(1e-3 * self.peaks[place]);
            }
            *old = new;
        }
        self.stages.swap(0, last);
        self.count_step(to)
    }
}
