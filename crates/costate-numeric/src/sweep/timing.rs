//! The passes by themselves, so that a benchmark can time them.

use super::Sweep;
use super::grid::Grid;
use super::passes::Passes;
use crate::Inputs;
use crate::path::evenly;

impl Sweep {
    /// A call that makes one forward and one backward pass over so many equal steps, under constant
    /// `controls`. It gives J as it is minimised, and its slope along a rise in all the controls.
    #[doc(hidden)]
    pub fn passes<'a>(
        &'a self,
        inputs: &'a Inputs,
        controls: &[f64],
        steps: usize,
    ) -> impl FnMut() -> (f64, f64) + 'a {
        let times = evenly(inputs.start, inputs.end, steps + 1).collect();
        let grid = Grid::new(times, controls.len(), |_, values| values.copy_from_slice(controls));
        let [mut gradient, mut curvature] = [0; 2].map(|_| vec![0.0; grid.controls.len()]);
        let mut passes = Passes::new(&self.kernels, inputs);
        move || {
            let objective = passes.forward(&grid);
            passes.backward(&grid, &mut gradient, &mut curvature);
            (objective, gradient.iter().sum())
        }
    }
}
