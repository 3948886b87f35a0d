//! The JSON of `costate check`.

use costate_algebra::Expr;
use costate_check::{Basis, Claim, Fault, Review, Verdict};
use costate_model::{Source, Span};

use super::wording;
use crate::json::{self, Value, json};
use crate::render::Voice;
use crate::text::Span as Piece;
use crate::{Text, text};

/// The claims, and the lines that were passed over.
pub fn json(review: &Review) -> Value {
    let source = &review.source;
    let claims: Vec<Value> = review.claims.iter().map(|each| claim(source, each)).collect();
    let passed_over: Vec<usize> =
        review.passed_over.iter().map(|span| source.position(span.start).0).collect();
    json!({ "claims": claims, "passed_over": passed_over })
}

fn claim(source: &Source, claim: &Claim) -> Value {
    let steps: Vec<Value> = claim
        .steps
        .iter()
        .map(|&(span, correct)| json!({ "place": place(source, span), "correct": correct }))
        .collect();
    let mut entries = vec![
        ("subject", json!(claim.subject.to_string())),
        ("line", json!(claim.line)),
        ("verdict", json!(claim.verdict.word())),
    ];
    match &claim.verdict {
        Verdict::Correct(basis, provisos) => {
            let key = match basis {
                Basis::Exact => "exact",
                Basis::Digits => "digits",
                _ => "numerical",
            };
            let note = plain(&wording::provisos(Basis::Exact, provisos));
            entries.extend([
                ("basis", json!(key)),
                ("note", json!((!note.is_empty()).then_some(note))),
            ]);
        }
        Verdict::Wrong(fault) => entries.extend(wrong(source, claim, fault)),
        Verdict::Unreadable(error) => {
            entries.extend([
                ("hint", json!(wording::unreadable(error))),
                ("at", place(source, error.span().unwrap_or(claim.span))),
            ]);
        }
        Verdict::Undecided(obstacle) => {
            entries.push(("hint", json!(plain(&wording::obstacle(*obstacle)))))
        }
    }
    let names: Vec<&str> = claim.subject.names.iter().map(|name| name.name()).collect();
    entries.extend([
        ("names", json!(names)),
        ("place", place(source, claim.span)),
        ("steps", json!(steps)),
    ]);
    json::object(entries)
}

fn wrong(source: &Source, claim: &Claim, fault: &Fault) -> [(&'static str, Value); 5] {
    let ascii = |expr: &Expr| Text::code(expr.to_string());
    let difference = fault
        .difference
        .as_ref()
        .map(|difference| text!("No small change mends it: add {}.", ascii(difference)));
    let sentences = (wording::step(source, claim).into_iter())
        .chain(wording::causes(fault, &ascii))
        .chain(fault.slips.iter().map(|slip| wording::slip(slip, &ascii)))
        .chain(difference);
    let hint = Some(plain(&Text::join(sentences, " "))).filter(|hint| !hint.is_empty());
    let slips = fault.slips.iter().map(|slip| {
        let (kind, mend) = (plain(&wording::kind(slip.kind)), slip.mend.as_ref().map(json::expr));
        json!({ "kind": kind, "term": json::expr(&slip.term), "mend": mend, "place": place(source, slip.span) })
    });
    let example = &fault.counterexample;
    let point = json::object(example.point.iter().map(|(name, value)| (name, *value)));
    [
        ("expected", json::expr(&fault.expected)),
        (
            "hint",
            json!(
                hint.unwrap_or_else(|| plain(&text!("It should be {}.", ascii(&fault.expected))))
            ),
        ),
        ("slips", slips.collect()),
        ("corrected", json!(fault.corrected)),
        (
            "counterexample",
            json!({ "point": point, "claimed": example.claimed, "expected": example.expected }),
        ),
    ]
}

/// The line and column of a place's first character, and of the one after its last.
fn place(source: &Source, span: Span) -> Value {
    let ((line, column), (end_line, end_column)) =
        (source.position(span.start), source.position(span.end));
    json!([line, column, end_line, end_column])
}

/// A text without formulas, in English.
fn plain(text: &Text) -> String {
    let word = |piece: Piece| match piece {
        Piece::Plain(words) => words,
        Piece::Code(code) => format!("`{code}`"),
        Piece::Math(_) | Piece::Mark(_) => String::new(),
    };
    text.spans(Voice::english(&Default::default())).into_iter().map(word).collect()
}
