//! The notation and the model file, as people type and save them.

mod encodings;
mod file;
mod limits;
mod mistakes;
mod notation;
mod round_trip;
mod settings;

use std::path::PathBuf;

use costate_model::Model;

const SIR: &str = r#"[states]
S = 990
I = 10

[parameters]
beta = 0.3
gamma = 0.1
N = 1000

[controls]
u = { min = 0, max = 1 }

[equations]
S = "-beta*S*I/N - u*S"
I = "beta*S*I/N - gamma*I"
"#;

fn path(from_root: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(from_root)
}

fn model(text: &str) -> Model {
    Model::parse("model.toml", text).unwrap_or_else(|errors| panic!("{errors}\n{text}"))
}

/// [`SIR`] with one change.
fn edited(old: &str, new: &str) -> String {
    assert!(SIR.contains(old), "{old}");
    SIR.replacen(old, new, 1)
}

#[track_caller]
fn assert_refused(text: &str, words: &[&str]) {
    let Err(errors) = Model::parse("model.toml", text) else { panic!("accepted:\n{text}") };
    errors.iter().for_each(|error| assert!(error.render(false).starts_with("error: ")));
    let message = errors.to_string();
    for word in words {
        assert!(message.contains(word), "no `{word}` in: {message}");
    }
}

/// Everything in a model that a result can depend on.
fn meaning(model: &Model) -> String {
    let states: Vec<_> = model.states.iter().map(|s| (&s.symbol, &s.rate, &s.initial)).collect();
    let parameters: Vec<_> = model.parameters.iter().map(|p| (&p.symbol, &p.value)).collect();
    let controls: Vec<_> = model.controls.iter().map(|c| (&c.symbol, &c.min, &c.max)).collect();
    let objective = model.objective.as_ref().map(|o| (o.sense, &o.running, &o.terminal));
    format!("{states:?} {parameters:?} {controls:?} {objective:?} {:?}", model.time.end)
}
