//! Starting from the optima of nearby problems.
//!
//! Neighbours in a scan need nearly the same grid and the same sweeps. So several are solved as one
//! problem, whose J is the sum of theirs, and each takes a lane of the processor's vector registers.

use super::descent::Descent;
use super::grid::Grid;
use super::{Optimum, Search, Setback, Sweep};
use crate::closure::LANES;
use crate::{Inputs, SolveOptions};

/// Two optima, along whose line the controls of the next problems are guessed.
pub(crate) struct Trend<'a> {
    pub earlier: &'a Optimum,
    pub latest: &'a Optimum,
}

/// What the sweeps for some problems have learnt of J's curvature, which serves the next ones too.
#[derive(Default)]
pub(crate) struct Experience(Descent);

impl Sweep {
    /// The optima of [`LANES`] problems, found together. Each comes with how far it lies beyond the
    /// trend's latest optimum, in units of the way there from the earlier one.
    ///
    /// `None` if the problems cannot share a grid, or the sweeps lead nowhere.
    pub(crate) fn follow(
        &self,
        trend: &Trend<'_>,
        problems: [&(Inputs, f64); LANES],
        options: &SolveOptions,
        Experience(descent): &mut Experience,
    ) -> Option<Vec<Optimum>> {
        let (latest, inputs) = (&trend.latest.grid, problems.map(|(inputs, _)| inputs));
        let horizon = (latest.times[0], latest.times[latest.steps()]);
        if !self.kernels.is_separable || inputs.iter().any(|own| (own.start, own.end) != horizon) {
            return None;
        }
        let (earlier, reaches) =
            (trend.earlier.grid.controls_on(&latest.times), problems.map(|&(_, reach)| reach));
        let guesses = latest.controls.iter().zip(earlier.iter());
        let guesses = guesses.flat_map(|(new, old)| reaches.map(|by| new + by * (new - old)));
        let mut grid = Grid { times: latest.times.clone(), controls: guesses.collect() };

        let inputs = side_by_side(inputs);
        let kernels = self.widened.get_or_init(|| self.kernels.widened());
        let mut search = Search::new(self, kernels, &inputs, options);
        search.confine(&mut grid);
        search.descent = std::mem::take(descent);
        let optima = search.refine_lanes(grid, options.tolerance).ok()?;
        *descent = search.descent;
        descent.is_primed = true;
        Some(optima)
    }
}

/// The inputs of one problem that holds all of these, which have one horizon.
fn side_by_side(inputs: [&Inputs; LANES]) -> Inputs {
    let merged = |list: fn(&Inputs) -> &[f64]| -> Vec<f64> {
        let lists = inputs.map(list);
        (0..lists[0].len()).flat_map(|place| lists.map(|list| list[place])).collect()
    };
    Inputs {
        parameters: merged(|inputs| &inputs.parameters),
        initial: merged(|inputs| &inputs.initial),
        lower: merged(|inputs| &inputs.lower),
        upper: merged(|inputs| &inputs.upper),
        baseline: merged(|inputs| &inputs.baseline),
        ..*inputs[0]
    }
}

impl Search<'_> {
    /// Starts from another problem's optimum, stretched over this one's horizon.
    pub(super) fn resume(&mut self, near: &Optimum, tolerance: f64) -> Result<Optimum, Setback> {
        let (inputs, mut grid) = (self.passes.inputs, near.grid.clone());
        let (start, last) = (grid.times[0], grid.steps());
        let stretch = (inputs.end - inputs.start) / (grid.times[last] - start);
        grid.times.iter_mut().for_each(|time| *time = inputs.start + stretch * (*time - start));
        grid.times[last] = inputs.end;
        self.confine(&mut grid);
        self.refine(grid, tolerance)
    }

    /// Brings the controls within this problem's bounds.
    fn confine(&self, grid: &mut Grid) {
        for controls in grid.controls.chunks_exact_mut(self.passes.kernels.controls) {
            for (control, value) in controls.iter_mut().enumerate() {
                *value = self.passes.bounds.clamp(control, *value);
            }
        }
    }
}
