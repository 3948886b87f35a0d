//! The model itself: its equations, its tables of names, and labels for its axes.

use std::collections::HashSet;

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::Model;

use crate::{Document, Math, Table, Text, math, text};

/// How much of a large model is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// A long list is cut after its first items, with a note.
    #[default]
    Summary,
    /// Everything.
    All,
}

impl Extent {
    /// How many of `count` items are shown.
    pub fn shown(self, count: usize) -> usize {
        if self == Self::Summary && count > 24 { 8 } else { count }
    }

    /// Displays the first of `count` formulas, and says how many are left out.
    pub(crate) fn equations(
        self,
        document: &mut Document,
        count: usize,
        formula: impl Fn(usize) -> Math,
    ) {
        document.equations((0..self.shown(count)).map(formula));
        self.note_the_rest(document, count);
    }

    pub(crate) fn note_the_rest(self, document: &mut Document, count: usize) {
        if self.shown(count) < count {
            document.paragraph(text!(
                "These are the first {} of {}; `--all` shows them all.",
                self.shown(count),
                count
            ));
        }
    }
}

/// Adds the state equations and the definitions that they use.
pub fn equations(document: &mut Document, model: &Model, extent: Extent) {
    let states = &model.states;
    extent.equations(document, states.len(), |i| {
        math!("{}' = {}", &states[i].symbol, &states[i].rate)
    });
    let definitions: Vec<(&Symbol, &Expr)> = model.definitions.iter().collect();
    if !definitions.is_empty() {
        document.paragraph(text!("where"));
        extent.equations(document, definitions.len(), |i| {
            math!("{} = {}", definitions[i].0, definitions[i].1)
        });
    }
}

/// The model's definitions that `formulas` use, directly or through others.
pub(crate) fn definitions_in<'e>(
    model: &Model,
    formulas: impl IntoIterator<Item = &'e Expr>,
) -> Definitions {
    let mut used: HashSet<Symbol> = formulas.into_iter().flat_map(Expr::symbols).collect();
    for (name, body) in model.definitions.iter().rev() {
        if used.contains(name) {
            used.extend(body.symbols());
        }
    }
    let mut found = Definitions::new();
    for (name, body) in model.definitions.iter().filter(|(name, _)| used.contains(name)) {
        found.define(name.clone(), body.clone());
    }
    found
}

/// Adds the tables of states, parameters and controls.
pub fn tables(document: &mut Document, model: &Model, extent: Extent) {
    let values = model.values();
    let words = |words: &Option<String>| words.as_ref().map(Text::from).unwrap_or_default();
    let value = |expr: Option<&Expr>| match expr.map(|expr| (expr, values.number(expr))) {
        Some((expr, Some(number)))
            if !expr.is_constant() || !expr.fraction().denominator.is_empty() =>
        {
            math!("{} ~= {}", expr, number).into()
        }
        Some((expr, _)) => Text::from(expr),
        None => Text::default(),
    };
    let states = model
        .states
        .iter()
        .map(|x| [(&x.symbol).into(), words(&x.about), value(x.initial.as_ref()), words(&x.unit)]);
    let header = [text!("State"), text!("Meaning"), text!("Initial value"), text!("Unit")];
    add_table(document, header, states.collect(), &[2], extent);
    let parameters = model
        .parameters
        .iter()
        .map(|p| [(&p.symbol).into(), words(&p.about), value(p.value.as_ref()), words(&p.unit)]);
    let header = [text!("Parameter"), text!("Meaning"), text!("Value"), text!("Unit")];
    add_table(document, header, parameters.collect(), &[2], extent);
    let controls = model.controls.iter().map(|u| {
        let [least, greatest, baseline] =
            [u.min.as_ref(), u.max.as_ref(), Some(&u.baseline)].map(value);
        [(&u.symbol).into(), words(&u.about), least, greatest, baseline]
    });
    let header =
        [text!("Control"), text!("Meaning"), text!("Least"), text!("Greatest"), text!("Baseline")];
    add_table(document, header, controls.collect(), &[2, 3, 4], extent);
}

/// A long table of bare names and values is folded into three side by side.
fn add_table<const N: usize>(
    document: &mut Document,
    header: [Text; N],
    rows: Vec<[Text; N]>,
    numeric: &[usize],
    extent: Extent,
) {
    let extent = if rows.len() <= 100 { Extent::All } else { extent };
    let shown = &rows[..extent.shown(rows.len())];
    let is_bare = shown.iter().all(|row| row.iter().filter(|cell| !cell.is_empty()).count() <= 2);
    let folds = if is_bare && shown.len() > 8 { 3 } else { 1 };
    let numeric = (0..folds).flat_map(|fold| numeric.iter().map(move |column| fold * N + column));
    let mut table = Table::new(header.iter().cycle().take(folds * N).cloned()).numeric(numeric);
    let height = shown.len().div_ceil(folds);
    for first in 0..height {
        table.row(shown[first..].iter().step_by(height).flatten().cloned());
    }
    extent.note_the_rest(document.table(table), rows.len());
}

/// "time (year)", for an axis.
pub fn time_label(model: &Model) -> Text {
    with_unit(text!("time"), model.time.unit.as_deref())
}

/// A state, parameter or control with its unit, for an axis.
pub fn axis_label(model: &Model, symbol: &Symbol) -> Text {
    let state = model.states.iter().find(|state| state.symbol == *symbol).map(|state| &state.unit);
    let parameter =
        model.parameters.iter().find(|parameter| parameter.symbol == *symbol).map(|p| &p.unit);
    with_unit(symbol.into(), state.or(parameter).and_then(Option::as_deref))
}

fn with_unit(label: Text, unit: Option<&str>) -> Text {
    match unit {
        Some(unit) => text!("{} ({})", label, unit),
        None => label,
    }
}
