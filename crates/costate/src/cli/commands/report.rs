//! `costate report`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use costate::{Report, ReportOptions, Section};
use costate_model::{Diagnostic, Source};
use costate_report::{Document, Format, RenderOptions};

use super::derive::DerivationFlags;
use crate::cli::flags::{Lang, OutputFormat};
use crate::cli::{Context, ModelFlags, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate report specs/zika.toml -o zika.html\n  \
costate report specs/zika.toml --sections r0,stability --fragment -o chapter4.tex")]
pub struct Command {
    /// The file to write: FILE.html, FILE.tex or FILE.md
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,

    /// Write only these sections
    #[arg(long, alias = "section", value_name = "NAMES", value_delimiter = ',', ignore_case = true, value_parser = sections())]
    sections: Vec<Section>,

    /// Add the verdicts on this derivation
    #[arg(long, value_name = "DERIVATION")]
    check: Option<PathBuf>,

    /// Leave out the preamble and the title, so that the file can be included in another
    #[arg(long)]
    fragment: bool,

    /// The language of sentences and labels
    #[arg(long, value_enum, default_value = "en")]
    lang: Lang,

    #[command(flatten)]
    derivation: DerivationFlags,

    #[command(flatten)]
    model: ModelFlags,
}

fn sections() -> impl TypedValueParser<Value = Section> {
    let named = |name: String| {
        Section::ALL
            .iter()
            .copied()
            .find(|s| s.name().eq_ignore_ascii_case(&name))
            .ok_or("no such section")
    };
    PossibleValuesParser::new(Section::ALL.iter().map(|section| section.name())).try_map(named)
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let mut rendering = RenderOptions::new(format(&self.out)?);
        rendering.language = self.lang.into();
        (rendering.standalone, rendering.figures) = (!self.fragment, true);
        rendering.figure_stem =
            self.out.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let model = context.load(&self.model)?;
        let mut options = ReportOptions::default();
        (options.sections, options.derivation) = (self.sections, self.derivation.options());
        if let Some(path) = &self.check {
            context.protect(path);
            options.claims = Some(Source::load(path)?);
        }
        let report = Report::of(&model, &options)?;
        report.warnings.iter().for_each(|warning| context.remark(warning));
        context.save(&self.out, report.document.render(&rendering).as_bytes())?;
        save_figures(&report.document, &self.out, &rendering, context)
    }
}

fn format(path: &Path) -> Result<Format, Diagnostic> {
    match OutputFormat::of(path) {
        Some(OutputFormat::Html) => Ok(Format::Html),
        Some(OutputFormat::Latex) => Ok(Format::Latex),
        Some(OutputFormat::Markdown) => Ok(Format::Markdown),
        _ => Err(Diagnostic::error(format!(
            "cannot tell what kind of report `{}` is to be",
            path.display()
        ))
        .hint("end its name in .html, .tex or .md")),
    }
}

/// Markdown cannot hold a picture, so its figures are files beside it.
fn save_figures(
    document: &Document,
    beside: &Path,
    rendering: &RenderOptions,
    context: &mut Context,
) -> Outcome {
    let figures = document.figures().filter(|_| rendering.format == Format::Markdown);
    figures.zip(1..).try_for_each(|(figure, number)| {
        context.save(
            &beside.with_file_name(rendering.figure_file(number)),
            figure.to_svg(rendering.language).as_bytes(),
        )
    })
}
