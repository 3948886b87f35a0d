//! The path of a model under given controls.

mod explicit;
mod integrator;
mod stiff;

use std::sync::OnceLock;

use costate_algebra::{Expr, Function, Symbol};
use costate_model::{Diagnostic, Model};

pub(crate) use integrator::{Integrator, short};

use crate::closure::{Graph, Id, Kernel, Scope};
use crate::path::evenly;
use crate::recorder::Recorder;
use crate::{Failure, Inputs, Interrupt, Path};

/// The most evenly spaced points that can be asked for.
const MOST_POINTS: usize = 100_001;

/// How to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// The relative error allowed in each step.
    pub tolerance: f64,
    /// How far linear interpolation of the path may stray, as a share of each series' size.
    pub resolution: f64,
    /// A fixed step for classical Runge-Kutta, in place of the adaptive methods.
    pub step: Option<f64>,
    /// So many evenly spaced points, in place of those that `resolution` asks for.
    pub points: Option<usize>,
    /// Stops the work from outside.
    pub interrupt: Interrupt,
}

impl Default for SimulateOptions {
    fn default() -> Self {
        Self {
            tolerance: 1e-9,
            resolution: 1e-5,
            step: None,
            points: None,
            interrupt: <_>::default(),
        }
    }
}

/// A simulated path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The states and the controls.
    pub path: Path,
    /// J along it, if the model has an objective.
    pub objective: Option<f64>,
    /// The method that was used.
    pub scheme: Scheme,
    /// The steps that it took.
    pub steps: usize,
}

/// A method of integration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scheme {
    /// The adaptive Runge-Kutta pair of Dormand and Prince, of order 5.
    DormandPrince,
    /// The same at first, and backward differentiation formulas once the model proved stiff.
    Stiff {
        /// When the method changed.
        since: f64,
    },
    /// Classical Runge-Kutta of order 4.
    RungeKutta {
        /// The length of a step.
        step: f64,
        /// How far the final states are from the adaptive method's, as a share of their size.
        error: Option<f64>,
    },
}

/// A model's equations, compiled once to be integrated for any [`Inputs`].
#[derive(Clone, Debug)]
pub struct Simulator {
    names: Vec<Symbol>,
    controls: usize,
    has_objective: bool,
    has_feedback: bool,
    depends_on_time: bool,
    /// From time, states and given controls to the rates with the running cost last, and to the
    /// controls that are applied. The parameters are the model's, and then the controls' bounds.
    rates: Kernel<3, 2>,
    terminal: Kernel<2, 1>,
    /// The rates' nodes, from which a stiff model's Jacobian is made when it is first needed.
    source: (Graph, Vec<Id>),
    tangent: OnceLock<Kernel<4, 1>>,
}

impl Simulator {
    /// Compiles the model's equations.
    pub fn new(model: &Model) -> Self {
        Self::with_feedback(model, &[])
    }

    /// Compiles the equations with some controls, given by their indices, set by feedback laws in
    /// states, parameters and time. Each law is clamped to its control's bounds in the [`Inputs`].
    pub fn with_feedback(model: &Model, laws: &[(usize, Expr)]) -> Self {
        let (names, controls) = (model.state_symbols(), model.control_symbols());
        let mut graph = Graph::new();
        let mut scope = Scope::of_model(&mut graph, model);
        let mut applied = graph.inputs(2, controls.len());
        scope.bind([&model.time.symbol], &graph.inputs(0, 1));
        scope.bind(&names, &graph.late_inputs(1, names.len()));
        scope.bind(&controls, &applied);
        for (control, law) in laws {
            let bounds = [0, controls.len()].map(|skip| model.parameters.len() + skip + control);
            let [lower, upper] = bounds.map(|index| graph.parameter(index));
            let wanted = scope.lower(&mut graph, law);
            let raised = graph.call(Function::Max, wanted, lower);
            applied[*control] = graph.call(Function::Min, raised, upper);
        }
        scope.bind(&controls, &applied);
        let mut rates = scope.lower_all(&mut graph, &model.rates());
        let costs = model.objective.as_ref().map(|cost| [&cost.running, &cost.terminal]);
        let [running, terminal] =
            costs.map_or([Id::ZERO; 2], |costs| costs.map(|cost| scope.lower(&mut graph, cost)));
        rates.push(running);
        let timed = |expr: &Expr| model.definitions.depends_on(expr, &model.time.symbol);
        Self {
            names,
            controls: controls.len(),
            has_objective: costs.is_some(),
            has_feedback: !laws.is_empty(),
            depends_on_time: model.depends_on_time()
                || costs.is_some_and(|[running, _]| timed(running)),
            rates: Kernel::new(&graph, [&rates, &applied]),
            terminal: Kernel::on(crate::Backend::Interpreter, &graph, [&[terminal]]),
            source: (graph, rates),
            tangent: OnceLock::new(),
        }
    }

    /// The path with each control at its baseline, or at its feedback law.
    ///
    /// # Errors
    /// If the solution blows up or leaves the equations' domain, or an option is out of range.
    pub fn run(&self, inputs: &Inputs, options: &SimulateOptions) -> Result<Simulation, Failure> {
        let baseline = |_: f64, controls: &mut [f64]| controls.copy_from_slice(&inputs.baseline);
        let span = [inputs.start, inputs.end];
        let Some(step) = options.step else {
            return self.simulate(inputs, options, span, |integrator, point, recorder| {
                integrator.record(point, span, &baseline, Some(recorder))
            });
        };
        let mut run = self.simulate(inputs, options, span, |integrator, point, recorder| {
            integrator.classical(point, &fixed_grid(inputs, step)?, &baseline, recorder)
        })?;
        // A fixed step can be far off without blowing up.
        let adaptive = SimulateOptions { step: None, points: Some(101), ..options.clone() };
        let error = self.run(inputs, &adaptive).ok().map(|sound| {
            let miss = |(fixed, sound): (&Vec<f64>, &Vec<f64>)| {
                let size = sound.iter().fold(0.0_f64, |size, value| size.max(value.abs()));
                (fixed[fixed.len() - 1] - sound[sound.len() - 1]).abs() / size
            };
            run.path.states.iter().zip(&sound.path.states).map(miss).fold(0.0, f64::max)
        });
        run.scheme = Scheme::RungeKutta { step, error };
        Ok(run)
    }

    /// The path under the controls of `given`, interpolated linearly, over its times.
    ///
    /// # Errors
    /// As for [`Simulator::run`].
    pub fn replay(
        &self,
        inputs: &Inputs,
        given: &Path,
        options: &SimulateOptions,
    ) -> Result<Simulation, Failure> {
        let (Some(&start), Some(&end)) = (given.times.first(), given.times.last()) else {
            return Err(Diagnostic::error("there are no controls to replay").into());
        };
        self.simulate(inputs, options, [start, end], |integrator, point, recorder| {
            for (place, span) in given.times.windows(2).enumerate().filter(|(_, t)| t[1] > t[0]) {
                let linear = |time: f64, controls: &mut [f64]| {
                    let share = (time - span[0]) / (span[1] - span[0]);
                    for (control, series) in controls.iter_mut().zip(&given.controls) {
                        *control = series[place] + share * (series[place + 1] - series[place]);
                    }
                };
                if place > 0 && given.times[place - 1] == span[0] {
                    recorder.jump(span[0], &mut |time, row| {
                        let (states, controls) = row.split_at_mut(self.names.len());
                        states.copy_from_slice(&point[..self.names.len()]);
                        linear(time, controls);
                    });
                }
                integrator.record(point, [span[0], span[1]], &linear, Some(recorder))?;
            }
            Ok(())
        })
    }

    fn simulate(
        &self,
        inputs: &Inputs,
        options: &SimulateOptions,
        [start, end]: [f64; 2],
        drive: impl FnOnce(&mut Integrator<'_>, &mut [f64], &mut Recorder) -> Result<(), Failure>,
    ) -> Result<Simulation, Failure> {
        check_points(options.points)?;
        if !(1e-13..=1e-2).contains(&options.tolerance) {
            return Err(Diagnostic::error("the tolerance must be between 1e-13 and 0.01").into());
        }
        let resolution = if options.step.is_some() { f64::INFINITY } else { options.resolution };
        let path = Path::empty(self.names.len(), self.controls, 0);
        let mut recorder = Recorder::new(path, resolution).evenly(start, end, options.points);
        let mut integrator = Integrator::new(self, inputs, options);
        let mut point = [&inputs.initial[..], &[0.0]].concat();
        drive(&mut integrator, &mut point, &mut recorder)?;
        let objective = point[self.names.len()] + self.terminal_cost(inputs, end, &point);
        Ok(Simulation {
            path: recorder.finish(),
            objective: self.has_objective.then_some(objective),
            scheme: integrator.scheme(),
            steps: integrator.steps,
        })
    }

    /// The cost of ending at `time` in `states`.
    pub(crate) fn terminal_cost(&self, inputs: &Inputs, time: f64, states: &[f64]) -> f64 {
        let mut cost = [0.0];
        self.terminal.bind(&inputs.parameters).run([&[time], states], [&mut cost]);
        cost[0]
    }

    /// From time, states, controls and a direction to the rates' derivative in that direction.
    fn tangent(&self) -> &Kernel<4, 1> {
        self.tangent.get_or_init(|| {
            // The pull-back is linear in its weights, and its own pull-back is the push-forward.
            let (mut graph, rates) = self.source.clone();
            let states = graph.late_inputs(1, self.names.len());
            let (direction, weights) =
                (graph.inputs(3, states.len()), graph.inputs(4, rates.len()));
            let pairs =
                |a: &[Id], b: &[Id]| a.iter().copied().zip(b.iter().copied()).collect::<Vec<_>>();
            let pulled = graph.pull_back(&pairs(&weights, &rates), &states);
            let pushed = graph.pull_back(&pairs(&direction, &pulled), &weights);
            Kernel::new(&graph, [&pushed])
        })
    }
}

/// Checks a number of evenly spaced points that a user asked for.
pub(crate) fn check_points(points: Option<usize>) -> Result<(), Diagnostic> {
    match points {
        Some(..2) => Err(Diagnostic::error("a path needs at least 2 points")),
        Some(count) if count > MOST_POINTS => {
            Err(Diagnostic::error(format!("{count} points are past the limit of {MOST_POINTS}")))
        }
        _ => Ok(()),
    }
}

/// The times of steps of the given length. If it does not divide the horizon, the last is shorter.
fn fixed_grid(inputs: &Inputs, step: f64) -> Result<Vec<f64>, Diagnostic> {
    if !(step > 0.0 && step.is_finite()) {
        return Err(Diagnostic::error(format!("the step must be a positive number, not {step}")));
    }
    let count = (inputs.end - inputs.start) / step;
    let limit = integrator::step_limit(inputs.initial.len());
    if count > limit as f64 {
        let message = format!("a step of {step} takes {count:.0} steps, past the limit of {limit}");
        return Err(Diagnostic::error(message).hint("take a longer step, or let Costate choose"));
    }
    if (count - count.round()).abs() < 1e-9 * count {
        return Ok(evenly(inputs.start, inputs.end, count.round() as usize + 1).collect());
    }
    let whole = (0..count.ceil() as usize).map(|place| inputs.start + step * place as f64);
    Ok(whole.chain([inputs.end]).collect())
}
