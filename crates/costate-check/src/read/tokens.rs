//! Views of a run of tokens that respect its brackets and environments.

use std::cell::LazyCell;

use costate_model::notation::{Bracket, Comparison, Kind, Token};

/// LaTeX's `\\`.
pub(crate) const ROW: Kind = Kind::Other('\n');
/// A line break inside square brackets in plain text, which may end a row of a matrix.
pub(crate) const SOFT_ROW: Kind = Kind::Other('\u{1e}');
pub(crate) const COMMA: Kind = Kind::Other(',');
pub(crate) const COLUMN: Kind = Kind::Other('&');

/// How a token changes the depth of brackets and environments.
pub(crate) fn step(token: &Token) -> i32 {
    match token.kind {
        Kind::Open(_) | Kind::Begin(_) => 1,
        Kind::Close(_) | Kind::End(_) => -1,
        _ => 0,
    }
}

/// How many more brackets and environments the tokens open than they close.
pub(crate) fn balance(tokens: &[Token]) -> i32 {
    tokens.iter().map(step).sum()
}

/// The indices of the tokens that are in no bracket and no environment.
pub(crate) fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        let before = depth;
        depth = (depth + step(&tokens[at])).max(0);
        before == 0 && depth == 0
    })
}

/// The runs between the outermost separators.
pub(crate) fn split(tokens: &[Token], is_separator: impl Fn(usize) -> bool) -> Vec<&[Token]> {
    let mut start = 0;
    let cuts = outermost(tokens).filter(|&at| is_separator(at)).chain([tokens.len()]);
    cuts.map(|at| &tokens[std::mem::replace(&mut start, at + 1)..at]).collect()
}

pub(crate) fn split_on<'t>(tokens: &'t [Token], separators: &[Kind]) -> Vec<&'t [Token]> {
    split(tokens, |at| separators.contains(&tokens[at].kind))
}

/// What the leading bracket or environment holds, and what follows it.
pub(crate) fn enclosed(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += step(token);
        depth <= 0
    })?;
    (close > 0).then(|| (&tokens[1..close], &tokens[close + 1..]))
}

/// As [`enclosed`], for a bracket of one shape.
pub(crate) fn bracketed(tokens: &[Token], shape: Bracket) -> Option<(&[Token], &[Token])> {
    (tokens.first()?.kind == Kind::Open(shape)).then(|| enclosed(tokens))?
}

/// A LaTeX argument, braced or a single token, and what follows it.
pub(crate) fn argument(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    bracketed(tokens, Bracket::Group).or_else(|| tokens.split_at_checked(1))
}

/// The tokens inside any brackets that enclose them all.
pub(crate) fn bare(mut tokens: &[Token]) -> &[Token] {
    while matches!(tokens.first().map(|first| &first.kind), Some(Kind::Open(shape)) if *shape != Bracket::Bars)
        && let Some((inside, [])) = enclosed(tokens)
    {
        tokens = inside;
    }
    tokens
}

/// The tokens without the spacing and punctuation at their ends.
pub(crate) fn trim(tokens: &[Token]) -> &[Token] {
    let matters = |token: &Token| {
        !is_spacing(token) && !matches!(token.kind, Kind::Other('.' | ',' | ';' | '…'))
    };
    let start = tokens.iter().position(matters).unwrap_or(tokens.len());
    &tokens[start..tokens.iter().rposition(matters).map_or(start, |last| last + 1)]
}

pub(crate) fn is_spacing(token: &Token) -> bool {
    [Kind::Gap, COLUMN, SOFT_ROW, ROW].contains(&token.kind)
}

pub(crate) fn comparison(token: &Token) -> Option<Comparison> {
    match token.kind {
        Kind::Comparison(comparison) => Some(comparison),
        _ => None,
    }
}

pub(crate) fn is_equals(token: &Token) -> bool {
    matches!(comparison(token), Some(Comparison::Equal | Comparison::About))
}

pub(crate) fn is_operator(token: &Token) -> bool {
    matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Times | Kind::Slash)
}

pub(crate) fn is_number(token: &Token) -> bool {
    matches!(token.kind, Kind::Number(_))
}

/// Whether the token at `at` is a comma with digits tight on both sides.
pub(crate) fn is_decimal_comma(tokens: &[Token], at: usize) -> bool {
    matches!(&tokens[at.saturating_sub(1)..], [before, comma, after, ..]
        if comma.kind == COMMA && is_number(before) && is_number(after) && before.touches(comma) && comma.touches(after))
}

/// The items of a list. Commas between digits are decimal commas if other separators exist.
pub(crate) fn items(tokens: &[Token]) -> Vec<&[Token]> {
    let by_semicolons = split_on(tokens, &[Kind::Other(';')]);
    if by_semicolons.len() > 1 {
        return by_semicolons;
    }
    let are_decimal = LazyCell::new(|| has_decimal_commas(tokens));
    split(tokens, |at| tokens[at].kind == COMMA && !(is_decimal_comma(tokens, at) && *are_decimal))
}

fn has_decimal_commas(tokens: &[Token]) -> bool {
    let commas: Vec<usize> = outermost(tokens).filter(|&at| tokens[at].kind == COMMA).collect();
    let tight = |at: usize| is_decimal_comma(tokens, at);
    let has_point = tokens
        .iter()
        .any(|token| matches!(&token.kind, Kind::Number(digits) if digits.contains('.')));
    let is_zero = |at: usize| tokens[at].kind == Kind::Number("0".into());
    let all_spaced = commas
        .iter()
        .all(|&at| tight(at) || tokens.get(at + 1).is_none_or(|next| !tokens[at].touches(next)));
    !has_point
        && all_spaced
        && commas.iter().any(|&at| !tight(at))
        && !commas
            .iter()
            .any(|&at| tight(at) && (is_zero(at + 1) || at + 2 < tokens.len() && tight(at + 2)))
}

/// Joins the parts of a broken formula. A sign may be written both before and after the break.
pub(super) fn append(tokens: &mut Vec<Token>, next: &[Token]) {
    let is_repeated = |(last, first): (&Token, &Token)| {
        last.kind == first.kind && (is_operator(last) || is_equals(last))
    };
    tokens.extend_from_slice(
        &next[usize::from(tokens.last().zip(next.first()).is_some_and(is_repeated))..],
    );
}
