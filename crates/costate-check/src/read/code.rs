//! The names of program code, as the notation has them: `lambda(3)` is λ₃, and `dS`, `dSdt` and
//! `Sdot` on the left are S′.

use costate_model::Span;
use costate_model::notation::{Bracket, Kind, Names, Token, is_notation_word, lex};

use super::displays::Display;
use super::head::stem;
use super::tokens::is_equals;

/// The vectors that code indexes.
const VECTORS: [&str; 6] = ["lambda", "dlambda", "p", "psi", "u", "f"];

pub(super) fn in_notation(tokens: Vec<Token>, display: &Display, names: &Names) -> Vec<Token> {
    if !display.plain {
        return tokens;
    }
    let mut out: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut rest = &tokens[..];
    while let Some((token, after)) = rest.split_first() {
        let (token, after) =
            indexed(rest, names).map_or((token.clone(), after), |word| (word, &rest[4..]));
        let is_left = out.is_empty() && after.first().is_some_and(is_equals);
        match token.word().filter(|_| is_left).and_then(|word| differentiated(word, names)) {
            Some(name) => out.extend(
                word(name, token.span).into_iter().chain([Token::new(Kind::Prime, token.span)]),
            ),
            None => out.push(token),
        }
        rest = after;
    }
    out
}

fn word(spelling: &str, span: Span) -> Option<Token> {
    lex(&spelling.chars().map(|c| (c, span)).collect::<Vec<_>>()).pop()
}

/// The name that a leading `lambda(3)` is. `lambda(0)` and `lambda(20)` may be values at a time.
fn indexed(tokens: &[Token], names: &Names) -> Option<Token> {
    let [vector, open, Token { kind: Kind::Number(index), .. }, close, ..] = tokens else {
        return None;
    };
    let name =
        vector.word().filter(|name| VECTORS.contains(name) && names.find(name).is_empty())?;
    let is_index = index.len() == 1
        && index != "0"
        && open.kind == Kind::Open(Bracket::Round)
        && close.kind == Kind::Close(Bracket::Round);
    let is_value =
        name != "dlambda" && tokens.get(4).is_some_and(is_equals) && !["u", "f"].contains(&name);
    word(&format!("{name}_{index}"), vector.span.join(close.span)).filter(|_| is_index && !is_value)
}

fn differentiated<'w>(word: &'w str, names: &Names) -> Option<&'w str> {
    let plain = word.strip_prefix('d').map(|name| name.strip_suffix("dt").unwrap_or(name));
    let name = word.strip_suffix("dot").or(plain)?.trim_end_matches('_');
    let is_costate = !name.is_empty() && ["lambda", "p", "psi"].contains(&stem(name).0);
    let is_free = names.find(word).is_empty() && !is_notation_word(word);
    (is_free && (is_costate || !names.find(name).is_empty())).then_some(name)
}
