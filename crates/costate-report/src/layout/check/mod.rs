//! The results of `costate check`.

mod json;
mod wording;

use costate_check::{Claim, Counterexample, Fault, Review, Verdict};
use costate_model::typeset::Math;
use costate_model::{Model, Source, Span};
pub use json::json;

use crate::{Document, Table, Text, Tone, math, text};

/// The most values that a counterexample shows.
const MOST_VALUES: usize = 40;
/// The most characters of a line that are quoted on each side of a slip.
const MARGIN: usize = 36;

/// Every claim with its verdict, then those that are not correct in detail.
pub fn document(model: &Model, review: &Review) -> Document {
    let mut document = Document::about(model);
    document.paragraph(summary(review));
    if let Some(order) = &review.order {
        document.paragraph(text!(
            "The derivation numbers the states in the order {}.",
            Text::join(order, ", ")
        ));
    }
    if review.source.encoding_note().is_some() {
        document.paragraph(text!(
            "The file is read as Windows-1252. If its letters are misread, save it as UTF-8."
        ));
    }
    document.table(overview(review));
    for claim in &review.claims {
        let heading = text!("Line {}: {}", claim.line, wording::subject(&claim.subject));
        match &claim.verdict {
            Verdict::Correct(..) => {}
            Verdict::Wrong(fault) => {
                explain(document.subheading(heading), &review.source, claim, fault)
            }
            Verdict::Unreadable(error) => {
                document
                    .subheading(heading)
                    .paragraph(text!("It cannot be read: {}.", wording::unreadable(error)));
                document.code(quotation(&review.source, error.span().unwrap_or(claim.span)));
            }
            Verdict::Undecided(obstacle) => {
                document.subheading(heading).paragraph(wording::obstacle(*obstacle));
            }
        }
    }
    if !review.passed_over.is_empty() {
        let lines = review.passed_over.iter().map(|span| review.source.position(span.start).0);
        document.subheading(text!("Passed over"));
        document.paragraph(text!(
            "No claim that Costate can judge was found at these lines: {}.",
            Text::join(lines, ", ")
        ));
    }
    document
}

fn count(review: &Review, word: &str) -> usize {
    review.claims.iter().filter(|claim| claim.verdict.word() == word).count()
}

fn summary(review: &Review) -> Text {
    let tally = [
        ("wrong", text!("{} wrong", count(review, "wrong"))),
        ("unreadable", text!("{} unreadable", count(review, "unreadable"))),
        ("undecided", text!("{} undecided", count(review, "undecided"))),
    ];
    let failed =
        tally.into_iter().filter(|(word, _)| count(review, word) > 0).map(|(_, words)| words);
    let counts =
        Text::join([text!("{} correct", count(review, "correct"))].into_iter().chain(failed), ", ");
    text!(
        "Claims in {}: {}. Displays passed over: {}.",
        Text::code(review.source.name()),
        counts,
        review.passed_over.len()
    )
}

/// A row for each claim. Entries of a matrix that share a line and a correct verdict share a row.
fn overview(review: &Review) -> Table {
    let mut table =
        Table::new([text!("Line"), text!("Claim"), text!("Verdict"), text!("Remark")]).numeric([0]);
    let alike = |a: &Claim, b: &Claim| match (&a.verdict, &b.verdict) {
        (Verdict::Correct(first, these), Verdict::Correct(second, those)) => {
            (a.line, a.subject.topic, first, these) == (b.line, b.subject.topic, second, those)
                && a.subject.names.len() == 2
        }
        _ => false,
    };
    for run in review.claims.chunk_by(alike) {
        let (verdict, remark) = match &run[0].verdict {
            Verdict::Correct(basis, provisos) => {
                (text!("correct").toned(Tone::Good), wording::provisos(*basis, provisos))
            }
            Verdict::Wrong(fault) => (text!("wrong").toned(Tone::Bad), wording::gist(fault)),
            Verdict::Unreadable(_) => (text!("unreadable").toned(Tone::Unsure), Text::default()),
            Verdict::Undecided(_) => (text!("undecided").toned(Tone::Unsure), Text::default()),
        };
        let more = run[1..].iter().map(|claim| wording::names(&claim.subject));
        table.row([
            run[0].line.into(),
            Text::join([wording::subject(&run[0].subject)].into_iter().chain(more), ", "),
            verdict,
            remark,
        ]);
    }
    table
}

fn explain(document: &mut Document, source: &Source, claim: &Claim, fault: &Fault) {
    let typeset = |expr: &costate_algebra::Expr| Text::from(expr);
    document.paragraph(Text::join(
        wording::step(source, claim).into_iter().chain(wording::causes(fault, &typeset)),
        " ",
    ));
    for slip in &fault.slips {
        document.paragraph(wording::slip(slip, &typeset)).code(quotation(source, slip.span));
    }
    if let Some(difference) = &fault.difference {
        document
            .paragraph(text!("No small change mends it. The right formula less yours is"))
            .equation(difference.into());
    }
    if !fault.corrected.is_empty() {
        document.paragraph(text!("Corrected:")).code(fault.corrected.join("\n"));
    }
    document.paragraph(counterexample(&fault.counterexample));
}

fn counterexample(example: &Counterexample) -> Text {
    let close = (example.claimed - example.expected).abs() < 1e-4 * example.expected.abs();
    let number = |value: f64| match value.is_finite() {
        true => Text::from(Math::rounded(value, if close { 12 } else { 6 })),
        false => text!("no value"),
    };
    let (claimed, expected) = (number(example.claimed), number(example.expected));
    if example.point.is_empty() {
        return text!("The claim gives {}, and the model gives {}.", claimed, expected);
    }
    let values = example
        .point
        .iter()
        .take(MOST_VALUES)
        .map(|(name, value)| Text::from(math!("{} = {}", name, Math::rounded(*value, 6))));
    let values = values.chain((example.point.len() > MOST_VALUES).then(|| "…".into()));
    text!(
        "At {}, the claim gives {} and the model gives {}.",
        Text::join(values, ", "),
        claimed,
        expected
    )
}

/// The user's line around a place, with its number, and carets under the place.
fn quotation(source: &Source, span: Span) -> String {
    let (text, (line, _)) = (source.text(), source.position(span.start));
    let shown = |c: char| if c.is_control() { ' ' } else { c };
    let before: Vec<char> = text[..span.start]
        .chars()
        .rev()
        .take_while(|&c| c != '\n')
        .take(MARGIN + 1)
        .map(shown)
        .collect();
    let marked: String =
        source.slice(span).chars().take_while(|&c| c != '\n').take(2 * MARGIN).map(shown).collect();
    let rest = text[span.start..].chars().take_while(|&c| c != '\n').skip(marked.chars().count());
    let room = MARGIN.min(2 * MARGIN + 12 - marked.chars().count().max(before.len()));
    let after: Vec<char> = rest.take(room + 1).map(shown).collect();
    let clipped = |side: &[char], most: usize| {
        side.iter()
            .enumerate()
            .map(move |(at, &c)| if at == most { '…' } else { c })
            .collect::<Vec<_>>()
    };
    let before: String = clipped(&before, MARGIN).into_iter().rev().collect();
    let (number, before) = (line.to_string(), before.trim_start());
    let after: String = clipped(&after, room).into_iter().collect();
    let width = |part: &str| part.chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).count();
    let carets = " ".repeat(width(before)) + &"^".repeat(width(&marked).max(1));
    format!(
        "{number} | {before}{marked}{}\n{} | {carets}",
        after.trim_end(),
        " ".repeat(number.len())
    )
}
