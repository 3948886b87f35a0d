//! The values that the page offers as sliders.

use std::collections::HashSet;

use costate_algebra::{Expr, Symbol};
use costate_model::typeset::{Spelling, Style, Typesetter};
use costate_model::{End, Model, Parameter, Span};
use costate_report::Math;

/// More sliders than this would hide the ones that matter.
const MOST_IN_A_GROUP: usize = 60;

/// One value that can be moved.
#[derive(serde::Serialize)]
pub(super) struct Slider {
    name: String,
    /// The name as MathML.
    label: String,
    about: String,
    group: &'static str,
    value: f64,
    low: f64,
    high: f64,
    place: Place,
}

/// A range of a text in UTF-16 units, as the page counts.
#[derive(serde::Serialize)]
pub(super) struct Place {
    start: usize,
    end: usize,
}

impl Place {
    pub fn of(span: Span, text: &str) -> Self {
        let units = |offset: usize| text[..text.floor_char_boundary(offset)].encode_utf16().count();
        Self { start: units(span.start), end: units(span.end) }
    }
}

/// The parameters, the objective's weights, the initial values and the horizon.
pub(super) fn of(model: &Model) -> Vec<Slider> {
    let (values, spelling) = (model.values(), Spelling::of(model));
    let slider = |group,
                  symbol: &Symbol,
                  label: Math,
                  about: &Option<String>,
                  value: Option<&Expr>,
                  span: Option<Span>| {
        let value = values.number(value?)?;
        let (low, high) = range(model, symbol, value);
        Some(Slider {
            name: symbol.to_string(),
            label: format!(
                "<math>{}</math>",
                Typesetter::new(Style::MathMl, &spelling).line(&label)
            ),
            about: about.clone().unwrap_or_default(),
            place: Place::of(span?, model.file.text()),
            group,
            value,
            low,
            high,
        })
    };
    let (weights, rates) = weights_and_rates(model);
    let mut sliders = Vec::new();
    for (group, parameters) in [("Parameters", rates), ("Weights", weights)] {
        sliders.extend(parameters.iter().take(MOST_IN_A_GROUP).filter_map(|p| {
            slider(
                group,
                &p.symbol,
                (&p.symbol).into(),
                &p.about,
                p.value.as_ref(),
                model.value_span(&p.symbol),
            )
        }));
    }
    sliders.extend(model.states.iter().take(MOST_IN_A_GROUP).filter_map(|x| {
        slider(
            "Initial values",
            &x.symbol,
            (&x.symbol).into(),
            &x.about,
            x.initial.as_ref(),
            model.value_span(&x.symbol),
        )
    }));
    if let Some(End::Fixed(end)) = &model.time.end {
        let horizon = slider(
            "Horizon",
            &Symbol::new("final time"),
            Math::name("t_f"),
            &model.time.unit,
            Some(end),
            model.end_span(),
        );
        sliders.extend(horizon.zip(values.number(&model.time.start)).map(|(slider, start)| {
            let length = slider.value - start;
            Slider { low: start + 0.04 * length, high: start + 3.24 * length, ..slider }
        }));
    }
    sliders
}

/// The parameters that only the objective uses, and the others.
fn weights_and_rates(model: &Model) -> (Vec<&Parameter>, Vec<&Parameter>) {
    let leaves = |formula| model.definitions.leaves(formula);
    let in_equations: HashSet<Symbol> = model.states.iter().flat_map(|x| leaves(&x.rate)).collect();
    let costs = model.objective.iter().flat_map(|j| [&j.running, &j.terminal]);
    let in_objective: HashSet<Symbol> = costs.flat_map(leaves).collect();
    let is_weight =
        |p: &&Parameter| in_objective.contains(&p.symbol) && !in_equations.contains(&p.symbol);
    model.parameters.iter().partition(is_weight)
}

/// The file's own range; or up to 1 for a share p, which shows as `1 − p`; or up to four times the value.
fn range(model: &Model, symbol: &Symbol, value: f64) -> (f64, f64) {
    let values = model.values();
    let given =
        model.parameters.iter().find(|p| p.symbol == *symbol).and_then(|p| p.range.as_ref());
    if let Some((low, high)) =
        given.and_then(|(low, high)| values.number(low).zip(values.number(high)))
    {
        return (low.min(value), high.max(value));
    }
    let complement = Expr::one() - Expr::from(symbol);
    let mut is_share = false;
    for formula in
        model.states.iter().map(|x| &x.rate).chain(model.definitions.iter().map(|(_, body)| body))
    {
        formula.visit(&mut |part| {
            is_share |= *part == complement;
            !is_share
        });
    }
    match value == 0.0 || is_share && (0.0..=1.0).contains(&value) {
        true => (0.0, 1.0),
        false => ((4.0 * value).min(0.0), (4.0 * value).max(0.0)),
    }
}
