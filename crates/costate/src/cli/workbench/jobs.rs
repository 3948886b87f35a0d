//! What the page can ask about a model, and the answers.

use std::io::Read;

use costate::{Report, ReportOptions};
use costate_check::{Claim, Verdict, check_text};
use costate_model::{Diagnostic, Model, Severity, Source};
use costate_numeric::{Failure, Inputs, Path, SimulateOptions, Simulator, SolveOptions, Solver};
use costate_report::json::{Value, json};
use costate_report::layout::model::Extent;
use costate_report::layout::{check, derive, path, simulate, solve, stability as chapter};
use costate_report::{Document, Format, Language, RenderOptions};
use costate_symbolic::stability::{System, equilibria, stability, threshold};

use super::sliders::{self, Place};

/// A piece of work, by its name in the address.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Job {
    /// The model's problems and sliders.
    Model,
    /// R0 and the equilibria's verdicts.
    Verdicts,
    /// J and the paths.
    Curves,
    Stability,
    Derivation,
    Check,
    /// The report, as a file.
    Html,
    Latex,
    /// The path, as a file.
    Csv,
}

impl Job {
    pub fn named(name: &str) -> Option<Self> {
        clap::ValueEnum::from_str(name, false).ok()
    }
}

/// What the page sends with every job.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Question {
    name: String,
    text: String,
    /// The user's own derivation.
    claims: String,
    language: String,
}

/// Answers the question that `input` holds as JSON.
pub fn answer(job: Job, input: impl Read) -> Result<Value, Diagnostic> {
    let question: Question =
        serde_json::from_reader(input).map_err(|error| Diagnostic::error(error.to_string()))?;
    Ok(match Model::parse(&question.name, &question.text) {
        Ok(model) => question
            .work(job, &model)
            .unwrap_or_else(|failure| json!({ "failure": sentence(&failure.reason()) })),
        Err(errors) => json!({ "unreadable": true, "problems": problems(errors.iter()) }),
    })
}

impl Question {
    fn work(&self, job: Job, model: &Model) -> Result<Value, Failure> {
        let extent = Extent::Summary;
        let document = match job {
            Job::Model => {
                return Ok(
                    json!({ "problems": problems(&model.remarks), "sliders": sliders::of(model) }),
                );
            }
            Job::Csv => {
                return Ok(json!({ "text": path::rows(model, &curves(model)?.1).into_csv() }));
            }
            Job::Check => return self.check(model),
            Job::Verdicts => verdicts(model)?,
            Job::Curves => curves(model)?.0,
            Job::Stability => chapter::document(model, &stability(&System::of(model)?), extent),
            Job::Derivation => {
                costate_symbolic::limits::check(model)?;
                derive::document(model, derive::Options::default())
            }
            Job::Html | Job::Latex => {
                let mut options = ReportOptions::default();
                options.claims = self.claims();
                Report::of(model, &options)?.document
            }
        };
        Ok(json!({ "text": self.render(job, &document) }))
    }

    /// The verdicts, with each slip as a problem in the user's own text.
    fn check(&self, model: &Model) -> Result<Value, Failure> {
        let Some(claims) = self.claims() else { return Ok(json!({})) };
        let review = check_text(model, claims.name(), claims.text())?;
        let details = check::json(&review);
        let marks = |(index, claim): (usize, &Claim)| {
            let (severity, mut spans) = match &claim.verdict {
                verdict if verdict.is_correct() => return Vec::new(),
                Verdict::Wrong(fault) => {
                    (Severity::Error, fault.slips.iter().map(|slip| slip.span).collect())
                }
                _ => (Severity::Warning, Vec::new()),
            };
            spans.extend(spans.is_empty().then_some(claim.span));
            let mut mark =
                Diagnostic::error(format!("{}: {}", claim.subject, claim.verdict.word()));
            mark.hints.extend(details["claims"][index]["hint"].as_str().map(str::to_owned));
            mark.severity = severity;
            spans.into_iter().map(|span| mark.clone().at(&review.source, span)).collect()
        };
        let marks: Vec<Diagnostic> = review.claims.iter().enumerate().flat_map(marks).collect();
        Ok(
            json!({ "problems": problems(&marks), "text": self.render(Job::Check, &check::document(model, &review)) }),
        )
    }

    fn claims(&self) -> Option<Source> {
        (!self.claims.trim().is_empty()).then(|| Source::new("derivation", &self.claims))
    }

    fn render(&self, job: Job, document: &Document) -> String {
        let mut options = RenderOptions::new(if matches!(job, Job::Latex) {
            Format::Latex
        } else {
            Format::Html
        });
        options.language = if self.language == Language::Indonesian.code() {
            Language::Indonesian
        } else {
            Language::English
        };
        (options.standalone, options.figures) = (matches!(job, Job::Html | Job::Latex), true);
        document.render(&options)
    }
}

fn verdicts(model: &Model) -> Result<Document, Failure> {
    let system = System::of(model)?;
    Ok(chapter::verdicts(model, threshold(&system).ok().as_ref(), &equilibria(&system).points))
}

/// The optimal paths or, where there is nothing to optimise, the simulated ones.
fn curves(model: &Model) -> Result<(Document, Path), Failure> {
    let (inputs, mut document) = (Inputs::of(model)?, Document::about(model));
    if model.objective.is_none() || model.controls.is_empty() {
        let run = Simulator::new(model).run(&inputs, &SimulateOptions::default())?;
        document.figure(simulate::figure(model, &run, Extent::Summary));
        return Ok((document, run.path));
    }
    let solution = Solver::new(model)?.solve(&inputs, &SolveOptions::default())?;
    solve::objective(&mut document, model, &solution);
    document.figure(solve::figure(model, &solution, Extent::Summary));
    Ok((document, solution.path))
}

fn problems<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Value {
    let problem = |diagnostic: &Diagnostic| {
        let severity = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            _ => "note",
        };
        let place = diagnostic.place.as_ref().map(|(source, span)| Place::of(*span, source.text()));
        json!({ "severity": severity, "message": diagnostic.message, "hints": diagnostic.hints, "place": place })
    };
    diagnostics.into_iter().map(problem).collect()
}

/// A diagnostic's words as a sentence.
fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
