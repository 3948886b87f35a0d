//! Words to names: spellings, built-ins, glued names and `S(t)`.

use std::ops::Range;

use costate_algebra::Symbol;
use rustc_hash::FxHashSet;

use super::letters::is_greek_name;
use super::names::two_readings;
use super::{Bracket, Builtin, Kind, Names, Token, Word};
use crate::{Diagnostic, Source, limits};

/// One way to cut a word into names.
type Split = Vec<(Kind, Range<usize>)>;

/// Looking for a near name is slow, so a formula reports only this many unknown ones.
const MOST_ERRORS: usize = 20;

impl Names {
    /// Replaces each word by the names that it stands for, and drops the `(t)` of `S(t)`. A word
    /// that cannot be settled gets an error in `remarks`, and stays as a name of its own.
    pub fn resolve(
        &self,
        source: &Source,
        tokens: &[Token],
        remarks: &mut Vec<Diagnostic>,
    ) -> Vec<Token> {
        let mut resolved: Vec<Token> = Vec::with_capacity(tokens.len());
        let (mut errors, mut noted) = (0, FxHashSet::default());
        let mut rest = tokens;
        while let [token, after @ ..] = rest {
            rest = after;
            let outcome = match &token.kind {
                Kind::Gap => Ok(()),
                Kind::Word(word) => self.word(source, token, word, after).map(|(names, split)| {
                    let typed = source.slice(token.span);
                    if let Some(split) = split.filter(|_| noted.insert(typed)) {
                        let message = format!("`{typed}` is read as `{}`", shown(word, &split));
                        remarks.push(Diagnostic::note(message).at(source, token.span));
                    }
                    resolved.extend(names);
                }),
                _ => {
                    resolved.push(token.clone());
                    self.check_number(token)
                }
            };
            let outcome = outcome.and_then(|()| match resolved.last_mut() {
                Some(last) => self.argument(source, last, &mut rest),
                None => Ok(()),
            });
            if let Err(error) = outcome {
                remarks.push(if error.place.is_some() {
                    error
                } else {
                    error.at(source, token.span)
                });
                errors += 1;
                if errors == MOST_ERRORS {
                    resolved.extend_from_slice(rest);
                    break;
                }
                if token.word().is_some()
                    && resolved.last().is_none_or(|last| last.span.end <= token.span.start)
                {
                    resolved.push(token.clone());
                }
            }
        }
        resolved
    }

    /// The names that a word stands for, with the split if it is several.
    fn word(
        &self,
        source: &Source,
        token: &Token,
        word: &Word,
        after: &[Token],
    ) -> Result<(Vec<Token>, Option<Split>), Diagnostic> {
        let spelling = word.spelling();
        let next = after.first().map(|token| &token.kind);
        if spelling.len() > limits::NAME_LENGTH {
            return Err(limits::exceeded("the length of this name", limits::NAME_LENGTH));
        }
        let whole = match self.find(spelling) {
            [symbol] => Some(Kind::Name(symbol.clone())),
            [] => built_in(spelling),
            _ => return Err(self.unknown(spelling)),
        };
        if let Some(kind) = whole {
            return Ok((vec![Token::new(kind, token.span)], None));
        }
        let typed = source.slice(token.span);
        match &self.splits(word, next)[..] {
            [] => Err(self.unknown(spelling)),
            [split] => {
                let piece = |(kind, units): &(Kind, Range<usize>)| {
                    Token::new(kind.clone(), word.span(units.clone()))
                };
                Ok((split.iter().map(piece).collect(), Some(split.clone())))
            }
            [first, second, ..] => {
                Err(two_readings(typed, &shown(word, first), &shown(word, second)))
            }
        }
    }

    /// Whether a word is a name, a built-in, or names glued together.
    pub fn knows(&self, word: &Word) -> bool {
        let spelling = word.spelling();
        !self.find(spelling).is_empty()
            || built_in(spelling).is_some()
            || !self.splits(word, None).is_empty()
    }

    /// Up to two ways to cut a word into names. The name of a Greek letter is never cut: an
    /// undeclared `tau` is a mistake, and not t·a·u.
    pub(super) fn splits(&self, word: &Word, next: Option<&Kind>) -> Vec<Split> {
        if is_greek_name(word.spelling()) || word.spelling().len() > limits::NAME_LENGTH {
            return Vec::new();
        }
        let units = word.units();
        let mut ending_at: Vec<Vec<Split>> = vec![Vec::new(); units + 1];
        ending_at[0].push(Vec::new());
        for start in 0..units {
            let heads = std::mem::take(&mut ending_at[start]);
            let last = if heads.is_empty() { start } else { units.min(start + self.reach()) };
            for (end, found) in (start + 1..).zip(&mut ending_at[start + 1..=last]) {
                for kind in self.pieces(word, start..end, next) {
                    let longer = heads
                        .iter()
                        .map(|head| [&head[..], &[(kind.clone(), start..end)]].concat());
                    let room = 2 - found.len();
                    found.extend(longer.take(room));
                }
            }
        }
        ending_at.swap_remove(units)
    }

    /// What a part of a glued word may be. A built-in counts only where nothing else could be meant:
    /// the letter π, `e` before a power, and a function before its bracket.
    fn pieces(&self, word: &Word, units: Range<usize>, next: Option<&Kind>) -> Vec<Kind> {
        let (part, is_last) = (word.part(units.clone()), units.end == word.units());
        let names: Vec<Kind> = self.find(part).iter().cloned().map(Kind::Name).collect();
        if !names.is_empty() {
            return names;
        }
        let fits = |kind: &Kind| match kind {
            Kind::Pi => units.len() == 1,
            Kind::Euler => is_last && next == Some(&Kind::Caret),
            _ => is_last && matches!(next, Some(Kind::Open(_))),
        };
        built_in(part).filter(fits).into_iter().collect()
    }

    /// Refuses `2E1` where `E1` is a name, and `2E-1` where `E` is.
    fn check_number(&self, token: &Token) -> Result<(), Diagnostic> {
        let Kind::Number(text) = &token.kind else { return Ok(()) };
        let Some((mantissa, power)) = text.find(['e', 'E']).map(|at| text.split_at(at)) else {
            return Ok(());
        };
        let name = if power.starts_with("E-") || power.starts_with("E+") { "E" } else { power };
        if mantissa == "1" || mantissa.contains('.') && name == "E" || self.find(name).is_empty() {
            return Ok(());
        }
        Err(two_readings(
            text,
            &format!("{mantissa}*10^({})", &power[1..]),
            &format!("{mantissa}*{power}"),
        ))
    }

    /// Takes the `(t)` after a name, and refuses a value at another time.
    fn argument(
        &self,
        source: &Source,
        name: &mut Token,
        rest: &mut &[Token],
    ) -> Result<(), Diagnostic> {
        let (Kind::Name(symbol), [open, inside, next, after @ ..]) = (&name.kind, *rest) else {
            return Ok(());
        };
        if open.kind != Kind::Open(Bracket::Round) {
            return Ok(());
        }
        let is_alone = next.kind == Kind::Close(Bracket::Round);
        let is_instant = inside.word().is_some_and(|word| self.is_instant(word));
        if is_alone && is_instant {
            name.span = name.span.join(next.span);
            *rest = after;
        } else if self.varies(symbol) && name.touches(open) {
            let span = name.span.join(next.span);
            if is_alone && (inside.word().is_some() || matches!(inside.kind, Kind::Number(_))) {
                *rest = after;
                return Err(other_time(symbol, source.slice(inside.span)).at(source, span));
            }
            if inside.word() == Some("t")
                && is_instant
                && matches!(next.kind, Kind::Minus | Kind::Plus)
            {
                return Err(Diagnostic::error(format!(
                    "this reads as `{symbol}` at another time, and delays are not supported"
                ))
                .hint("if it is a product, put `*` before the bracket")
                .at(source, span));
            }
        }
        Ok(())
    }
}

fn other_time(symbol: &Symbol, inside: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "`{symbol}({inside})` has two readings: `{symbol}` at time {inside}, and `{symbol}*{inside}`"
    ))
    .hint("write a product with `*`; for an initial value use a parameter, and for a cost at the end use `terminal`")
}

/// Whether a word means something without being declared: a Greek letter, a constant or a function.
pub fn is_notation_word(spelling: &str) -> bool {
    is_greek_name(spelling) || built_in(spelling).is_some()
}

fn built_in(spelling: &str) -> Option<Kind> {
    match spelling {
        "pi" => Some(Kind::Pi),
        "e" => Some(Kind::Euler),
        _ => Builtin::named(spelling).map(Kind::Function),
    }
}

fn shown(word: &Word, split: &Split) -> String {
    let names: Vec<&str> = split
        .iter()
        .map(|(kind, units)| match kind {
            Kind::Name(symbol) => symbol.name(),
            _ => word.part(units.clone()),
        })
        .collect();
    names.join("*")
}
