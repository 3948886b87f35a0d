//! A display cut into rows, without the environments that only arrange them.

use costate_model::notation::{Bracket, Kind, Token};

use super::tokens::{self, ROW, append, balance, is_equals, is_spacing};

/// Environments that only arrange rows, wherever they stand.
#[rustfmt::skip]
const LAYOUTS: &[&str] = &[
    "equation", "align", "alignat", "flalign", "eqnarray", "gather", "multline", "displaymath", "math",
    "dmath", "IEEEeqnarray", "empheq", "aligned", "alignedat", "split", "gathered", "multlined",
];

/// The rows of a display. One that leaves a bracket open goes on over the next.
pub(super) fn of(tokens: Vec<Token>) -> Vec<Vec<Token>> {
    let mut rows: Vec<Vec<Token>> = Vec::new();
    let mut open = 0;
    for next in cut(&tokens) {
        let added = balance(&next);
        match rows.last_mut() {
            Some(row) if open > 0 && !next.iter().any(is_equals) => {
                while row.pop_if(|last| is_spacing(last)).is_some() {}
                append(row, &next[next.iter().take_while(|token| is_spacing(token)).count()..]);
                open += added;
            }
            _ => {
                rows.push(next);
                open = added;
            }
        }
    }
    for row in &mut rows {
        // The brace to the right of a system of equations.
        let unmatched = balance(row) < 0 && row.iter().any(is_equals);
        row.pop_if(|last| unmatched && last.kind == Kind::Close(Bracket::Curly));
    }
    rows
}

/// Cuts at each `\\`. An environment after `=` is a value, and stays whole; any other that holds
/// equations only arranges them.
fn cut(tokens: &[Token]) -> Vec<Vec<Token>> {
    let (mut rows, mut row): (Vec<Vec<Token>>, Vec<Token>) = Default::default();
    let (mut kept, mut has_equals) = (0, false);
    for (at, token) in tokens.iter().enumerate() {
        match &token.kind {
            Kind::Begin(_) if kept > 0 => kept += 1,
            Kind::End(_) if kept > 0 => kept -= 1,
            Kind::Begin(name) => {
                let braced = row.last().is_some_and(|last| last.kind == Kind::Open(Bracket::Curly));
                let is_value = has_equals && (braced || !LAYOUTS.contains(&name.as_str()));
                let mut inside = tokens[at + 1..]
                    .iter()
                    .take_while(|next| !matches!(next.kind, Kind::End(_) | Kind::Begin(_)));
                let is_matrix = !LAYOUTS.contains(&name.as_str()) && !inside.any(is_equals);
                if braced && !(is_value && has_closing_brace(&tokens[at..])) {
                    row.pop();
                }
                if !is_value && !is_matrix {
                    continue;
                }
                kept = 1;
                if braced {
                    row.push(Token::new(Kind::Begin("cases".into()), token.span));
                    continue;
                }
            }
            Kind::End(_) => continue,
            kind if *kind == ROW && kept == 0 => {
                rows.push(std::mem::take(&mut row));
                has_equals = false;
                continue;
            }
            _ => has_equals |= is_equals(token),
        }
        row.push(token.clone());
    }
    rows.push(row);
    rows
}

/// Whether `\}` follows the leading environment.
fn has_closing_brace(tokens: &[Token]) -> bool {
    let mut open = 0;
    let end = tokens.iter().position(|token| {
        if matches!(token.kind, Kind::Begin(_) | Kind::End(_)) {
            open += tokens::step(token);
        }
        open == 0
    });
    let next = end.and_then(|end| tokens.get(end + 1));
    next.is_some_and(|next| next.kind == Kind::Close(Bracket::Curly))
}
