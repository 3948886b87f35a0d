//! Random compartment models through every command.
//!
//! No command may panic, abort or hang, and independent routes must agree unless the output says
//! that it gave up. `COSTATE_RANDOM_MODELS=1000` tries that many seeds, and `=17..18` one of them.
//! `--nocapture` lists what gave up.

mod generator;
mod routes;

use std::fs::File;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Scratch, command};
use generator::Draft;

/// How often a command is polled, a millisecond apart, before it counts as hung.
const POLLS: usize = 300_000;

/// What went wrong, if anything.
type Finding<T = ()> = Result<T, String>;

/// One model, and the folder that its commands write to.
struct Trial {
    draft: Draft,
    scratch: Scratch,
    path: String,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let (draft, scratch) = (Draft::new(seed), Scratch::new());
        Self { path: scratch.file("model.toml", draft.text()), draft, scratch }
    }

    /// The output of a command in which `MODEL` stands for the file, or `None` if it says that it
    /// has no answer.
    fn run(&self, line: &str) -> Finding<Option<String>> {
        let words = line.split(' ').map(|word| if word == "MODEL" { &self.path } else { word });
        let [out, err] =
            ["stdout", "stderr"].map(|name| File::create(self.scratch.path(name)).unwrap());
        let mut child = command().args(words).stdout(out).stderr(err).spawn().unwrap();
        let ended = (0..POLLS).any(|_| {
            std::thread::sleep(Duration::from_millis(1));
            child.try_wait().unwrap().is_some()
        });
        if !ended {
            child.kill().unwrap();
        }
        let message = self.scratch.read("stderr");
        match child.wait().unwrap().code() {
            Some(0) => Ok(Some(self.scratch.read("stdout"))),
            Some(3) if !message.is_empty() => {
                println!("`{line}` gave up: {}", message.trim_end());
                Ok(None)
            }
            status => Err(format!("`{line}` ended with {status:?} (hung: {}): {message}", !ended)),
        }
    }

    fn json(&self, line: &str) -> Finding<Option<Value>> {
        let text = self.run(&format!("{line} --format json"))?;
        text.map(|text| serde_json::from_str(&text).map_err(|error| format!("`{line}`: {error}")))
            .transpose()
    }

    /// The JSON of a command that always has an answer.
    fn answer(&self, line: &str) -> Finding<Value> {
        self.json(line)?
            .ok_or_else(|| format!("`{line}` has no answer: {}", self.scratch.read("stderr")))
    }
}

fn seeds() -> std::ops::Range<u64> {
    let asked = std::env::var("COSTATE_RANDOM_MODELS").unwrap_or_else(|_| "6".to_owned());
    let (first, end) = asked.split_once("..").unwrap_or(("0", &asked));
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn every_command_ends_and_independent_routes_agree() {
    let mut failed = Vec::new();
    for seed in seeds() {
        let trial = Trial::new(seed);
        let findings: Vec<String> =
            routes::ALL.iter().filter_map(|route| route(&trial).err()).collect();
        if !findings.is_empty() {
            findings.iter().for_each(|finding| println!("seed {seed}: {finding}"));
            println!("{}", trial.draft.text());
            failed.push(seed);
        } else {
            println!("seed {seed} is sound");
        }
    }
    assert!(failed.is_empty(), "findings for the seeds {failed:?}");
}
