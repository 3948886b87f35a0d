//! The results of `costate solve`.

mod conditions;
mod evidence;

use costate_model::{End, Model, Sense};
use costate_numeric::{ControlArc, Regime, Solution};

use super::model::{Extent, time_label};
use super::path::{self, brief, last};
use crate::json::{Value, json};
use crate::plot::{Figure, Panel, Pen};
use crate::{Document, Math, Table, Text, math, text};

/// The most arcs of one control that are listed in a summary.
const MOST_ARCS: usize = 12;

/// J with and without control, what the controls do, what becomes of the states, and the evidence.
pub fn document(model: &Model, solution: &Solution, extent: Extent) -> Document {
    let mut document = Document::about(model);
    objective(&mut document, model, solution);
    if let Some(warning) = super::simulate::negative_state(model, &solution.path) {
        document.warning(warning);
    }
    document.heading(text!("Optimal controls"));
    arcs(&mut document, model, solution, extent);
    let controls = model.controls.iter().map(|control| &control.symbol);
    path::sketches(&mut document, model, &solution.path, controls.zip(&solution.path.controls));
    document.heading(text!("States"));
    states(&mut document, model, solution, extent);
    if let Some(panel) = infected_panel(model, solution) {
        document.sketch(panel);
    }
    document.figure(figure(model, solution, extent));
    conditions::add(&mut document, model, solution);
    document.heading(text!("Evidence"));
    evidence::add(&mut document, model, solution);
    document
}

/// Adds the table of J with and without control.
pub fn objective(document: &mut Document, model: &Model, solution: &Solution) {
    let value = |objective: f64| Text::from(Math::rounded(objective, 7));
    let maximises = model.objective.as_ref().is_some_and(|goal| goal.sense == Sense::Maximize);
    let head = if maximises { text!("$J$, maximised") } else { text!("$J$, minimised") };
    let mut table = Table::new([Text::default(), head, text!("Change")]).numeric([1, 2]);
    let without = solution.baseline.as_ref().map(|baseline| baseline.objective);
    let breaks = solution.baseline.as_ref().is_some_and(|baseline| !baseline.feasible);
    let change = without
        .filter(|_| !breaks)
        .map(|without| 100.0 * (solution.objective - without) / without.abs());
    let change = change.filter(|change| change.is_finite()).map(|change| {
        let size = Math::rounded(change, if (99.9..100.0).contains(&change.abs()) { 6 } else { 3 });
        if change > 0.0 { math!("+{}%", size) } else { math!("{}%", size) }
    });
    table.row([
        text!("With optimal control"),
        value(solution.objective),
        change.map(Text::from).unwrap_or_default(),
    ]);
    let label = if breaks {
        text!("Without control, which breaks the conditions")
    } else {
        text!("Without control")
    };
    table.row([label, without.map_or(text!("blows up"), value)]);
    document.table(table);
    if matches!(model.time.end, Some(End::Free { .. })) {
        document
            .paragraph(text!("The optimal final time is $t_f = {}$.", value(solution.end_time())));
    }
}

fn arcs(document: &mut Document, model: &Model, solution: &Solution, extent: Extent) {
    let header = [text!("Control"), text!("From"), text!("To"), text!("Where it is")];
    let mut table = Table::new(header).numeric([1, 2]);
    let shown = extent.shown(model.controls.len());
    for arcs in solution.arcs.chunk_by(|a, b| a.control == b.control).take(shown) {
        let listed = if extent == Extent::All || arcs.len() <= MOST_ARCS {
            arcs.len()
        } else {
            MOST_ARCS - 1
        };
        for (place, arc) in arcs[..listed].iter().enumerate() {
            let name = if place == 0 {
                (&model.controls[arc.control].symbol).into()
            } else {
                Text::default()
            };
            table.row([name, brief(arc.from), brief(arc.to), whereabouts(model, solution, arc)]);
        }
        if let [next, rest @ ..] = &arcs[listed..] {
            let more = text!("{} more arcs, which `--all` shows", rest.len() + 1);
            table.row([Text::default(), brief(next.from), brief(solution.end_time()), more]);
        }
    }
    extent.note_the_rest(document.table(table), model.controls.len());
}

fn whereabouts(model: &Model, solution: &Solution, arc: &ControlArc) -> Text {
    let (path, series) = (&solution.path, &solution.path.controls[arc.control]);
    let middle = path.at(series, 0.5 * (arc.from + arc.to));
    let within =
        path.times.iter().zip(series).filter(|&(&time, _)| arc.from < time && time < arc.to);
    let (low, high) =
        within.fold((middle, middle), |(low, high), (_, &u)| (low.min(u), high.max(u)));
    let level = |value: f64| Math::rounded(value, 4);

    match arc.regime {
        Regime::Lower => text!("at its lower bound, {}", level(low)),
        Regime::Upper => {
            text!("at its upper bound, {}", level(high))
        }
        Regime::Singular if high - low <= 1e-3 * middle.abs() => {
            text!("on a singular arc, at {}", level(middle))
        }
        Regime::Singular => text!("on a singular arc, between {} and {}", level(low), level(high)),
        Regime::Constrained(constraint) => {
            text!("keeping {} at its limit", Text::code(&model.constraints[constraint].name))
        }
        _ => text!("between its bounds"),
    }
}

fn states(document: &mut Document, model: &Model, solution: &Solution, extent: Extent) {
    let header = [
        text!("State"),
        text!("Initial"),
        text!("Peak"),
        text!("Final"),
        text!("Peak without control"),
        text!("Final without control"),
    ];
    let mut table = Table::new(header).numeric(1..6);
    let paths = [Some(&solution.path), solution.baseline.as_ref().map(|baseline| &baseline.path)];
    for (place, state) in model.states.iter().enumerate().take(extent.shown(model.states.len())) {
        let summaries = paths
            .iter()
            .flatten()
            .flat_map(|path| [path.peak(&path.states[place]).1, last(&path.states[place])]);
        let numbers = [solution.path.states[place][0]].into_iter().chain(summaries).map(brief);
        table.row([(&state.symbol).into()].into_iter().chain(numbers));
    }
    extent.note_the_rest(document.table(table), model.states.len());
}

fn infected_panel(model: &Model, solution: &Solution) -> Option<Panel> {
    let mut panel = Panel::new(time_label(model), text!("all infected (dotted: without control)"));
    let (with, without) = (&solution.path, &solution.baseline.as_ref()?.path);
    panel.curve(
        &with.times,
        &path::infected(model, with)?,
        Pen::nth(0),
        text!("with optimal control"),
    );
    panel.curve(
        &without.times,
        &path::infected(model, without)?,
        Pen::reference(),
        text!("without control"),
    );
    Some(panel)
}

/// Each state with and without control, and then the controls.
pub fn figure(model: &Model, solution: &Solution, extent: Extent) -> Figure {
    let mut paths = vec![(&solution.path, Pen::nth(0), text!("with optimal control"))];
    paths.extend(
        solution
            .baseline
            .iter()
            .map(|rest| (&rest.path, Pen::reference(), text!("without control"))),
    );
    let mut panels = path::state_panels(model, &paths, extent);
    panels.push(path::controls_panel(model, &solution.path, 1));
    Figure::new(
        model,
        text!("The states with and without control, and the optimal controls."),
        panels,
    )
}

/// J, the evidence, the arcs and the path.
pub fn json(model: &Model, solution: &Solution) -> Value {
    let arc = |arc: &ControlArc| {
        let regime = match arc.regime {
            Regime::Lower => "lower",
            Regime::Upper => "upper",
            Regime::Singular => "singular",
            Regime::Constrained(_) => "constrained",
            _ => "interior",
        };
        let control = model.controls[arc.control].symbol.name();
        json!({ "control": control, "regime": regime, "from": arc.from, "to": arc.to })
    };
    let mut keys = json!({
        "converged": true,
        "method": evidence::method_name(solution.method),
        "objective": solution.objective,
        "baseline_objective": solution.baseline.as_ref().map(|baseline| baseline.objective),
        "end_time": solution.end_time(),
        "evidence": evidence::json(model, &solution.evidence),
        "final": conditions::final_json(model, solution),
        "constraints": conditions::constraints_json(model, solution),
        "arcs": solution.arcs.iter().map(arc).collect::<Value>(),
    });
    keys.as_object_mut()
        .into_iter()
        .for_each(|keys| keys.extend(path::json(model, &solution.path)));
    keys
}
