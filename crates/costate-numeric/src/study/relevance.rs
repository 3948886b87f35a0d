//! Which parameters a measure can depend on.

use costate_algebra::{Expr, Symbol};
use costate_model::{End, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use super::measure::{Along, Measure};

/// The parameters that can change some of the measures, directly or through other parameters.
pub(super) fn relevant(model: &Model, measures: &[Measure]) -> Vec<Symbol> {
    let values: FxHashMap<&Symbol, &Expr> =
        model.parameters.iter().filter_map(|p| Some((&p.symbol, p.value.as_ref()?))).collect();
    let mut open: Vec<&Expr> = model.states.iter().map(|state| &state.rate).collect();
    open.extend(measures.iter().flat_map(|measure| beside_the_rates(model, measure)));
    let mut used = FxHashSet::default();
    while let Some(expr) = open.pop() {
        let new = model.definitions.leaves(expr).filter(|name| used.insert(name.clone()));
        open.extend(new.filter_map(|name| values.get(&name).copied()));
    }
    let names = model.parameters.iter().map(|parameter| &parameter.symbol);
    names.filter(|name| used.contains(*name)).cloned().collect()
}

/// The expressions that a measure rests on, other than the equations.
fn beside_the_rates<'m>(model: &'m Model, measure: &'m Measure) -> Vec<&'m Expr> {
    let mut exprs = Vec::new();
    if let Measure::Path(.., expr) | Measure::Value(expr) = measure {
        exprs.push(expr);
    }
    if measure.along().is_some() {
        exprs.extend(model.states.iter().flat_map(|state| &state.initial));
        exprs.extend(model.controls.iter().map(|control| &control.baseline));
        exprs.extend(times(model));
    }
    if matches!(measure, Measure::Objective(_)) || measure.along() == Some(Along::Optimum) {
        exprs.extend(model.objective.iter().flat_map(|cost| [&cost.running, &cost.terminal]));
        exprs.extend(model.controls.iter().flat_map(|u| u.min.iter().chain(&u.max)));
        exprs.extend(model.final_conditions.iter().map(|condition| &condition.target));
        exprs.extend(model.constraints.iter().flat_map(|limit| [&limit.lesser, &limit.greater]));
    }
    exprs
}

/// The expressions of the first and last times.
pub(super) fn times(model: &Model) -> Vec<&Expr> {
    let ends = model.time.end.iter().flat_map(|end| match end {
        End::Fixed(time) => vec![time],
        End::Free { min, max, .. } => min.iter().chain(max).collect(),
    });
    ends.chain([&model.time.start]).collect()
}
