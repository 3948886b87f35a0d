//! Final conditions, path constraints, their multipliers, and problems that cannot be solved.

use costate_model::Model;
use costate_numeric::{Failure, SolveOptions};

use crate::{assert_near, attempt, direct, model};

/// The central difference of the optimal J in a parameter or an initial value.
fn slope(model: &Model, name: &str, value: f64) -> f64 {
    let at = |share: f64| {
        direct(&model.with_settings(&[&format!("{name}={}", share * value)]).unwrap()).objective
    };
    (at(1.004) - at(0.996)) / (0.008 * value)
}

#[test]
fn a_budget_is_spent_and_priced() {
    let model = model("vaccine_stock");
    let solution = direct(&model);
    assert_near("doses", *solution.path.states[4].last().unwrap(), 2e6, 1.0);
    let price = -solution.final_multipliers[0];
    assert_near("the price", price, slope(&model, "stock", 2e6), 1e-3 * price.abs());
    assert!(solution.baseline.unwrap().feasible);
}

#[test]
fn a_budget_that_is_ample_changes_nothing() {
    let ample = model("vaccine_stock").with_settings(&["stock=6e6"]).unwrap();
    let mut without = ample.clone();
    without.final_conditions.clear();
    let (solution, free) = (direct(&ample), attempt(&without, &SolveOptions::default()).unwrap());
    assert_near("J", solution.objective, free.objective, 1e-6 * free.objective);
    assert_eq!(solution.final_multipliers, [0.0]);
}

#[test]
fn a_path_constraint_is_kept_and_priced() {
    for (name, limit, value) in [("hospital_cap", "cap", 0.08), ("daily_doses", "doses", 125.0)] {
        let model = model(name);
        let solution = direct(&model);
        let price = solution.constraints[0].price;
        assert_near(name, price, -slope(&model, limit, value), 2e-3 * price);
        assert!(solution.evidence.constraint_residual.unwrap() < 1e-4, "{name}");
        assert_eq!(solution.constraints[0].active.len(), 1, "{name}: {:?}", solution.constraints);
    }
}

#[test]
fn costates_are_the_slopes_of_j_under_a_constraint_too() {
    let model = model("hospital_cap");
    let solution = direct(&model);
    assert!(!solution.baseline.unwrap().feasible);
    for (state, (name, value)) in [("S", 0.99), ("I", 0.01)].into_iter().enumerate() {
        let costate = solution.path.costates[state][0];
        assert_near(name, costate, slope(&model, name, value), 2e-3 * costate.abs());
    }
}

#[test]
fn a_second_order_limit_is_met_where_it_should_be() {
    let solution = direct(&model("bryson_denham"));
    let [(from, to)] = solution.constraints[0].active[..] else {
        panic!("{:?}", solution.constraints)
    };
    assert_near("entry", from, 1.0 / 3.0, 0.02);
    assert_near("exit", to, 2.0 / 3.0, 0.02);
    assert_near("the price, 4/(9 l²)", solution.constraints[0].price, 36.0, 0.01);
}

#[test]
fn a_limit_holds_among_sixty_million_people() {
    let solution = direct(&model("hospital_seir"));
    let peak = solution.path.peak(&solution.path.states[2]).1;
    assert_near("beds", 0.2 * peak, 300_000.0, 10.0);
}

#[track_caller]
fn assert_no_answer(model: &Model, words: &[&str]) {
    let Err(Failure::NoAnswer(diagnostic)) = attempt(model, &SolveOptions::default()) else {
        panic!("{:?} has an answer", model.title)
    };
    let said = diagnostic.to_string();
    assert!(diagnostic.place.is_some() && words.iter().all(|word| said.contains(word)), "{said}");
}

#[test]
fn an_infeasible_problem_names_its_condition() {
    assert_no_answer(&model("cap_too_low"), &["infeasible", "`hospital`", "0.123"]);
    assert_no_answer(
        &model("cap_and_budget"),
        &["`hospital`", "together with", "final condition W ≤ 2"],
    );
    assert_no_answer(
        &model("hospital_cap").with_settings(&["I=0.1"]).unwrap(),
        &["`hospital`", "at the start"],
    );
    assert_no_answer(
        &model("minimum_time").with_settings(&["x=100"]).unwrap(),
        &["final condition x = 0"],
    );
}

#[test]
fn an_impulse_is_not_passed_off_as_a_control() {
    assert_no_answer(&model("impulse"), &["did not converge", "`u` is unbounded"]);
}

#[test]
fn a_final_time_that_is_guessed_far_too_short_is_still_found() {
    let far = model("oscillator_rest").with_settings(&["x=15"]).unwrap();
    let end = direct(&far).end_time();
    assert_near("about a half turn for every two units", end, 7.5 * std::f64::consts::PI, 0.5);
}
