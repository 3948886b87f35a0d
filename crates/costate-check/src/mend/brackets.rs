//! A formula with one pair of brackets moved, added or removed.

use std::rc::Rc;

use costate_model::notation::{Bracket, Kind, Slash, Token, parse};
use costate_model::{Source, Span};

use crate::formula::Formula;
use crate::read::{Reading, tokens};

/// The most tokens that are parsed for the variants of one formula.
const WORK: usize = 120_000;
/// How many terms a bracket may be out by.
const REACH: usize = 4;

/// Brackets taken out of one part of a formula and put in elsewhere.
#[derive(Clone)]
pub(super) struct Regrouping {
    pub part: usize,
    /// The places of the brackets that go.
    pub removed: Vec<Span>,
    /// Each bracket that comes, with an empty span for its place, and the index of the token after it.
    pub added: Vec<(Token, usize)>,
}

impl Regrouping {
    /// The text between the first and the last bracket that changes.
    pub fn span(&self) -> Span {
        self.removed
            .iter()
            .copied()
            .chain(self.added.iter().map(|(token, _)| token.span))
            .reduce(Span::join)
            .unwrap_or_default()
    }
}

/// The formula after some regroupings, if it still parses.
pub(super) fn regrouped(
    formula: &Formula,
    changes: &[&Regrouping],
    source: &Source,
) -> Option<Vec<crate::formula::Part>> {
    let mut parts = formula.parts.clone();
    for (index, part) in parts
        .iter_mut()
        .enumerate()
        .filter(|(index, _)| changes.iter().any(|change| change.part == *index))
    {
        let own = || changes.iter().filter(|change| change.part == index);
        let old = &part.reading;
        let mut tokens = Vec::with_capacity(old.tokens.len() + 2);
        for at in 0..=old.tokens.len() {
            tokens.extend(
                own()
                    .flat_map(|change| &change.added)
                    .filter(|(_, before)| *before == at)
                    .map(|(token, _)| token.clone()),
            );
            let stays = |token: &&Token| {
                tokens::step(token) == 0
                    || !own().any(|change| change.removed.contains(&token.span))
            };
            tokens.extend(old.tokens.get(at).filter(stays).cloned());
        }
        let tree =
            parse(source, &tokens, old.tree.span, old.slash.unwrap_or(Slash::Narrow)).ok()?;
        part.reading = Rc::new(Reading {
            tokens,
            tree,
            slash: old.slash,
            made_up: Vec::new(),
            unknown: Vec::new(),
            starred: old.starred,
        });
    }
    Some(parts)
}

/// The regroupings worth trying: first the moves, then removals, then new pairs.
pub(super) fn candidates(formula: &Formula) -> Vec<Regrouping> {
    let (mut moves, mut pairs) = (Vec::new(), Vec::new());
    let mut size = 1;
    for (part, reading) in
        formula.readings().enumerate().filter(|(_, reading)| reading.tokens.len() <= 2000)
    {
        let places = Places { tokens: &reading.tokens, part };
        size = size.max(reading.tokens.len());
        moves.extend((0..reading.tokens.len()).flat_map(|open| places.moves(open)));
        pairs.extend((0..reading.tokens.len()).flat_map(|start| places.new_pairs(start)));
    }
    moves.append(&mut pairs);
    moves.truncate(WORK / size);
    moves
}

struct Places<'p> {
    tokens: &'p [Token],
    part: usize,
}

impl Places<'_> {
    /// Whether a term, or a factor before a bar, ends just before the token at `at`.
    fn ends_term(&self, at: usize) -> bool {
        let ends = |token: &Token| {
            matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Slash | Kind::Close(_))
        };
        at > 0 && self.ends_operand(at - 1) && self.tokens.get(at).is_none_or(ends)
    }

    fn ends_operand(&self, at: usize) -> bool {
        matches!(self.tokens[at].kind, Kind::Name(_) | Kind::Number(_) | Kind::Close(_) | Kind::Pi)
    }

    fn starts_factor(&self, at: usize) -> bool {
        let is_tied = at > 0
            && matches!(self.tokens[at - 1].kind, Kind::Caret | Kind::Function(_) | Kind::Fraction);
        let token = &self.tokens[at];
        let is_sign =
            token.kind == Kind::Minus && (at == 0 || tokens::step(&self.tokens[at - 1]) > 0);
        !is_tied
            && (is_sign || token.kind.starts_factor() && token.kind != Kind::Open(Bracket::Group))
    }

    fn opening(&self, shape: Bracket, before: usize) -> (Token, usize) {
        let at = self.tokens[before].span.start;
        (Token::new(Kind::Open(shape), Span::new(at, at)), before)
    }

    fn closing(&self, shape: Bracket, before: usize) -> (Token, usize) {
        let at = self.tokens[before - 1].span.end;
        (Token::new(Kind::Close(shape), Span::new(at, at)), before)
    }

    /// The places from `start` on that are at its depth, until its bracket closes.
    fn level_after(&self, start: usize) -> impl Iterator<Item = usize> {
        let depths = (start..=self.tokens.len()).scan(0, |depth, at| {
            let here = *depth;
            *depth += self.tokens.get(at).map_or(0, tokens::step);
            (here >= 0).then_some((at, here))
        });
        depths.filter(|&(_, depth)| depth == 0).map(|(at, _)| at)
    }

    fn level_before(&self, end: usize) -> impl Iterator<Item = usize> {
        let depths = (0..end).rev().scan(0, |depth, at| {
            *depth -= tokens::step(&self.tokens[at]);
            (*depth >= 0).then_some((at, *depth))
        });
        depths.filter(|&(_, depth)| depth == 0).map(|(at, _)| at)
    }

    fn moves(&self, open: usize) -> Vec<Regrouping> {
        let Kind::Open(shape @ (Bracket::Round | Bracket::Square | Bracket::Curly)) =
            self.tokens[open].kind
        else {
            return Vec::new();
        };
        let Some(close) =
            self.level_after(open + 1).last().filter(|&close| close < self.tokens.len())
        else {
            return Vec::new();
        };
        let change = |removed: &[usize], added: Option<(Token, usize)>| Regrouping {
            part: self.part,
            removed: removed.iter().map(|&at| self.tokens[at].span).collect(),
            added: added.into_iter().collect(),
        };
        let inner_ends = self.level_after(open + 1).filter(|&at| at < close && self.ends_term(at));
        let outer_ends = self
            .level_after(close + 1)
            .filter(|&at| at > close + 1 && self.ends_term(at))
            .take(2 * REACH);
        let inner_starts = self
            .level_after(open + 1)
            .filter(|&at| at > open + 1 && at < close && self.starts_factor(at))
            .take(2 * REACH);
        let outer_starts =
            self.level_before(open).filter(|&at| self.starts_factor(at)).take(2 * REACH);
        let closes =
            inner_ends.chain(outer_ends).map(|at| change(&[close], Some(self.closing(shape, at))));
        let opens = inner_starts
            .chain(outer_starts)
            .map(|at| change(&[open], Some(self.opening(shape, at))));
        closes.chain(opens).chain([change(&[open, close], None)]).collect()
    }

    fn new_pairs(&self, start: usize) -> Vec<Regrouping> {
        if !self.starts_factor(start) {
            return Vec::new();
        }
        let follows_bar = start > 0 && self.tokens[start - 1].kind == Kind::Slash;
        let is_sign = |at: &usize| {
            matches!(self.tokens.get(*at).map(|token| &token.kind), Some(Kind::Plus | Kind::Minus))
        };
        let level: Vec<usize> = self.level_after(start).skip(1).take(20 * REACH).collect();
        let first_sign = level.iter().position(is_sign).map_or(level.len(), |place| place + 1);
        let follows_factor =
            start > 0 && !is_sign(&(start - 1)) && tokens::step(&self.tokens[start - 1]) <= 0;
        let ends = level[if follows_bar { 0 } else { first_sign }..].iter().copied();
        // After a factor, the bracket must hold whole terms; at the start of a term, it may end inside one.
        let ends =
            ends.filter(|&at| self.ends_term(at) || !follows_factor && self.ends_operand(at - 1));
        let pair =
            |end| vec![self.opening(Bracket::Round, start), self.closing(Bracket::Round, end)];
        ends.take(REACH + 2)
            .map(|end| Regrouping { part: self.part, removed: Vec::new(), added: pair(end) })
            .collect()
    }
}
