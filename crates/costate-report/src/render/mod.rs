//! A document in each format.

mod fit;
mod html;
mod latex;
mod markdown;
mod terminal;

use costate_model::typeset::{Spelling, Style, Typesetter};

use crate::{Document, Language, Text};

pub(crate) use latex::text as latex_text;

/// What a document is rendered as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Unicode text for a terminal.
    Terminal,
    /// LaTeX, with `amsmath`, `amssymb`, `array`, `booktabs`, `longtable` and, for figures, `tikz`.
    Latex,
    /// Markdown, with formulas between dollar signs.
    Markdown,
    /// HTML with MathML and SVG, which needs no network.
    Html,
}

/// How to render a document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The format.
    pub format: Format,
    /// The language of our own sentences.
    pub language: Language,
    /// The terminal's columns.
    pub width: usize,
    /// Whether the terminal shows bold and colour.
    pub colour: bool,
    /// Whether LaTeX and HTML are a whole file rather than a part of one.
    pub standalone: bool,
    /// Whether LaTeX and Markdown show figures. HTML always does.
    pub figures: bool,
    /// What the names of Markdown's figure files start with; see [`RenderOptions::figure_file`].
    pub figure_stem: String,
}

impl RenderOptions {
    /// English, 100 columns, no colour, and a part of a file without figures.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            language: Language::English,
            width: 100,
            colour: false,
            standalone: false,
            figures: false,
            figure_stem: "costate".to_owned(),
        }
    }

    /// The file that Markdown links for a figure, counted from 1. The caller writes it.
    pub fn figure_file(&self, number: usize) -> String {
        format!("{}-figure-{number}.svg", self.figure_stem)
    }
}

impl Document {
    /// The document as text in the chosen format.
    pub fn render(&self, options: &RenderOptions) -> String {
        let voice = Voice {
            spelling: &self.spelling,
            language: options.language,
            tips: options.format == Format::Terminal,
        };
        match options.format {
            Format::Terminal => terminal::render(self, voice, options),
            Format::Latex => latex::render(self, voice, options),
            Format::Markdown => markdown::render(self, voice, options),
            Format::Html => html::render(self, voice, options),
        }
    }
}

/// How names and sentences are worded.
#[derive(Clone, Copy)]
pub(crate) struct Voice<'a> {
    pub spelling: &'a Spelling,
    pub language: Language,
    /// Whether advice on flags and keys is shown.
    pub tips: bool,
}

impl<'a> Voice<'a> {
    pub fn english(spelling: &'a Spelling) -> Self {
        Self { spelling, language: Language::English, tips: true }
    }

    pub fn typesetter(self, style: Style) -> Typesetter<'a> {
        Typesetter::new(style, self.spelling)
    }

    /// `text` on one line, without markup.
    pub fn plain(self, text: &Text) -> String {
        fit::pieces(text, self, Style::Unicode).iter().map(|piece| piece.text.as_str()).collect()
    }
}

impl Text {
    /// This on one line, in English and without markup.
    pub fn to_plain(&self) -> String {
        Voice::english(&Spelling::default()).plain(self)
    }
}
