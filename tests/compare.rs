//! `costate compare`.

use serde_json::{Value, json as value};

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

/// λ = 1 − t, so u = (1 − t)/2 and v = (1 − t)/8 whatever the other does. Using u costs 1/12 and
/// takes 1/6 off the integral of x; for v these are 1/48 and 1/24.
const LINEAR: &str = "[states]\nx = 1\n[parameters]\nB = 4\n[controls]\nu = {}\nv = {}\n[equations]\nx = '-u - v'\n\
    [objective]\nminimize = 'x + u^2 + B*v^2'\n[time]\nend = 1\n[scenarios.cheap]\nB = 1\n[scenarios.steady]\nu = 0.5";

fn strategies(options: &[&str]) -> Vec<Value> {
    let scratch = Scratch::new();
    let result = json(&[&["compare", &scratch.file("linear.toml", LINEAR)], options].concat());
    result["strategies"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_column(strategies: &[Value], key: &str, expected: &[f64]) {
    assert_eq!(strategies.len(), expected.len());
    for (strategy, &want) in strategies.iter().zip(expected) {
        assert_near(strategy[key].as_f64().unwrap(), want, 1e-5, 1e-9);
    }
}

#[test]
fn costs_and_effects_are_those_worked_on_paper() {
    let all = strategies(&["--effect", "x"]);
    let sets: Value = all.iter().map(|strategy| strategy["controls"].clone()).collect();
    assert_eq!(sets, value!([[], ["u"], ["v"], ["u", "v"]]));
    assert_column(&all, "objective", &[1.0, 11.0 / 12.0, 47.0 / 48.0, 43.0 / 48.0]);
    assert_column(&all, "cost", &[0.0, 1.0 / 12.0, 1.0 / 48.0, 5.0 / 48.0]);
    assert_column(&all, "averted", &[0.0, 1.0 / 6.0, 1.0 / 24.0, 5.0 / 24.0]);
    assert_column(&all[1..], "acer", &[0.5; 3]);
}

#[test]
fn a_named_cost_and_effect_change_the_frontier() {
    // u costs 1/4 and averts 1/4. v costs 1/8 and averts 1/16, which a share of u does for less.
    let all = strategies(&["--effect", "final(x)", "--cost", "u + 2*v"]);
    assert_eq!(all[2]["verdict"], "extended-dominance");
    assert_column(&[all[1].clone(), all[3].clone()], "icer", &[1.0, 2.0]);
}

#[test]
fn strategies_can_be_named() {
    assert_column(&strategies(&["--controls", "v"]), "objective", &[1.0, 47.0 / 48.0]);
    assert_column(&strategies(&["--strategy", "u+v"]), "objective", &[1.0, 43.0 / 48.0]);
    costate(&["compare", "specs/zika.toml", "--controls", "tau"]).fails(2, &["not a control"]);
    costate(&["compare", "tests/data/models/groups_50.toml"]).fails(2, &["limit", "--controls"]);
}

#[test]
fn scenarios_are_compared_optimised_or_fixed() {
    assert_column(
        &strategies(&["--scenarios", "cheap"]),
        "objective",
        &[1.0, 43.0 / 48.0, 10.0 / 12.0],
    );
    let fixed = strategies(&["--scenarios", "--fixed", "--effect", "x"]);
    assert_eq!(fixed[2]["scenario"], "steady");
    assert_column(&fixed, "cost", &[0.0, 0.0, 0.25]);
    assert_column(&fixed, "averted", &[0.0, 0.0, 0.25]);
}

#[test]
fn infections_are_those_of_the_hosts_that_the_objective_counts() {
    assert_eq!(json(&["compare", "specs/zika.toml", "--controls", "u1"])["burden"], "force*S_H");
}

#[test]
fn hepatitis_b_is_tabulated_and_drawn() {
    let scratch = Scratch::new();
    let output =
        costate(&["compare", "specs/hepatitis_b.toml", "--plot", &scratch.path("plane.svg")])
            .output();
    assert_golden("compare/hepatitis_b.txt", &output);
    assert!(scratch.read("plane.svg").contains("frontier"));
    let csv = costate(&["compare", "specs/hepatitis_b.toml", "--format", "csv"]).output();
    let third: Vec<&str> = csv.lines().nth(4).unwrap().split(',').collect();
    assert_eq!((third[0], third[8]), ("u3", "dominated"));
    assert_near(third[2].parse().unwrap(), 0.59041628969, 1e-6, 0.0);
}
