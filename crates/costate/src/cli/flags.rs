//! The flags that commands share.
//!
//! A group of flags has a plain comment: clap would show a doc comment as the command's own.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use costate_model::Model;
use costate_report::layout::model::Extent;
use costate_report::layout::path;
use costate_report::{Document, Format, Language, RenderOptions};

use super::failure::shows_colour;

// The model and changes to its values.
#[derive(Args, Clone)]
pub struct ModelFlags {
    /// The model file
    #[arg(value_name = "MODEL")]
    pub model: PathBuf,

    /// Use the values of [scenarios.NAME]
    #[arg(long, value_name = "NAME", help_heading = "Values")]
    pub scenario: Option<String>,

    /// Change a parameter, a control's baseline or an initial value (may be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = "Values")]
    pub settings: Vec<String>,
}

// Where a result goes, and in what form.
#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The form of the result [default: by the ending of -o, or else table]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<OutputFormat>,

    /// Write to this file instead of the screen
    #[arg(short = 'o', long = "out", value_name = "FILE")]
    pub file: Option<PathBuf>,

    /// The columns of a table [default: the terminal's, or else 100]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(30..))]
    width: Option<u16>,

    /// Make LaTeX a whole file that compiles by itself
    #[arg(long)]
    standalone: bool,

    /// The language of sentences and labels
    #[arg(long, value_enum, default_value = "en")]
    pub lang: Lang,
}

// A picture of the result.
#[derive(Args, Clone)]
pub struct PlotFlags {
    /// Draw the result in FILE.svg or FILE.png
    #[arg(long, value_name = "FILE", value_parser = picture_path, help_heading = "Output")]
    pub plot: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OutputFormat {
    #[value(alias = "text")]
    Table,
    Json,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "htm")]
    Html,
    Csv,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Lang {
    En,
    Id,
}

impl From<Lang> for Language {
    fn from(lang: Lang) -> Self {
        match lang {
            Lang::En => Self::English,
            Lang::Id => Self::Indonesian,
        }
    }
}

impl OutputFormat {
    /// The format that a file's ending asks for.
    pub fn of(path: &Path) -> Option<Self> {
        Self::from_str(&ending(path), true).ok()
    }
}

impl OutputFlags {
    /// How a table is rendered for the screen.
    pub fn screen() -> RenderOptions {
        Self { format: None, file: None, width: None, standalone: false, lang: Lang::En }
            .render_options()
    }

    pub fn format(&self) -> OutputFormat {
        self.format
            .or_else(|| OutputFormat::of(self.file.as_deref()?))
            .unwrap_or(OutputFormat::Table)
    }

    pub fn render_options(&self) -> RenderOptions {
        let mut options = RenderOptions::new(match self.format() {
            OutputFormat::Latex => Format::Latex,
            OutputFormat::Markdown => Format::Markdown,
            OutputFormat::Html => Format::Html,
            _ => Format::Terminal,
        });
        let screen =
            || terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0);
        let width = self.width.or_else(|| screen().filter(|_| self.file.is_none()));
        options.width = width.map_or(options.width, usize::from);
        options.colour = self.file.is_none() && shows_colour(&std::io::stdout());
        options.standalone = self.standalone || options.format == Format::Html;
        options.language = self.lang.into();
        options
    }
}

// How much of a path is given.
#[derive(Args)]
pub struct PathFlags {
    /// Give the path at this many evenly spaced times
    #[arg(long, value_name = "COUNT")]
    pub points: Option<usize>,

    /// Show all of a large model, not its first states and controls
    #[arg(long)]
    all: bool,
}

impl PathFlags {
    /// Whether a document or a picture needs a fuller path than the points that were asked for.
    pub fn needs_more(&self, output: &OutputFlags, plot: &PlotFlags) -> bool {
        let is_data = matches!(output.format(), OutputFormat::Csv | OutputFormat::Json);
        self.points.is_some() && (plot.plot.is_some() || !is_data)
    }

    /// The document with a table of the path, if its points were chosen.
    pub fn tabulate(
        &self,
        mut document: Document,
        model: &Model,
        path: &costate_numeric::Path,
    ) -> Document {
        if self.points.is_some() {
            path::table(&mut document, model, path, self.extent());
        }
        document
    }

    pub fn extent(&self) -> Extent {
        extent(self.all)
    }
}

/// How much of a large result is shown, with `--all` and without.
pub fn extent(all: bool) -> Extent {
    if all { Extent::All } else { Extent::Summary }
}

/// A file's ending in lower case, without the dot.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn picture_path(text: &str) -> Result<PathBuf, String> {
    match ending(Path::new(text)).as_str() {
        "svg" | "png" => Ok(text.into()),
        _ => Err("a picture's name must end in .svg or .png".to_owned()),
    }
}
