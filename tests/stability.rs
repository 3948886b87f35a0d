//! End to end: stability.

use serde_json::Value;

use crate::support::{DISEASES, Scratch, assert_golden, assert_near, costate, json};

fn kinds_and_verdicts(result: &Value) -> Vec<String> {
    let describe = |entry: &Value| {
        format!("{} {}", entry["kind"].as_str().unwrap(), entry["verdict"].as_str().unwrap())
    };
    result["equilibria"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn the_tables_are_as_recorded_and_fit_the_page() {
    for name in DISEASES.into_iter().chain([
        "two_strain_tb",
        "backward",
        "sir_closed",
        "zika_simulated",
        "hopf",
    ]) {
        let text = costate(&["stability", &format!("specs/{name}.toml")]).output();
        assert!(text.lines().all(|line| line.chars().count() <= 100), "{name}");
        assert_golden(&format!("stability/{name}.txt"), &text);
    }
    assert_golden(
        "stability/tb_sitr.tex",
        &costate(&["stability", "specs/tb_sitr.toml", "--format", "latex"]).output(),
    );
}

#[test]
fn json_has_r0_and_every_equilibrium() {
    let result = json(&["stability", "specs/backward.toml"]);
    assert_near(result["r0"]["value"].as_f64().unwrap(), 6.1 * 0.32 / (1.01 * 2.02), 1e-12, 0.0);
    assert_eq!(
        kinds_and_verdicts(&result),
        ["disease-free stable", "endemic unstable", "endemic stable"]
    );
    assert_eq!(result["complete"], true);
    assert_eq!(result["equilibria"][0]["factors"].as_array().unwrap().len(), 3);
    assert_eq!(result["equilibria"][1]["polynomial"]["in"], "I");
    assert_eq!(
        kinds_and_verdicts(&json(&["stability", "specs/backward.toml", "--set", "beta=5"])),
        ["disease-free stable"]
    );
}

#[test]
fn csv_has_a_row_for_each_equilibrium() {
    let rows = costate(&["stability", "specs/hopf.toml", "--format", "csv"]).output();
    assert_eq!(rows.lines().next(), Some("kind,verdict,type,largest_real_part,x,y"));
    assert_eq!(rows.lines().last(), Some("other,stable,focus,-0.125,1,1"));
}

#[test]
fn a_held_control_and_a_missing_disease_free_state_are_warned_of() {
    let held = costate(&["stability", "specs/tb_sitr.toml", "--format", "json"]);
    assert!(held.stderr.contains("c leaves no disease-free state"), "{}", held.stderr);
    let run =
        costate(&["stability", "tests/data/models/stability/immigration.toml", "--format", "json"]);
    assert!(run.stderr.contains("no disease-free state"), "{}", run.stderr);
    let result = run.json();
    assert_eq!(
        (&result["r0"], kinds_and_verdicts(&result)),
        (&Value::Null, vec!["endemic stable".to_owned()])
    );
}

#[test]
fn a_model_that_depends_on_time_is_refused_unless_that_is_switched_off() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "seasons.toml",
        "[states]\nx = 1\n[parameters]\na = 0.5\n[equations]\nx = \"1 + a*cos(t) - x\"",
    );
    costate(&["stability", &model]).fails(2, &["depends on time", "--set"]);
    assert_eq!(kinds_and_verdicts(&json(&["stability", &model, "--set", "a=0"])), ["other stable"]);
}

#[test]
fn a_large_model_is_summarised_unless_all_is_asked_for() {
    let states: String = (1..=30).map(|i| format!("x{i} = 1\n")).collect();
    let equations: String =
        (1..=30).map(|i| format!("x{i} = \"x{} - {i}*x{i}\"\n", i % 30 + 1)).collect();
    let scratch = Scratch::new();
    let model = scratch.file("ring.toml", format!("[states]\n{states}[equations]\n{equations}"));
    let (summary, all) = (
        costate(&["stability", &model]).output(),
        costate(&["stability", &model, "--all"]).output(),
    );
    assert!(summary.contains("--all") && !summary.contains("x₂₉ = 0") && all.contains("x₂₉ = 0"));
    assert!(
        summary.contains("certified by interval arithmetic")
            && summary.contains("may be incomplete")
    );
}

#[test]
fn groups_that_start_alike_have_the_r0_and_the_endemic_state_of_one() {
    let [one, five] = ["tests/data/models/groups_1.toml", "specs/groups_5.toml"]
        .map(|model| json(&["stability", model]));
    assert_eq!(kinds_and_verdicts(&five), kinds_and_verdicts(&one));
    for path in ["/r0/value", "/equilibria/1/point/I1"] {
        assert_near(
            five.pointer(path).unwrap().as_f64().unwrap(),
            one.pointer(path).unwrap().as_f64().unwrap(),
            1e-10,
            0.0,
        );
    }
    assert_eq!(
        (&five["complete"], &five["equilibria"][1]["evidence"]),
        (&false.into(), &"certified".into())
    );
}
