//! A design as JSON.

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::stability::Verdict;
use costate_symbolic::structure::{Channel, Coordinate, Design, MinimumPhase, ZeroDynamics};

use super::Loop;
use crate::json::{Map, Value, expr, exprs, json, matrix, object};
use crate::layout::{path, stability};

/// The design. With several outputs, `relative_degree` and `new_input` are lists, and `law` has an
/// entry for each input.
pub fn json(model: &Model, design: &Design, closed: Option<Loop>) -> Value {
    let (linearisation, form) = (&design.linearisation, &design.normal_form);
    let (channels, inputs) = (&linearisation.channels, &linearisation.plant.inputs);
    let each = |value: &dyn Fn(&Channel) -> Value| match &channels[..] {
        [only] => value(only),
        all => all.iter().map(value).collect(),
    };
    let coordinates = |all: &[Coordinate]| {
        object(all.iter().map(|c| (&c.name, json!({"value": expr(&c.value), "rate": expr(&c.rate), "input_enters": c.is_entered}))))
    };
    let phase = design.phase.as_ref().and_then(|phase| phase.as_ref().ok());
    let (equilibria, names) = match phase {
        Some(phase) => equilibria(phase, inputs),
        None => (json!([]), Map::new()),
    };
    let mut result = json!({
        "relative_degree": each(&|channel| channel.relative_degree().into()),
        "new_input": each(&|channel| channel.new_input.name().into()),
        "law": by_input(inputs, &linearisation.laws),
        "lie_derivatives": object(channels.iter().map(|channel| (&channel.name, exprs(&channel.derivatives)))),
        "decoupling": matrix(&channels.iter().map(|channel| channel.gains.clone()).collect::<Vec<_>>()),
        "singular_where": exprs(&linearisation.singular_where),
        "singular_at_target": design.is_singular_at_target(),
        "normal_form": {
            "external": coordinates(&form.external),
            "internal": coordinates(&form.internal),
            "states": assignments(&form.states),
        },
        "zero_dynamics": design.zero_dynamics.as_ref().ok().map(|zero| zero_dynamics(zero, inputs, equilibria)),
        "where": names,
    });
    if let Some(path) = closed.and_then(|closed| closed_loop(model, design, closed)) {
        result["closed_loop"] = path;
    }
    result
}

fn by_input(inputs: &[Symbol], values: &[Expr]) -> Value {
    match values {
        [only] => expr(only),
        _ => object(inputs.iter().zip(values.iter().map(expr))),
    }
}

fn assignments(pairs: &[(Symbol, Expr)]) -> Value {
    object(pairs.iter().map(|(name, value)| (name, expr(value))))
}

fn equilibria(phase: &MinimumPhase, inputs: &[Symbol]) -> (Value, Map<String, Value>) {
    let (mut list, names) = stability::equilibria_json(&phase.stability);
    for (place, (at, rest)) in phase.stability.equilibria.iter().zip(&phase.rests).enumerate() {
        let verdict = at
            .spectrum
            .as_ref()
            .map(|spectrum| spectrum.verdict)
            .filter(|v| *v != Verdict::NonHyperbolic);
        list[place]["minimum_phase"] = json!(verdict.map(|verdict| verdict == Verdict::Stable));
        list[place]["inputs"] = json!(
            rest.inputs.as_ref().map(|values| object(inputs.iter().zip(values.iter().copied())))
        );
    }
    (list, names)
}

fn zero_dynamics(zero: &ZeroDynamics, inputs: &[Symbol], equilibria: Value) -> Value {
    let written_out = |value: &Expr| zero.model.definitions.expand(value);
    let holding: Option<Vec<Expr>> =
        zero.inputs.as_ref().map(|values| values.iter().map(written_out).collect());
    json!({
        "fixed": assignments(&zero.fixed),
        "input": holding.map(|values| by_input(inputs, &values)),
        "equations": assignments(&zero.equations),
        "equilibria": equilibria,
    })
}

fn closed_loop(model: &Model, design: &Design, Loop { placement, run }: Loop) -> Option<Value> {
    let (run, linearisation) = (run?, &design.linearisation);
    let mut keys = path::json(model, &run.closed.path);
    let names = linearisation.channels.iter().map(|channel| &channel.name);
    keys.insert("outputs".into(), object(names.zip(run.closed.outputs.iter().map(Vec::as_slice))));
    keys.insert("law".into(), by_input(&linearisation.plant.inputs, &placement.laws));
    let clamps = run.clamps.iter().map(|clamp| {
        json!({"control": model.controls[clamp.control].symbol.name(), "from": clamp.from, "to": clamp.to, "bound": clamp.bound})
    });
    keys.insert("clamped".into(), clamps.collect());
    Some(keys.into())
}
