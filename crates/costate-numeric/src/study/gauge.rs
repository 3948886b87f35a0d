//! Measures, compiled once to be read at many values.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model};

use super::following::Run;
use super::measure::{Along, Measure};
use super::reproduction::Reproduction;
use crate::{
    Closure, Failure, Inputs, Observer, Optimum, Path, SimulateOptions, Simulator, SolveOptions,
    Solver, Variation,
};

/// A measure's value, or the reason why it has none.
pub type Reading = Result<f64, String>;

/// Measures of a model as functions of some of its values.
#[derive(Debug)]
pub struct Gauge<'m> {
    measures: Vec<Measure>,
    variation: Variation<'m>,
    reproduction: Option<Reproduction<'m>>,
    simulator: Option<Simulator>,
    solver: Option<Solver>,
    /// An expression for each measure, or 0.
    observer: Observer,
    /// The same, in the parameters and the controls' baselines.
    formulas: Closure,
    options: SolveOptions,
}

/// J along a path, and the series of the measures' expressions if any is needed.
struct Course {
    objective: f64,
    path: Path,
    series: Vec<Vec<f64>>,
}

impl<'m> Gauge<'m> {
    /// Derives and compiles what the measures need, as functions of the `varied` names. Choices
    /// that rest on values are made at the `typical` ones.
    ///
    /// # Errors
    /// If the model lacks what a measure needs, whatever the varied values are.
    pub fn new(
        model: &'m Model,
        measures: &[Measure],
        varied: &[Symbol],
        typical: &[f64],
    ) -> Result<Self, Failure> {
        let variation = Variation::new(model, varied)?;
        let needs = |along| measures.iter().any(|measure| measure.along() == Some(along));
        if model.objective.is_none() && measures.contains(&Measure::Objective(Along::Baseline)) {
            return Err(Diagnostic::error("the model has no objective to measure").into());
        }
        if needs(Along::Baseline) || needs(Along::Optimum) {
            variation.check_complete()?;
        }
        let expr = |measure: &Measure| match measure {
            Measure::Path(.., expr) | Measure::Value(expr) => expr.clone(),
            _ => Expr::zero(),
        };
        let exprs: Vec<Expr> = measures.iter().map(expr).collect();
        let needs_r0 = measures.contains(&Measure::ReproductionNumber);
        Ok(Self {
            measures: measures.to_vec(),
            variation,
            reproduction: needs_r0
                .then(|| Reproduction::new(model, varied, typical))
                .transpose()?,
            simulator: needs(Along::Baseline).then(|| Simulator::new(model)),
            solver: needs(Along::Optimum).then(|| Solver::new(model)).transpose()?,
            observer: Observer::new(model, &exprs),
            formulas: Closure::of_model(model, &exprs, &model.control_symbols()),
            options: SolveOptions::default(),
        })
    }

    /// The measures where the varied names have `values`.
    pub fn read(&self, values: &[f64]) -> Vec<Reading> {
        self.read_with(values, None)
    }

    /// How many points are best read together.
    pub(super) fn batch(&self) -> usize {
        match (&self.solver, &self.simulator) {
            (Some(solver), _) if solver.sweep().is_none() => 1,
            (None, None) => 1024,
            _ => 32,
        }
    }

    /// The measures at a run of neighbouring points. Each optimum starts from those before it.
    pub(super) fn read_run(&self, points: &[Vec<f64>]) -> Vec<Vec<Reading>> {
        let optima = match self.solver.as_ref().and_then(Solver::sweep) {
            Some(sweep) => {
                Run { sweep, variation: &self.variation, options: &self.options, points }.optima()
            }
            None => vec![None; points.len()],
        };
        points
            .iter()
            .zip(&optima)
            .map(|(values, optimum)| self.read_with(values, optimum.as_ref()))
            .collect()
    }

    fn read_with(&self, values: &[f64], optimum: Option<&Optimum>) -> Vec<Reading> {
        let inputs = self.variation.unchecked(values);
        let checked = || self.variation.inputs(values).map_err(Failure::from);
        let baseline =
            self.simulator.as_ref().map(|simulator| self.simulate(simulator, &checked()?));
        let optimal = self.solver.as_ref().map(|solver| self.solve(solver, &checked()?, optimum));
        let course =
            |along: Along| match if along == Along::Baseline { &baseline } else { &optimal } {
                Some(Ok(course)) => Ok(course),
                other => Err(other
                    .iter()
                    .filter_map(|result| result.as_ref().err())
                    .map(Failure::reason)
                    .collect::<String>()),
            };
        let reading = |(place, measure): (usize, &Measure)| {
            let value = match measure {
                Measure::ReproductionNumber => {
                    self.reproduction.as_ref().map_or(Ok(f64::NAN), |r0| r0.at(values, &inputs))?
                }
                Measure::Objective(along) => course(*along)?.objective,
                Measure::Path(along, summary, _) => {
                    course(*along).map(|course| summary.of(&course.path, &course.series[place]))?
                }
                Measure::Value(_) => {
                    let mut results = vec![0.0; self.measures.len()];
                    self.formulas.bind(&inputs.parameters).eval(&inputs.baseline, &mut results);
                    results[place]
                }
            };
            if value.is_finite() {
                Ok(value)
            } else {
                Err("a measure has no value here".to_owned())
            }
        };
        self.measures.iter().enumerate().map(reading).collect()
    }

    fn follows(&self, path: Along) -> bool {
        self.measures
            .iter()
            .any(|measure| matches!(measure, Measure::Path(along, ..) if *along == path))
    }

    fn simulate(&self, simulator: &Simulator, inputs: &Inputs) -> Result<Course, Failure> {
        let points = if self.follows(Along::Baseline) { None } else { Some(2) };
        let run = simulator.run(inputs, &SimulateOptions { points, ..<_>::default() })?;
        Ok(self.course(inputs, run.objective.unwrap_or(f64::NAN), run.path))
    }

    fn solve(
        &self,
        solver: &Solver,
        inputs: &Inputs,
        optimum: Option<&Optimum>,
    ) -> Result<Course, Failure> {
        let solution = match (optimum, solver.sweep()) {
            (Some(optimum), _) if !self.follows(Along::Optimum) => {
                return Ok(Course {
                    objective: optimum.objective(),
                    path: Path::default(),
                    series: Vec::new(),
                });
            }
            (Some(optimum), Some(sweep)) => sweep.describe(inputs, &self.options, optimum)?,
            _ => solver.solve(inputs, &self.options)?,
        };
        Ok(self.course(inputs, solution.objective, solution.path))
    }

    fn course(&self, inputs: &Inputs, objective: f64, path: Path) -> Course {
        Course { objective, series: self.observer.series(inputs, &path), path }
    }
}
