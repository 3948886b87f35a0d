//! A formula as a row of pieces, with the places where a line may break.

use super::breaking::{Piece, break_lines};
use super::glyph::{self, Class};
use super::markup::{SCRIPT, braced, columns, shifted};
use super::math::{Atom, Bracket, Math};
use super::spelling::Spelling;

/// The language that a formula is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Plain text for a terminal.
    Unicode,
    /// The inside of a LaTeX formula. It needs `amsmath`.
    Latex,
    /// The children of a MathML `<math>` element.
    MathMl,
}

/// Writes formulas in one style.
#[derive(Clone, Copy, Debug)]
pub struct Typesetter<'a> {
    style: Style,
    spelling: &'a Spelling,
    stacked: bool,
    /// A fraction or a root wider than this is opened up, so that it can be broken.
    room: f64,
}

/// What a level of brackets adds to the cost of a break. A sum's sign costs 1 and a product 5.
const DEEPER: u32 = 3;

/// Fonts draw the prime raised already, so it is no superscript.
const MATHML_PRIME: &str = r#"<mo lspace="0.08em" rspace="0">′</mo>"#;

impl<'a> Typesetter<'a> {
    /// A typesetter for displayed formulas.
    pub fn new(style: Style, spelling: &'a Spelling) -> Self {
        Self { style, spelling, stacked: style != Style::Unicode, room: f64::INFINITY }
    }

    /// The same for running text and tables, where fractions take a slash.
    #[must_use]
    pub fn inline(self) -> Self {
        Self { stacked: false, ..self }
    }

    /// The formula on one line.
    pub fn line(&self, math: &Math) -> String {
        self.whole(math).text
    }

    /// The width on one line: columns in a terminal, and otherwise an estimate in halves of an em.
    pub fn width(&self, math: &Math) -> f64 {
        self.pieces(math, f64::INFINITY).iter().map(|piece| piece.width).sum()
    }

    /// The formula broken at its outermost signs, to fit `first` and then `rest`.
    pub fn lines(&self, math: &Math, first: f64, rest: f64) -> Vec<String> {
        break_lines(&self.pieces(math, first.min(rest) - 3.0), first, rest)
    }

    /// The formula in pieces, with any fraction or root that is wider than `room` opened up.
    pub fn pieces(&self, math: &Math, room: f64) -> Vec<Piece> {
        let mut pieces = Vec::with_capacity(math.0.len());
        Self { room, ..*self }.row(&math.0, 0, &mut pieces);
        pieces
    }

    fn whole(&self, math: &Math) -> Piece {
        let pieces = self.pieces(math, f64::INFINITY);
        let text: String = pieces.iter().map(|piece| piece.text.as_str()).collect();
        Piece::glued(text.trim(), pieces.iter().map(|piece| piece.width).sum())
    }

    fn row(&self, atoms: &[Atom], depth: u32, out: &mut Vec<Piece>) {
        for (place, atom) in atoms.iter().enumerate() {
            let before = place.checked_sub(1).map(|before| &atoms[before]);
            let start = out.len();
            let mut cost = None;
            match (atom, before, atoms.get(place + 1)) {
                (Atom::Glyph(glyph), ..) => {
                    let leads = before
                        .is_none_or(|b| matches!(b, Atom::Glyph(g) if g.class != Class::Ordinary));
                    out.push(self.style.glyph(glyph, leads));
                    cost = match glyph.class {
                        Class::Relation if place > 0 => Some(0),
                        Class::Binary if !leads => Some(1),
                        Class::Product if glyph.token != glyph::CROSS.token => Some(2),
                        _ => None,
                    };
                }
                (Atom::Times, Some(before), Some(after)) => {
                    out.push(self.times(before, after));
                    cost = Some(5);
                }
                _ => self.atom(atom, depth, out),
            }
            if before.is_some_and(|before| before.is(Class::Separator)) {
                cost = Some(1);
            }
            if let (Some(cost), Some(piece)) = (cost, out.get_mut(start)) {
                piece.break_cost = Some(depth + cost);
            }
        }
    }

    /// The gap between two factors: a dot where they would run together, and a cross after a break.
    fn times(&self, before: &Atom, after: &Atom) -> Piece {
        if [before, after].iter().any(|atom| matches!(atom, Atom::Prose(_))) {
            return self.style.choose(" ", "\\ ", r#"<mspace width="0.33em"></mspace>"#, 0.7);
        }
        let is_word = |atom: &Atom| matches!(innermost(atom), Atom::Name(name) if self.spelling.spell(name).is_word());
        let mut piece = match (before, innermost(after)) {
            (Atom::Fraction(..), _) if !self.is_stacked(before) => {
                self.style.glyph(glyph::DOT, false)
            }
            (_, Atom::Digits(_)) => self.style.glyph(glyph::DOT, false),
            (Atom::Fence(Bracket::Round, _), Atom::Fence(Bracket::Round, _)) => {
                Piece::glued("", 0.0)
            }
            _ if self.style == Style::Unicode => columns(" "),
            _ if is_word(before) || is_word(after) || matches!(after, Atom::Word(_)) => {
                self.style.glyph(glyph::SPACE, true)
            }
            _ => self.style.choose(" ", " ", "", 0.0),
        };
        piece.at_line_start = Some(self.style.continued_product());
        piece
    }

    fn is_stacked(&self, atom: &Atom) -> bool {
        self.stacked && (self.room.is_infinite() || self.width(&atom.clone().into()) <= self.room)
    }

    fn atom(&self, atom: &Atom, depth: u32, out: &mut Vec<Piece>) {
        let style = self.style;
        match atom {
            Atom::Name(symbol) => out.push(style.name(&self.spelling.spell(symbol))),
            Atom::Digits(digits) => out.push(style.digits(digits)),
            Atom::Word(word) => out.push(style.word(word)),
            Atom::Prose(words) => out.push(style.prose(words)),
            Atom::Glyph(glyph) => out.push(style.glyph(glyph, true)),
            Atom::Times => {}
            Atom::Fence(bracket, inside) => self.fence(*bracket, inside, depth, out),
            Atom::Fraction(above, below) if self.is_stacked(atom) => {
                let inner =
                    |part: &Math| if part.is_tall() { self.inline() } else { *self }.whole(part);
                let (above, below) = (inner(above), inner(below));
                let width = above.width.max(below.width) + 0.6;
                let (above, below) = (above.text, below.text);
                let mathml = format!("<mfrac><mrow>{above}</mrow><mrow>{below}</mrow></mfrac>");
                out.push(style.choose(
                    "",
                    &format!("\\frac{{{above}}}{{{below}}}"),
                    &mathml,
                    width,
                ));
            }
            Atom::Fraction(above, below) => self.slash(above, below, depth, out),
            Atom::Root(inside) => self.root(inside, depth, out),
            Atom::Above(base, script) => {
                self.script(base, self.inline().whole(script), true, depth, out)
            }
            Atom::Below(base, script) => {
                self.script(base, self.inline().whole(script), false, depth, out)
            }
            Atom::Prime(base) => {
                self.script(base, style.choose("′", "'", MATHML_PRIME, 0.8), true, depth, out)
            }
            Atom::Star(base) => {
                self.script(base, style.choose("*", "*", "<mo>∗</mo>", 1.1), true, depth, out)
            }
        }
    }

    fn fence(&self, bracket: Bracket, inside: &Math, depth: u32, out: &mut Vec<Piece>) {
        let tall = self.stacked && inside.is_tall();
        out.push(self.style.bracket(bracket, true, tall));
        self.row(&inside.0, depth + DEEPER, out);
        out.push(self.style.bracket(bracket, false, tall));
    }

    fn slash(&self, above: &Math, below: &Math, depth: u32, out: &mut Vec<Piece>) {
        let is_compound = |part: &Math| part.has(Class::Binary) || part.has_fraction();
        let side = |part: &Math, bracketed: bool, out: &mut Vec<Piece>| match bracketed {
            true => self.fence(Bracket::Round, part, depth, out),
            false => self.row(&part.0, depth, out),
        };
        side(above, is_compound(above), out);
        let spaced = above.is_product() && !is_compound(above);
        let mathml = r#"<mo lspace="0" rspace="0" stretchy="false">/</mo>"#;
        let mut bar = self.style.choose(if spaced { " / " } else { "/" }, "/", mathml, 1.0);
        bar.break_cost = Some(depth + 4);
        out.push(bar);
        side(below, is_compound(below) || below.is_product(), out);
    }

    fn root(&self, inside: &Math, depth: u32, out: &mut Vec<Piece>) {
        if self.style == Style::Unicode {
            out.push(columns("√"));
            return match &inside.0[..] {
                [Atom::Digits(_) | Atom::Name(_)] => self.row(&inside.0, depth, out),
                _ => self.fence(Bracket::Round, inside, depth, out),
            };
        }
        let Piece { text, width, .. } = self.whole(inside);
        if width + 2.0 <= self.room {
            let mathml = format!("<msqrt>{text}</msqrt>");
            return out.push(self.style.choose(
                "",
                &format!("\\sqrt{{{text}}}"),
                &mathml,
                width + 2.0,
            ));
        }
        let half = self.inline().whole(&Math::fraction(1, 2));
        self.script(&Atom::Fence(Bracket::Round, inside.clone()), half, true, depth, out);
    }

    /// Hangs a script on the last piece of `base`, so that a long base can still be broken.
    fn script(&self, base: &Atom, script: Piece, raised: bool, depth: u32, out: &mut Vec<Piece>) {
        let is_marked =
            matches!(base, Atom::Name(name) if self.spelling.spell(name).mark.is_some());
        if is_marked && raised {
            self.fence(Bracket::Round, &base.clone().into(), depth, out);
        } else {
            self.atom(base, depth, out);
        }
        let Some(last) = out.last_mut() else { return };
        let sign = if raised { '^' } else { '_' };
        let text = script.text.as_str();
        match self.style {
            Style::Unicode => {
                let added = columns(match shifted(text, raised) {
                    Some(small) => small,
                    None if matches!(text, "′" | "*") => text.to_owned(),
                    None if text.chars().all(char::is_alphabetic) => format!("{sign}{text}"),
                    None => format!("{sign}({text})"),
                });
                last.text += &added.text;
                last.width += added.width;
                return;
            }
            Style::Latex if text == "'" && !last.text.contains('^') => last.text += text,
            Style::Latex => {
                if last.text.contains(sign) || (raised && last.text.ends_with('\'')) {
                    last.text = format!("{{{}}}", last.text);
                }
                last.text +=
                    &if text == "'" { text.to_owned() } else { format!("{sign}{}", braced(text)) };
            }
            Style::MathMl if text == MATHML_PRIME => last.text += text,
            Style::MathMl => last.text = mathml_script(&last.text, text, raised),
        }
        last.width += script.width * SCRIPT + 0.1;
    }
}

/// A superscript joins a subscript that is already there, so that the two line up.
fn mathml_script(base: &str, script: &str, raised: bool) -> String {
    match base.strip_prefix("<msub>").and_then(|inside| inside.strip_suffix("</msub>")) {
        Some(inside) if raised => format!("<msubsup>{inside}<mrow>{script}</mrow></msubsup>"),
        _ if raised => format!("<msup>{base}<mrow>{script}</mrow></msup>"),
        _ => format!("<msub>{base}<mrow>{script}</mrow></msub>"),
    }
}

fn innermost(atom: &Atom) -> &Atom {
    match atom {
        Atom::Above(base, _) | Atom::Below(base, _) | Atom::Prime(base) | Atom::Star(base) => {
            innermost(base)
        }
        _ => atom,
    }
}
