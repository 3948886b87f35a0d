//! The numbers that a model is run with.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Diagnostics, End, Model, Span};

use crate::closure::{Graph, Id, Kernel, Scope};

/// The numbers that a model is run with, each list in the model's order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inputs {
    /// The parameters' values; NaN for one that has none.
    pub parameters: Vec<f64>,
    /// The states at the start.
    pub initial: Vec<f64>,
    /// The controls' lower bounds; −∞ for none.
    pub lower: Vec<f64>,
    /// The controls' upper bounds; ∞ for none.
    pub upper: Vec<f64>,
    /// The controls' values without control.
    pub baseline: Vec<f64>,
    /// The first time.
    pub start: f64,
    /// The last time, or the guess at it if it is free.
    pub end: f64,
    /// The earliest and the latest end, if it is free. They default to the start and ∞.
    pub end_range: Option<(f64, f64)>,
}

impl Inputs {
    /// The values in the model.
    ///
    /// # Errors
    /// Each value that a path needs and that is missing, not finite or out of order.
    pub fn of(model: &Model) -> Result<Self, Diagnostics> {
        Variation::new(model, &[])?.inputs(&[])
    }
}

/// A model's [`Inputs`] as a compiled function of some of them, for scans and sliders.
///
/// Whatever the model derives from a varied name follows it: with `Lambda = "mu*N"`, varying `mu`
/// changes `Lambda`.
#[derive(Clone, Debug)]
pub struct Variation<'m> {
    model: &'m Model,
    kernel: Kernel<0, 1>,
    outputs: usize,
    /// What the model lacks for a path, whatever the varied values are.
    lacks: Vec<Diagnostic>,
}

impl<'m> Variation<'m> {
    /// Prepares to vary parameters, initial states and controls' baselines.
    ///
    /// # Errors
    /// If one of `varied` is none of those.
    pub fn new(model: &'m Model, varied: &[Symbol]) -> Result<Self, Diagnostics> {
        let parameters = model.parameters.iter().map(|p| (&p.symbol, p.value.as_ref()));
        let states = model.states.iter().map(|state| (&state.symbol, state.initial.as_ref()));
        let controls = model.controls.iter().map(|u| (&u.symbol, Some(&u.baseline)));
        let given: Vec<_> = parameters.chain(states).chain(controls).collect();
        if let Some(name) = varied.iter().find(|name| given.iter().all(|(known, _)| known != name))
        {
            let message = format!("`{name}` is not a parameter, a state or a control");
            return Err(Diagnostic::error(message).into());
        }

        let mut graph = Graph::new();
        let mut scope = Scope::new(&mut graph, varied, &model.definitions);
        for &(symbol, value) in &given {
            value.into_iter().for_each(|value| scope.define(symbol, value));
        }
        let names: Vec<Expr> = given.iter().map(|&(symbol, _)| symbol.into()).collect();
        let mut outputs: Vec<Id> = scope.lower_all(&mut graph, &names);
        let (end, earliest, latest) = match &model.time.end {
            None => (None, None, None),
            Some(End::Fixed(end)) => (Some(end), None, None),
            Some(End::Free { guess, min, max }) => (Some(guess), min.as_ref(), max.as_ref()),
        };
        let lower = model.controls.iter().map(|u| (u.min.as_ref(), f64::NEG_INFINITY));
        let upper = model.controls.iter().map(|u| (u.max.as_ref(), f64::INFINITY));
        let start = Some(&model.time.start);
        let times = [start, end, earliest.or(start)].map(|time| (time, f64::NAN));
        for (expr, absent) in lower.chain(upper).chain(times).chain([(latest, f64::INFINITY)]) {
            outputs.push(match expr {
                Some(expr) => scope.lower(&mut graph, expr),
                None => graph.constant(absent),
            });
        }
        let kernel = Kernel::on(crate::Backend::Interpreter, &graph, [&outputs]);
        Ok(Self { model, kernel, outputs: outputs.len(), lacks: lacks(model, varied) })
    }

    /// The inputs with the varied names at `values`, unchecked: what is missing is NaN. This serves
    /// what needs no path, such as R0.
    ///
    /// # Panics
    /// If there are fewer values than varied names. The same holds for [`Variation::inputs`].
    pub fn unchecked(&self, values: &[f64]) -> Inputs {
        let mut numbers = vec![0.0; self.outputs];
        self.kernel.bind(values).run([], [&mut numbers]);
        let mut numbers = numbers.into_iter();
        let mut take = |count: usize| -> Vec<f64> { numbers.by_ref().take(count).collect() };
        let (model, controls) = (self.model, self.model.controls.len());
        let (parameters, initial) = (take(model.parameters.len()), take(model.states.len()));
        let (baseline, lower, upper, times) =
            (take(controls), take(controls), take(controls), take(4));
        let free = matches!(model.time.end, Some(End::Free { .. }));
        let (start, end, end_range) = (times[0], times[1], free.then(|| (times[2], times[3])));
        Inputs { parameters, initial, lower, upper, baseline, start, end, end_range }
    }

    /// Checks that the model gives every value that a path needs, apart from the varied ones.
    pub(crate) fn check_complete(&self) -> Result<(), Diagnostics> {
        if self.lacks.is_empty() { Ok(()) } else { Err(self.lacks.clone().into()) }
    }

    /// The inputs with the varied names at `values`.
    ///
    /// # Errors
    /// Each value that a path needs and that is missing, not finite or out of order.
    pub fn inputs(&self, values: &[f64]) -> Result<Inputs, Diagnostics> {
        self.check_complete()?;
        let inputs = self.unchecked(values);
        let faults = faults(self.model, &inputs);
        if faults.is_empty() { Ok(inputs) } else { Err(faults.into()) }
    }
}

/// The values that a path needs and the model does not give.
fn lacks(model: &Model, varied: &[Symbol]) -> Vec<Diagnostic> {
    let mut lacks = Vec::new();
    if let Err(missing) = model.values().require(numbers_needed(model)) {
        let given = |place: Span| {
            model.parameters.iter().any(|p| p.span == place && varied.contains(&p.symbol))
        };
        let open =
            |error: &&Diagnostic| !error.place.as_ref().is_some_and(|&(_, span)| given(span));
        lacks.extend(missing.iter().filter(open).cloned());
    }
    for state in model.states.iter().filter(|x| x.initial.is_none() && !varied.contains(&x.symbol))
    {
        let name = &state.symbol;
        let error = model.error_at(state.span, format!("`{name}` has no initial value"));
        lacks.push(error.hint(format!("give it one in the file, or add `--set {name}=VALUE`")));
    }
    if model.time.end.is_none() {
        let error = Diagnostic::error("the model does not say when time ends");
        lacks.push(error.hint("add a section `[time]` with a line such as `end = 100`"));
    }
    lacks
}

fn numbers_needed(model: &Model) -> Vec<&Expr> {
    let mut needed = vec![&model.time.start];
    needed.extend(model.states.iter().flat_map(|x| x.initial.iter().chain([&x.rate])));
    needed.extend(
        model.controls.iter().flat_map(|u| u.min.iter().chain(&u.max).chain([&u.baseline])),
    );
    needed.extend(model.objective.iter().flat_map(|cost| [&cost.running, &cost.terminal]));
    needed.extend(model.final_conditions.iter().map(|condition| &condition.target));
    needed.extend(model.constraints.iter().flat_map(|limit| [&limit.lesser, &limit.greater]));
    match &model.time.end {
        Some(End::Fixed(end)) => needed.push(end),
        Some(End::Free { guess, min, max }) => needed.extend(min.iter().chain(max).chain([guess])),
        None => {}
    }
    needed
}

/// The values that no path can have.
fn faults(model: &Model, inputs: &Inputs) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut fault = |span, message: String| faults.push(model.error_at(span, message));
    for (parameter, value) in model.parameters.iter().zip(&inputs.parameters) {
        if value.is_infinite() {
            fault(parameter.span, format!("the value of `{}` is infinite", parameter.symbol));
        }
    }
    for (state, value) in model.states.iter().zip(&inputs.initial) {
        if !value.is_finite() {
            fault(state.span, format!("the initial value of `{}` is not a number", state.symbol));
        }
    }
    for (place, control) in model.controls.iter().enumerate() {
        let (name, lower, upper) = (&control.symbol, inputs.lower[place], inputs.upper[place]);
        if lower.is_nan() || upper.is_nan() || !inputs.baseline[place].is_finite() {
            fault(control.span, format!("a bound or the baseline of `{name}` is not a number"));
        } else if lower > upper {
            fault(control.span, format!("`{name}` has min = {lower} above max = {upper}"));
        }
    }
    let (start, end) = (inputs.start, inputs.end);
    if !((end - start).is_finite() && end > start) {
        fault(
            model.time.span,
            format!("time ends at {end}, which is not after its start, {start}"),
        );
    }
    faults
}
