//! What must hold of a model's values, whether they come from its file, a scenario or a flag.

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::FxHashSet;

use crate::{Diagnostic, End, Model, Relation, Span, limits, order};

/// The errors in a model's values: circles, division by zero, limits and crossed bounds.
pub(crate) fn values(model: &Model) -> Vec<Diagnostic> {
    let (known, tally, errors) = Default::default();
    let mut check = Check { model, known, tally, errors };
    check.parameters();
    for (name, body) in model.definitions.iter() {
        let span = model.value_spans[name];
        if check.formula(body, span).is_some() {
            check.define(name, body, span);
        }
    }
    for (formula, span) in formulas(model) {
        if check.has_given_up() {
            break;
        }
        match check.tally.check_in(&model.definitions, formula) {
            Ok(_) => drop(check.formula(formula, span)),
            Err(error) => check.errors.push(error.at(&model.file, span)),
        }
    }
    for (name, value, span) in constants(model) {
        check.constant(&name, value, span);
    }
    if !check.has_given_up() {
        check.bounds();
    }
    check.errors
}

/// A warning for each parameter that nothing uses, and each control that is in no equation.
pub(crate) fn unused(model: &Model) -> Vec<Diagnostic> {
    let values = model.parameters.iter().filter_map(|parameter| parameter.value.as_ref());
    let used: FxHashSet<Symbol> = (formulas(model).into_iter().map(|(formula, _)| formula))
        .chain(constants(model).into_iter().map(|(_, value, _)| value))
        .chain(model.definitions.iter().map(|(_, body)| body))
        .chain(model.scenarios.iter().flat_map(|scenario| &scenario.values).map(|(_, value)| value))
        .chain(values)
        .filter(|expr| !expr.is_constant())
        .flat_map(Expr::symbols)
        .collect();
    let mut acting: FxHashSet<Symbol> =
        model.states.iter().flat_map(|state| state.rate.symbols()).collect();
    for (name, body) in model.definitions.iter().rev() {
        if acting.contains(name) {
            acting.extend(body.symbols());
        }
    }
    let parameters = (model.parameters.iter().filter(|p| !used.contains(&p.symbol)))
        .map(|p| (format!("the parameter `{}` is not used", p.symbol), p.span));
    let controls = (model.controls.iter().filter(|c| !acting.contains(&c.symbol)))
        .map(|c| (format!("the control `{}` is not used in any equation", c.symbol), c.span));
    let warn = |(message, span)| {
        Diagnostic::warning(message)
            .at(&model.file, span)
            .hint("is a term missing? If not, remove it")
    };
    parameters.chain(controls).map(warn).collect()
}

/// The expressions that may hold states or time, with their places.
fn formulas(model: &Model) -> Vec<(&Expr, Span)> {
    let mut all: Vec<_> = model.states.iter().map(|state| (&state.rate, state.rate_span)).collect();
    if let Some(objective) = &model.objective {
        all.extend([(&objective.running, objective.span), (&objective.terminal, objective.span)]);
    }
    if let Some(epidemic) = &model.epidemic {
        all.extend(epidemic.new_infections.iter().flatten().map(|(_, rate)| (rate, epidemic.span)));
    }
    all.extend(model.final_conditions.iter().map(|condition| (&condition.target, condition.span)));
    all.extend(model.constraints.iter().flat_map(|c| [(&c.lesser, c.span), (&c.greater, c.span)]));
    all.extend(model.outputs.iter().map(|output| (&output.expr, output.span)));
    all
}

/// The expressions in parameters, but for the parameters' own values, with what to call them.
fn constants(model: &Model) -> Vec<(String, &Expr, Span)> {
    let mut all = Vec::new();
    for state in &model.states {
        let name = format!("the initial value of `{}`", state.symbol);
        all.extend(state.initial.iter().map(|value| (name.clone(), value, state.span)));
    }
    for parameter in &model.parameters {
        let ends = parameter.range.iter().flat_map(|(low, high)| [low, high]);
        all.extend(
            ends.map(|end| (format!("the range of `{}`", parameter.symbol), end, parameter.span)),
        );
    }
    for control in &model.controls {
        let values = control.min.iter().chain(&control.max).chain([&control.baseline]);
        all.extend(
            values.map(|value| (format!("a value of `{}`", control.symbol), value, control.span)),
        );
    }
    let ends: Vec<&Expr> = match &model.time.end {
        Some(End::Fixed(end)) => vec![end],
        Some(End::Free { guess, min, max }) => min.iter().chain(max).chain([guess]).collect(),
        None => Vec::new(),
    };
    let times = ends.into_iter().chain([&model.time.start]);
    all.extend(times.map(|time| ("this time".to_owned(), time, model.time.span)));
    all
}

struct Check<'m> {
    model: &'m Model,
    /// The parameters and definitions that have passed.
    known: Definitions,
    tally: limits::Tally,
    errors: Vec<Diagnostic>,
}

impl Check<'_> {
    fn has_given_up(&self) -> bool {
        self.errors.len() > limits::MISTAKES || self.tally.is_spent()
    }

    fn define(&mut self, name: &Symbol, body: &Expr, span: Span) {
        match self.tally.add(self.known.leaves(body).count()) {
            Ok(()) => self.known.define(name.clone(), body.clone()),
            Err(error) => self.errors.push(error.at(&self.model.file, span)),
        }
    }

    fn parameters(&mut self) {
        let model = self.model;
        let (named, spans): (Vec<_>, Vec<_>) = model
            .parameters
            .iter()
            .filter_map(|p| Some(((&p.symbol, p.value.as_ref()?), p.span)))
            .unzip();
        let (order, faults) = order::by_use(&named);
        self.errors
            .extend(faults.into_iter().map(|(index, fault)| fault.at(&model.file, spans[index])));
        for index in order {
            let (symbol, value) = named[index];
            if self.constant(&format!("the value of `{symbol}`"), value, spans[index]) {
                self.define(symbol, value, spans[index]);
            }
        }
    }

    /// The formula at the parameters' values, unless that is undefined or past a limit.
    fn formula(&mut self, formula: &Expr, span: Span) -> Option<Expr> {
        if self.has_given_up() {
            return None;
        }
        let mut error = match self.tally.check_in(&self.known, formula) {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        formula.visit(&mut |part| {
            let (base, exponent) = part.base_and_exponent();
            if self.tally.is_spent() {
                return false;
            }
            if exponent.has_minus_sign() && self.known.expand(&base).is_zero() {
                error.hints = vec![format!("`{base}` is zero at these values")];
            }
            error.hints.is_empty()
        });
        self.errors.push(error.at(&self.model.file, span));
        None
    }

    fn constant(&mut self, name: &str, value: &Expr, span: Span) -> bool {
        let before = self.errors.len();
        let Some(value) = self.formula(value, span) else {
            if let Some(error) =
                self.errors.get_mut(before).filter(|error| error.message.starts_with("this "))
            {
                error.message.replace_range(.."this".len(), name);
            }
            return false;
        };
        let number = if value.is_constant() { value.evaluate(|_| f64::NAN) } else { 0.0 };
        if number.is_finite() {
            return true;
        }
        let fault = if number.is_nan() {
            "is not a real number"
        } else {
            "is infinite, or past the limit of 1e308"
        };
        self.errors.push(self.model.error_at(span, format!("{name} {fault}")));
        false
    }

    fn bounds(&mut self) {
        let model = self.model;
        for control in &model.controls {
            let (min, max) = (control.min.as_ref(), control.max.as_ref());
            self.ordered(
                ("min", min),
                ("max", max),
                &format!("`{}`", control.symbol),
                control.span,
            );
        }
        for parameter in &model.parameters {
            let Some((low, high)) = &parameter.range else { continue };
            let what = format!("the range of `{}`", parameter.symbol);
            self.ordered(("low end", Some(low)), ("high end", Some(high)), &what, parameter.span);
        }
        for pair in model.final_conditions.windows(2).filter(|pair| pair[0].state == pair[1].state)
        {
            if pair[0].relation == Relation::AtLeast {
                let (min, max) = (Some(&pair[0].target), Some(&pair[1].target));
                self.ordered(("min", min), ("max", max), "this final value", pair[0].span);
            }
        }
        let (time, span) = (&model.time, model.time.span);
        let end = match &time.end {
            Some(End::Fixed(end)) => end,
            Some(End::Free { guess, min, max }) => {
                self.ordered(("min", min.as_ref()), ("guess", Some(guess)), "the end", span);
                self.ordered(("guess", Some(guess)), ("max", max.as_ref()), "the end", span);
                guess
            }
            None => return,
        };
        if let Some((start, end)) =
            self.number(&time.start).zip(self.number(end)).filter(|(a, b)| a >= b)
        {
            self.errors.push(
                model.error_at(span, format!("the end, {end}, is not after the start, {start}")),
            );
        }
    }

    fn number(&self, value: &Expr) -> Option<f64> {
        self.known.expand(value).to_f64()
    }

    fn ordered(
        &mut self,
        low: (&str, Option<&Expr>),
        high: (&str, Option<&Expr>),
        of: &str,
        span: Span,
    ) {
        let value = |bound: Option<&Expr>| self.number(bound?);
        if let Some((a, b)) = value(low.1).zip(value(high.1)).filter(|(a, b)| a > b) {
            let message = format!("the {} of {of}, {a}, is above its {}, {b}", low.0, high.0);
            self.errors.push(self.model.error_at(span, message));
        }
    }
}
