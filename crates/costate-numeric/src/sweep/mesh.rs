//! Choosing the grid: first so that the states can be followed, then so that J is accurate.

use super::Setback;
use super::extremal::Extremal;
use super::grid::Grid;
use super::passes::Passes;

/// The error of a step, relative to the states, on a grid that only has to follow them.
const ROUGH: f64 = 3e-4;

/// A grid on which the states can be followed under the controls of `given`, and whose steps are
/// nowhere longer than its own. Steps are judged by taking them again in two halves.
pub(super) fn follow(
    passes: &mut Passes<'_>,
    given: &Grid,
    most: usize,
) -> Result<Vec<f64>, Setback> {
    // In a deep trough between two waves, an error that is small beside the peak can turn a state
    // negative, from where the model runs away.
    let mut has_crossed = false;
    match follow_down_to(1e-3, passes, given, most, &mut has_crossed) {
        Err(setback) if has_crossed => {
            follow_down_to(1e-30, passes, given, most, &mut has_crossed).map_err(|_| setback)
        }
        outcome => outcome,
    }
}

/// The same, where a state counts as no smaller than `depth` times its peak. It notes whether one
/// has crossed zero.
fn follow_down_to(
    depth: f64,
    passes: &mut Passes<'_>,
    given: &Grid,
    most: usize,
    has_crossed: &mut bool,
) -> Result<Vec<f64>, Setback> {
    let (n, m, end) = (passes.kernels.states, passes.kernels.controls, passes.inputs.end);
    let [mut here, mut whole, mut half, mut fine] = [0; 4].map(|_| vec![0.0; passes.widths().0]);
    here[..n].copy_from_slice(&passes.inputs.initial);
    let least = here.iter().map(|x| x.abs()).filter(|&size| size > 0.0).fold(1.0, f64::min);
    let mut peaks: Vec<f64> = here[..n].iter().map(|x| x.abs().max(least)).collect();
    let (mut quarters, mut halves) = (vec![0.0; 5 * m], vec![0.0; 3 * m]);
    let (mut times, mut time, mut h) = (vec![given.times[0]], given.times[0], f64::INFINITY);
    while time < end {
        let step = given.step_at(time);
        h = h.min(given.times[step + 1] - given.times[step]);
        let next = if time + 1.1 * h >= end { end } else { time + h };
        let at = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| next - (1.0 - share) * (next - time));
        for (&time, controls) in at.iter().zip(quarters.chunks_exact_mut(m)) {
            let within = if time <= given.times[step + 1] { step } else { given.step_at(time) };
            given.interpolate(within, time, &passes.bounds, controls);
        }
        for (to, from) in halves.chunks_exact_mut(m).zip(quarters.chunks(2 * m)) {
            to.copy_from_slice(&from[..m]);
        }
        passes.forward_step.run([&[time, next], &here, &halves], [&mut whole]);
        passes.forward_step.run([&[time, at[2]], &here, &quarters], [&mut half]);
        passes.forward_step.run([&[at[2], next], &half, &quarters[2 * m..]], [&mut fine]);
        passes.work += 2;
        let size = |x: usize| here[x].abs().max(fine[x].abs()).max(depth * peaks[x]);
        let error =
            (0..n).map(|x| (whole[x] - fine[x]).abs() / size(x)).fold(0.0, f64::max) / ROUGH;
        let finite = whole.iter().chain(&fine).all(|value| value.is_finite());
        h = (next - time) * if finite { (0.85 * error.powf(-0.2)).clamp(0.2, 3.0) } else { 0.2 };
        if finite && error <= 1.0 {
            *has_crossed |= here[..n].iter().zip(&whole).any(|(old, new)| old * new < 0.0);
            std::mem::swap(&mut here, &mut whole);
            peaks.iter_mut().zip(&here).for_each(|(peak, value)| *peak = peak.max(value.abs()));
            time = next;
            times.push(time);
        }
        if h < 1e-13 * time.abs().max(1e-6 * (end - times[0])) {
            return Err(Setback::BlowUp(time));
        }
        if times.len() > most {
            return Err(Setback::TooManySteps(most));
        }
    }
    Ok(times)
}

/// What halving each step would change.
pub(super) struct Errors {
    /// For each step, the size of the change in J: that in its cost, and that in the states, priced
    /// by the costates. Of several lanes it is the largest.
    objective: Vec<f64>,
    /// For each lane, the sum of those changes with their signs.
    pub corrections: Vec<f64>,
    /// For each step, the largest change in a state or a costate, as a share of its size.
    path: Vec<f64>,
}

impl Errors {
    /// Estimates the errors of the last two passes, where errors in J are measured against `scale`.
    pub fn new(passes: &Passes<'_>, grid: &Grid, scale: f64) -> Self {
        let (n, m, (width, adjoint_width)) =
            (passes.kernels.states, passes.kernels.controls, passes.widths());
        let (mut forward, mut backward) =
            (passes.forward_step.clone(), passes.backward_step.clone());
        let mut extremal = Extremal::new(passes, grid);
        let (mut row, mut controls, mut records) =
            (extremal.row(), vec![0.0; 5 * m], vec![0.0; 3 * width]);
        let [mut halfway, mut earlier, mut gradient, mut curvature] =
            [0; 4].map(|_| vec![0.0; adjoint_width]);
        let [per_state, per_costate] = reciprocal_sizes(passes, scale);
        let lanes = passes.kernels.lanes;
        let mut errors =
            Self { objective: Vec::new(), corrections: vec![0.0; lanes], path: Vec::new() };
        for (step, span) in grid.times.windows(2).enumerate() {
            for (quarter, controls) in controls.chunks_exact_mut(m).enumerate() {
                if quarter % 2 == 0 {
                    controls.copy_from_slice(&grid.controls[(2 * step + quarter / 2) * m..][..m]);
                } else {
                    extremal.minimise(
                        step,
                        span[0] + 0.25 * quarter as f64 * (span[1] - span[0]),
                        &mut row,
                    );
                    controls.copy_from_slice(&row[n..n + m]);
                }
            }
            let times = [span[0], 0.5 * (span[0] + span[1]), span[1]];
            records[..n + lanes].copy_from_slice(passes.states(step));
            for half in 0..2 {
                let (from, to) = records[half * width..].split_at_mut(width);
                forward.run([&times[half..], from, &controls[2 * m * half..]], [to]);
            }
            let prices = passes.costates(step + 1);
            earlier[..n].copy_from_slice(prices);
            backward.run(
                [&times[1..], &records[width..], &controls[2 * m..], &earlier],
                [&mut halfway, &mut gradient, &mut curvature],
            );
            backward.run(
                [&times, &records, &controls, &halfway],
                [&mut earlier, &mut gradient, &mut curvature],
            );

            let (fine, coarse) = (&records[2 * width..], passes.states(step + 1));
            errors.note_objective(prices, fine, coarse);
            let in_costates = largest_change(&earlier, passes.costates(step), &per_costate);
            errors.path.push(largest_change(fine, coarse, &per_state).max(in_costates));
        }
        errors
    }

    /// Adds a step at whose end the states and the costs would be `fine` rather than `coarse`.
    fn note_objective(&mut self, prices: &[f64], fine: &[f64], coarse: &[f64]) {
        let (n, lanes, mut largest) = (prices.len(), self.corrections.len(), 0.0);
        for (lane, correction) in self.corrections.iter_mut().enumerate() {
            let priced = (lane..n).step_by(lanes).map(|x| prices[x] * (fine[x] - coarse[x]));
            let change = priced.sum::<f64>() + (fine[n + lane] - coarse[n + lane]);
            *correction += change;
            if change.is_nan() || change.abs() > largest {
                largest = change.abs();
            }
        }
        self.objective.push(largest);
    }

    /// The estimated error in J. No credit is taken for errors that cancel.
    pub fn total(&self) -> f64 {
        self.objective.iter().sum()
    }

    pub fn worst_in_path(&self) -> f64 {
        self.path.iter().copied().fold(0.0, f64::max)
    }

    /// The fewest pieces for each step that bring the errors within the targets, given that a
    /// step's error falls with the fifth power of its length.
    pub fn pieces(&self, in_objective: f64, in_path: f64, most: f64) -> Vec<usize> {
        let root = |error: f64| if error.is_finite() { error.abs().powf(0.2) } else { 0.0 };
        let roots: Vec<f64> =
            self.objective.iter().map(|&error| root(error / in_objective)).collect();
        let level =
            if self.total() <= in_objective { 0.0 } else { roots.iter().sum::<f64>().powf(0.25) };
        let pieces = |step: usize| {
            let for_path =
                if self.path[step] > in_path { 1.2 * root(self.path[step] / in_path) } else { 1.0 };
            let unknown = if self.objective[step].is_finite() { 1.0 } else { 2.0 };
            (roots[step] * level).max(for_path).max(unknown).ceil().min(most) as usize
        };
        (0..roots.len()).map(pieces).collect()
    }
}

/// One over the size of each state and costate. One that is too small to matter counts as larger.
fn reciprocal_sizes(passes: &Passes<'_>, scale: f64) -> [Vec<f64>; 2] {
    let [states, costates] = passes.sizes();
    let floor = 1e-9 * states.iter().copied().fold(1e-200, f64::max);
    let per_state: Vec<f64> = states.iter().map(|size| size.max(floor).recip()).collect();
    let per_costate =
        costates.iter().zip(&per_state).map(|(size, per)| size.max(1e-6 * scale * per).recip());
    let per_costate = per_costate.collect();
    [per_state, per_costate]
}

fn largest_change(new: &[f64], old: &[f64], weights: &[f64]) -> f64 {
    let changes =
        new.iter().zip(old).zip(weights).map(|((new, old), weight)| (new - old).abs() * weight);
    changes.fold(0.0, f64::max)
}
