//! Every analysis that applies to a model, in a paper's order.

use costate_check::check_text;
use costate_model::{Diagnostic, Model, Source};
use costate_numeric::study::{self, CompareOptions, Comparison, Measure};
use costate_numeric::{Failure, Inputs, SimulateOptions, Simulator, SolveOptions, Solver};
use costate_report::layout::{
    check, compare, derive, flow_diagram, model as description, sensitivity, simulate, solve,
    stability as chapter,
};
use costate_report::{Document, Text, text};
use costate_symbolic::stability::{System, stability};

/// A section of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Section {
    /// The equations, the tables of names and the flow diagram.
    Model,
    /// Where solutions stay.
    Region,
    /// The equilibria.
    Equilibria,
    /// The reproduction number.
    R0,
    /// The stability of each equilibrium.
    Stability,
    /// The sensitivity indices of R0.
    Sensitivity,
    /// The optimality system.
    Optimality,
    /// The paths with and without control.
    Results,
    /// Each subset of the controls, compared.
    Strategies,
}

impl Section {
    /// Every section, in order.
    pub const ALL: &[Self] = &[
        Self::Model,
        Self::Region,
        Self::Equilibria,
        Self::R0,
        Self::Stability,
        Self::Sensitivity,
        Self::Optimality,
        Self::Results,
        Self::Strategies,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Region => "region",
            Self::Equilibria => "equilibria",
            Self::R0 => "r0",
            Self::Stability => "stability",
            Self::Sensitivity => "sensitivity",
            Self::Optimality => "optimality",
            Self::Results => "results",
            Self::Strategies => "strategies",
        }
    }

    fn heading(self) -> Text {
        match self {
            Self::Model => text!("The model"),
            Self::Region => text!("The feasible region"),
            Self::Equilibria => text!("Equilibria"),
            Self::R0 => text!("The basic reproduction number"),
            Self::Stability => text!("Stability"),
            Self::Sensitivity => text!("Sensitivity"),
            Self::Optimality => text!("The optimality system"),
            Self::Results => text!("Numerical results"),
            Self::Strategies => text!("Control strategies"),
        }
    }

    /// What the model lacks for this section, if anything.
    fn lack(self, model: &Model) -> Option<&'static str> {
        match self {
            Self::Region | Self::Equilibria | Self::R0 | Self::Stability | Self::Sensitivity
                if model.depends_on_time() =>
            {
                Some("equations that do not depend on time")
            }
            Self::R0 | Self::Sensitivity if model.epidemic.is_none() => {
                Some("an [epidemic] section")
            }
            Self::Optimality | Self::Strategies if model.objective.is_none() => {
                Some("an [objective] section")
            }
            Self::Results | Self::Strategies if model.time.end.is_none() => {
                Some("an end in [time]")
            }
            Self::Strategies if !(2..=6).contains(&model.controls.len()) => {
                Some("two to six controls")
            }
            _ => None,
        }
    }
}

/// What goes into a report.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The sections, which keep a paper's order. If empty, all that apply.
    pub sections: Vec<Section>,
    /// How the optimality system is shown, and how much of a large model.
    pub derivation: derive::Options,
    /// A derivation made by hand, whose verdicts are added at the end.
    pub claims: Option<Source>,
}

/// A finished report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Its contents, ready to render.
    pub document: Document,
    /// Why a section that was wanted has no result. The document says so too.
    pub warnings: Vec<Diagnostic>,
}

impl Report {
    /// Runs the analyses. One that has no answer leaves a note in its place, and the rest go on.
    ///
    /// # Errors
    /// If a section was chosen that does not apply to the model, or the derivation makes no claim.
    pub fn of(model: &Model, options: &ReportOptions) -> Result<Self, Diagnostic> {
        if let Some((section, lack)) =
            options.sections.iter().find_map(|section| Some((section.name(), section.lack(model)?)))
        {
            return Err(Diagnostic::error(format!("the section `{section}` needs {lack}"))
                .hint("leave it out of the chosen sections"));
        }
        let review = options
            .claims
            .as_ref()
            .map(|claims| check_text(model, claims.name(), claims.text()))
            .transpose()?;
        let is_wanted =
            |section: &Section| options.sections.is_empty() || options.sections.contains(section);
        let wanted: Vec<Section> = Section::ALL
            .iter()
            .copied()
            .filter(|s| is_wanted(s) && s.lack(model).is_none())
            .collect();
        let mut chapter = stability_sections(model, &wanted, options);
        let mut report = Self { document: Document::about(model), warnings: Vec::new() };
        for section in wanted {
            let body = match section {
                Section::Model => Ok(model_section(model, options)),
                Section::Region | Section::Equilibria | Section::R0 | Section::Stability => {
                    chapter.remove(0)
                }
                Section::Sensitivity => sensitivity_section(model, options),
                Section::Optimality => costate_symbolic::limits::check(model)
                    .map(|()| derive::optimality(model, options.derivation).unwrap_or_default())
                    .map_err(Failure::from),
                Section::Results => results_section(model, options),
                Section::Strategies => strategies_section(model),
            };
            report.add(section, body);
        }
        if let Some(review) = review {
            report
                .document
                .section(text!("The derivation, checked"), check::document(model, &review));
        }
        Ok(report)
    }

    fn add(&mut self, section: Section, body: Result<Document, Failure>) {
        let body = body.unwrap_or_else(|failure| {
            let reason = failure.reason();
            self.warnings.push(Diagnostic::warning(format!(
                "the section `{}` has no result: {reason}",
                section.name()
            )));
            let mut note = Document::default();
            note.warning(text!("this was not computed ({}).", reason));
            note
        });
        self.document.section(section.heading(), body);
    }
}

fn model_section(model: &Model, options: &ReportOptions) -> Document {
    let (mut document, extent) = (Document::about(model), options.derivation.extent);
    if let Some(source) = &model.source {
        document.paragraph(text!("Source: {}", source));
    }
    description::equations(
        document.paragraph(text!("The states change according to")),
        model,
        extent,
    );
    if let Some(figure) = flow_diagram::figure(model) {
        document.figure(figure);
    }
    document.paragraph(text!("Every number in this report is computed from the following values."));
    description::tables(&mut document, model, extent);
    document
}

/// Those of the four sections of the stability analysis that are wanted, from one run of it.
fn stability_sections(
    model: &Model,
    wanted: &[Section],
    options: &ReportOptions,
) -> Vec<Result<Document, Failure>> {
    let part = |section: &Section| match section {
        Section::Region => Some(chapter::Section::Region),
        Section::Equilibria => Some(chapter::Section::Equilibria),
        Section::R0 => Some(chapter::Section::Threshold),
        Section::Stability => Some(chapter::Section::Stability),
        _ => None,
    };
    let parts: Vec<chapter::Section> = wanted.iter().filter_map(part).collect();
    if parts.is_empty() {
        return Vec::new();
    }
    let analysis = match System::of(model) {
        Ok(system) => stability(&system),
        Err(error) => return vec![Err(error.into()); parts.len()],
    };
    let mut bodies = chapter::sections(model, &analysis, &parts, options.derivation.extent);
    let mut first = Document::about(model);
    for warning in chapter::warnings(&analysis) {
        first.warning(warning);
    }
    first.append(std::mem::take(&mut bodies[0]));
    bodies[0] = first;
    bodies.into_iter().map(Ok).collect()
}

fn sensitivity_section(model: &Model, options: &ReportOptions) -> Result<Document, Failure> {
    let result =
        study::sensitivity(model, &[("r0".to_owned(), Measure::ReproductionNumber)], None, || ())?;
    Ok(sensitivity::document(model, &result, options.derivation.extent))
}

fn strategies_section(model: &Model) -> Result<Document, Failure> {
    let subsets = Comparison::subsets(&Vec::from_iter(0..model.controls.len()))?;
    Ok(compare::document(
        model,
        &study::compare_controls(model, &subsets, &CompareOptions::default())?,
    ))
}

fn results_section(model: &Model, options: &ReportOptions) -> Result<Document, Failure> {
    let (inputs, extent) = (Inputs::of(model)?, options.derivation.extent);
    if model.objective.is_none() || model.controls.is_empty() {
        let run = Simulator::new(model).run(&inputs, &SimulateOptions::default())?;
        return Ok(simulate::document(model, &run, extent));
    }
    Ok(solve::document(
        model,
        &Solver::new(model)?.solve(&inputs, &SolveOptions::default())?,
        extent,
    ))
}
