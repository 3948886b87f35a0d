//! `costate simulate`.

use serde_json::Value;

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

/// The last number of a series.
fn last(series: &Value) -> f64 {
    series.as_array().unwrap().last().unwrap().as_f64().unwrap()
}

#[test]
fn robertson_agrees_with_scipy() {
    let run = json(&["simulate", "specs/stiff.toml"]);
    assert_eq!(run["method"], "bdf");
    for (state, value) in [("a", 0.10730042854), ("b", 4.80016697268e-7), ("c", 0.892699091443)] {
        assert_near(last(&run["states"][state]), value, 1e-6, 0.0);
    }
}

#[test]
fn meningitis_agrees_with_scipy_and_reads_well() {
    let run = json(&["simulate", "specs/meningitis.toml"]);
    assert_near(last(&run["states"]["S"]), 0.152134287631, 1e-8, 0.0);
    assert_near(last(&run["states"]["I_s"]), 0.132108047983, 1e-8, 0.0);
    assert_golden(
        "simulate/meningitis.txt",
        &costate(&["simulate", "specs/meningitis.toml"]).output(),
    );
}

#[test]
fn a_step_gives_classical_runge_kutta() {
    let scratch = Scratch::new();
    let model =
        scratch.file("decay.toml", "[states]\nx = 1\n[equations]\nx = '-x'\n[time]\nend = 2.5");
    let run = json(&["simulate", &model, "--step", "1"]);
    assert_eq!(run["t"], serde_json::json!([0.0, 1.0, 2.0, 2.5]));
    assert_near(run["states"]["x"][2].as_f64().unwrap(), 0.375 * 0.375, 1e-14, 0.0);
    assert!(costate(&["simulate", &model, "--step", "2.5"]).output().contains("step is too long"));
    assert!(!costate(&["simulate", &model, "--step", "0.1"]).output().contains("too long"));
    costate(&["simulate", &model, "--step", "1e-12"]).fails(2, &["limit"]);
    costate(&["simulate", &model, "--step", "-1"]).fails(2, &["positive"]);
}

#[test]
fn points_and_tolerance_change_the_path() {
    let csv =
        costate(&["simulate", "specs/tb_sitr.toml", "--points", "4", "--format", "csv"]).output();
    let times: Vec<&str> = csv.lines().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(times, ["t", "0", "20", "40", "60"]);
    assert!(csv.starts_with("t,S,I,T,R,c,r0\n0,0.2921,0.2921,0.2921,0.1237,0,0\n"), "{csv}");
    let table = costate(&["simulate", "specs/tb_sitr.toml", "--points", "4"]).output();
    assert!(table.lines().last().unwrap().trim().starts_with("60 "), "{table}");
    let steps = |tolerance| {
        json(&["simulate", "specs/zika.toml", "--tolerance", tolerance])["steps"].as_u64()
    };
    assert!(steps("1e-4") < steps("1e-10"));
}

#[test]
fn a_large_model_is_summarised_unless_all_is_asked_for() {
    let large = "tests/data/models/groups_50.toml";
    assert!(!costate(&["simulate", large]).output().contains("R₅₀"));
    assert!(costate(&["simulate", large, "--all"]).output().contains("R₅₀"));
}

#[test]
fn what_is_missing_or_goes_wrong_is_named() {
    costate(&["simulate", "tests/data/refused/blow_up.toml"]).fails(3, &["`x` blows up at t = 1"]);
    let scratch = Scratch::new();
    let bare = scratch
        .file("bare.toml", "[states]\nx = {}\n[parameters]\nk = {}\n[equations]\nx = '-k*x'");
    costate(&["simulate", &bare])
        .fails(2, &["`k` has no value", "`x` has no initial value", "[time]"]);
    let text = "[states]\nS = 1\nI = 1\n[equations]\nS = '-I'\nI = 'S*I'\n[epidemic]\ninfected = ['I']\n[time]\nend = 3";
    let output = costate(&["simulate", &scratch.file("leak.toml", text)]).output();
    assert!(output.contains("S turns negative"), "{output}");
}
