//! The forward-backward sweep as Lenhart and Workman (2007) give it, for reproducing a thesis.

use std::collections::VecDeque;

use costate_model::Diagnostic;

use super::Sweep;
use super::grid::Grid;
use super::passes::Passes;
use super::pointwise::{Minimiser, Moment};
use super::trace::Arcs;
use crate::closure::Bound;
use crate::path::evenly;
use crate::{Evidence, Failure, Inputs, Interrupt, Method, Path, Solution, Stop};

const MOST_SWEEPS: usize = 1000;
/// The longest cycle that is recognised as one.
const LONGEST_CYCLE: usize = 12;

/// How much of the old control each sweep keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Relaxation {
    /// Always this share. The textbook's is 1/2.
    Constant(f64),
    /// The share cᵏ in sweep k, for this c.
    Power(f64),
}

/// The settings of the textbook's sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextbookOptions {
    /// The number of equal steps.
    pub steps: usize,
    /// How much of the old control each sweep keeps.
    pub relaxation: Relaxation,
    /// The δ of the test δ‖v‖ − ‖v − v_old‖ ≥ 0, which every control, state and costate must pass.
    pub delta: f64,
    /// Stops the work from outside.
    pub interrupt: Interrupt,
}

impl Default for TextbookOptions {
    fn default() -> Self {
        Self {
            steps: 1000,
            relaxation: Relaxation::Constant(0.5),
            delta: 1e-3,
            interrupt: <_>::default(),
        }
    }
}

impl TextbookOptions {
    fn check(&self, width: usize) -> Result<(), Diagnostic> {
        let (Relaxation::Constant(share) | Relaxation::Power(share)) = self.relaxation;
        let (steps, limit) = (self.steps, (2_000_000 / width).min(100_000));
        Err(Diagnostic::error(match steps {
            0 => "the sweep needs at least one step".to_owned(),
            _ if steps > limit => format!("{steps} steps are past the limit of {limit}"),
            _ if !(0.0..1.0).contains(&share) => {
                format!("the weight must be from 0 to below 1, not {share}")
            }
            _ if !(self.delta > 0.0 && self.delta < 1.0) => "δ must be between 0 and 1".to_owned(),
            _ => return Ok(()),
        }))
    }
}

/// The states, controls and costates at each node, a row after a row.
struct Textbook<'a> {
    passes: Passes<'a>,
    slopes: Bound<4, 1>,
    minimiser: Minimiser<'a>,
    grid: Grid,
    rows: Vec<f64>,
    /// The controls that minimise H at each node.
    best: Vec<f64>,
}

impl Sweep {
    /// Solves by the textbook's sweep: equal steps, averages between nodes, a fixed blend of the
    /// old and the new control, and a relative test. It is of second order, and may never settle.
    ///
    /// # Errors
    /// If the sweeps cycle or blow up, or an option is out of range.
    pub fn textbook(
        &self,
        inputs: &Inputs,
        options: &TextbookOptions,
    ) -> Result<Solution, Failure> {
        let (n, m) = (self.kernels.states, self.kernels.controls);
        options.check(2 * n + m)?;
        let mut book = Textbook::new(self, inputs, options.steps);
        let mut earlier: VecDeque<Vec<f64>> = VecDeque::new();
        for sweep in 1..=MOST_SWEEPS {
            options.interrupt.check()?;
            earlier.truncate(LONGEST_CYCLE - 1);
            earlier.push_front(book.rows.clone());
            let kept = match options.relaxation {
                Relaxation::Constant(share) => share,
                Relaxation::Power(base) => base.powi(sweep as i32),
            };
            book.sweep(kept);
            if !book.rows.iter().all(|value| value.is_finite()) {
                return Err(unsettled(
                    format!("the textbook sweep blows up in sweep {sweep}"),
                    "more --steps",
                ));
            }
            let change = relative_change(&book.rows, &earlier[0], 2 * n + m);
            if change <= options.delta {
                return Ok(book.solution(
                    self,
                    sweep,
                    crate::Baseline::of(&self.simulator, inputs, None, &options.interrupt)?,
                ));
            }
            let repeats =
                |old: &Vec<f64>| relative_change(&book.rows, old, 2 * n + m) < 1e-6 * change;
            if let Some(period) = earlier.iter().position(repeats).map(|place| place + 1) {
                let message = format!(
                    "the textbook sweep cycles: sweep {sweep} repeats sweep {}",
                    sweep - period
                );
                return Err(unsettled(message, "a larger --weight"));
            }
        }
        let message = format!("the textbook sweep cycles without settling in {MOST_SWEEPS} sweeps");
        Err(unsettled(message, "a larger --weight"))
    }
}

fn unsettled(message: String, remedy: &str) -> Failure {
    let hint = format!("leave out --textbook for a sweep that converges, or try {remedy}");
    Failure::NoAnswer(Diagnostic::error(message).hint(hint))
}

/// The largest ‖v − v_old‖/‖v‖ over the columns, in the 1-norm.
fn relative_change(new: &[f64], old: &[f64], width: usize) -> f64 {
    let of = |column: usize| {
        let pairs = new.iter().zip(old).skip(column).step_by(width);
        let (change, size) = pairs.fold((0.0, 0.0), |(change, size), (new, old)| {
            (change + (new - old).abs(), size + new.abs())
        });
        change / size
    };
    (0..width).map(of).fold(0.0, f64::max)
}

impl<'a> Textbook<'a> {
    fn new(sweep: &'a Sweep, inputs: &'a Inputs, steps: usize) -> Self {
        let (kernels, passes) = (&sweep.kernels, Passes::new(&sweep.kernels, inputs));
        let (n, m) = (kernels.states, kernels.controls);
        let rest: Vec<f64> = (0..m).map(|u| passes.bounds.clamp(u, inputs.baseline[u])).collect();
        let times = evenly(inputs.start, inputs.end, steps + 1).collect();
        Self {
            slopes: kernels.slopes.bind(&inputs.parameters),
            minimiser: Minimiser::new(kernels, &inputs.parameters, passes.bounds.clone()),
            passes,
            grid: Grid::new(times, m, |_, controls| controls.copy_from_slice(&rest)),
            rows: [&vec![0.0; n][..], &rest, &vec![0.0; n]].concat().repeat(steps + 1),
            best: rest.repeat(steps + 1),
        }
    }

    /// Integrates the states under the controls in the rows, and returns J.
    fn forward(&mut self) -> f64 {
        let (n, m) = (self.passes.kernels.states, self.passes.kernels.controls);
        for (point, controls) in self.grid.controls.chunks_exact_mut(m).enumerate() {
            let [before, after] =
                [point / 2, point.div_ceil(2)].map(|node| &self.rows[node * (2 * n + m) + n..]);
            controls
                .iter_mut()
                .enumerate()
                .for_each(|(u, value)| *value = 0.5 * (before[u] + after[u]));
        }
        let objective = self.passes.forward(&self.grid);
        for (node, row) in self.rows.chunks_exact_mut(2 * n + m).enumerate() {
            row[..n].copy_from_slice(&self.passes.states(node)[..n]);
        }
        objective
    }

    /// Integrates the costates, with the states and controls averaged between nodes.
    fn backward(&mut self) {
        let (n, m, times) =
            (self.passes.kernels.states, self.passes.kernels.controls, &self.grid.times);
        let (earlier, mut later) = self.rows.split_at_mut((times.len() - 1) * (2 * n + m));
        later[n + m..].copy_from_slice(self.passes.costates(times.len() - 1));
        let (mut point, mut slopes) = (later.to_vec(), vec![0.0; 2 * n + 2]);
        for (step, row) in earlier.chunks_exact_mut(2 * n + m).enumerate().rev() {
            let h = times[step + 1] - times[step];
            row[n + m..].copy_from_slice(&later[n + m..]);
            for (back, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                (0..n + m).for_each(|k| point[k] = (1.0 - back) * later[k] + back * row[k]);
                (0..n).for_each(|x| point[n + m + x] = later[n + m + x] - back * h * slopes[n + x]);
                let time = times[step + 1] - back * h;
                self.slopes.run([&[time], &point, &point[n..], &point[n + m..]], [&mut slopes]);
                (0..n).for_each(|x| row[n + m + x] -= weight * h / 6.0 * slopes[n + x]);
            }
            later = row;
        }
    }

    /// Makes both passes, and blends the controls with those that minimise H.
    fn sweep(&mut self, kept: f64) {
        let (n, m) = (self.passes.kernels.states, self.passes.kernels.controls);
        self.forward();
        self.backward();
        let rows = self.rows.chunks_exact_mut(2 * n + m).zip(self.best.chunks_exact_mut(m));
        for ((row, best), &time) in rows.zip(&self.grid.times) {
            self.minimiser.minimise(Moment { time, states: row, costates: &row[n + m..] }, best);
            row[n..].iter_mut().zip(&*best).for_each(|(old, new)| *old = new + kept * (*old - new));
        }
    }

    fn solution(
        mut self,
        sweep: &Sweep,
        sweeps: usize,
        baseline: Option<crate::Baseline>,
    ) -> Solution {
        let (n, m) = (self.passes.kernels.states, self.passes.kernels.controls);
        let objective = sweep.sign * self.forward();
        self.sweep(1.0);
        let (inputs, sizes) = (self.passes.inputs, self.grid.sizes(m));
        let (mut path, mut arcs) = (Path::empty(n, m, n), Arcs::new(&self.passes.bounds, 0.0));
        let mut stationarity = 0.0_f64;
        let rows = self.rows.chunks_exact(2 * n + m).zip(self.best.chunks_exact(m));
        for ((row, best), &time) in rows.zip(&self.grid.times) {
            path.push(time, row);
            arcs.note(time, best);
            stationarity = (0..m)
                .map(|u| (row[n + u] - best[u]).abs() / sizes[u])
                .fold(stationarity, f64::max);
        }
        let (steps, stop) = (self.grid.steps(), Stop::RelativeTest);
        let evidence = Evidence {
            stationarity,
            iterations: sweeps,
            steps,
            grids: 1,
            starts: 1,
            stop,
            ..<_>::default()
        };
        let arcs = arcs.finish(inputs.start, inputs.end);
        sweep.assemble(Method::Textbook, objective, (path, arcs), baseline, evidence)
    }
}
