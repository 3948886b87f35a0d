//! The smallest parts of a formula in each style, with their widths.
//!
//! Widths outside the terminal are estimates for Computer Modern, in halves of an em, and err on
//! the wide side.

use unicode_width::UnicodeWidthStr;

use super::breaking::Piece;
use super::escape::{SUBSCRIPTS, SUPERSCRIPTS, escape_html, escape_latex};
use super::glyph::{Class, Glyph, SPACE};
use super::math::Bracket;
use super::spelling::{Mark, Part, Spelt};
use super::typesetter::Style;

/// The size of a script beside its base.
pub(super) const SCRIPT: f64 = 0.78;

pub(super) fn columns(text: impl Into<String>) -> Piece {
    let text = text.into();
    let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    let width = if is_plain { text.len() } else { text.width() };
    Piece::glued(text, width as f64)
}

fn set_width(text: &str) -> f64 {
    let width = |c: char| match c {
        'M' | 'W' | 'm' | 'N' | 'H' | 'K' | 'X' => 1.9,
        _ if c.is_uppercase() => 1.55,
        '.' | ' ' | 'i' | 'l' | 't' => 0.72,
        _ if c.is_ascii_digit() => 1.0,
        _ => 1.16,
    };
    text.chars().map(width).sum()
}

/// `text` in raised or lowered characters, if Unicode has them all.
pub(super) fn shifted(text: &str, raised: bool) -> Option<String> {
    let digits = if raised { SUPERSCRIPTS } else { SUBSCRIPTS };
    let shift = |c: char| match c {
        '−' if raised => Some('⁻'),
        'i' if !raised => Some('ᵢ'),
        _ => Some(digits[c.to_digit(10)? as usize]),
    };
    text.chars().map(shift).collect()
}

pub(super) fn braced(latex: &str) -> String {
    if latex.chars().count() == 1 { latex.to_owned() } else { format!("{{{latex}}}") }
}

impl Style {
    /// One of three spellings of the same thing.
    pub(super) fn choose(self, unicode: &str, latex: &str, mathml: &str, width: f64) -> Piece {
        match self {
            Self::Unicode => columns(unicode),
            Self::Latex => Piece::glued(latex, width),
            Self::MathMl => Piece::glued(mathml, width),
        }
    }

    pub(super) fn digits(self, digits: &str) -> Piece {
        match self {
            Self::Unicode => columns(digits),
            Self::Latex => Piece::glued(digits, set_width(digits)),
            Self::MathMl => Piece::glued(format!("<mn>{digits}</mn>"), set_width(digits)),
        }
    }

    pub(super) fn word(self, word: &str) -> Piece {
        let known = ["exp", "ln", "sin", "cos", "tan", "tanh", "min", "max", "det", "arg", "lim"];
        let markup = match self {
            Self::Unicode => return columns(word),
            Self::Latex if known.contains(&word) => format!("\\{word}"),
            Self::Latex => format!("\\operatorname{{{word}}}"),
            Self::MathMl => format!("<mi>{word}</mi>"),
        };
        Piece::glued(markup, set_width(word) + 0.4)
    }

    pub(super) fn prose(self, words: &str) -> Piece {
        let markup = match self {
            Self::Unicode => return columns(words),
            Self::Latex => format!("\\text{{{}}}", escape_latex(words)),
            Self::MathMl => format!("<mtext>{}</mtext>", escape_html(words)),
        };
        Piece::glued(markup, set_width(words))
    }

    /// The cross that starts a line in the middle of a product.
    pub(super) fn continued_product(self) -> &'static str {
        match self {
            Self::Unicode => " × ",
            Self::Latex => " \\times ",
            Self::MathMl => r#"<mo form="infix">×</mo>"#,
        }
    }

    /// A sign with the space around it. A `tight` one has none.
    pub(super) fn glyph(self, glyph: &Glyph, tight: bool) -> Piece {
        if glyph.token == SPACE.token {
            return self.choose(" ", " \\, ", r#"<mspace width="0.17em"></mspace>"#, 0.4);
        }
        let (before, after, width) = match glyph.class {
            Class::Binary if tight => ("", "", 1.6),
            Class::Ordinary => ("", "", 1.4),
            Class::Separator => ("", " ", 0.9),
            Class::Product if glyph.unicode == "·" => (" ", " ", 1.5),
            Class::Relation | Class::Binary | Class::Product => (" ", " ", 2.7),
        };
        let markup = match self {
            Self::Unicode => return columns([before, glyph.unicode, after].concat()),
            Self::Latex if glyph.latex == "\\pm" => [before, glyph.latex, " "].concat(),
            Self::Latex => [before, glyph.latex, after].concat(),
            Self::MathMl => {
                let spacing = if after.is_empty() { r#" lspace="0" rspace="0""# } else { "" };
                let form = if before.is_empty() { "" } else { r#" form="infix""# };
                format!("<mo{spacing}{form}>{}</mo>", escape_html(glyph.unicode))
            }
        };
        Piece::glued(markup, width)
    }

    /// A bracket of a fixed size, so that a line may break between it and its partner.
    pub(super) fn bracket(self, bracket: Bracket, opening: bool, tall: bool) -> Piece {
        let (plain, latex) = match (bracket, opening) {
            (Bracket::Round, true) => ("(", "("),
            (Bracket::Round, false) => (")", ")"),
            (Bracket::Square, true) => ("[", "["),
            (Bracket::Square, false) => ("]", "]"),
            (Bracket::Bars, true) => ("|", "\\lvert "),
            (Bracket::Bars, false) => ("|", "\\rvert "),
        };
        let (size, stretch) = match (tall, opening) {
            (false, _) => ("", r#"stretchy="false""#),
            (true, true) => ("\\biggl", r#"minsize="2.2em" maxsize="2.2em""#),
            (true, false) => ("\\biggr", r#"minsize="2.2em" maxsize="2.2em""#),
        };
        let markup = match self {
            Self::Unicode => return columns(plain),
            Self::Latex => [size, latex].concat(),
            Self::MathMl => format!(r#"<mo {stretch} lspace="0" rspace="0">{plain}</mo>"#),
        };
        Piece::glued(markup, if tall { 1.5 } else { 0.8 })
    }

    pub(super) fn name(self, name: &Spelt) -> Piece {
        let mark = |star: &'static str, zero: &'static str| match name.mark {
            Some(Mark::Star) => star,
            Some(Mark::Zero) => zero,
            None => "",
        };
        let markup = match self {
            Self::Unicode => return columns(unicode_name(&name.parts) + mark("*", "⁰")),
            Self::Latex => latex_name(&name.parts) + mark("^*", "^0"),
            Self::MathMl => {
                let (base, below) = (mathml_name(&name.parts[..1]), mathml_name(&name.parts[1..]));
                match (below.is_empty(), mark("<mo>∗</mo>", "<mn>0</mn>")) {
                    (_, "") => mathml_name(&name.parts),
                    (true, above) => format!("<msup>{base}{above}</msup>"),
                    (false, above) => format!("<msubsup>{base}{below}{above}</msubsup>"),
                }
            }
        };
        let widths = name.parts.iter().map(|part| set_width(&part.plain()));
        let width = widths.enumerate().map(|(place, w)| if place == 0 { w } else { w * SCRIPT });
        Piece::glued(markup, width.sum::<f64>() + if name.mark.is_some() { 0.9 } else { 0.1 })
    }
}

fn unicode_name(parts: &[Part]) -> String {
    let mut text = String::with_capacity(16);
    let mut lowered = false;
    for (place, &part) in parts.iter().enumerate() {
        if let Some(&before) = parts[..place].last() {
            let after_digits = matches!(before, Part::Digits(_));
            if let Part::Digits(digits) = part {
                text.extend(after_digits.then_some(','));
                text.extend(digits.bytes().map(|digit| SUBSCRIPTS[usize::from(digit - b'0')]));
                continue;
            }
            let apart = !lowered || after_digits || part.is_long() || before.is_long();
            text.extend(apart.then_some('_'));
            lowered = true;
        }
        match part {
            Part::Letter(_, letter) => text.push(letter),
            Part::Latin(letters) | Part::Digits(letters) => text += letters,
        }
    }
    text
}

fn latex_name(parts: &[Part]) -> String {
    let letter = |part: &Part| match part {
        Part::Letter(name, _) => format!("\\{name}"),
        Part::Latin(text) if text.len() > 1 => format!("\\mathit{{{}}}", text.replace('_', "\\_")),
        other => other.plain().into_owned(),
    };
    match parts {
        [] => String::new(),
        [only] => letter(only),
        [Part::Digits(digits), rest @ ..] => {
            let comma = if matches!(rest[0], Part::Digits(_)) { "," } else { "" };
            format!("{digits}{comma}{}", latex_name(rest))
        }
        [base, Part::Latin(text)] if text.len() == 2 => format!("{}_{{{text}}}", letter(base)),
        [base, rest @ ..] => format!("{}_{}", letter(base), braced(&latex_name(rest))),
    }
}

fn mathml_name(parts: &[Part]) -> String {
    let letter = |part: &Part| match part {
        Part::Digits(digits) => format!("<mn>{digits}</mn>"),
        Part::Letter(_, letter) if letter.is_uppercase() => {
            format!(r#"<mi mathvariant="normal">{letter}</mi>"#)
        }
        other => format!("<mi>{}</mi>", escape_html(&other.plain())),
    };
    match parts {
        [] => String::new(),
        [only] => letter(only),
        [first @ Part::Digits(_), rest @ ..] => {
            let comma = if matches!(rest[0], Part::Digits(_)) { "<mo>,</mo>" } else { "" };
            format!("<mrow>{}{comma}{}</mrow>", letter(first), mathml_name(rest))
        }
        [base, rest @ ..] => format!("<msub>{}{}</msub>", letter(base), mathml_name(rest)),
    }
}
