//! The results of `costate simulate`.

use costate_model::Model;
use costate_numeric::{Path, Scheme, Simulation};

use super::model::Extent;
use super::path::{self, brief, last};
use crate::json::{Value, json};
use crate::plot::{Figure, Pen};
use crate::{Document, Math, Table, Text, math, text};

/// How the model was integrated, and each state's start, peak and end.
pub fn document(model: &Model, simulation: &Simulation, extent: Extent) -> Document {
    let path = &simulation.path;
    let mut document = Document::about(model);
    document.paragraph(Text::join([setting(model, path), method(simulation)], " "));
    if let Some(objective) = simulation.objective {
        document.paragraph(text!("The objective is $J = {}$.", Math::rounded(objective, 7)));
    }

    let header = [
        text!("State"),
        text!("Meaning"),
        text!("Initial"),
        text!("Peak"),
        text!("At time"),
        text!("Final"),
    ];
    let mut table = Table::new(header).numeric(2..6);
    for (state, series) in
        model.states.iter().zip(&path.states).take(extent.shown(model.states.len()))
    {
        let (time, peak) = path.peak(series);
        let about = state.about.as_ref().map(Text::from).unwrap_or_default();
        let numbers = [series[0], peak, time, last(series)].map(brief);
        table.row([(&state.symbol).into(), about].into_iter().chain(numbers));
    }
    extent.note_the_rest(document.table(table), model.states.len());
    if let Some(warning) = warning(model, simulation) {
        document.warning(warning);
    }

    // Only a few states are sketched, and of an epidemic the infected ones matter most.
    let infected = model.epidemic.as_ref().map(|epidemic| epidemic.infected.clone());
    let shown = infected.unwrap_or_else(|| (0..model.states.len()).collect());
    path::sketches(
        &mut document,
        model,
        path,
        shown.iter().map(|&x| (&model.states[x].symbol, &path.states[x])),
    );
    document.figure(figure(model, simulation, extent));
    document
}

fn setting(model: &Model, path: &Path) -> Text {
    let (start, end) = (brief(path.times[0]), brief(last(&path.times)));
    let span = text!("The model was integrated from $t = {}$ to $t = {}$.", start, end);
    let held = model
        .controls
        .iter()
        .zip(&path.controls)
        .map(|(u, values)| math!("{} = {}", &u.symbol, values[0]));
    match model.controls.len() {
        0 => span,
        1..=8 => Text::join(
            [span, text!("The controls were held at their baseline: {}.", Text::and(held))],
            " ",
        ),
        _ => Text::join([span, text!("The controls were held at their baseline.")], " "),
    }
}

fn method(simulation: &Simulation) -> Text {
    let steps = simulation.steps;
    match simulation.scheme {
        Scheme::RungeKutta { step, .. } => {
            text!("The classical Runge-Kutta method took {} steps of length {}.", steps, step)
        }
        Scheme::Stiff { since } => text!(
            "It is stiff, so backward differentiation formulas took over at $t = {}$; there were {} adaptive steps in all.",
            Math::rounded(since, 3),
            steps
        ),
        _ => text!("The Dormand-Prince method took {} adaptive steps.", steps),
    }
}

/// What the reader must not miss: a step that is too long, or a negative compartment.
fn warning(model: &Model, simulation: &Simulation) -> Option<Text> {
    match simulation.scheme {
        Scheme::RungeKutta { error: Some(error), .. } if error > 1e-3 => Some(text!(
            "The step is too long: a final state is off by {} times its size, against the adaptive method.",
            Math::rounded(error, 2)
        )),
        _ => negative_state(model, &simulation.path),
    }
}

/// In an epidemic model a negative compartment is nearly always a slip in an equation.
pub(super) fn negative_state(model: &Model, path: &Path) -> Option<Text> {
    model.epidemic.as_ref()?;
    model.states.iter().zip(&path.states).find_map(|(state, series)| {
        let size = series.iter().fold(0.0_f64, |size, value| size.max(value.abs()));
        let first =
            series.iter().position(|&value| value < -1e-4 * size).filter(|&place| place > 0)?;
        Some(text!(
            "{} turns negative near $t = {}$. Check that what leaves it is proportional to it.",
            &state.symbol,
            Math::rounded(path.times[first], 3)
        ))
    })
}

/// The path, J if there is one, and the method.
pub fn json(model: &Model, simulation: &Simulation) -> Value {
    let method = match simulation.scheme {
        Scheme::RungeKutta { .. } => "rk4",
        Scheme::Stiff { .. } => "bdf",
        _ => "dormand-prince",
    };
    let mut keys =
        json!({ "method": method, "steps": simulation.steps, "objective": simulation.objective });
    if let Scheme::RungeKutta { error, .. } = simulation.scheme {
        keys["final_error"] = error.into();
    }
    keys.as_object_mut()
        .into_iter()
        .for_each(|keys| keys.extend(path::json(model, &simulation.path)));
    keys
}

/// A panel for each state.
pub fn figure(model: &Model, simulation: &Simulation, extent: Extent) -> Figure {
    let panels =
        path::state_panels(model, &[(&simulation.path, Pen::nth(0), Text::default())], extent);
    Figure::new(model, text!("The states over time."), panels)
}
