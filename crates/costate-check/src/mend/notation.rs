//! Formulas and corrected lines in the user's own notation.

use costate_algebra::{Expr, Symbol};
use costate_model::Span;
use costate_model::notation::{Kind, Token};
use costate_model::typeset::{Math, Spelling, Style, Typesetter};

use crate::read::{Derivation, Side, Statement, shapes};

/// Text to put in place of a span, which may be empty.
pub(crate) type Patch = (Span, String);

/// The habits of one statement.
pub(crate) struct Notation<'n> {
    derivation: &'n Derivation<'n>,
    statement: &'n Statement,
    /// LaTeX or Unicode; none for ASCII.
    style: Option<Style>,
    /// What stands between two factors.
    pub times: &'static str,
    pub minus: &'static str,
}

impl<'n> Notation<'n> {
    pub fn of(derivation: &'n Derivation<'n>, at: usize) -> Self {
        let statement = &derivation.statements[at];
        let text = derivation.source.slice(statement.span);
        let style = match () {
            () if text.contains('\\') => Some(Style::Latex),
            () if !text.is_ascii() => Some(Style::Unicode),
            () => None,
        };
        let multiplies =
            |pair: &[Token]| pair[0].kind == Kind::Star && pair[1].kind.starts_factor();
        let has_stars =
            statement.sides[1..].iter().any(|side| side.tokens.windows(2).any(multiplies));
        let times = if has_stars && style != Some(Style::Latex) { "*" } else { " " };
        Self {
            derivation,
            statement,
            style,
            times,
            minus: if text.contains('−') { "−" } else { "-" },
        }
    }

    fn name(&self, name: &str) -> String {
        let symbol = Symbol::new(name);
        let typed = self.derivation.vocabulary.typed.get(&symbol);
        match (typed, self.style) {
            (Some(typed), _) => typed.clone(),
            (None, None) => name.to_owned(),
            (None, Some(style)) => Typesetter::new(style, &Spelling::of(self.derivation.model))
                .line(&Math::from(&symbol)),
        }
    }

    /// A formula with each name as the user types it.
    pub fn write(&self, expr: &Expr) -> String {
        let is_latex = self.style == Some(Style::Latex);
        let plain = expr.to_string();
        let mut rest = plain.as_str();
        let mut text = String::new();
        while let Some(first) = rest.chars().next() {
            let length = rest
                .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .unwrap_or(rest.len())
                .max(first.len_utf8());
            let (word, after) = rest.split_at(length);
            match word {
                "*" => text += self.times,
                "-" => text += self.minus,
                _ if first.is_alphabetic() && after.starts_with('(') => {
                    text += &if is_latex {
                        format!("\\operatorname{{{word}}}")
                    } else {
                        word.to_owned()
                    }
                }
                _ if first.is_alphabetic() => text += &self.name(word),
                _ => text += word,
            }
            rest = after;
        }
        text
    }

    /// The same as a factor: in brackets, if it is a sum.
    pub fn write_factor(&self, expr: &Expr) -> String {
        if expr.is_sum() { format!("({})", self.write(expr)) } else { self.write(expr) }
    }

    /// The side or entry at `span` after `patches`, led by the statement's left side if it is a side.
    pub fn line(&self, span: Span, patches: &[Patch]) -> String {
        let sides = &self.statement.sides;
        let within = |outer: Span| outer.join(span) == outer;
        let is_matrix = |side: &&Side| shapes::grid(&side.tokens).is_some();
        let side = sides.iter().find(|side| within(side.span)).filter(|side| !is_matrix(side));
        let mended = self.patched(side.map_or(span, |side| side.span), patches);
        let text = |side: &Side| self.patched(side.span, &[]);
        match (side, sides.get(1)) {
            (Some(side), Some(second)) if side.span == sides[0].span => {
                format!("{mended} = {}", text(second))
            }
            (Some(_), Some(_)) => format!("{} = {mended}", text(&sides[0])),
            _ => mended,
        }
    }

    fn patched(&self, span: Span, patches: &[Patch]) -> String {
        let source = self.derivation.source;
        let mut patches: Vec<&Patch> =
            patches.iter().filter(|(place, _)| span.join(*place) == span).collect();
        patches.sort_by_key(|(place, _)| (place.start, place.end));
        let (mut text, mut at) = (String::new(), span.start);
        for (place, new) in patches {
            text += source.slice(Span::new(at, place.start.max(at)));
            // Keeps a letter from running into a command or a name before it.
            if text.ends_with(char::is_alphanumeric) && new.starts_with(char::is_alphanumeric) {
                text.push(' ');
            }
            text += new;
            at = at.max(place.end);
            if new.ends_with(char::is_alphanumeric)
                && source.slice(Span::new(at, span.end)).starts_with(char::is_alphanumeric)
            {
                text.push(' ');
            }
        }
        text += source.slice(Span::new(at, span.end));
        on_one_line(&text)
    }
}

/// A formula without what only arranges it over lines.
fn on_one_line(text: &str) -> String {
    let keeps_rows = text.contains("\\begin");
    let uncommented = text
        .lines()
        .map(|line| line.split_once(" %").map_or(line, |(code, _)| code).trim_end_matches("..."));
    let mut text = uncommented.collect::<Vec<_>>().join(" ");
    for layout in
        ["\\nonumber", "\\notag", "\\qquad", "\\quad", "\\\\", "&"].iter().filter(|_| !keeps_rows)
    {
        text = text.replace(layout, " ");
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
