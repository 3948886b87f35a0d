//! End to end: bifurcation.

use serde_json::Value;

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

fn other(name: &str) -> String {
    format!("tests/data/models/stability/{name}.toml")
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// Asserts the kinds of all the points, in order, and their places to nine digits.
#[track_caller]
fn assert_points(model: &str, range: &str, expected: &[(&str, f64)]) -> Value {
    let result = json(&["bifurcation", model, "--vary", range]);
    let points = result["points"].as_array().unwrap();
    assert_eq!(points.len(), expected.len(), "{points:?}");
    for (point, (kind, place)) in points.iter().zip(expected) {
        assert_eq!(point["kind"], *kind);
        assert_near(point["parameter"].as_f64().unwrap(), *place, 1e-9, 1e-11);
    }
    result
}

#[test]
fn a_backward_bifurcation_has_its_fold_where_the_discriminant_vanishes() {
    // σ β² I² + β (c − σ β) I + (μ + γ)(μ + φ + θ) − β (μ + θ + σ φ) = 0, with c = μ + θ + σ (μ + γ + φ).
    let (sigma, c, constant, slope): (f64, f64, f64, f64) = (0.15, 0.4715, 1.01 * 2.02, 0.32);
    let half = c - 2.0 * slope;
    let fold = (half + (half * half - c * c + 4.0 * sigma * constant).sqrt()) / sigma;
    let result = assert_points(
        "specs/backward.toml",
        "beta=4:8",
        &[("fold", fold), ("transcritical", constant / slope)],
    );
    assert_eq!(result["points"][1]["direction"], "backward");
    assert_near(result["points"][0]["r0"].as_f64().unwrap(), fold * slope / constant, 1e-9, 0.0);
    let verdicts: Vec<&Value> =
        result["branches"].as_array().unwrap().iter().map(|stretch| &stretch["verdict"]).collect();
    assert_eq!(verdicts, ["stable", "unstable", "unstable", "stable"]);
}

#[test]
fn hopf_points_and_branch_points_are_where_they_are_known_to_be() {
    assert_points("specs/hopf.toml", "K=0.5:4", &[("transcritical", 1.0), ("hopf", 3.0)]);
    let hopf = 10.0 * (13.0 + 8.0 / 3.0) / (9.0 - 8.0 / 3.0);
    assert_points(
        &other("lorenz"),
        "rho=0:30",
        &[("pitchfork", 1.0), ("hopf", hopf), ("hopf", hopf)],
    );
    assert_points(&other("sirs_closed"), "beta=0:1", &[("transcritical", 0.2)]);
    assert_points("specs/sir_closed.toml", "beta=0.1:1", &[("transcritical", 0.2)]);
    assert_points(&other("media"), "beta=0:0.001", &[("transcritical", 0.11 / 1000.0)]);
}

#[test]
fn an_isolated_loop_and_two_folds_are_followed() {
    let scratch = Scratch::new();
    let model = |rate: &str| {
        scratch.file(
            "curve.toml",
            format!("[states]\nx = 0\n[parameters]\np = 0\n[equations]\nx = \"{rate}\""),
        )
    };
    assert_points(&model("1 - p^2 - (x - 3)^2"), "p=-2:2", &[("fold", -1.0), ("fold", 1.0)]);
    let corner = 2.0 / 27f64.sqrt();
    assert_points(&model("p + x - x^3"), "p=-1:1", &[("fold", -corner), ("fold", corner)]);
    assert_points(&model("(x - 1)*(p - x)"), "p=0:3", &[("transcritical", 1.0)]);
}

#[test]
fn the_sign_of_a_tells_the_side_on_which_the_endemic_branch_starts() {
    let cases: [(String, &[&str], &str); 7] = [
        ("specs/backward.toml".into(), &["--vary", "beta=4:8"], "backward"),
        (
            "specs/backward.toml".into(),
            &["--vary", "beta=0.5:3", "--set", "sigma=0.995"],
            "forward",
        ),
        ("specs/hepatitis_b.toml".into(), &["--vary", "u2=0:0.5"], "forward"),
        ("specs/zika.toml".into(), &["--vary", "beta1=0.1:0.6"], "backward"),
        (other("saturated_treatment"), &["--vary", "beta=0.001:0.02"], "backward"),
        (other("seir_standard"), &["--vary", "gamma=0.1:2"], "forward"),
        (other("dengue"), &["--vary", "Lambda_v=1:100"], "forward"),
    ];
    for (model, flags, direction) in cases {
        let result = json(&[&["bifurcation", &model], flags].concat());
        let onset = result["points"]
            .as_array()
            .unwrap()
            .iter()
            .find(|point| !point["a"].is_null())
            .unwrap();
        assert_eq!(onset["direction"], direction, "{model}");
        assert!(onset["a"]["formula"].is_string(), "{model}");
        let endemic = result["branches"]
            .as_array()
            .unwrap()
            .iter()
            .find(|stretch| stretch["branch"] == 2)
            .unwrap();
        let (a, b) = (onset["a"]["value"].as_f64().unwrap(), onset["b"]["value"].as_f64().unwrap());
        assert_eq!(numbers(&endemic["r0"])[8] < 1.0, a > 0.0, "{model}");
        // The state whose component of w is 1 grows at −2 b/a for each unit of the parameter.
        let unit = result["where"]
            .as_object()
            .unwrap()
            .iter()
            .find(|(name, body)| name.starts_with("w_") && *body == "1")
            .unwrap()
            .0;
        let (state, parameter) =
            (numbers(&endemic["states"][&unit[2..]]), numbers(&endemic["parameter"]));
        assert_near(state[2] / (parameter[2] - parameter[0]), -2.0 * b / a, 2e-2, 0.0);
    }
}

#[test]
fn a_parameter_that_follows_the_varied_one_moves_with_it() {
    // Λ = μ N keeps S⁰ = N, so the second strain invades where β₃ k₂ = (μ + k₂) μ.
    let result = json(&["bifurcation", "specs/two_strain_tb.toml", "--vary", "mu=0.02:0.04"]);
    let on_the_disease_free = result["points"]
        .as_array()
        .unwrap()
        .iter()
        .find(|point| point["point"]["I1"] == 0.0)
        .unwrap();
    assert_near(
        on_the_disease_free["parameter"].as_f64().unwrap(),
        (1.116f64.sqrt() - 1.0) / 2.0,
        1e-9,
        0.0,
    );
}

#[test]
fn the_tables_are_as_recorded() {
    for (name, range) in
        [("backward", "beta=4:8"), ("hepatitis_b", "beta=1:3"), ("hopf", "K=0.5:4")]
    {
        let text =
            costate(&["bifurcation", &format!("specs/{name}.toml"), "--vary", range]).output();
        assert_golden(&format!("bifurcation/{name}.txt"), &text);
    }
}

#[test]
fn the_plot_follows_its_flags_and_csv_has_every_point() {
    let scratch = Scratch::new();
    let plot = |flags: &[&str]| {
        costate(
            &[
                &[
                    "bifurcation",
                    "specs/backward.toml",
                    "--vary",
                    "beta=4:8",
                    "--plot",
                    &scratch.path("b.svg"),
                ],
                flags,
            ]
            .concat(),
        )
        .output();
        scratch.read("b.svg")
    };
    let usual = plot(&[]);
    assert!(
        usual.contains("stroke-dasharray")
            && usual != plot(&["--against", "r0"])
            && usual != plot(&["--show", "S + V"])
    );
    let rows =
        costate(&["bifurcation", "specs/backward.toml", "--vary", "beta=4:8", "--format", "csv"])
            .output();
    assert!(
        rows.starts_with("branch,beta,R0,verdict,largest_real_part,S,V,I\n1,4,")
            && rows.lines().count() > 50
    );
}

#[test]
fn bad_ranges_are_refused() {
    let refused = |range: &str, words: &[&str]| {
        costate(&["bifurcation", "specs/backward.toml", "--vary", range]).fails(2, words)
    };
    refused("beta=4", &["low end"]);
    refused("beta=4:4", &["differ"]);
    refused("S=0:1", &["is a state"]);
    refused("bta=0:1", &["beta"]);
    costate(&["bifurcation", "specs/hopf.toml", "--vary", "K=1:2", "--against", "r0"])
        .fails(2, &["no R0"]);
    costate(&["bifurcation", &other("vertical"), "--vary", "beta=0:1"]).fails(2, &["no value"]);
}

#[test]
fn a_model_with_too_many_states_is_refused() {
    let lines =
        |line: &str| (0..501).map(|k| line.replace('#', &k.to_string())).collect::<String>();
    let text = format!(
        "[states]\n{}[parameters]\na = 1\n[equations]\n{}",
        lines("x# = 1\n"),
        lines("x# = 'a - x#'\n")
    );
    let scratch = Scratch::new();
    costate(&["bifurcation", &scratch.file("many.toml", text), "--vary", "a=1:2"])
        .fails(2, &["limit of 500"]);
}
