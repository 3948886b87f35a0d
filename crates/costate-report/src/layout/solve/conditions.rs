//! What the final conditions and the path constraints do to a solution.

use costate_model::{Constraint, FinalCondition, Model, Relation};
use costate_numeric::{ConstraintActivity, Solution};

use crate::json::{Value, json};
use crate::layout::path::{brief, last};
use crate::{Document, Math, Table, Text, math, text};

/// The most stretches of one constraint that are listed.
const MOST_STRETCHES: usize = 6;

pub(super) fn add(document: &mut Document, model: &Model, solution: &Solution) {
    if model.final_conditions.is_empty() && model.constraints.is_empty() {
        return;
    }
    document.heading(text!("Conditions"));
    let header = [text!("At the end"), text!("Reached"), text!("Change in $J$ per unit of target")];
    let mut finals = Table::new(header).numeric([1, 2]);
    for (condition, multiplier) in model.final_conditions.iter().zip(&solution.final_multipliers) {
        let (state, target) = (&model.states[condition.state].symbol, &condition.target);
        let asked = match condition.relation {
            Relation::Equal => math!("{} = {}", state, target),
            Relation::AtMost => math!("{} <= {}", state, target),
            Relation::AtLeast => math!("{} >= {}", state, target),
        };
        finals.row([
            asked.into(),
            brief(last(&solution.path.states[condition.state])),
            price(0.0 - multiplier),
        ]);
    }
    let header = [
        text!("Constraint"),
        Text::default(),
        text!("At its limit"),
        text!("Gain in $J$ per unit eased"),
    ];
    let mut constraints = Table::new(header).numeric([3]);
    for (constraint, activity) in model.constraints.iter().zip(&solution.constraints) {
        let asked = math!("{} <= {}", &constraint.lesser, &constraint.greater);
        constraints.row([
            Text::code(&constraint.name),
            asked.into(),
            stretches(activity),
            price(activity.price),
        ]);
    }
    document.table(finals).table(constraints);
}

fn price(value: f64) -> Text {
    Math::rounded(value, 4).into()
}

fn stretches(activity: &ConstraintActivity) -> Text {
    let stretch = |&(from, to): &(f64, f64)| {
        let (from, to, instant) = (Math::rounded(from, 4), Math::rounded(to, 4), from == to);
        if instant { text!("at {}", from) } else { text!("from {} to {}", from, to) }
    };
    match activity.active.len() {
        0 => text!("never"),
        1..=MOST_STRETCHES => Text::and(activity.active.iter().map(stretch)),
        count => text!("{} times", count),
    }
}

pub(super) fn final_json(model: &Model, solution: &Solution) -> Value {
    let entry = |(condition, multiplier): (&FinalCondition, &f64)| {
        let relation = match condition.relation {
            Relation::Equal => "=",
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
        };
        json!({
            "state": model.states[condition.state].symbol.name(),
            "relation": relation,
            "reached": last(&solution.path.states[condition.state]),
            "multiplier": multiplier,
        })
    };
    model.final_conditions.iter().zip(&solution.final_multipliers).map(entry).collect()
}

pub(super) fn constraints_json(model: &Model, solution: &Solution) -> Value {
    let entry = |(constraint, activity): (&Constraint, &ConstraintActivity)| json!({ "name": constraint.name, "active": activity.active, "price": activity.price });
    model.constraints.iter().zip(&solution.constraints).map(entry).collect()
}
