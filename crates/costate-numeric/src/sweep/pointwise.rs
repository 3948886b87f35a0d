//! The controls that minimise H over their box, at one time.

use super::grid::Bounds;
use super::kernels::Kernels;
use crate::closure::Bound;

/// A time, with the states and the costates then.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub time: f64,
    pub states: &'a [f64],
    pub costates: &'a [f64],
}

/// Minimises H in the controls.
pub(super) struct Minimiser<'a> {
    kernels: &'a Kernels,
    bounds: Bounds,
    shape: Bound<4, 1>,
    /// H, its gradient, its curvatures and its couplings, at the controls last looked at.
    local: Vec<f64>,
    step: Vec<f64>,
    trial: Vec<f64>,
    rival: Vec<f64>,
}

impl<'a> Minimiser<'a> {
    pub fn new(kernels: &'a Kernels, parameters: &[f64], bounds: Bounds) -> Self {
        let zeros = || vec![0.0; kernels.controls];
        Self {
            kernels,
            bounds,
            shape: kernels.shape.bind(parameters),
            local: vec![0.0; kernels.lanes + 2 * kernels.controls + kernels.couplings.len()],
            step: zeros(),
            trial: zeros(),
            rival: zeros(),
        }
    }

    /// Moves `controls` from a guess to the least H that is found. Returns how much lower that is
    /// than the local minimum next to the guess.
    pub fn minimise(&mut self, at: Moment<'_>, controls: &mut [f64]) -> f64 {
        if self.kernels.is_separable {
            return self.parabolas(at, controls);
        }
        let nearest = self.newton(at, controls);
        let (mut least, mut rival) = (nearest, std::mem::take(&mut self.rival));
        // Every corner of a small box, or the two extreme corners of a large one.
        let corners = if controls.len() <= 3 { 1 << controls.len() } else { 2 };
        for corner in 0..corners {
            for (control, value) in rival.iter_mut().enumerate() {
                let high = corner >> if controls.len() <= 3 { control } else { 0 } & 1 == 1;
                let reach = self.bounds.reach(control, controls[control].abs());
                *value = self
                    .bounds
                    .clamp(control, controls[control] + if high { reach } else { -reach });
            }
            let value = self.newton(at, &mut rival);
            if value < least - 1e-11 * least.abs() {
                least = value;
                controls.copy_from_slice(&rival);
            }
        }
        self.rival = rival;
        nearest - least
    }

    fn look(&mut self, at: Moment<'_>, controls: &[f64]) -> f64 {
        self.shape.run([&[at.time], at.states, controls, at.costates], [&mut self.local]);
        self.local[0]
    }

    /// The closed form, where H is a parabola in each control.
    fn parabolas(&mut self, at: Moment<'_>, controls: &mut [f64]) -> f64 {
        self.look(at, controls);
        let (slopes, curvatures) = self.local[self.kernels.lanes..].split_at(controls.len());
        let mut gain = 0.0;
        for (control, value) in controls.iter_mut().enumerate() {
            let (slope, curvature) = (slopes[control], curvatures[control]);
            if curvature > 0.0 {
                // From the slope at 0, so that the result does not carry the guess's rounding.
                let vertex = (curvature * *value - slope) / curvature;
                *value = if vertex.is_nan() { *value } else { self.bounds.clamp(control, vertex) };
                continue;
            }
            let rise = |end: f64| (end - *value) * (slope + 0.5 * curvature * (end - *value));
            let ends = [self.bounds.lower[control], self.bounds.upper[control]];
            let [near, far] = if slope > 0.0 { ends } else { [ends[1], ends[0]] };
            let best = if rise(far) < rise(near) { far } else { near };
            if best.is_finite() && rise(best) < 0.0 {
                gain += (rise(near) - rise(best)).max(0.0);
                *value = best;
            }
        }
        gain
    }

    /// Newton's method within the box. Returns H at the local minimum that it finds.
    fn newton(&mut self, at: Moment<'_>, controls: &mut [f64]) -> f64 {
        let (mut value, mut trial) = (self.look(at, controls), std::mem::take(&mut self.trial));
        for _ in 0..50 {
            let length = self.model_step(controls);
            let mut shares = (0..12).map(|halvings| 0.5_f64.powi(halvings));
            let lower = length > 1e-12
                && shares.any(|share| {
                    for (control, new) in trial.iter_mut().enumerate() {
                        let full = self.step[control];
                        *new = if share == 1.0 {
                            full
                        } else {
                            controls[control] + share * (full - controls[control])
                        };
                    }
                    self.look(at, &trial) <= value + 1e-15 * value.abs()
                });
            if !lower {
                break;
            }
            controls.copy_from_slice(&trial);
            value = self.local[0];
            if length < 1e-7 {
                break;
            }
        }
        self.trial = trial;
        value
    }

    /// Minimises H's quadratic model over the box, one control after another, and puts the result
    /// in `step`. Returns the longest move, as a share of the control's reach.
    fn model_step(&mut self, controls: &[f64]) -> f64 {
        let count = controls.len();
        let (slopes, rest) = self.local[1..].split_at(count);
        let (curvatures, couplings) = rest.split_at(count);
        self.step.copy_from_slice(controls);
        let mut longest = 0.0_f64;
        for _ in 0..if couplings.is_empty() { 1 } else { 30 } {
            let mut entries = self.kernels.couplings.iter().zip(couplings).peekable();
            let mut shifted = 0.0_f64;
            longest = 0.0;
            for (control, &value) in controls.iter().enumerate() {
                let mut slope = slopes[control];
                while let Some((&(_, other), entry)) =
                    entries.next_if(|&(&(row, _), _)| row == control)
                {
                    slope += entry * (self.step[other] - controls[other]);
                }
                let reach = self.bounds.reach(control, value.abs());
                let change = slope / curvatures[control].max(slope.abs() / reach);
                let target = if change.is_nan() {
                    value
                } else {
                    self.bounds.clamp(control, value - change)
                };
                shifted = shifted.max((target - self.step[control]).abs() / reach);
                longest = longest.max((target - value).abs() / reach);
                self.step[control] = target;
            }
            if shifted <= 1e-3 * longest {
                break;
            }
        }
        longest
    }
}
