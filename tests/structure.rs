//! `costate controllability` and `costate feedback`.

use costate_algebra::Symbol;
use costate_model::Source;
use costate_model::notation::read_free;
use serde_json::{Value, json};

use crate::support::{Scratch, assert_golden, assert_near, costate};

const MENINGITIS: &str = "specs/meningitis.toml";
const PENDULUM: &str = "tests/data/models/structure/pendulum.toml";
const RIGHT_ZERO: &str = "tests/data/models/structure/right_zero.toml";
const SEIR: &str = "tests/data/models/structure/seir.toml";

fn words<'a>(command: &'a str, model: &'a str, flags: &'a str) -> Vec<&'a str> {
    [command, model].into_iter().chain(flags.split_whitespace()).collect()
}

fn feedback(model: &str, flags: &str) -> Value {
    crate::support::json(&words("feedback", model, flags))
}

fn controllability(model: &str, flags: &str) -> Value {
    crate::support::json(&words("controllability", model, flags))
}

fn numbers(series: &Value) -> Vec<f64> {
    series.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

/// A model with one control `u` and these equations for the states x, y and z.
fn model(scratch: &Scratch, equations: &[&str]) -> String {
    let each = |value: &dyn Fn(usize) -> String| -> String {
        (0..equations.len()).map(|i| format!("{} = {}\n", ["x", "y", "z"][i], value(i))).collect()
    };
    let (states, rates) = (each(&|_| "1".to_owned()), each(&|i| format!("{:?}", equations[i])));
    scratch
        .file("model.toml", format!("[states]\n{states}[controls]\nu = {{}}\n[equations]\n{rates}"))
}

#[track_caller]
fn assert_follows(closed: &Value, output: &str, designed: impl Fn(f64) -> f64) {
    let (times, values) = (numbers(&closed["t"]), numbers(&closed["outputs"][output]));
    assert!(times.len() > 20 && closed["clamped"] == json!([]));
    let scale = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    for (time, value) in times.into_iter().zip(values) {
        assert_near(value, designed(time), 0.0, 1e-6 * scale);
    }
}

#[test]
fn the_unclamped_loop_follows_the_design_at_relative_degree_one() {
    let result = feedback(
        MENINGITIS,
        "--output asymptomatic --input u1 --poles=-0.3 --reference 0.002 --unclamped",
    );
    assert_eq!(result["relative_degree"], 1);
    assert_follows(&result["closed_loop"], "asymptomatic", |t| 0.002 + 0.0025 * (-0.3 * t).exp());
}

#[test]
fn the_unclamped_loop_follows_the_design_at_relative_degree_two() {
    let result = feedback(
        MENINGITIS,
        "--output symptomatic --input u1 --poles=-1,-2 --reference 0.003 --unclamped",
    );
    assert_eq!(result["relative_degree"], 2);
    let (error, slope) = (0.0009 - 0.003, 0.2 * 0.0045 - 0.07 * 0.0009);
    let designed =
        |t: f64| 0.003 + (2.0 * error + slope) * (-t).exp() - (error + slope) * (-2.0 * t).exp();
    assert_follows(&result["closed_loop"], "symptomatic", designed);

    let swing = feedback(PENDULUM, "--poles=-1+2i,-1-2i --unclamped");
    assert_follows(&swing["closed_loop"], "angle", |t| {
        (-t).exp() * ((2.0 * t).cos() + 0.5 * (2.0 * t).sin())
    });
}

#[test]
fn the_joint_law_decouples_two_outputs() {
    let result =
        feedback(SEIR, "--output ill,R --input w,v --poles=-1,-0.5 --reference 8,100 --unclamped");
    assert_eq!(result["relative_degree"], json!([1, 1]));
    assert_follows(&result["closed_loop"], "ill", |t| 8.0 - 3.0 * (-t).exp());
    assert_follows(&result["closed_loop"], "R", |t| 100.0 - 100.0 * (-0.5 * t).exp());
}

#[test]
fn the_clamp_lets_go_when_the_law_comes_back_within_bounds() {
    // x′ = u with u = −2x held at −1: x = 1 − t until x = 1/2.
    let scratch = Scratch::new();
    let text =
        "[states]\nx = 1\n[controls]\nu = { min = -1 }\n[equations]\nx = 'u'\n[time]\nend = 3\n";
    let result = feedback(&scratch.file("clamp.toml", text), "--output x --poles=-2");
    let [clamp] = &result["closed_loop"]["clamped"].as_array().unwrap()[..] else {
        panic!("{result}")
    };
    assert_eq!((&clamp["from"], &clamp["bound"]), (&json!(0.0), &json!(-1.0)));
    assert_near(clamp["to"].as_f64().unwrap(), 0.5, 0.0, 1e-4);
}

#[test]
fn the_zero_dynamics_of_a_linear_system_have_its_zero_as_their_eigenvalue() {
    for (zero, is_minimum_phase) in [(0.5, false), (-3.0, true)] {
        let result = feedback(RIGHT_ZERO, &format!("--set a={zero}"));
        let rest = &result["zero_dynamics"]["equilibria"][0];
        assert_eq!(
            (&rest["eigenvalues"], &rest["minimum_phase"]),
            (&json!([[zero, 0.0]]), &json!(is_minimum_phase))
        );
        assert_eq!(result["singular_at_target"], false);
    }
}

#[test]
fn a_long_closed_loop_settles_at_the_equilibrium_of_the_zero_dynamics() {
    let scratch = Scratch::new();
    let text = std::fs::read_to_string(crate::support::root().join(SEIR)).unwrap();
    let long = scratch.file("long.toml", text.replace("end = 100", "end = 3000"));
    let result = feedback(&long, "--output ill --input u --reference 20 --poles=-0.2 --points 2");
    let (rest, path) = (&result["zero_dynamics"]["equilibria"][0], &result["closed_loop"]);
    for state in ["S", "R"] {
        assert_near(
            numbers(&path["states"][state])[1],
            rest["point"][state].as_f64().unwrap(),
            1e-6,
            0.0,
        );
    }
    assert_near(
        numbers(&path["controls"]["u"])[1],
        rest["inputs"]["u"].as_f64().unwrap(),
        1e-6,
        0.0,
    );
}

#[test]
fn internal_coordinates_are_found_that_the_input_does_not_enter() {
    let result = feedback(MENINGITIS, "--output asymptomatic --input u1");
    assert_eq!(result["normal_form"]["internal"]["eta4"]["value"], "I_a + R");
    assert_eq!(result["singular_at_target"], true);

    let scratch = Scratch::new();
    let scaling = feedback(&model(&scratch, &["1 + u*x", "x + 2*u*y"]), "--output x --reference 1");
    let coordinate = &scaling["normal_form"]["internal"]["eta1"];
    assert_eq!(coordinate["input_enters"], false);
    let value =
        read_free(&Source::new("value", coordinate["value"].as_str().unwrap()), "x").unwrap().0;
    let at = |x: f64, y: f64| value.evaluate(|name| if *name == Symbol::new("x") { x } else { y });
    assert_near(at(3.0, 18.0), at(1.0, 2.0), 1e-12, 0.0);
}

#[test]
fn each_obstacle_has_its_message() {
    let scratch = Scratch::new();
    let refused = |model: &str, flags: &str, word: &str| {
        costate(&words("feedback", model, flags)).fails(2, &[word])
    };
    refused(&model(&scratch, &["-x", "x + u"]), "--output x", "never reaches");
    refused(&model(&scratch, &["u", "u", "x - y"]), "--output z", "never reaches");
    refused(&model(&scratch, &["u^2 - x"]), "--output x", "affinely");
    refused(&model(&scratch, &["abs(u) - x"]), "--output x", "affinely");
    refused(MENINGITIS, "--output asymptomatic,I_a+S --input u1,u2", "singular");
    refused(MENINGITIS, "--output asymptomatic --input u1,u2", "as many");
    refused(MENINGITIS, "--output asymptomatik --input u1", "asymptomatic");
    refused(MENINGITIS, "--output symptomatic --input u1 --poles=-1,-2,-3", "not 3");
    refused(PENDULUM, "--poles=-1+i,-2", "conjugate");
    refused(PENDULUM, "--reference theta", "parameters");
    refused(PENDULUM, "--plot loop.svg", "--poles");
}

#[test]
fn a_closed_loop_that_blows_up_still_gives_its_design() {
    let run = costate(&words("feedback", RIGHT_ZERO, "--poles=-1 --set a=300"));
    assert!(run.stdout.contains("not minimum phase"));
    run.fails(3, &["closed loop", "zero dynamics"]);
}

#[test]
fn ranks_are_exact_where_floating_point_cannot_tell() {
    let scratch = Scratch::new();
    let rank = |equations: &[&str]| {
        controllability(&model(&scratch, equations), "")["equilibria"][0].clone()
    };
    assert_eq!(rank(&["-x + u", "-(1 + 1e-40)*y + u"])["rank"], 2);
    let twins = rank(&["-0.3*x + u", "-(0.1 + 0.2)*y + u"]);
    assert_eq!((&twins["rank"], &twins["evidence"]), (&json!(1), &json!("exact")));
    assert_eq!(
        twins["modes"],
        json!([{"coordinates": ["y - x"], "eigenvalues": [[-0.3, 0.0]], "verdict": "stable"}])
    );
    // At x = ±√2 both rows of A have −1 on the diagonal.
    assert_eq!(rank(&["2 - x^2", "(x^2 - 3)*y + u", "-z + u"])["rank"], 1);
}

#[test]
fn the_modes_that_are_not_reached_are_eigenvalues_of_the_equilibrium() {
    let result = controllability("specs/tb_svlit.toml", "");
    assert_eq!(
        (&result["generic_rank"], &result["observability"]["generic_rank"]),
        (&json!(5), &json!(5))
    );
    let (free, spectrum) =
        (&result["equilibria"][0], crate::support::json(&["stability", "specs/tb_svlit.toml"]));
    assert_eq!((&free["kind"], &free["rank"]), (&json!("disease-free"), &json!(1)));
    let modes = free["modes"].as_array().unwrap();
    let found: Vec<_> =
        modes.iter().flat_map(|mode| mode["eigenvalues"].as_array().unwrap()).collect();
    let all = spectrum["equilibria"][0]["eigenvalues"].as_array().unwrap();
    assert!(found.len() == 4 && found.iter().all(|value| all.contains(value)));
    assert_eq!(
        (&modes[1]["coordinates"], &modes[1]["verdict"]),
        (&json!(["L", "I"]), &json!("unstable"))
    );
}

#[test]
fn a_conserved_total_is_never_reached() {
    let scratch = Scratch::new();
    let result = controllability(&model(&scratch, &["-x*y - u*x", "x*y - y", "y + u*x"]), "");
    assert_eq!((&result["generic_rank"], &result["evidence"]), (&json!(2), &json!("exact")));
}

#[test]
fn a_given_point_has_its_own_rank() {
    let rank = |flags: &str| controllability(MENINGITIS, flags)["at"]["rank"].clone();
    assert_eq!(
        (rank(""), rank("--at"), rank("--at I_a=0,I_s=0")),
        (Value::Null, json!(5), json!(0))
    );
    costate(&words("controllability", MENINGITIS, "--at beta=1")).fails(2, &["--set"]);
}

#[test]
fn a_large_matrix_is_shown_on_request() {
    let shown = |flags: &str| costate(&words("controllability", "specs/zika.toml", flags)).output();
    let summary = costate(&words("controllability", "specs/groups_5.toml", "")).output();
    assert!(summary.contains("`--all` shows them") && shown("").contains("∂f/∂x"));
    assert!(
        costate(&words("controllability", "specs/groups_5.toml", "--all"))
            .output()
            .contains("∂f/∂x")
    );
}

#[test]
fn the_tables_are_as_recorded() {
    for (name, arguments) in [
        (
            "feedback/meningitis_campaign",
            words("feedback", MENINGITIS, "--output asymptomatic --input u1 --poles=-1"),
        ),
        (
            "feedback/meningitis_treatment",
            words("feedback", MENINGITIS, "--output symptomatic --input u2 --poles=-1"),
        ),
        ("controllability/tb_svlit", words("controllability", "specs/tb_svlit.toml", "")),
    ] {
        let text = costate(&arguments).output();
        assert!(text.lines().all(|line| line.chars().count() <= 100));
        assert_golden(&format!("{name}.txt"), &text);
    }
}

#[test]
fn a_long_chain_is_controllable_up_to_where_it_forks() {
    // x0 feeds a chain of 60, whose end feeds two states alike. Their difference only decays.
    let states: String = (0..60).map(|k| format!("x{k} = 1\n")).collect();
    let chain: String = (1..60).map(|k| format!("x{k} = \"x{} - 2*x{k}\"\n", k - 1)).collect();
    let scratch = Scratch::new();
    let model = scratch.file(
        "fork.toml",
        format!(
            "[states]\n{states}y = 0\nz = 0\n[controls]\nu = {{}}\n[equations]\nx0 = \"u - x0\"\n{chain}\
             y = \"x59 - 3*y\"\nz = \"x59 - 3*z\""
        ),
    );
    let result = crate::support::json(&["controllability", &model]);
    assert_eq!((&result["generic_rank"], &result["evidence"]), (&json!(61), &json!("lower-bound")));
    let rest = &result["equilibria"][0];
    assert_eq!(
        (&rest["rank"], &rest["modes"][0]["eigenvalues"]),
        (&json!(61), &json!([[-3.0, 0.0]]))
    );
}
