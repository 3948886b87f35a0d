//! Problems whose optima are known in closed form, or to many digits.

use std::f64::consts::{E, PI, SQRT_2};

use costate_numeric::{Method, Stop};

use crate::{assert_follows, assert_near, attempt, by, direct, model};

fn exact_optima() -> Vec<(&'static str, f64)> {
    let (e4, switch) = (E.powi(4), 2.0 - 2.5f64.ln());
    vec![
        ("fixed_endpoint", 4.0 / (e4 - 1.0)),
        ("minimum_time", 2.0),
        ("moving_target", 5.0 * (3f64.sqrt() - 1.0)),
        ("free_end", 4.0 * SQRT_2 - 1.0),
        ("singular_arc", 1.0 + 2.5f64.ln()),
        ("regulator", 1.5 * (e4 - 1.0) / (e4 + 3.0)),
        ("one_switch", 35.0 * switch.exp() - 10.0 * switch - 20.0),
        ("consumption", e4),
        ("tracking", 8.0 / 15.0),
        ("isoperimetric", 14.0),
        ("bryson_denham", 4.0),
        ("brachistochrone", (PI / 9.81).sqrt()),
        ("moon_landing", 2.0 * 17f64.sqrt()),
        ("speed_limit", 2.5),
        ("least_fuel", 3.0 - 5f64.sqrt()),
        ("oscillator_rest", 2.0 * PI + (71.0f64 / 72.0).acos() + (1.0f64 / 12.0).acos()),
        ("unstable", 1.0 + SQRT_2),
    ]
}

#[test]
fn j_is_exact_within_its_estimated_error() {
    for (name, exact) in exact_optima() {
        let solution = direct(&model(name));
        let estimate = solution.evidence.objective_error.unwrap();
        assert_near(name, solution.objective, exact, 3.0 * estimate);
        assert!(estimate <= 1e-5 * exact.abs(), "{name}: {estimate}");
        assert!(solution.evidence.stationarity < 1e-3, "{name}: {:?}", solution.evidence);
    }
}

#[test]
fn classical_problems_have_their_known_optima() {
    let known = [
        ("goddard", 1.01284),
        ("catalyst", 0.048_055_7),
        ("hypersensitive", 6.7241),
        ("zermelo", 5.4579),
    ];
    for (name, objective) in known {
        assert_near(name, direct(&model(name)).objective, objective, 1e-5 * objective);
    }
}

#[test]
fn both_methods_give_the_regulator_of_the_riccati_equation() {
    let scale = E.powi(4) + 3.0;
    let costate = |t: f64| 3.0 * ((4.0 - 2.0 * t).exp() - (2.0 * t).exp()) / scale;
    let state = |t: f64| ((4.0 - 2.0 * t).exp() + 3.0 * (2.0 * t).exp()) / scale;
    for method in [Method::Sweep, Method::Direct] {
        let solution = attempt(&model("regulator"), &by(method)).unwrap();
        assert_eq!(solution.method, method);
        assert_near("J", solution.objective, costate(0.0) / 2.0, 1e-6);
        assert_follows(&solution, &solution.path.states[0], state, 1e-4);
        assert_follows(&solution, &solution.path.costates[0], costate, 1e-4);
        assert_follows(&solution, &solution.path.controls[0], |t| -costate(t), 1e-3);
        assert!(solution.evidence.global);
    }
}

#[test]
fn a_fixed_final_state_leaves_its_costate_free() {
    let solution = direct(&model("fixed_endpoint"));
    let control = |t: f64| -4.0 * (2.0 * t).exp() / (E.powi(4) - 1.0);
    assert_follows(&solution, &solution.path.controls[0], control, 1e-3);
    assert_follows(&solution, &solution.path.costates[0], |t| -2.0 * control(t), 1e-5);
    assert_near("ν", solution.final_multipliers[0], -2.0 * control(1.0), 1e-6);
    assert!(solution.evidence.final_residual.unwrap() < 1e-5);
}

#[test]
fn a_maximised_objective_keeps_the_sign_convention() {
    let solution = direct(&model("one_switch"));
    assert_follows(&solution, &solution.path.costates[0], |t| 2.0 * (2.0 - t).exp() - 2.0, 1e-5);
    let cake = direct(&model("cake"));
    assert_follows(
        &cake,
        &cake.path.controls[0],
        |t| 0.1 * (-0.1 * t).exp() / (1.0 - 1.0 / E),
        1e-4,
    );
    assert_follows(&cake, &cake.path.costates[0], |_| 10.0 * (1.0 - 1.0 / E), 1e-6);
}

#[test]
fn a_free_final_time_meets_the_condition_on_h() {
    let ends = [
        ("moving_target", 5.0 / 3f64.sqrt()),
        ("free_end", 2.0 * SQRT_2 - 1.0),
        ("brachistochrone", (PI / 9.81).sqrt()),
    ];
    for (name, end) in ends {
        let solution = direct(&model(name));
        assert_near(name, solution.end_time(), end, 1e-6);
        assert!(solution.evidence.free_time_residual.unwrap() < 1e-6, "{name}");
        assert!(solution.evidence.hamiltonian_drift.unwrap() < 1e-6, "{name}");
        assert!(!solution.evidence.global);
    }
}

#[test]
fn a_tighter_tolerance_gives_more_digits() {
    let (name, exact) = exact_optima()[5];
    let errors = [1e-3, 1e-10].map(|tolerance| {
        let mut options = by(Method::Direct);
        options.tolerance = tolerance;
        (attempt(&model(name), &options).unwrap().objective - exact).abs()
    });
    assert!(errors[1] < 1e-10 && errors[1] < 0.1 * errors[0], "{errors:?}");
}

#[test]
fn an_unstable_model_says_that_it_cannot_be_integrated_again() {
    assert_eq!(direct(&model("unstable")).evidence.stop, Stop::Sensitive);
    let solution = direct(&model("blows_up_unaided"));
    assert!(solution.baseline.is_none());
    assert_near("J again", solution.evidence.replayed_objective.unwrap(), solution.objective, 1e-4);
}
