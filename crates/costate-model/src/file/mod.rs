//! The model file, read into a [`Model`].

mod document;
pub(crate) mod keys;
mod mend;
mod problem;
mod reader;
mod variables;

use std::path::Path;

use document::{Content, Entry};
use reader::{Fields, Reader, Role};

use crate::{Diagnostic, Diagnostics, Model, Source, limits, validate};

/// The latest version of the format.
const FORMAT: u32 = 1;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "states", "parameters", "controls", "definitions", "equations", "epidemic", "objective", "time",
    "final", "constraints", "outputs", "scenarios", "title", "source", "format",
];

impl Model {
    /// Reads a model file.
    ///
    /// # Errors
    /// Every mistake found in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        read(&Source::load(path)?)
    }

    /// Reads the bytes of a model file, in any usual encoding. Messages call it `name`.
    ///
    /// # Errors
    /// Every mistake found in it.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Diagnostics> {
        read(&Source::decode(name, bytes)?)
    }

    /// Reads the text of a model file. Messages call it `name`.
    ///
    /// ```
    /// use costate_model::Model;
    ///
    /// let text = "[states]\nx = 1\n[parameters]\nμ = 0.1\n[equations]\nx = '-μ x'";
    /// let model = Model::parse("decay.toml", text)?;
    /// assert_eq!(model.states[0].rate.to_string(), "-mu*x");
    /// # Ok::<(), costate_model::Diagnostics>(())
    /// ```
    ///
    /// # Errors
    /// Every mistake found in it.
    pub fn parse(name: &str, text: &str) -> Result<Self, Diagnostics> {
        Self::from_bytes(name, text.as_bytes())
    }
}

fn read(source: &Source) -> Result<Model, Diagnostics> {
    let entries = document::read(source).map_err(|errors| refusal(source, errors))?;
    check_format(source, &entries)?;
    let mut reader = Reader::new(source);
    let sections = reader.fields(&entries, "a model file", KEYS);
    let model = reader.model(&sections).filter(|_| !reader.has_given_up());
    let mut remarks = reader.remarks;
    let has_error = |remarks: &[Diagnostic]| remarks.iter().any(Diagnostic::is_error);
    remarks.extend(model.iter().flat_map(validate::values));
    let Some(model) = model.filter(|_| !has_error(&remarks)) else {
        return Err(refusal(source, remarks));
    };
    remarks.extend(validate::unused(&model));
    remarks.extend(source.encoding_note());
    remarks.sort_by_key(start);
    let mut told = rustc_hash::FxHashSet::default();
    remarks.retain(|remark| told.insert(remark.message.clone()));
    Ok(Model { remarks, ..model })
}

fn start(remark: &Diagnostic) -> Option<usize> {
    remark.span().map(|span| span.start)
}

/// The first errors among `remarks`, in the order of the file.
fn refusal(source: &Source, mut remarks: Vec<Diagnostic>) -> Diagnostics {
    remarks.retain(Diagnostic::is_error);
    remarks.sort_by_key(start);
    if remarks.len() > limits::MISTAKES {
        remarks.truncate(limits::MISTAKES);
        let more = limits::exceeded("the number of mistakes", limits::MISTAKES);
        remarks.push(more.hint("mend those above to see the rest"));
    }
    for error in remarks.iter_mut().filter(|_| source.is_guessed()) {
        if error.span().is_some_and(|span| !source.slice(span).is_ascii()) {
            error.hints.push("the file is read as Windows-1252; save it as UTF-8".to_owned());
        }
    }
    remarks.into()
}

/// A file in a later format is refused before its other keys can seem wrong.
fn check_format(source: &Source, entries: &[Entry]) -> Result<(), Diagnostic> {
    let Some(entry) = entries.iter().find(|entry| entry.key.text.eq_ignore_ascii_case("format"))
    else {
        return Ok(());
    };
    let version = match &entry.value {
        Content::Text(text) => text.text.trim().trim_end_matches(".0").parse::<u32>().ok(),
        _ => None,
    };
    let error = match version {
        Some(1..=FORMAT) => return Ok(()),
        Some(later @ 1..) => Diagnostic::error(format!(
            "this file is in format {later}, and this Costate reads format {FORMAT}"
        ))
        .hint("use a later version of Costate"),
        _ => Diagnostic::error("this is not a version of the format")
            .hint(format!("write `format = {FORMAT}`")),
    };
    Err(error.at(source, entry.value.span()))
}

impl Reader<'_> {
    /// As much of the model as can be read; none where its outline is wrong.
    fn model(&mut self, sections: &Fields) -> Option<Model> {
        let mut section = |name: &str| self.entries(sections.entry(name));
        let (states, parameters) = (section("states"), section("parameters"));
        let (controls, definitions) = (section("controls"), section("definitions"));
        let (equations, finals) = (section("equations"), section("final"));
        let (constraints, outputs) = (section("constraints"), section("outputs"));
        let scenarios = section("scenarios");
        let names = states.len() + parameters.len() + controls.len() + definitions.len();
        if let Err(error) = check_outline(states.len(), equations.len(), names) {
            self.report(
                sections.entry("states").map(|entry| entry.key.span).unwrap_or_default(),
                error,
            );
            return None;
        }
        let states = self.declare(states, Role::State);
        let parameters = self.declare(parameters, |_| Role::Parameter);
        let controls = self.declare(controls, |_| Role::Control);
        let definitions = self.declare(definitions, |_| Role::Definition);
        let time = self.declare_time();
        self.define(&definitions);
        Some(Model {
            title: self.prose(sections.get("title")),
            source: self.prose(sections.get("source")),
            states: self.states(&states, equations),
            parameters: parameters.iter().map(|declared| self.parameter(declared)).collect(),
            controls: controls.iter().map(|declared| self.control(declared)).collect(),
            epidemic: sections.entry("epidemic").and_then(|section| self.epidemic(section)),
            objective: sections.entry("objective").and_then(|section| self.objective(section)),
            time: self.time(sections.entry("time"), time),
            final_conditions: self.final_conditions(finals),
            constraints: constraints
                .iter()
                .filter_map(|entry| self.constraint(entry))
                .flatten()
                .collect(),
            outputs: outputs.iter().filter_map(|entry| self.output(entry)).collect(),
            scenarios: scenarios.iter().map(|entry| self.scenario(entry)).collect(),
            definitions: std::mem::take(&mut self.definitions),
            value_spans: std::mem::take(&mut self.value_spans),
            file: self.source.clone(),
            remarks: Vec::new(),
        })
    }
}

fn check_outline(states: usize, equations: usize, names: usize) -> Result<(), Diagnostic> {
    if states == 0 {
        Err(Diagnostic::error("the model has no states")
            .hint("add a section [states], with a line such as `S = 1000` for each"))
    } else if equations == 0 {
        Err(Diagnostic::error("the model has no equations").hint(
            "add a section [equations], with a line such as `S = \"-beta*S*I\"` for each state",
        ))
    } else if states > limits::STATES {
        Err(limits::exceeded("the number of states", limits::STATES))
    } else if names > limits::NAMES {
        Err(limits::exceeded("the number of names", limits::NAMES))
    } else {
        Ok(())
    }
}
