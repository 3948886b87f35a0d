use costate_algebra::Expr;
use costate_model::{Model, Source};

use crate::{SIR, model};

fn value(model: &Model, name: &str) -> Option<f64> {
    model.values().number(&Expr::named(name))
}

#[test]
fn settings_replace_parameters_baselines_and_initial_values() {
    let set = model(SIR).with_settings(&["β=2*beta", "u = 0,25", "I(0)=N/4", "gamma=1/4"]).unwrap();
    assert_eq!(
        [value(&set, "beta"), value(&set, "u"), value(&set, "gamma")],
        [0.6, 0.25, 0.25].map(Some)
    );
    assert_eq!(set.values().number(set.states[1].initial.as_ref().unwrap()), Some(250.0));
}

#[test]
fn a_wrong_setting_is_named() {
    let cases: [(&[&str], &str); 6] = [
        (&["beta"], "NAME=VALUE"),
        (&["bta=1"], "did you mean `beta`"),
        (&["beta=S"], "cannot depend on `S`"),
        (&["t=1"], "cannot be given a value"),
        (&["N=0"], "with N=0, this divides by zero"),
        (&["beta=gamma", "gamma=beta"], "in terms of itself"),
    ];
    for (settings, words) in cases {
        let message = model(SIR).with_settings(settings).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_scenario_replaces_values() {
    let model = model(&format!("{SIR}[scenarios.fast]\nbeta = 0.9\n[scenarios.empty]\nN = 0"));
    assert_eq!(value(&model.with_scenario("fast").unwrap(), "beta"), Some(0.9));
    assert!(model.with_scenario("fsat").unwrap_err().to_string().contains("did you mean `fast`"));
    assert!(model.with_scenario("empty").unwrap_err().to_string().contains("divides by zero"));
}

#[test]
fn names_and_formulas_from_the_command_line_are_read() {
    let model = model(SIR);
    assert_eq!(model.lookup("\\gamma").unwrap().name(), "gamma");
    assert_eq!(model.read_expr(&Source::new("--output", "βSI")).unwrap().to_string(), "beta*S*I");
}
