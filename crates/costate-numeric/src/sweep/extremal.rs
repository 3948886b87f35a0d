//! The states, costates and controls between the nodes of a grid.

use super::grid::Grid;
use super::passes::Passes;
use super::pointwise::{Minimiser, Moment};
use crate::recorder::hermite;

/// The result of the last two passes as functions of time: cubics for the states and the costates,
/// which keep fourth order, and the controls that minimise H along them.
pub(super) struct Extremal<'a> {
    grid: &'a Grid,
    passes: &'a Passes<'a>,
    minimiser: Minimiser<'a>,
    /// For each node x′, λ′, H and L.
    slopes: Vec<f64>,
}

impl<'a> Extremal<'a> {
    pub fn new(passes: &'a Passes<'a>, grid: &'a Grid) -> Self {
        let (kernels, parameters) = (passes.kernels, &passes.inputs.parameters);
        let (mut kernel, width) = (kernels.slopes.bind(parameters), kernels.slopes_width());
        let mut slopes = vec![0.0; grid.times.len() * width];
        for (node, row) in slopes.chunks_exact_mut(width).enumerate() {
            let controls = &grid.controls[2 * node * kernels.controls..];
            kernel.run(
                [&grid.times[node..], passes.states(node), controls, passes.costates(node)],
                [row],
            );
        }
        let minimiser = Minimiser::new(kernels, parameters, passes.bounds.clone());
        Self { grid, passes, minimiser, slopes }
    }

    /// A row to be filled: the states, the controls and the costates.
    pub fn row(&self) -> Vec<f64> {
        vec![0.0; 2 * self.passes.kernels.states + self.passes.kernels.controls]
    }

    /// Fills a row for a time within `step`, with the grid's own controls.
    pub fn interpolate(&self, step: usize, time: f64, row: &mut [f64]) {
        let (passes, n) = (self.passes, self.passes.kernels.states);
        let (states, rest) = row.split_at_mut(n);
        let (controls, costates) = rest.split_at_mut(passes.kernels.controls);
        let (start, end) = (self.grid.times[step], self.grid.times[step + 1]);
        let (h, share) = (end - start, (time - start) / (end - start));
        let width = passes.kernels.slopes_width();
        let slopes = [step, step + 1].map(|node| &self.slopes[node * width..]);
        hermite([passes.states(step), passes.states(step + 1)], slopes, h, share, states);
        let ends = [passes.costates(step), passes.costates(step + 1)];
        hermite(ends, slopes.map(|slopes| &slopes[n..]), h, share, costates);
        self.grid.interpolate(step, time, &passes.bounds, controls);
    }

    /// Fills a row with the controls that minimise H. Returns what they gain over the local
    /// minimum that the grid's controls are next to.
    pub fn minimise(&mut self, step: usize, time: f64, row: &mut [f64]) -> f64 {
        self.interpolate(step, time, row);
        let (states, rest) = row.split_at_mut(self.passes.kernels.states);
        let (controls, costates) = rest.split_at_mut(self.passes.kernels.controls);
        self.minimiser.minimise(Moment { time, states, costates }, controls)
    }

    /// How far H varies over the nodes, as a share of the size of its terms.
    pub fn drift(&self) -> f64 {
        let width = self.passes.kernels.slopes_width();
        let (mut least, mut most, mut size) = (f64::INFINITY, f64::NEG_INFINITY, f64::MIN_POSITIVE);
        for (node, row) in self.slopes.chunks_exact(width).enumerate() {
            let (value, running) = (row[width - 2], row[width - 1]);
            let terms = self.passes.costates(node).iter().zip(row).map(|(a, b)| (a * b).abs());
            (least, most) = (least.min(value), most.max(value));
            size = terms.fold(size.max(running.abs()), f64::max);
        }
        (most - least) / size
    }
}
