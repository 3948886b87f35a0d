//! The left side of a statement, where it is one name with its marks and arguments.

use costate_model::notation::{Bracket, Kind, Token};

use super::derivatives::{self, Mark};
use super::tokens;

/// A side such as `u_1^*(t)`, `J(E_0)`, `λ_S(T)`, `R_0^2` or `F V^{-1}`.
pub(crate) struct Head<'t> {
    /// The spelling of its name, or of two names run together.
    pub name: String,
    pub mark: Option<Mark>,
    /// What is in brackets after it, or after `|_`, unless that is `t`.
    pub argument: &'t [Token],
    /// Its exponent, as typed.
    pub power: Option<String>,
}

impl<'t> Head<'t> {
    pub fn of(side: &'t [Token]) -> Option<Self> {
        let (first, mut rest) = tokens::bare(side).split_first()?;
        let mut head =
            Self { name: first.word()?.to_owned(), mark: None, argument: &[], power: None };
        while let Some(next) = rest.first() {
            rest = if let Some((mark, after)) = derivatives::mark(first, rest) {
                head.mark = head.mark.filter(|known| *known == Mark::Prime).or(Some(mark));
                after
            } else if let Some(after) = derivatives::is_time(rest) {
                after
            } else if let Some((inside, after)) =
                tokens::bracketed(rest, Bracket::Round).or_else(|| derivatives::evaluated_at(rest))
            {
                head.argument = inside;
                after
            } else if next.kind == Kind::Caret {
                let raised = if rest.get(1)?.kind == Kind::Minus {
                    rest[1..].split_at_checked(2)
                } else {
                    tokens::argument(&rest[1..])
                };
                let (raised, after) = raised?;
                head.power = Some(spelt(raised));
                after
            } else if head.name == "F"
                && (next.word() == Some("V") || matches!(next.kind, Kind::Times | Kind::Star))
            {
                head.name.push_str(rest.get(usize::from(next.word().is_none()))?.word()?);
                &rest[if next.word().is_some() { 1 } else { 2 }..]
            } else {
                return None;
            };
        }
        Some(head)
    }

    /// Whether it is a name with no more than a star.
    pub fn is_name(&self) -> bool {
        self.argument.is_empty()
            && self.power.is_none()
            && matches!(self.mark, None | Some(Mark::Star))
    }

    /// Its name without underscores.
    pub fn key(&self) -> String {
        self.name.replace('_', "")
    }

    /// The letter of its name, and the subscript after it.
    pub fn stem(&self) -> (&str, String) {
        stem(&self.name)
    }
}

/// The letter of a spelling, and the subscript after it.
pub(crate) fn stem(spelling: &str) -> (&str, String) {
    let starts_subscript = |&(_, c): &(usize, char)| !c.is_ascii_lowercase();
    let end =
        spelling.char_indices().skip(1).find(starts_subscript).map_or(spelling.len(), |(at, _)| at);
    (&spelling[..end], spelling[end..].replace('_', ""))
}

/// The words, digits, stars and minus signs of some tokens, run together.
pub(crate) fn spelt(tokens: &[Token]) -> String {
    let text = |token: &Token| match &token.kind {
        Kind::Word(word) => word.spelling().replace('_', ""),
        Kind::Number(digits) => digits.clone(),
        Kind::Function(function) => function.name().to_owned(),
        Kind::Star | Kind::Accent(_) => "*".to_owned(),
        Kind::Minus => "-".to_owned(),
        Kind::Other(',') => ",".to_owned(),
        _ => String::new(),
    };
    tokens.iter().map(text).collect()
}
