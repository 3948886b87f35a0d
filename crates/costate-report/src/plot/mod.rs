//! Plots that are fit to publish, as SVG, PNG and TikZ, and small ones for a terminal.
//!
//! A [`Figure`] holds [`Panel`]s. It is laid out once as a scene of paths and labels, which each
//! format then draws. Pens differ in dashes and lightness as well as hue, so they read in grey.

mod axis;
mod chart;
mod contour;
mod font;
mod panel;
mod pen;
mod png;
mod scene;
mod sketch;
mod svg;
mod tikz;

use costate_model::Model;
use costate_model::typeset::Spelling;

pub use panel::Panel;
pub use pen::Pen;
pub(crate) use sketch::sketch;

use crate::render::Voice;
use crate::{Language, Text};

/// Panels in a grid, over one legend.
#[derive(Clone, Debug)]
pub struct Figure {
    caption: Text,
    panels: Vec<Panel>,
    spelling: Spelling,
}

impl Figure {
    /// A figure about `model`. Layers with the same label share one entry in the legend, so give
    /// them the same pen in every panel.
    pub fn new(model: &Model, caption: Text, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { caption, panels: panels.into_iter().collect(), spelling: Spelling::of(model) }
    }

    /// What the figure shows, in a sentence.
    pub fn caption(&self) -> &Text {
        &self.caption
    }

    /// The text of an SVG file.
    pub fn to_svg(&self, language: Language) -> String {
        self.svg_element(Voice { spelling: &self.spelling, language })
    }

    /// The bytes of a PNG file, at 300 dots to the inch.
    pub fn to_png(&self, language: Language) -> Vec<u8> {
        let voice = Voice { spelling: &self.spelling, language };
        png::draw(&self.scene(voice), voice)
    }

    pub(crate) fn svg_element(&self, voice: Voice) -> String {
        svg::draw(&self.scene(voice), &self.caption, voice)
    }

    pub(crate) fn to_tikz(&self, voice: Voice) -> String {
        tikz::draw(&self.scene(voice), voice)
    }

    fn scene(&self, voice: Voice) -> scene::Scene {
        chart::lay_out(&self.panels, voice)
    }
}
