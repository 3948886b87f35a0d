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

/// SIR in a ring of groups with these rates of transmission, of birth and death, and of migration.
fn ring(betas: &[f64], mu: f64, migration: f64) -> String {
    let count = betas.len();
    let each = |line: &dyn Fn(usize, usize) -> String| -> String {
        (0..count).map(|k| line(k, (k + 1) % count)).collect()
    };
    let states = each(&|k, _| format!("S{k} = 0.9\nI{k} = 0.1\nR{k} = 0\n"));
    let parameters = each(&|k, _| format!("b{k} = {}\n", betas[k]));
    let forces = each(&|k, j| format!("f{k} = \"b{k}*(2*I{k} + I{j})/3\"\n"));
    let equations = each(&|k, j| {
        let moved = |x: &str| format!("{migration}*({x}{j} - {x}{k})");
        let (s, i, r) = (moved("S"), moved("I"), moved("R"));
        format!(
            "S{k} = \"{mu} - f{k}*S{k} - {mu}*S{k} + 0.05*R{k} + {s}\"\n\
             I{k} = \"f{k}*S{k} - ({mu} + g)*I{k} + {i}\"\n\
             R{k} = \"g*I{k} - ({mu} + 0.05)*R{k} + {r}\"\n"
        )
    });
    let infected = each(&|k, _| format!("\"I{k}\", "));
    format!(
        "[states]\n{states}[parameters]\ng = 0.2\n{parameters}[definitions]\n{forces}\
         [equations]\n{equations}[epidemic]\ninfected = [{infected}]"
    )
}

fn number(result: &Value, path: &str) -> f64 {
    result.pointer(path).and_then(Value::as_f64).expect(path)
}

#[test]
fn a_large_ring_of_like_groups_behaves_as_one() {
    let scratch = Scratch::new();
    let result = json(&["stability", &scratch.file("ring.toml", ring(&[1.0; 40], 0.05, 0.0))]);
    assert_eq!(kinds_and_verdicts(&result), ["disease-free unstable", "endemic stable"]);
    assert_near(number(&result, "/r0/value"), 4.0, 1e-13, 0.0);
    assert_near(number(&result, "/equilibria/0/eigenvalues/0/0"), 0.75, 1e-12, 0.0);
    assert_near(number(&result, "/equilibria/1/point/S17"), 0.25, 1e-10, 0.0);
    assert!((0..2).all(|place| result["equilibria"][place]["evidence"] == "certified"));

    let mild = json(&["stability", &scratch.file("mild.toml", ring(&[0.2; 40], 0.05, 0.0))]);
    assert_eq!(kinds_and_verdicts(&mild), ["disease-free stable"]);
    assert_eq!(mild["equilibria"][0]["evidence"], "certified");
}

#[test]
fn migration_leaves_one_conserved_total_of_many() {
    let scratch = Scratch::new();
    for (migration, laws, size) in [(0.0, 10, 1.0), (0.1, 1, 10.0)] {
        let model = scratch.file("closed.toml", ring(&[0.6; 10], 0.0, migration));
        let result = json(&["stability", &model]);
        assert_eq!(result["conserved"].as_array().unwrap().len(), laws);
        assert_near(number(&result, "/conserved/0/level"), size, 1e-12, 0.0);
    }
}

#[test]
fn the_indices_of_a_large_model_are_the_slopes_of_its_r0() {
    let scratch = Scratch::new();
    let betas: Vec<f64> = (0..30).map(|k| f64::from(60 + k * 7 % 5) / 100.0).collect();
    let model = scratch.file("ring.toml", ring(&betas, 0.05, 0.0));
    let indices = json(&["sensitivity", &model]);
    for (name, value) in [("b2", betas[2]), ("g", 0.2)] {
        let [low, high] = [-1e-5, 1e-5].map(|step: f64| {
            let setting = format!("{name}={}", value * step.exp());
            number(&json(&["stability", &model, "--set", &setting]), "/r0/value").ln()
        });
        let index = number(&indices, &format!("/indices/{name}/value"));
        assert_near(index, (high - low) / 2e-5, 1e-6, 0.0);
    }
}

/// SIR with this incidence and these definitions.
fn with_incidence(incidence: &str, definitions: &str) -> String {
    format!(
        "[states]\nS = 0.9\nI = 0.1\n[parameters]\nbeta = 0.5\na = 0.11\nb = 0.13\n\
         [controls]\nu = {{}}\n[definitions]\nnew = \"{incidence}\"\n{definitions}[equations]\n\
         S = \"0.01 - new - (0.01 + u)*S\"\nI = \"new - 0.11*I\"\n[epidemic]\ninfected = [\"I\"]"
    )
}

#[test]
fn definitions_that_double_are_refused_by_every_symbolic_command() {
    let chain: String = (0..15).map(|k| format!("q{} = \"q{k}*(1 - q{k})\"\n", k + 1)).collect();
    let scratch = Scratch::new();
    let text = with_incidence("beta*S*I*q15", &format!("q0 = \"a + b*I\"\n{chain}"));
    let model = scratch.file("double.toml", text);
    for command in [
        &["derive"][..],
        &["stability"],
        &["controllability"],
        &["sensitivity"],
        &["feedback", "--output", "I"],
        &["bifurcation", "--vary", "beta=0.1:1"],
    ] {
        costate(&[command, &[&model]].concat()).fails(2, &["`S`", "symbolic"]);
    }
}

#[test]
fn an_equilibrium_of_high_degree_gets_its_exact_verdict() {
    let scratch = Scratch::new();
    let model = scratch.file("steep.toml", with_incidence("beta*S*I/(1 + a*I^30 + b*S^30)", ""));
    let endemic = &json(&["stability", &model])["equilibria"][1];
    assert_eq!((&endemic["verdict"], &endemic["evidence"]), (&"stable".into(), &"exact".into()));
    // Both powers are negligible there, so S = 0.11/β, and Δ₁ is minus the trace, 0.01/S.
    assert_near(number(endemic, "/point/S"), 0.22, 1e-12, 0.0);
    assert_near(number(endemic, "/hurwitz/0"), 0.01 / 0.22, 1e-12, 0.0);
}
