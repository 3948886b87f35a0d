//! Operators and other signs, with their spelling in each style.

/// How a sign is spaced, and whether a line may break at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Relation,
    /// A sum's sign. At the start of a row, or after a relation, it is tight.
    Binary,
    Product,
    Separator,
    Ordinary,
}

#[derive(Debug)]
pub(super) struct Glyph {
    /// How a template writes it.
    pub token: &'static str,
    pub unicode: &'static str,
    pub latex: &'static str,
    pub class: Class,
}

const fn glyph(
    token: &'static str,
    unicode: &'static str,
    latex: &'static str,
    class: Class,
) -> Glyph {
    Glyph { token, unicode, latex, class }
}

pub(super) const PLUS: &Glyph = &glyph("+", "+", "+", Class::Binary);
pub(super) const MINUS: &Glyph = &glyph("-", "−", "-", Class::Binary);
pub(super) const CROSS: &Glyph = &glyph("\\times", "×", "\\times", Class::Product);
pub(super) const DOT: &Glyph = &glyph("\\cdot", "·", "\\cdot", Class::Product);
pub(super) const COMMA: &Glyph = &glyph(",", ",", ",", Class::Separator);
pub(super) const PARTIAL: &Glyph = &glyph("\\partial", "∂", "\\partial ", Class::Ordinary);
pub(super) const SPACE: &Glyph = &glyph("\\,", " ", "\\, ", Class::Ordinary);
pub(super) const INFINITY: &Glyph = &glyph("\\infty", "∞", "\\infty ", Class::Ordinary);
pub(super) const PI: &Glyph = &glyph("\\pi", "π", "\\pi ", Class::Ordinary);

/// Every sign. A token comes before any that it starts with.
pub(super) const GLYPHS: &[&Glyph] = &[
    &glyph("<=>", "⇔", "\\Leftrightarrow", Class::Relation),
    &glyph("<=", "≤", "\\le", Class::Relation),
    &glyph(">=", "≥", "\\ge", Class::Relation),
    &glyph("!=", "≠", "\\ne", Class::Relation),
    &glyph("~=", "≈", "\\approx", Class::Relation),
    &glyph("=>", "⇒", "\\Rightarrow", Class::Relation),
    &glyph("->", "→", "\\to", Class::Relation),
    &glyph("=", "=", "=", Class::Relation),
    &glyph("<", "<", "<", Class::Relation),
    &glyph(">", ">", ">", Class::Relation),
    &glyph("+-", "±", "\\pm", Class::Binary),
    PLUS,
    MINUS,
    CROSS,
    DOT,
    COMMA,
    &glyph(";", ";", ";", Class::Separator),
    &glyph(":", ":", ":", Class::Separator),
    &glyph("/", "/", "/", Class::Ordinary),
    &glyph("%", "%", "\\%", Class::Ordinary),
    &glyph("...", "…", "\\dots ", Class::Ordinary),
    PARTIAL,
    SPACE,
    INFINITY,
    PI,
    &glyph("\\sum", "Σ", "\\sum", Class::Ordinary),
    &glyph("\\int", "∫", "\\int", Class::Ordinary),
    &glyph("\\in", "∈", "\\in", Class::Relation),
    &glyph("\\cup", "∪", "\\cup", Class::Binary),
    &glyph("\\ast", "*", "*", Class::Ordinary),
];
