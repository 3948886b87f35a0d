//! Characters with their places, and the many Unicode spellings of each.

use unicode_normalization::char::{decompose_canonical, decompose_compatible};

use crate::greek::{LETTERS, SECOND_SHAPES};
use crate::{Source, Span};

/// A character, and the place in the source that it stands for.
pub type Letter = (char, Span);

pub(super) const DOT_ABOVE: char = '\u{307}';

/// The characters in a part of a source.
pub fn letters(source: &Source, span: Span) -> Vec<Letter> {
    let place =
        |(at, c): (usize, char)| (c, Span::new(span.start + at, span.start + at + c.len_utf8()));
    source.slice(span).char_indices().map(place).collect()
}

/// Replaces look-alikes and styled letters by the plain ones, and parts `ẋ` into `x` and a dot.
pub(super) fn normalise(letters: &[Letter]) -> Vec<Letter> {
    let mut plain = Vec::with_capacity(letters.len());
    for &(c, span) in letters {
        let mut push = |c| plain.push((look_alike(c), span));
        if c.is_ascii() || greek_name(c).is_some() || raised(c).or(lowered(c)).is_some() {
            push(c);
        } else if c == '´' || ('¼'..='¾').contains(&c) || ('⅐'..='⅞').contains(&c) {
            decompose_canonical(c, push);
        } else {
            decompose_compatible(c, &mut push);
        }
    }
    plain
}

fn look_alike(c: char) -> char {
    const GREEK_CAPITALS: &str = "ΑΒΕΖΗΙΚΜΝΟΡΤΧ";
    match c {
        _ if c.is_ascii() => c,
        '−' | '‐' | '‑' | '‒' | '–' | '—' => '-',
        '′' | '’' | 'ʹ' | '´' => '\'',
        '∗' | '⋆' => '*',
        '⋅' | '∙' | '•' | '×' => '·',
        '÷' | '⁄' | '∕' => '/',
        '∆' => 'Δ',
        'ɛ' => 'ε',
        'ß' => 'β',
        'ˆ' => '^',
        '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2063}' | '\u{ad}' => ' ',
        _ => GREEK_CAPITALS
            .chars()
            .zip("ABEZHIKMNOPTX".chars())
            .find(|p| p.0 == c)
            .map_or(c, |p| p.1),
    }
}

/// The name of a Greek letter. `φ` is `varphi` and `ϕ` is `phi`, as in LaTeX.
pub(super) fn greek_name(letter: char) -> Option<&'static str> {
    if letter.is_ascii() {
        return None;
    }
    LETTERS.iter().chain(SECOND_SHAPES).rfind(|(_, c)| *c == letter).map(|(name, _)| *name)
}

pub(super) fn is_greek_name(name: &str) -> bool {
    LETTERS.iter().any(|(known, _)| *known == name)
}

/// The character that a superscript stands for.
pub(super) fn raised(c: char) -> Option<char> {
    matches!(c, '¹' | '²' | '³' | '⁰' | 'ⁱ' | '⁴'..='⁻' | '⁽'..='ⁿ' | 'ᵀ' | 'ᵗ')
        .then(|| on_the_line(c))
}

/// The character that a subscript stands for.
pub(super) fn lowered(c: char) -> Option<char> {
    matches!(c, '₀'..='₉' | 'ₐ'..='ₓ' | 'ₕ'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ').then(|| on_the_line(c))
}

fn on_the_line(c: char) -> char {
    let mut plain = c;
    decompose_compatible(c, |part| plain = part);
    look_alike(plain)
}
