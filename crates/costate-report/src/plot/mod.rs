//! Plots that are fit to publish, as SVG, PNG and TikZ, and small ones for a terminal.
//!
//! A [`Figure`] holds [`Panel`]s. It is laid out once as a scene of paths and labels, which each
//! format then draws. Pens differ in dashes and lightness as well as hue, so they read in grey.

mod axis;
mod chart;
mod contour;
mod diagram;
mod font;
mod panel;
mod pen;
mod placement;
mod png;
mod scene;
mod sketch;
mod svg;
mod tikz;

use costate_model::Model;
use costate_model::typeset::Spelling;

pub(crate) use diagram::Diagram;
pub use panel::Panel;
pub use pen::Pen;
pub(crate) use sketch::sketch;

use crate::render::Voice;
use crate::{Language, Text};

/// Panels in a grid over one legend, or a diagram.
#[derive(Clone, Debug)]
pub struct Figure {
    caption: Text,
    content: Content,
    spelling: Spelling,
}

#[derive(Clone, Debug)]
enum Content {
    Panels(Vec<Panel>),
    Diagram(Diagram),
}

impl Figure {
    /// A figure about `model`. Layers with the same label share one entry in the legend, so give
    /// them the same pen in every panel.
    pub fn new(model: &Model, caption: Text, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self {
            caption,
            content: Content::Panels(panels.into_iter().collect()),
            spelling: Spelling::of(model),
        }
    }

    pub(crate) fn of_diagram(model: &Model, caption: Text, diagram: Diagram) -> Self {
        Self { caption, content: Content::Diagram(diagram), spelling: Spelling::of(model) }
    }

    /// What the figure shows, in a sentence.
    pub fn caption(&self) -> &Text {
        &self.caption
    }

    /// The text of an SVG file.
    pub fn to_svg(&self, language: Language) -> String {
        self.svg_element(Voice { spelling: &self.spelling, language, tips: false })
    }

    /// The bytes of a PNG file, at 300 dots to the inch.
    pub fn to_png(&self, language: Language) -> Vec<u8> {
        let voice = Voice { spelling: &self.spelling, language, tips: false };
        png::draw(&self.scene(voice), voice)
    }

    pub(crate) fn svg_element(&self, voice: Voice) -> String {
        svg::draw(&self.scene(voice), &self.caption, voice)
    }

    pub(crate) fn to_tikz(&self, voice: Voice) -> String {
        tikz::draw(&self.scene(voice), voice)
    }

    fn scene(&self, voice: Voice) -> scene::Scene {
        match &self.content {
            Content::Panels(panels) => chart::lay_out(panels, voice),
            Content::Diagram(diagram) => diagram.lay_out(voice),
        }
    }
}
