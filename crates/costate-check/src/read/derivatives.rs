//! The many ways to write a derivative, and the marks that a name may carry.

use costate_model::notation::{Bracket, Kind, Token};

use super::tokens;

/// What is written after or above a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A star, a bar, a hat or a tilde: at an optimum or an equilibrium.
    Star,
    /// A raised zero: at the disease-free state.
    Zero,
    Prime,
}

/// A derivative in Leibniz's notation.
pub(super) struct Leibniz<'t> {
    /// What is differentiated.
    pub of: Vec<Token>,
    /// By what, once for each order.
    pub by: Vec<Token>,
    pub rest: &'t [Token],
}

/// The mark at the start of `after`, which follows `name`, and what is left after it.
pub(crate) fn mark<'t>(name: &Token, after: &'t [Token]) -> Option<(Mark, &'t [Token])> {
    let (first, rest) = after.split_first()?;
    // In plain text, a star is a mark where it cannot be an operator.
    let is_loose = rest.first().is_none_or(|next| match next.kind {
        Kind::Minus => !first.touches(next),
        _ => !next.kind.starts_factor() || !first.touches(next) || is_time(rest).is_some(),
    });
    let is_doubled = first.span.end - first.span.start == 2;
    match first.kind {
        Kind::Prime => Some((Mark::Prime, rest)),
        Kind::Accent(_) => Some((Mark::Star, rest)),
        Kind::Star if name.touches(first) && is_loose => Some((Mark::Star, rest)),
        Kind::Caret if is_doubled && is_loose && !rest.first().is_some_and(tokens::is_number) => {
            Some((Mark::Star, rest))
        }
        Kind::Caret => {
            let (raised, rest) = tokens::argument(rest)?;
            let mark = match tokens::bare(raised) {
                [] => return None,
                stars if stars.iter().all(|star| matches!(star.kind, Kind::Star | Kind::Caret)) => {
                    Mark::Star
                }
                [prime] if prime.kind == Kind::Prime => Mark::Prime,
                [zero]
                    if zero.kind == Kind::Number("0".into())
                        || zero.kind == Kind::Command("circ".into()) =>
                {
                    Mark::Zero
                }
                _ => return None,
            };
            Some((mark, rest))
        }
        _ => None,
    }
}

/// The exponent of a leading `^{*2}`, and what follows.
pub(super) fn starred_power(tokens: &[Token]) -> Option<(&Token, &[Token])> {
    let (_, raised) = tokens.split_first().filter(|(caret, _)| caret.kind == Kind::Caret)?;
    match tokens::argument(raised)? {
        ([star, power], rest)
            if matches!(star.kind, Kind::Star | Kind::Caret) && tokens::is_number(power) =>
        {
            Some((power, rest))
        }
        _ => None,
    }
}

/// What follows a leading `(t)`.
pub(super) fn is_time(tokens: &[Token]) -> Option<&[Token]> {
    match tokens::bracketed(tokens.get(..3)?, Bracket::Round)? {
        ([time], _) if time.word() == Some("t") => Some(&tokens[3..]),
        _ => None,
    }
}

/// The derivative that `tokens` start with: `\frac{dS}{dt}`, `dS/dt`, `∂H/∂u`, `\frac{d}{dt}(S + I)`,
/// `diff(H, u)`.
pub(super) fn leibniz(tokens: &[Token]) -> Option<Leibniz<'_>> {
    let (of, by, rest) = match tokens.first()? {
        first if first.kind == Kind::Fraction => {
            let (above, rest) = tokens::bracketed(&tokens[1..], Bracket::Group)?;
            let (of, []) = differential(above)? else { return None };
            let (below, rest) = tokens::bracketed(rest, Bracket::Group)?;
            let (by, []) = variables(below)? else { return None };
            (of, by, rest)
        }
        first if first.word() == Some("diff") => {
            let (inside, rest) = tokens::bracketed(&tokens[1..], Bracket::Round)?;
            let [of, [by]] = tokens::items(inside)[..] else { return None };
            (of.to_vec(), vec![by.clone()], rest)
        }
        _ => {
            let (of, rest) = differential(tokens)?;
            let (_, below) = rest.split_first().filter(|(slash, _)| slash.kind == Kind::Slash)?;
            let (by, rest) = variables(below)?;
            (of, by, rest)
        }
    };
    if !of.is_empty() {
        return Some(Leibniz { of, by, rest });
    }
    let (of, rest) = operand(rest)?;
    Some(Leibniz { of, by, rest })
}

/// What follows a leading `d` or `∂`; nothing for the bare operator.
fn differential(tokens: &[Token]) -> Option<(Vec<Token>, &[Token])> {
    let (first, rest) = tokens.split_first()?;
    if first.kind == Kind::Other('∂') || first.word() == Some("d") {
        let rest = order(rest).1;
        return Some(operand(rest).unwrap_or((Vec::new(), rest)));
    }
    let Kind::Word(word) = &first.kind else { return None };
    let ("d", name, span) = word.split_first()? else { return None };
    Some(with_marks(Token::new(Kind::Word(name), span), rest))
}

/// Takes the raised 2 of a second derivative.
fn order(tokens: &[Token]) -> (usize, &[Token]) {
    let raised = tokens.split_first().filter(|(caret, _)| caret.kind == Kind::Caret);
    match raised.and_then(|(_, rest)| tokens::argument(rest)) {
        Some(([two], rest)) if two.kind == Kind::Number("2".into()) => (2, rest),
        _ => (1, tokens),
    }
}

fn operand(tokens: &[Token]) -> Option<(Vec<Token>, &[Token])> {
    let (first, rest) = tokens.split_first()?;
    match first.kind {
        Kind::Word(_) => Some(with_marks(first.clone(), rest)),
        Kind::Open(_) => tokens::enclosed(tokens).map(|(inside, rest)| (inside.to_vec(), rest)),
        _ => None,
    }
}

/// A name with its prime, if it has one. Other marks and a list of arguments are dropped.
fn with_marks(name: Token, mut rest: &[Token]) -> (Vec<Token>, &[Token]) {
    let mut kept = vec![name];
    while let Some((found, after)) = mark(&kept[0], rest) {
        kept.extend((found == Mark::Prime).then(|| Token::new(Kind::Prime, rest[0].span)));
        rest = after;
    }
    let arguments =
        tokens::bracketed(rest, Bracket::Round).filter(|(inside, _)| is_argument_list(inside));
    (kept, is_time(rest).or(arguments.map(|(_, after)| after)).unwrap_or(rest))
}

/// Whether a bracket holds names and commas, as in `H(t, x, u)`, and so is no factor.
pub(super) fn is_argument_list(inside: &[Token]) -> bool {
    let items = tokens::items(inside);
    items.len() > 1
        && items
            .iter()
            .all(|item| item.first().is_some_and(|first| !matches!(first.kind, Kind::Minus)))
}

/// The variables below the bar: `dt`, `∂u^2`, `∂u ∂v`.
fn variables(mut tokens: &[Token]) -> Option<(Vec<Token>, &[Token])> {
    let mut by = Vec::new();
    while let Some((name, rest)) =
        differential(tokens).filter(|_| by.is_empty() || tokens[0].kind == Kind::Other('∂'))
    {
        let (times, rest) = order(rest);
        by.extend(std::iter::repeat_n(name.first()?.clone(), times));
        tokens = rest;
    }
    (!by.is_empty()).then_some((by, tokens))
}

/// What follows a subscript that only says where to evaluate, as in `(…)_*` and `…|_{E_0}`, with
/// that subscript.
pub(crate) fn evaluated_at(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let is_bar = matches!(tokens.first()?.kind, Kind::Other('|') | Kind::Close(Bracket::Bars));
    let (_, rest) = tokens[usize::from(is_bar)..]
        .split_first()
        .filter(|(low, _)| low.kind == Kind::Other('_'))?;
    tokens::argument(rest)
}
