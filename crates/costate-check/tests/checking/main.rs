//! Derivations, right and wrong, as people write them.

mod chapters;
mod claims;
mod explanations;
mod limits;
mod pieces;
mod planted;
mod reading;

use std::path::PathBuf;

use costate_check::{Fault, Review, Verdict, check_text};
use costate_model::Model;

fn path(from_root: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(from_root)
}

/// A model of `specs/`, or else of the chapters.
fn model(name: &str) -> Model {
    let load = |folder: &str| Model::load(path(&format!("{folder}/{name}.toml")));
    load("specs").or_else(|_| load("tests/data/chapters")).unwrap()
}

#[track_caller]
fn review(name: &str, text: &str) -> Review {
    check_text(&model(name), "notes", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Each claim as `subject: verdict`, then the provisos of a correct one.
fn verdicts(review: &Review) -> Vec<String> {
    let describe = |claim: &costate_check::Claim| match &claim.verdict {
        Verdict::Correct(_, provisos) if !provisos.is_empty() => {
            format!("{}: correct {provisos:?}", claim.subject)
        }
        verdict => format!("{}: {}", claim.subject, verdict.word()),
    };
    review.claims.iter().map(describe).collect()
}

/// Asserts the verdicts on each text, joined by `; `, and reports every text that differs.
#[track_caller]
fn assert_verdicts(name: &str, cases: &[(&str, &str)]) {
    let model = model(name);
    let differs = |(text, wanted): &(&str, &str)| {
        let got = check_text(&model, "notes", text)
            .map_or_else(|_| "no claim".to_owned(), |review| verdicts(&review).join("; "));
        (got != *wanted).then(|| format!("{text}\n  gives {got}\n  not   {wanted}"))
    };
    let differences: Vec<String> = cases.iter().filter_map(differs).collect();
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}

fn faults(review: &Review) -> Vec<&Fault> {
    let fault = |claim| match claim {
        &costate_check::Claim { verdict: Verdict::Wrong(ref fault), .. } => Some(&**fault),
        _ => None,
    };
    review.claims.iter().filter_map(fault).collect()
}
