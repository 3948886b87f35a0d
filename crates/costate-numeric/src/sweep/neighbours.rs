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

#[cfg(test)]
mod tests {
    use costate_model::Model;

    use super::*;
    use crate::Variation;

    /// A maximised objective with a terminal cost, a seasonal rate, and a bound that is varied too.
    const SEASONAL: &str = "[states]|S = 0.9|I = 0.1|[parameters]|b = 0.5|[controls]|\
        u = { min = 0, max = 'b/4' }|v = { min = 0, max = 1 }|[equations]|\
        S = '0.02 - b*(1 + sin(t)/4)*S*I - (0.02 + u)*S'|I = 'b*(1 + sin(t)/4)*S*I - (0.1 + v)*I'|\
        [objective]|maximize = '-exp(-t/50)*(I + u^2/10 + v^2)'|terminal = '-b*I'|[time]|end = 20";

    #[test]
    fn lanes_reach_the_optima_of_full_searches_in_fewer_sweeps() {
        let model = Model::parse("test.toml", &SEASONAL.replace('|', "\n")).unwrap();
        let (sweep, options) = (Sweep::new(&model).unwrap(), SolveOptions::default());
        let variation = Variation::new(&model, &["b".into()]).unwrap();
        let inputs = |step: f64| variation.inputs(&[0.5 + 0.005 * step]).unwrap();
        let alone = |step: f64| sweep.optimize(&inputs(step), &options, None).unwrap();
        let problems = [1.0, 2.0, 3.0, 4.0].map(|step| (inputs(step), step));
        let trend = Trend { earlier: &alone(-1.0), latest: &alone(0.0) };
        let together = sweep.follow(&trend, problems.each_ref(), &options, &mut <_>::default());
        for (found, (_, step)) in together.unwrap().iter().zip(problems) {
            let wanted = alone(step);
            assert!((found.objective() / wanted.objective() - 1.0).abs() < 1e-6);
            assert!(found.distance(&wanted) < 1e-3);
            assert!(found.effort.iterations < wanted.effort.iterations);
        }
    }
}
