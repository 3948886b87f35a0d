//! Bang-bang, singular and boundary arcs.

use std::f64::consts::PI;

use costate_numeric::Regime::{Constrained, Interior, Lower, Singular, Upper};
use costate_numeric::{Regime, Solution, Stop};

use crate::{assert_near, direct, model};

fn regimes(solution: &Solution, control: usize) -> Vec<Regime> {
    solution.arcs.iter().filter(|arc| arc.control == control).map(|arc| arc.regime).collect()
}

#[track_caller]
fn assert_arcs(name: &str, expected: &[Regime], switches: &[f64], tolerance: f64) -> Solution {
    let solution = direct(&model(name));
    assert_eq!(regimes(&solution, 0), expected, "{name}");
    assert_eq!(solution.evidence.stop, Stop::Converged, "{name}");
    for (arc, &time) in solution.arcs.iter().zip(switches) {
        assert_near(name, arc.to, time, tolerance);
        assert_eq!(
            solution.path.times.iter().filter(|&&other| other == arc.to).count(),
            2,
            "{name}: a jump"
        );
    }
    solution
}

#[test]
fn switching_times_are_exact() {
    let first = (71.0f64 / 72.0).acos();
    assert_arcs("minimum_time", &[Lower, Upper], &[1.0], 1e-8);
    assert_arcs("one_switch", &[Upper, Lower], &[2.0 - 2.5f64.ln()], 1e-7);
    assert_arcs("consumption", &[Upper, Lower], &[4.0], 1e-6);
    assert_arcs(
        "oscillator_rest",
        &[Lower, Upper, Lower, Upper],
        &[first, first + PI, first + 2.0 * PI],
        1e-5,
    );
    assert_arcs("speed_limit", &[Upper, Constrained(0), Lower], &[0.5, 2.0], 1e-7);
    let burn = (3.0 - 5f64.sqrt()) / 2.0;
    assert_arcs("least_fuel", &[Lower, Interior, Upper], &[burn, 3.0 - burn], 1e-7);
}

#[test]
fn singular_arcs_are_clean() {
    type Case = (&'static str, &'static [Regime], &'static [f64], fn(f64) -> f64);
    let cases: [Case; 3] = [
        ("singular_arc", &[Upper, Singular, Upper], &[5.0 / 9.0, 80.0 / 9.0], |_| 0.4),
        ("catalyst", &[Upper, Singular, Lower], &[0.136_299, 0.725_230], |_| 0.227_142),
        ("tracking", &[Lower, Singular], &[1.0], |t| 2.0 * t),
    ];
    for (name, expected, switches, exact) in cases {
        let solution = assert_arcs(name, expected, switches, 1e-4);
        let (arc, path) = (solution.arcs[1], &solution.path);
        for (&time, &value) in path.times.iter().zip(&path.controls[0]) {
            if arc.from < time && time < arc.to {
                assert_near(name, value, exact(time), 1e-3);
            }
        }
    }
}

#[test]
fn singular_arcs_follow_the_derived_control() {
    for name in ["goddard", "singular_vaccination", "linear_costs"] {
        let solution = assert_arcs(name, &[Upper, Singular, Lower], &[], 0.0);
        let [check] = solution.evidence.singular[..] else {
            panic!("{name}: {:?}", solution.evidence)
        };
        assert!(check.legendre_clebsch && check.deviation < 1e-3, "{name}: {check:?}");
    }
}

/// With the switching function σ = ∂H/∂u from the returned costates, u is 0 where σ > 0 and at its
/// upper bound where σ < 0.
#[test]
fn bang_arcs_obey_the_switching_function() {
    let path = direct(&model("linear_costs")).path;
    for k in 0..path.times.len() {
        let [susceptible, infected, recovered] = [0, 1, 2].map(|state| path.costates[state][k]);
        let switching = [
            15.0 + (recovered - susceptible) * path.states[0][k],
            40.0 + (recovered - infected) * path.states[1][k],
        ];
        for (control, (sigma, upper)) in switching.into_iter().zip([0.1, 0.2]).enumerate() {
            if sigma.abs() > 0.01 {
                assert_eq!(path.controls[control][k], if sigma > 0.0 { 0.0 } else { upper });
            }
        }
    }
}

/// On the limit I′ = 0, so u = 1 − γ/(β S), until that falls to 0.
#[test]
fn a_hospital_limit_at_a_linear_cost_is_followed_exactly() {
    let solution = assert_arcs("hospital_linear", &[Lower, Constrained(0), Lower], &[], 0.0);
    let (arc, path) = (solution.arcs[1], &solution.path);
    for k in (0..path.times.len()).filter(|&k| arc.from < path.times[k] && path.times[k] < arc.to) {
        assert_near("u", path.controls[0][k], 1.0 - 0.5 / path.states[0][k], 1e-4);
    }
    assert_near("S at the exit", path.at(&path.states[0], arc.to), 0.5, 1e-3);
}

#[test]
fn a_shared_supply_changes_hands_at_one_instant() {
    let solution = direct(&model("shared_supply"));
    let second = solution.arcs.iter().find(|arc| arc.control == 1).unwrap();
    assert_eq!((solution.arcs[0].regime, second.regime), (Constrained(0), Lower));
    assert_eq!(solution.arcs[0].to, second.to);
    assert!(solution.evidence.constraint_residual.unwrap() < 1e-4);
}

#[test]
fn a_budget_of_lockdown_is_spent_in_one_block() {
    let solution = assert_arcs("lockdown_budget", &[Lower, Upper, Lower], &[], 0.0);
    assert_near("its length", solution.arcs[1].to - solution.arcs[1].from, 21.0 / 0.7, 1e-5);
}

#[test]
fn epidemics_of_other_kinds_have_their_usual_arcs() {
    assert_arcs("eradication", &[Lower, Upper], &[], 0.0);
    assert_arcs("doses_linear", &[Constrained(0), Lower], &[], 0.0);
    assert_arcs("concave_cost", &[Upper, Lower], &[], 0.0);
    assert_arcs("free_treatment", &[Upper], &[], 0.0);
    let mixed = assert_arcs("linear_and_quadratic", &[Upper, Singular, Lower], &[], 0.0);
    assert_eq!(regimes(&mixed, 1), [Upper, Interior]);
}

/// Fuller's arcs shrink by a constant factor of about 0.2421.
#[test]
fn endless_switching_is_followed_as_far_as_it_matters() {
    let arcs = direct(&model("fuller")).arcs;
    let length = |k: usize| arcs[k].to - arcs[k].from;
    assert_near("the ratio", length(2) / length(1), 0.2421, 1e-3);
}
