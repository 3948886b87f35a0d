//! The forward pass for the states, and the backward pass for the costates.

use super::grid::{Bounds, Grid, largest};
use super::kernels::Kernels;
use crate::Inputs;
use crate::closure::Bound;

/// The compiled steps at given inputs, and what the last passes found.
pub(super) struct Passes<'a> {
    pub kernels: &'a Kernels,
    pub inputs: &'a Inputs,
    pub bounds: Bounds,
    pub forward_step: Bound<3, 1>,
    pub backward_step: Bound<4, 3>,
    terminal: Bound<2, 1>,
    /// A forward record for each time.
    records: Vec<f64>,
    /// A backward record for each time.
    adjoints: Vec<f64>,
    /// J in each lane.
    pub objectives: Vec<f64>,
    /// The steps of all forward passes so far.
    pub work: usize,
}

impl<'a> Passes<'a> {
    pub fn new(kernels: &'a Kernels, inputs: &'a Inputs) -> Self {
        let mut bounds = Bounds { lower: inputs.lower.clone(), upper: inputs.upper.clone() };
        for control in (0..kernels.controls).filter(|&control| !kernels.acts[control]) {
            let rest = bounds.clamp(control, inputs.baseline[control]);
            (bounds.lower[control], bounds.upper[control]) = (rest, rest);
        }
        Self {
            kernels,
            inputs,
            bounds,
            forward_step: kernels.forward.bind(&inputs.parameters),
            backward_step: kernels.backward.bind(&inputs.parameters),
            terminal: kernels.terminal.bind(&inputs.parameters),
            records: Vec::new(),
            adjoints: Vec::new(),
            objectives: vec![0.0; kernels.lanes],
            work: 0,
        }
    }

    /// The lengths of a forward record and of a backward one.
    pub fn widths(&self) -> (usize, usize) {
        let Kernels { lanes, states, controls, .. } = *self.kernels;
        (4 * states + lanes, states + 2 * controls)
    }

    /// The states at a node of the grid, and then the cost up to it.
    pub fn states(&self, node: usize) -> &[f64] {
        &self.records[node * self.widths().0..][..self.kernels.states + self.kernels.lanes]
    }

    pub fn costates(&self, node: usize) -> &[f64] {
        &self.adjoints[node * self.widths().1..][..self.kernels.states]
    }

    /// The largest size of each state, and of each costate.
    pub fn sizes(&self) -> [Vec<f64>; 2] {
        let (forward, backward) = self.widths();
        let rows = [self.records.chunks_exact(forward), self.adjoints.chunks_exact(backward)];
        rows.map(|rows| largest(rows, self.kernels.states))
    }

    /// Integrates the states under the grid's controls, and returns J, summed over the lanes.
    pub fn forward(&mut self, grid: &Grid) -> f64 {
        let (n, m, (width, adjoint_width)) =
            (self.kernels.states, self.kernels.controls, self.widths());
        self.work += grid.steps();
        self.records.resize(grid.times.len() * width, 0.0);
        self.adjoints.resize(grid.times.len() * adjoint_width, 0.0);
        let (mut last, later) = self.records.split_at_mut(width);
        last[..n].copy_from_slice(&self.inputs.initial);
        for (step, next) in later.chunks_exact_mut(width).enumerate() {
            self.forward_step
                .run([&grid.times[step..], last, &grid.controls[2 * m * step..]], [next]);
            last = next;
        }
        let end = &mut self.adjoints[grid.steps() * adjoint_width..];
        self.terminal.run([&grid.times[grid.steps()..], last], [end]);
        for (lane, objective) in self.objectives.iter_mut().enumerate() {
            *objective = last[n + lane] + end[n + lane];
        }
        end[n..].fill(0.0);
        self.objectives.iter().sum()
    }

    /// Integrates the costates along the last forward pass. Writes J's gradient by the grid's
    /// controls, and the part of its curvature that comes from H alone.
    pub fn backward(&mut self, grid: &Grid, gradient: &mut [f64], curvature: &mut [f64]) {
        let (n, m, (forward_width, width)) =
            (self.kernels.states, self.kernels.controls, self.widths());
        let (earlier, mut last) = self.adjoints.split_at_mut(grid.steps() * width);
        for (step, next) in earlier.chunks_exact_mut(width).enumerate().rev() {
            let (records, controls) =
                (&self.records[step * forward_width..], &grid.controls[2 * m * step..]);
            let later = (2 * step + 1) * m..;
            let outputs = [&mut *next, &mut gradient[later.clone()], &mut curvature[later]];
            self.backward_step.run([&grid.times[step..], records, controls, last], outputs);
            last = next;
        }
        gradient[..m].copy_from_slice(&last[n..n + m]);
        curvature[..m].copy_from_slice(&last[n + m..]);
    }

    /// Makes both passes, for the states and the costates alone.
    pub fn both(&mut self, grid: &Grid) {
        let [mut gradient, mut curvature] = [0; 2].map(|_| vec![0.0; grid.controls.len()]);
        self.forward(grid);
        self.backward(grid, &mut gradient, &mut curvature);
    }

    /// The size that errors in the last pass's J are measured against: |J|, unless its parts nearly
    /// cancel. Of several lanes it is the least.
    pub fn scale(&self) -> f64 {
        let of_lane = |(lane, objective): (usize, &f64)| {
            let records = self.records.chunks_exact(self.widths().0);
            let costs = records.map(|record| record[self.kernels.states + lane]);
            costs.fold(objective.abs(), |scale, cost| scale.max(1e-3 * cost.abs()))
        };
        self.objectives.iter().enumerate().map(of_lane).fold(f64::INFINITY, f64::min).max(1e-300)
    }

    /// Whether the last forward pass followed the model rather than an instability of the method.
    /// The last stage of a step is a result of second order, and should be near the step's own.
    pub fn is_stable(&self) -> bool {
        let (n, width) = (self.kernels.states, self.widths().0);
        let sizes = largest(self.records.chunks_exact(width), n);
        let floor = 1e-6 * sizes.iter().copied().fold(0.0, f64::max);
        // A state that overflows in the last step leaves J finite, and would allow any gap.
        if floor.is_infinite() {
            return false;
        }
        let allowed: Vec<f64> = sizes.iter().map(|size| 0.25 * size.max(floor)).collect();
        self.records.chunks_exact(width).skip(1).all(|record| {
            let gaps = record[..n].iter().zip(&record[width - n..]).map(|(a, b)| (a - b).abs());
            gaps.zip(&allowed).fold(true, |stable, (gap, &allowed)| stable & (gap <= allowed))
        })
    }
}
