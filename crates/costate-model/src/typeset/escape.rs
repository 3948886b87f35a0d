//! Users' text as text in LaTeX and HTML.

use unicode_normalization::UnicodeNormalization;

use crate::greek::{LETTERS, SECOND_SHAPES};

pub(super) const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
pub(super) const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// `text` for the body of an HTML or SVG element, or for a quoted attribute.
pub fn escape_html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ if c.is_control() && c != '\n' => escaped.push(' '),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// `text` for a LaTeX paragraph, in characters that pdflatex can set. One that it cannot set is
/// shown by its code point.
pub fn escape_latex(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.nfc() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            // After `\\` or `\item`, a square bracket or a star would be read as an option.
            '[' | ']' | '*' => escaped.extend(['{', c, '}']),
            '-' if escaped.ends_with('-') => escaped.push_str("{}-"),
            _ if c.is_control() || c.is_whitespace() => escaped.push(' '),
            _ => match command(c) {
                Some(command) => escaped.push_str(&command),
                None if c.is_ascii() || is_latin(c) => escaped.push(c),
                None => escaped.push_str(&format!("{{[}}U+{:04X}{{]}}", u32::from(c))),
            },
        }
    }
    escaped
}

/// Whether LaTeX's own UTF-8 support has the character, under the T1 encoding.
fn is_latin(c: char) -> bool {
    ('¡'..='ž').contains(&c) && !"ĦħĸĿŀŉŦŧ".contains(c) || "‘’“”–—…€".contains(c)
}

fn command(c: char) -> Option<String> {
    let in_math = |body: &str| Some(format!("\\ensuremath{{{body}}}"));
    let in_text = |name: &str| Some(format!("\\text{name}{{}}"));
    if let Some((name, _)) = LETTERS.iter().chain(SECOND_SHAPES).find(|(_, letter)| *letter == c) {
        return in_math(&format!("\\{name}"));
    }
    for (digits, script) in [(SUBSCRIPTS, '_'), (SUPERSCRIPTS, '^')] {
        if let Some(digit) = digits.iter().position(|&digit| digit == c) {
            return in_math(&format!("{{}}{script}{digit}"));
        }
    }
    match c {
        '\\' => in_text("backslash"),
        '~' => in_text("asciitilde"),
        '^' => in_text("asciicircum"),
        '<' => in_text("less"),
        '>' => in_text("greater"),
        '|' => in_text("bar"),
        '`' => in_text("asciigrave"),
        '"' => Some("''".to_owned()),
        '′' => in_math("'"),
        '⁻' => in_math("{}^-"),
        '√' => in_math("\\surd"),
        '✓' => in_math("\\checkmark"),
        '✗' => in_math("\\times"),
        _ if c.is_ascii() => None,
        _ => {
            let glyph = super::glyph::GLYPHS.iter().find(|glyph| glyph.unicode.starts_with(c))?;
            in_math(glyph.latex.trim_end())
        }
    }
}
