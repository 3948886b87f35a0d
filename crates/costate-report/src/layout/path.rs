//! A path as JSON, rows, tables and plots.

use costate_algebra::Symbol;
use costate_model::Model;
use costate_numeric::Path;

use super::model::{Extent, axis_label, time_label};
use crate::json::{self, Map, Value};
use crate::plot::{Panel, Pen};
use crate::{Document, Math, Rows, Table, Text, text};

/// The most series in one panel, and the most panels of states in a summary.
const MOST_SERIES: usize = 8;
const MOST_PANELS: usize = 15;
/// The most plots for a terminal, and the most rows of a summary's table.
const MOST_SKETCHES: usize = 4;
const MOST_ROWS: usize = 1001;

/// The keys `t`, `states`, `controls` and, if the path has them, `costates`.
pub fn json(model: &Model, path: &Path) -> Map<String, Value> {
    let named = |names: Vec<Symbol>, series: &[Vec<f64>]| {
        json::object(names.into_iter().zip(series.iter().map(Vec::as_slice)))
    };
    let mut keys = Map::new();
    keys.insert("t".into(), path.times.as_slice().into());
    keys.insert("states".into(), named(model.state_symbols(), &path.states));
    keys.insert("controls".into(), named(model.control_symbols(), &path.controls));
    if !path.costates.is_empty() {
        keys.insert("costates".into(), named(model.state_symbols(), &path.costates));
    }
    keys
}

/// A row for each time: the states, the controls and any costates.
pub fn rows(model: &Model, path: &Path) -> Rows {
    let names = [vec![model.time.symbol.clone()], model.state_symbols(), model.control_symbols()];
    let costates =
        model.states.iter().zip(&path.costates).map(|(x, _)| format!("lambda_{}", x.symbol));
    let mut rows = Rows::new(names.concat().iter().map(Symbol::to_string).chain(costates));
    let series = [std::slice::from_ref(&path.times), &path.states, &path.controls, &path.costates];
    for place in 0..path.times.len() {
        rows.row(series.iter().copied().flatten().map(|series| series[place]));
    }
    rows
}

/// Adds a section with the states and controls at each time, for a path at a few chosen times.
pub fn table(document: &mut Document, model: &Model, path: &Path, extent: Extent) {
    let (states, controls) = (extent.shown(model.states.len()), extent.shown(model.controls.len()));
    let names = [
        std::slice::from_ref(&model.time.symbol),
        &model.state_symbols()[..states],
        &model.control_symbols()[..controls],
    ]
    .concat();
    let series =
        [std::slice::from_ref(&path.times), &path.states[..states], &path.controls[..controls]];
    let mut table = Table::new(names.iter().map(Text::from)).numeric(0..names.len());
    let count = path.times.len();
    let extent = if count <= MOST_ROWS { Extent::All } else { extent };
    for place in 0..extent.shown(count) {
        table.row(series.iter().copied().flatten().map(|series| brief(series[place])));
    }
    extent.note_the_rest(document.heading(text!("Path")).table(table), count);
}

/// A panel for each state, with a line from each of the labelled `paths`.
pub fn state_panels(model: &Model, paths: &[(&Path, Pen, Text)], extent: Extent) -> Vec<Panel> {
    let shown = if extent == Extent::All { usize::MAX } else { MOST_PANELS };
    let panel = |(place, state): (usize, &costate_model::State)| {
        let mut panel = Panel::new(time_label(model), axis_label(model, &state.symbol));
        panel.title(state.about.as_ref().map(Text::from).unwrap_or_default());
        for (path, pen, label) in paths {
            panel.curve(&path.times, &path.states[place], *pen, label.clone());
        }
        panel
    };
    model.states.iter().enumerate().take(shown).map(panel).collect()
}

/// One panel with the first of the named `series`, drawn with the pens from `first_pen` on.
pub fn together(
    model: &Model,
    label: Text,
    path: &Path,
    series: &[(&Symbol, &[f64])],
    first_pen: usize,
) -> Panel {
    let mut panel = Panel::new(time_label(model), label);
    for (place, &(name, values)) in series.iter().take(MOST_SERIES).enumerate() {
        panel.curve(&path.times, values, Pen::nth(first_pen + place), name.into());
    }
    panel
}

/// The controls in one panel.
pub fn controls_panel(model: &Model, path: &Path, first_pen: usize) -> Panel {
    let series: Vec<_> = model
        .controls
        .iter()
        .zip(&path.controls)
        .map(|(u, values)| (&u.symbol, &values[..]))
        .collect();
    together(model, text!("controls"), path, &series, first_pen)
}

/// Adds a plot for the terminal of each of the first few named series.
pub(crate) fn sketches<'a>(
    document: &mut Document,
    model: &Model,
    path: &Path,
    series: impl Iterator<Item = (&'a Symbol, &'a Vec<f64>)>,
) {
    for (name, values) in series.take(MOST_SKETCHES) {
        let mut panel = Panel::new(time_label(model), axis_label(model, name));
        panel.curve(&path.times, values, Pen::nth(0), Text::default());
        document.sketch(panel);
    }
}

/// The sum of the infected states, if the model says which they are.
pub fn infected(model: &Model, path: &Path) -> Option<Vec<f64>> {
    let infected = &model.epidemic.as_ref()?.infected;
    let total = |place: usize| infected.iter().map(|&state| path.states[state][place]).sum();
    Some((0..path.times.len()).map(total).collect())
}

/// A time or a state, to five digits.
pub(crate) fn brief(value: f64) -> Text {
    Math::rounded(value, 5).into()
}

/// The last value of a series.
pub(crate) fn last(series: &[f64]) -> f64 {
    series.last().copied().unwrap_or(f64::NAN)
}
