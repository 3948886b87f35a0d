//! The built-in typeface, which measures labels and draws them in PNG.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};
use costate_model::typeset::{Level, Run};

use crate::Text;
use crate::render::Voice;
use crate::text::Span;

pub(super) static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in typeface is a valid font")
});

pub(super) fn runs(text: &Text, voice: Voice) -> Vec<Run> {
    let runs = text.spans(voice).into_iter().flat_map(|span| match span {
        Span::Plain(text) | Span::Code(text) => {
            vec![Run { text, level: Level::Base, italic: false }]
        }
        Span::Math(math) => math.runs(voice.spelling),
        Span::Mark(_) => Vec::new(),
    });
    runs.collect()
}

/// A level's size, and how far it lies below the baseline, as shares of the label's size.
pub(super) fn size_and_drop(level: Level) -> (f64, f64) {
    match level {
        Level::Base => (1.0, 0.0),
        Level::Below => (0.74, 0.22),
        Level::Above => (0.74, -0.38),
    }
}

/// Ems in one of the font's own units.
pub(super) fn unit() -> f64 {
    f64::from(FONT.units_per_em().unwrap_or(2048.0)).recip()
}

/// The width of a character in ems.
pub(super) fn advance(c: char) -> f64 {
    f64::from(FONT.h_advance_unscaled(FONT.glyph_id(c))) * unit()
}

pub(super) fn width(text: &Text, size: f64, voice: Voice) -> f64 {
    let ems = |run: &Run| run.text.chars().map(advance).sum::<f64>() * size_and_drop(run.level).0;
    runs(text, voice).iter().map(ems).sum::<f64>() * size
}
