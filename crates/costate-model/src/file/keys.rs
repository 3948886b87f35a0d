//! Keys that are names: `β₁`, `S(0)`, `dS/dt`.

use crate::notation::{Bracket, Kind, Token};

/// The tokens that carry meaning in a key: no LaTeX braces, and no `(t)` or `(0)`.
fn essential(tokens: &[Token]) -> Vec<&Token> {
    let mut kept: Vec<&Token> = Vec::new();
    for token in tokens {
        match (&token.kind, &kept[..]) {
            (Kind::Open(Bracket::Group) | Kind::Close(Bracket::Group), _) => {}
            (Kind::Close(Bracket::Round), [_, .., open, _])
                if open.kind == Kind::Open(Bracket::Round) =>
            {
                kept.truncate(kept.len() - 2);
            }
            _ => kept.push(token),
        }
    }
    kept
}

/// The spelling of the one name that a key is.
pub(crate) fn name(tokens: &[Token]) -> Option<&str> {
    match essential(tokens)[..] {
        [only] => only.word(),
        _ => None,
    }
}

/// The spellings of the state whose equation a key may be, the likeliest first.
pub(super) fn rate(tokens: &[Token]) -> Vec<&str> {
    let tokens = essential(tokens);
    let is_ratio = tokens.iter().any(|token| matches!(token.kind, Kind::Slash | Kind::Fraction));
    let is_notation =
        |token: &&&Token| matches!(token.kind, Kind::Slash | Kind::Fraction | Kind::Other('∂'));
    let words: Option<Vec<&str>> =
        tokens.iter().filter(|token| !is_notation(token)).map(|token| token.word()).collect();
    match (&tokens[..], words.as_deref()) {
        ([state, prime], _) if prime.kind == Kind::Prime => state.word().into_iter().collect(),
        (_, Some(&[word])) if !is_ratio => {
            let bare = word.strip_prefix('d');
            let dotted = word.strip_suffix("dot").map(|state| state.trim_end_matches('_'));
            [Some(word), bare, bare.and_then(|rest| rest.strip_suffix("dt")), dotted]
                .into_iter()
                .flatten()
                .collect()
        }
        (
            _,
            Some(
                &(["d", state]
                | ["d", state, "dt"]
                | ["d", state, "d", "t"]
                | ["d", "dt", state]
                | [state, "t"]),
            ),
        ) => vec![state],
        (_, Some(&([top, "dt"] | [top, "d", "t"]))) => top.strip_prefix('d').into_iter().collect(),
        _ => Vec::new(),
    }
}
