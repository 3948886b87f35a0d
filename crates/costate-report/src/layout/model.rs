//! The model itself: its equations, its tables of names, and labels for its axes.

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
    let mut used: Vec<Symbol> = formulas.into_iter().flat_map(Expr::symbols).collect();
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
    let mut add = |header: Vec<Text>, numeric: &[usize], rows: Vec<Vec<Text>>| {
        let mut table = Table::new(header).numeric(numeric.iter().copied());
        let count = rows.len();
        let extent = if count <= 100 { Extent::All } else { extent };
        for row in rows.into_iter().take(extent.shown(count)) {
            table.row(row);
        }
        extent.note_the_rest(document.table(table), count);
    };
    let states = model.states.iter().map(|s| {
        vec![(&s.symbol).into(), words(&s.about), value(s.initial.as_ref()), words(&s.unit)]
    });
    add(
        vec![text!("State"), text!("Meaning"), text!("Initial value"), text!("Unit")],
        &[2],
        states.collect(),
    );
    let parameters = model.parameters.iter().map(|p| {
        vec![(&p.symbol).into(), words(&p.about), value(p.value.as_ref()), words(&p.unit)]
    });
    add(
        vec![text!("Parameter"), text!("Meaning"), text!("Value"), text!("Unit")],
        &[2],
        parameters.collect(),
    );
    let controls = model.controls.iter().map(|u| {
        vec![
            (&u.symbol).into(),
            words(&u.about),
            value(u.min.as_ref()),
            value(u.max.as_ref()),
            value(Some(&u.baseline)),
        ]
    });
    add(
        vec![
            text!("Control"),
            text!("Meaning"),
            text!("Least"),
            text!("Greatest"),
            text!("Baseline"),
        ],
        &[2, 3, 4],
        controls.collect(),
    );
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
