//! Strategies side by side: what each costs, and what it averts.

use std::convert::Infallible;
use std::num::NonZero;

use costate_algebra::Expr;
use costate_model::{Diagnostic, Model, Sense, limits};

use super::cost_effectiveness::{Appraisal, appraise};
use super::incidence::incidence;
use super::measure::Summary;
use crate::parallel::in_order;
use crate::{Failure, Inputs, Observer, SimulateOptions, Simulator, SolveOptions, Solver};

/// The most controls whose subsets are all compared.
const MOST_CONTROLS: usize = 10;
/// Costs and effects are integrals along paths, and are right to about this share.
const ACCURACY: f64 = 1e-5;

/// What a comparison counts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// What is to be averted, in place of new infections.
    pub effect: Option<(Summary, Expr)>,
    /// The rate of spending, in place of what the controls add to the objective's integrand.
    pub cost: Option<Expr>,
    /// How many threads to use, in place of one for each core.
    pub threads: Option<NonZero<usize>>,
}

/// The harm that strategies avert.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Burden {
    /// The integral of this rate of new infections.
    Infections(Expr),
    /// The integral of this sum of the infected states, where new infections cannot be told apart.
    TimeInfected(Expr),
    /// What the user named.
    Named(Summary, Expr),
}

/// Strategies, of which the first is to do nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The strategies.
    pub strategies: Vec<Strategy>,
    /// What they avert, if the model or the user says.
    pub burden: Option<Burden>,
    /// The rate of spending, if the model or the user says.
    pub cost: Option<Expr>,
    /// What [`Strategy::curve`] follows.
    pub followed: Expr,
}

/// One strategy and what comes of it. What is not known is `None`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Strategy {
    /// The controls that are optimised, as indices. The others stay at their baseline.
    pub controls: Vec<usize>,
    /// The scenario, unless the values are the model's own.
    pub scenario: Option<String>,
    /// J.
    pub objective: Option<f64>,
    /// The cost of control, beyond that of the first strategy.
    pub cost: Option<f64>,
    /// The harm that remains.
    pub burden: Option<f64>,
    /// How much less that is than under the first strategy.
    pub averted: Option<f64>,
    /// Its ratios. They refer to other strategies by their places in the comparison.
    pub appraisal: Option<Appraisal>,
    /// Times and values of [`Comparison::followed`].
    pub curve: Vec<(f64, f64)>,
    /// Why it has no answer, if it has none.
    pub failure: Option<String>,
}

impl Burden {
    /// What is followed along a path, and how it is summed up.
    pub fn parts(&self) -> (Summary, &Expr) {
        match self {
            Self::Infections(expr) | Self::TimeInfected(expr) => (Summary::Integral, expr),
            Self::Named(summary, expr) => (*summary, expr),
        }
    }
}

impl Comparison {
    /// Every subset of `controls` but the empty one, smallest first.
    ///
    /// # Errors
    /// If there are too many.
    pub fn subsets(controls: &[usize]) -> Result<Vec<Vec<usize>>, Diagnostic> {
        if controls.len() > MOST_CONTROLS {
            let error = limits::exceeded(
                "the number of controls whose subsets are compared",
                MOST_CONTROLS,
            );
            return Err(error.hint("name some with `--controls`, or give each `--strategy`"));
        }
        let subset = |bits: usize| {
            (0..controls.len())
                .filter(|place| bits >> place & 1 == 1)
                .map(|place| controls[place])
                .collect()
        };
        let mut subsets: Vec<Vec<usize>> = (1..1 << controls.len()).map(subset).collect();
        subsets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(subsets)
    }
}

/// Optimises each set of controls with the others at their baseline, and compares the results with
/// doing nothing.
///
/// # Errors
/// If the model has no optimal control problem, or no strategy has an answer.
pub fn compare_controls(
    model: &Model,
    sets: &[Vec<usize>],
    options: &CompareOptions,
) -> Result<Comparison, Failure> {
    let (solver, inputs) = (Solver::new(model)?, Inputs::of(model)?);
    let with = |controls: &Vec<usize>| {
        (Strategy { controls: controls.clone(), ..<_>::default() }, inputs.clone())
    };
    let plans =
        [Vec::new()].iter().chain(sets.iter().filter(|set| !set.is_empty())).map(with).collect();
    compare(model, Some(&solver), plans, options)
}

/// Compares the named scenarios with the model's own values without control. If `optimal`, all
/// controls are optimised, also at the model's own values; if not, they stay at each baseline.
///
/// # Errors
/// If a scenario is unknown, or none has an answer.
pub fn compare_scenarios(
    model: &Model,
    names: &[String],
    optimal: bool,
    options: &CompareOptions,
) -> Result<Comparison, Failure> {
    let solver = optimal.then(|| Solver::new(model)).transpose()?;
    let controls: Vec<usize> =
        if optimal { (0..model.controls.len()).collect() } else { Vec::new() };
    let mut plans = vec![(Strategy::default(), Inputs::of(model)?)];
    if optimal {
        plans.push((Strategy { controls: controls.clone(), ..<_>::default() }, plans[0].1.clone()));
    }
    for name in names {
        let strategy =
            Strategy { controls: controls.clone(), scenario: Some(name.clone()), ..<_>::default() };
        plans.push((strategy, Inputs::of(&model.with_scenario(name)?)?));
    }
    compare(model, solver.as_ref(), plans, options)
}

fn compare(
    model: &Model,
    solver: Option<&Solver>,
    plans: Vec<(Strategy, Inputs)>,
    options: &CompareOptions,
) -> Result<Comparison, Failure> {
    let mut comparison = terms(model, options);
    let (summary, harm) =
        comparison.burden.as_ref().map_or((Summary::Integral, Expr::zero()), |burden| {
            let (summary, expr) = burden.parts();
            (summary, expr.clone())
        });
    let observed =
        [comparison.followed.clone(), harm, comparison.cost.clone().unwrap_or_else(Expr::zero)];
    model.values().require(&observed)?;
    let (observer, simulator) = (Observer::new(model, &observed), Simulator::new(model));
    let run = |place: usize| {
        let (mut strategy, mut inputs) = plans[place].clone();
        for held in (0..model.controls.len()).filter(|control| !strategy.controls.contains(control))
        {
            (inputs.lower[held], inputs.upper[held]) =
                (inputs.baseline[held], inputs.baseline[held]);
        }
        let found = match solver.filter(|_| !strategy.controls.is_empty()) {
            Some(solver) => solver
                .solve(&inputs, &SolveOptions::default())
                .map(|best| (Some(best.objective), best.path)),
            None => simulator
                .run(&inputs, &SimulateOptions::default())
                .map(|run| (run.objective, run.path)),
        };
        match found {
            Err(failure) => strategy.failure = Some(failure.reason()),
            Ok((objective, path)) => {
                let series = observer.series(&inputs, &path);
                let known = |value: f64, is_defined: bool| {
                    (is_defined && value.is_finite()).then_some(value)
                };
                strategy.objective = objective;
                strategy.burden = known(summary.of(&path, &series[1]), comparison.burden.is_some());
                strategy.cost = known(path.integral(&series[2]), comparison.cost.is_some());
                strategy.curve =
                    path.times.iter().copied().zip(series[0].iter().copied()).collect();
            }
        }
        strategy
    };
    let mut strategies = Vec::new();
    let Ok(()) = in_order(0..plans.len(), options.threads, run, |strategy| {
        strategies.push(strategy);
        Ok::<_, Infallible>(())
    });
    if let Some(reasons) = strategies
        .iter()
        .skip(1)
        .map(|strategy| strategy.failure.as_ref())
        .collect::<Option<Vec<_>>>()
        && let Some(reason) = reasons.last()
    {
        return Err(Failure::NoAnswer(Diagnostic::error(format!(
            "no strategy has an answer: {reason}"
        ))));
    }
    weigh(&mut strategies);
    comparison.strategies = strategies;
    Ok(comparison)
}

/// A comparison that says what is counted, and has no strategies yet.
fn terms(model: &Model, options: &CompareOptions) -> Comparison {
    let state = |&place: &usize| Expr::from(&model.states[place].symbol);
    let infected =
        model.epidemic.as_ref().map(|epidemic| Expr::sum(epidemic.infected.iter().map(state)));
    let named = options.effect.clone().map(|(summary, expr)| Burden::Named(summary, expr));
    let burden = named
        .or_else(|| incidence(model).map(Burden::Infections))
        .or_else(|| infected.clone().map(Burden::TimeInfected));
    let followed =
        options.effect.clone().map(|(_, expr)| expr).or(infected).unwrap_or_else(|| state(&0));
    Comparison {
        strategies: Vec::new(),
        burden,
        cost: options.cost.clone().or_else(|| spending(model)),
        followed,
    }
}

/// What the controls add to the objective's integrand, against their baseline.
fn spending(model: &Model) -> Option<Expr> {
    let goal = model.objective.as_ref()?;
    let is_controlled =
        |term: &&Expr| model.controls.iter().any(|u| model.definitions.depends_on(term, &u.symbol));
    let spent = Expr::sum(goal.running.terms().iter().filter(is_controlled).cloned());
    let baseline =
        |name: &_| model.controls.iter().find(|u| u.symbol == *name).map(|u| u.baseline.clone());
    let at_rest = model.definitions.expand(&spent).substitute(baseline);
    let extra = spent + at_rest.negate_terms();
    let extra = if goal.sense == Sense::Maximize { extra.negate_terms() } else { extra };
    (!extra.is_zero() && !extra.is_undefined()).then_some(extra)
}

/// Takes costs and effects against the first strategy, and appraises those that have both.
fn weigh(strategies: &mut [Strategy]) {
    let (cost, burden) = (strategies[0].cost, strategies[0].burden);
    for strategy in strategies.iter_mut() {
        strategy.cost = strategy.cost.map(|own| own - cost.unwrap_or(0.0));
        let averted = strategy.burden.zip(burden).map(|(own, without)| without - own);
        // What is left of two nearly equal integrals is their error.
        strategy.averted = averted.map(|averted| {
            if averted.abs() > 1e-6 * burden.unwrap_or(0.0).abs() { averted } else { 0.0 }
        });
    }
    let known =
        |(place, strategy): (usize, &Strategy)| Some((place, strategy.cost.zip(strategy.averted)?));
    let (places, options): (Vec<usize>, Vec<_>) =
        strategies.iter().enumerate().filter_map(known).unzip();
    for (&place, appraisal) in places.iter().zip(appraise(&options, ACCURACY)) {
        strategies[place].appraisal = Some(appraisal.renumbered(&places));
    }
}
