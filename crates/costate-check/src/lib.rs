//! A hand derivation, read and judged against Costate's own.
//!
//! ```
//! use costate_check::check_text;
//! use costate_model::Model;
//!
//! let model = "[states]\nx = 1\n[controls]\nu = {}\n[equations]\nx = 'u - 2x'\n[objective]\nminimize = 'u^2'";
//! let model = Model::parse("model.toml", model)?;
//! let review = check_text(&model, "notes.txt", "lambda' = 2 lambda\nu* = lambda/2")?;
//! let verdicts: Vec<_> = review.claims.iter().map(|claim| claim.verdict.word()).collect();
//! assert_eq!(verdicts, ["correct", "wrong"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod facts;
mod formula;
mod judge;
mod mend;
mod read;
mod sample;
mod verdict;
mod view;

use std::path::Path;

use costate_model::{Diagnostic, Model, Source, Span};
pub use verdict::{
    Basis, Cause, Claim, Counterexample, Fault, Obstacle, Proviso, Review, Slip, SlipKind, Subject,
    Topic, Verdict,
};

use crate::facts::Facts;
use crate::judge::Judge;
use crate::read::Derivation;

/// Judges the derivation in a file of plain text, MATLAB, Markdown or LaTeX.
///
/// # Errors
/// If the file cannot be read, is past a limit, or makes no claim about the model.
pub fn check_file(model: &Model, path: impl AsRef<Path>) -> Result<Review, Diagnostic> {
    check(model, &Source::load(path)?)
}

/// Judges a derivation given as text, which messages call `name`. Spans index [`Review::source`],
/// in which every line ends with `\n`.
///
/// # Errors
/// If the text is past a limit, or makes no claim about the model.
pub fn check_text(model: &Model, name: &str, text: &str) -> Result<Review, Diagnostic> {
    check(model, &Source::decode(name, text.as_bytes())?)
}

fn check(model: &Model, source: &Source) -> Result<Review, Diagnostic> {
    let facts = Facts::new(model);
    let mut derivation = Derivation::read(source, model, &facts.costates)?;
    let order = judge::numbering(&derivation, &facts);
    if let Some(order) = &order {
        derivation.renumber(order);
    }
    let judge = Judge::run(&derivation, &facts);
    facts.spend(0)?;
    let passed_over = passed_over(&derivation, &judge.settled);
    if judge.claims.is_empty() {
        let error = Diagnostic::error(format!("`{}` makes no claim about this model", source.name()))
            .hint("a claim is an equation in the model's names, such as `lambda_S' = …`, `u* = …` or `R0 = …`");
        return Err(match passed_over.first() {
            Some(&span) => error.at(source, span),
            None => error,
        });
    }
    let order = order.map(|order| order.iter().map(|&index| facts.states[index].clone()).collect());
    Ok(Review { source: source.clone(), claims: judge.claims, order, passed_over })
}

/// In each display, the first statement that was neither judged nor used; or the display itself,
/// if it has no statement. Conditions beside a judged claim, such as `i = 1, 2`, do not count.
fn passed_over(derivation: &Derivation, settled: &[bool]) -> Vec<Span> {
    let mut left: Vec<Option<Span>> = derivation.displays.clone();
    let statements = || derivation.statements.iter().zip(settled);
    for (statement, _) in statements().filter(|(_, settled)| **settled) {
        left[statement.displays.0..=statement.displays.1].fill(None);
    }
    for (statement, _) in
        statements().rev().filter(|(statement, settled)| !**settled && !statement.inline)
    {
        let (first, last) = statement.displays;
        if left[first].is_some() || statement.tokens().count() > 3 {
            left[first..=last].fill(None);
            left[first] = Some(statement.span);
        }
    }
    left.into_iter().flatten().collect()
}
