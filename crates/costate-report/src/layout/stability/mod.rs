//! The results of `costate stability`: the region, R0, the equilibria and their stability.

mod equilibria;
mod json;
mod region;
mod tables;
mod threshold;
mod verdicts;
mod warnings;

use std::collections::HashSet;

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::readable::Names;
use costate_symbolic::stability::{Equilibrium, Kind, Stability};

pub(super) use json::abbreviations;
pub use json::{equilibria_json, json, rows};
pub(super) use json::{kind_name, verdict_name};
pub(super) use verdicts::verdict as verdict_text;
pub use verdicts::verdicts;
pub use warnings::{threshold_warnings, warnings};

use super::model::Extent;
use crate::{Document, Math, Text, math, text};

/// A part of the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Section {
    /// That states stay non-negative, and the bounds on populations.
    Region,
    /// The disease-free state, F, V and R0.
    Threshold,
    /// The equilibria as formulas and numbers.
    Equilibria,
    /// The Jacobian and the Routh-Hurwitz tables of each equilibrium.
    Stability,
    /// R0 and each equilibrium's verdict.
    Summary,
}

/// The whole analysis, in sections.
pub fn document(model: &Model, analysis: &Stability, extent: Extent) -> Document {
    let mut document = Document::about(model);
    let mut page = Page::new(model, analysis, extent);
    for warning in warnings(analysis) {
        document.warning(warning);
    }
    document.section(text!("Region"), page.section(Section::Region));
    if analysis.threshold.is_ok() {
        document.section(text!("Reproduction number"), page.section(Section::Threshold));
    }
    document.section(text!("Equilibria"), page.section(Section::Equilibria));
    if !analysis.families.is_empty() {
        document.section(text!("Stability"), page.section(Section::Stability));
    }
    if !analysis.equilibria.is_empty() {
        document.section(text!("Summary"), page.section(Section::Summary));
    }
    document
}

/// Some parts of the analysis, without headings of their own. Together they explain each name that
/// they use, once.
pub fn sections(
    model: &Model,
    analysis: &Stability,
    parts: &[Section],
    extent: Extent,
) -> Vec<Document> {
    let mut page = Page::new(model, analysis, extent);
    parts.iter().map(|&part| page.section(part)).collect()
}

/// Abbreviations that are explained where they are first used.
pub(super) struct Glossary<'a> {
    entries: &'a [(Symbol, Expr)],
    explained: HashSet<Symbol>,
}

impl<'a> Glossary<'a> {
    pub(super) fn new(entries: &'a [(Symbol, Expr)]) -> Self {
        Self { entries, explained: HashSet::new() }
    }

    /// Notes that `name` has been shown with its formula.
    pub(super) fn shown(&mut self, name: &Symbol) {
        self.explained.insert(name.clone());
    }

    /// Adds the abbreviations that `formulas` need and that have not been shown.
    pub(super) fn explain<'e>(
        &mut self,
        document: &mut Document,
        formulas: impl IntoIterator<Item = &'e Expr>,
        extent: Extent,
    ) {
        let lines = self.lines(formulas);
        if !lines.is_empty() {
            extent.equations(document.paragraph(text!("with")), lines.len(), |i| lines[i].clone());
        }
    }

    /// Those abbreviations as equations, which then count as shown.
    fn lines<'e>(&mut self, formulas: impl IntoIterator<Item = &'e Expr>) -> Vec<Math> {
        let mut needed: HashSet<Symbol> = formulas.into_iter().flat_map(Expr::symbols).collect();
        let mut lines = Vec::new();
        for (name, body) in self.entries.iter().rev() {
            if needed.contains(name) && !self.explained.contains(name) {
                needed.extend(body.symbols());
                self.explained.insert(name.clone());
                lines.push(math!("{} = {}", name, body));
            }
        }
        lines.reverse();
        lines
    }
}

/// What each section is written from.
struct Page<'a> {
    model: &'a Model,
    analysis: &'a Stability,
    extent: Extent,
    glossary: Glossary<'a>,
    names: Names,
}

impl<'a> Page<'a> {
    fn new(model: &'a Model, analysis: &'a Stability, extent: Extent) -> Self {
        Self {
            model,
            analysis,
            extent,
            glossary: Glossary::new(&analysis.abbreviations),
            names: Names::of(model),
        }
    }

    fn section(&mut self, part: Section) -> Document {
        let mut document = Document::about(self.model);
        match part {
            Section::Region => self.region(&mut document),
            Section::Threshold => self.threshold(&mut document),
            Section::Equilibria => self.equilibria(&mut document),
            Section::Stability => self.stability(&mut document),
            Section::Summary => {
                return verdicts(
                    self.model,
                    self.analysis.threshold.as_ref().ok(),
                    &self.analysis.equilibria,
                );
            }
        }
        document
    }

    fn explain<'e>(
        &mut self,
        document: &mut Document,
        formulas: impl IntoIterator<Item = &'e Expr>,
    ) {
        self.glossary.explain(document, formulas, self.extent);
    }

    /// A capital letter for a matrix, in script if the model uses the plain one.
    fn capital(&self, letter: &str) -> Symbol {
        self.names.clone().capital(letter)
    }

    fn label(&self, index: usize) -> Math {
        equilibrium_label(&self.names, self.analysis.equilibria[0].kind, index)
    }

    /// The equilibria of one family, with their indices.
    fn members(&self, family: usize) -> Vec<(usize, &'a Equilibrium)> {
        self.analysis
            .equilibria
            .iter()
            .enumerate()
            .filter(|(_, equilibrium)| equilibrium.family == family)
            .collect()
    }

    /// The heading of one family.
    fn title(&self, index: usize) -> Text {
        let families = &self.analysis.families;
        let family = &families[index];
        let several = family.polynomial.is_some() || self.members(index).len() > 1;
        let title = match (family.kind, several) {
            _ if !family.free.is_empty() => text!("Line of equilibria"),
            (Kind::DiseaseFree, false) => text!("Disease-free equilibrium"),
            (Kind::DiseaseFree, true) => text!("Disease-free equilibria"),
            (Kind::Endemic, false) => text!("Endemic equilibrium"),
            (Kind::Endemic, true) => text!("Endemic equilibria"),
            (Kind::Other, false) => text!("Equilibrium"),
            (Kind::Other, true) => text!("Equilibria"),
        };
        let kin: Vec<_> = families.iter().filter(|other| other.kind == family.kind).collect();
        let is_telling = |i: &usize| {
            family.marks[*i].is_none() && kin.iter().any(|other| other.marks[*i].is_some())
        };
        let absent: Vec<&Symbol> =
            (0..family.marks.len()).filter(is_telling).map(|i| &self.analysis.states[i]).collect();
        match absent.len() {
            1..=6 => text!("{} without {}", title, Text::and(absent)),
            _ => title,
        }
    }
}

/// The name of one of a list of equilibria. They count from E₀ if the `first` is without infection.
pub(super) fn equilibrium_label(names: &Names, first: Kind, index: usize) -> Math {
    let stems: Vec<&str> =
        ["E", "P", "X", "Z"].into_iter().filter(|stem| names.is_free(stem)).collect();
    let number = index + usize::from(first != Kind::DiseaseFree);
    Math::name(&format!("{}{number}", names.unused_stem(&stems)))
}

/// The word for a kind of equilibrium, if the model says who is infected.
pub(super) fn kind_text(kind: Kind) -> Text {
    match kind {
        Kind::DiseaseFree => text!("disease-free"),
        Kind::Endemic => text!("endemic"),
        Kind::Other => Text::default(),
    }
}

/// "name = formula ≈ value", without what is missing or says nothing new.
pub(super) fn valued(name: impl Into<Math>, formula: &Expr, value: Option<f64>) -> Math {
    let name = name.into();
    match value.filter(|_| formula.as_rational().is_none()) {
        Some(value) => math!("{} = {} {}", name, formula, about(value)),
        None => math!("{} = {}", name, formula),
    }
}

/// "= value" if six digits hold it, and otherwise "≈ value".
pub(super) fn about(value: f64) -> Math {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(f64::NAN);
    if (rounded - value).abs() <= 1e-13 * value.abs() {
        math!("= {}", value)
    } else {
        math!("~= {}", value)
    }
}

/// A polynomial from its coefficients, the highest power first.
fn polynomial(coefficients: &[Expr], variable: &Symbol) -> Expr {
    let powers = (0..coefficients.len() as i64).rev().map(|power| Expr::from(variable).powi(power));
    Expr::sum(coefficients.iter().zip(powers).map(
        |(coefficient, power)| match coefficient.terms() {
            terms
                if terms.len() > 1 && !power.is_one() && terms.iter().all(Expr::has_minus_sign) =>
            {
                -(coefficient.negate_terms() * power)
            }
            _ => coefficient * power,
        },
    ))
}

/// A number for a table's cell, which is empty without one.
pub(super) fn cell(value: Option<f64>) -> Text {
    value.filter(|value| value.is_finite()).map(Text::from).unwrap_or_default()
}
