//! End to end: the kinds of optimal control problem, and the choice of a method.

use crate::support::{assert_golden, assert_near, costate, json};

/// What `solve` prints, up to the evidence, whose last digits depend on the processor.
fn summary(path: &str) -> String {
    let text = costate(&["solve", path, "--format", "markdown"]).output();
    text[..text.find("## Evidence").unwrap()].to_owned()
}

#[test]
fn each_kind_is_laid_out() {
    let specs = ["minimum_time", "moving_target", "singular_arc"].map(|name| ("specs", name));
    for (folder, name) in specs.into_iter().chain([("tests/data/problems", "speed_limit")]) {
        assert_golden(&format!("problems/{name}.md"), &summary(&format!("{folder}/{name}.toml")));
    }
}

#[test]
fn the_method_is_chosen_and_named() {
    let method = |arguments: &[&str]| json(&[&["solve"], arguments].concat())["method"].clone();
    assert_eq!(method(&["specs/culling.toml"]), "sweep");
    assert_eq!(method(&["specs/culling.toml", "--method", "direct"]), "direct");
    assert_eq!(method(&["specs/fixed_endpoint.toml", "--method", "auto"]), "direct");
    costate(&["solve", "specs/fixed_endpoint.toml", "--method", "sweep"])
        .fails(2, &["final state", "--method direct"]);
}

#[test]
fn the_solver_prints_nothing_of_its_own() {
    let run = costate(&["solve", "specs/hospital_cap.toml", "--format", "json"]);
    assert_eq!(run.stderr, "");
    let result = run.json();
    assert_eq!(result["constraints"][0]["name"], "hospital");
    assert_eq!(result["evidence"]["optimum"], "local");
}

#[test]
fn a_fallback_says_why() {
    let run = costate(&["solve", "tests/data/problems/robertson.toml"]);
    assert!(
        run.stderr.contains("stiff") && run.stderr.contains("the direct method took over"),
        "{}",
        run.stderr
    );
}

#[test]
fn verify_solves_twice() {
    assert!(json(&["solve", "specs/culling.toml"])["evidence"]["verification"].is_null());
    let result = json(&["solve", "specs/culling.toml", "--verify"]);
    let second = &result["evidence"]["verification"];
    assert_eq!(second["method"], "direct");
    assert_near(
        second["objective"].as_f64().unwrap(),
        result["objective"].as_f64().unwrap(),
        1e-6,
        0.0,
    );
    let text =
        costate(&["solve", "specs/fixed_endpoint.toml", "--verify", "--width", "300"]).output();
    assert!(
        text.contains("The sweep does not solve this problem") && text.contains("global optimum"),
        "{text}"
    );
}

#[test]
fn the_direct_method_gives_so_many_points() {
    let result = json(&["solve", "specs/moving_target.toml", "--points", "5"]);
    assert_eq!(result["t"].as_array().unwrap().len(), 5);
    assert_eq!(result["t"][4], result["end_time"]);
}

#[test]
fn an_infeasible_problem_exits_3() {
    costate(&["solve", "tests/data/refused/unreachable_target.toml"])
        .fails(3, &["final condition x = 5", "ends at 1"]);
}

#[test]
fn a_model_past_the_direct_methods_limit_is_refused() {
    costate(&["solve", "tests/data/models/groups_50.toml", "--method", "direct"])
        .fails(2, &["250", "limit"]);
}
