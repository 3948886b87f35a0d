//! End to end: check.

use serde_json::Value;

use crate::support::{Run, Scratch, assert_golden, command, costate, specs};

const EXAMPLES: [(&str, &str, i32); 5] = [
    ("tb_svlit", "tex", 1),
    ("tb_sitr", "txt", 1),
    ("zika", "txt", 1),
    ("two_strain_tb", "txt", 0),
    ("fixed_endpoint", "txt", 0),
];

fn claims(model: &str, derivation: &str, flags: &[&str]) -> Vec<Value> {
    let run = Run::of(command().args(["check", model, derivation, "--format", "json"]).args(flags));
    let json: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    json["claims"].as_array().unwrap().clone()
}

fn not_correct(claims: &[Value]) -> Vec<&Value> {
    claims.iter().filter(|claim| claim["verdict"] != "correct").collect()
}

#[test]
fn the_published_derivations_get_their_verdicts() {
    for (name, ending, status) in EXAMPLES {
        let (model, derivation) =
            (format!("specs/{name}.toml"), format!("tests/data/derivations/{name}.{ending}"));
        let run = costate(&["check", &model, &derivation]);
        assert_eq!(run.status, Some(status), "{}", run.stderr);
        assert_golden(&format!("check/{name}.txt"), &run.stdout);
    }
}

#[test]
fn json_places_the_slip_and_gives_a_counterexample() {
    let claims = claims("specs/tb_svlit.toml", "tests/data/derivations/tb_svlit.tex", &[]);
    let wrong = not_correct(&claims);
    let subjects: Vec<_> = wrong.iter().map(|claim| claim["subject"].as_str().unwrap()).collect();
    assert_eq!(
        subjects,
        ["control u2", "jacobian V,V", "jacobian L,S", "jacobian L,T", "jacobian T,T"]
    );
    assert_eq!(wrong[0]["hint"], "Wrong sign: `lambda_L*T` should be `-lambda_L*T`.");
    assert_eq!(wrong[0]["slips"][0]["place"], serde_json::json!([13, 47, 13, 57]));
    let example = &wrong[1]["counterexample"];
    let gap = example["claimed"].as_f64().unwrap() - example["expected"].as_f64().unwrap();
    assert!((gap - example["point"]["mu"].as_f64().unwrap()).abs() < 1e-12);
}

#[test]
fn what_costate_prints_checks_as_correct() {
    let scratch = Scratch::new();
    let commands: [&[&str]; 3] =
        [&["derive"], &["derive", "--costates", "numbered", "--reduced"], &["stability"]];
    for (model, printing) in
        specs().iter().flat_map(|model| commands.map(|printing| (model, printing)))
    {
        let run = Run::of(command().args(printing).args([model, "--format", "latex"]));
        // A model that depends on time has no equilibria.
        if run.status == Some(2) && run.stderr.contains("depends on time") {
            continue;
        }
        let claims = claims(model, &scratch.file("printed.tex", run.output()), &[]);
        assert!(
            not_correct(&claims).is_empty(),
            "{model} {printing:?}: {:#?}",
            not_correct(&claims)[0]
        );
    }
}

#[test]
fn set_and_scenario_change_the_values_that_numbers_are_held_to() {
    let scratch = Scratch::new();
    let file = scratch.file("values.txt", "A1 = 25");
    let verdict =
        |flags: &[&str]| claims("specs/tb_svlit.toml", &file, flags)[0]["verdict"].clone();
    assert_eq!(
        [verdict(&[]), verdict(&["--set", "A1=25"]), verdict(&["--scenario", "costly"])],
        ["wrong", "correct", "correct"]
    );
}

#[test]
fn a_derivation_may_be_saved_in_utf16() {
    let scratch = Scratch::new();
    let bytes: Vec<u8> = "\u{feff}λ′ = 2λ\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    costate(&["check", "specs/fixed_endpoint.toml", &scratch.file("notes.txt", bytes)]).output();
}

#[test]
fn a_missing_file_or_one_without_claims_is_bad_input() {
    let scratch = Scratch::new();
    costate(&["check", "specs/zika.toml", "nowhere.tex"]).fails(2, &["nowhere.tex"]);
    costate(&["check", "specs/zika.toml", &scratch.file("prose.md", "Nothing here.")])
        .fails(2, &["no claim"]);
}
