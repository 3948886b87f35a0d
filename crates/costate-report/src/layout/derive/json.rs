//! The derivation as JSON. Costates are always named by their states.

use costate_algebra::Expr;
use costate_model::{Model, Sense};
use costate_symbolic::pontryagin::{
    EndCondition, Law, OptimalitySystem, PathCondition, SingularControl, jacobian,
};

use super::Options;
use crate::json::{Value, expr, json, matrix, object};

/// The Jacobian and the optimality system. What needs an objective is `null` without one.
pub fn json(model: &Model, options: Options) -> Value {
    let mut value = json!({
        "equations": by_state(model, model.states.iter().map(|state| Some(&state.rate))),
        "jacobian": null,
        "hamiltonian": null,
        "costates": null,
        "transversality": null,
        "stationary": null,
    });
    // `json!` would copy the matrix, which is most of the memory for a large model.
    value["jacobian"] = matrix(&jacobian(model));
    let Some(system) = OptimalitySystem::derive(model) else { return value };
    let free = system.end_conditions.iter().map(|condition| match condition {
        EndCondition::Free(costate) => Some(costate),
        _ => None,
    });
    value["hamiltonian"] = expr(&system.hamiltonian);
    value["costates"] = by_state(model, system.costate_rates.iter().map(Some));
    value["transversality"] = by_state(model, free);
    value["stationary"] = object(
        model
            .controls
            .iter()
            .enumerate()
            .map(|(index, u)| (&u.symbol, control(model, &system, index))),
    );
    value["sense"] = if system.sense == Sense::Minimize { "minimize" } else { "maximize" }.into();
    value["costate_names"] =
        object(model.states.iter().zip(&system.costates).map(|(x, name)| (&x.symbol, name.name())));
    value["hessian"] = matrix(&system.hessian);
    value["final_hamiltonian"] = system.final_hamiltonian.as_ref().map(expr).into();
    value["final_bounds"] = final_bounds(model, &system);
    value["constraints"] = model
        .constraints
        .iter()
        .zip(&system.constraints)
        .map(|(c, condition)| constraint(model, &c.name, condition))
        .collect();
    if options.reduced {
        value["reduced_hamiltonian"] = expr(&system.reduced_hamiltonian(model));
    }
    value
}

fn by_state<'a>(model: &Model, formulas: impl Iterator<Item = Option<&'a Expr>>) -> Value {
    object(
        model
            .states
            .iter()
            .zip(formulas)
            .filter_map(|(state, formula)| Some((&state.symbol, expr(formula?)))),
    )
}

fn control(model: &Model, system: &OptimalitySystem, index: usize) -> Value {
    let condition = &system.controls[index];
    let mut value = match condition.law {
        Law::ClosedForm { .. } => json!({
            "kind": "closed-form",
            "unclamped": condition.law.unclamped().map(expr),
            "clamped": condition.law.clamped(&model.controls[index]).as_ref().map(expr),
        }),
        Law::BangBang => {
            json!({ "kind": "bang-bang", "switching": expr(&condition.gradient), "singular": null })
        }
        _ => json!({ "kind": "implicit" }),
    };
    if let Some(arc) = system.singular_arc(model, index)
        && let SingularControl::Found { value: singular, legendre_clebsch, .. } = &arc.control
    {
        value["singular"] = json!({
            "control": expr(singular),
            "legendre_clebsch": expr(legendre_clebsch),
            "on_arc": object(arc.values.iter().map(|(name, formula)| (name, expr(formula)))),
        });
    }
    value["gradient"] = expr(&condition.gradient);
    value["coupled_with"] =
        condition.coupled_with.iter().map(|&other| model.controls[other].symbol.name()).collect();
    value
}

fn final_bounds(model: &Model, system: &OptimalitySystem) -> Value {
    object(model.states.iter().zip(&system.end_conditions).filter_map(|(state, condition)| {
        let EndCondition::Bounded { costate, bounds, .. } = condition else { return None };
        let bounds: Value = bounds
            .iter()
            .map(|b| json!({ "slack": expr(&b.slack), "multiplier": b.multiplier.name() }))
            .collect();
        Some((&state.symbol, json!({ "costate": expr(costate), "bounds": bounds })))
    }))
}

fn constraint(model: &Model, name: &str, condition: &PathCondition) -> Value {
    let boundary = condition.order.iter().filter_map(|order| order.boundary_control.as_ref());
    json!({
        "name": name,
        "slack": expr(&condition.slack),
        "multiplier": condition.multiplier.name(),
        "costate_terms": by_state(model, condition.costate_terms.iter().map(|term| Some(term).filter(|term| !term.is_zero()))),
        "order": condition.order.as_ref().map(|order| order.order),
        "boundary_control": object(boundary.map(|(index, value)| (&model.controls[*index].symbol, expr(value)))),
    })
}
