//! Sides that are more than one formula: matrices, tuples and cases.

use costate_model::notation::{Bracket, Kind, Token};

use super::tokens::{self, COLUMN, COMMA, ROW, SOFT_ROW};

/// A matrix as written, perhaps with a factor before it.
pub(crate) struct Grid<'t> {
    pub factor: &'t [Token],
    pub rows: Vec<Vec<&'t [Token]>>,
    /// Whether it stands between bars, or after `det`.
    pub is_determinant: bool,
}

/// One line of a definition by cases.
pub(crate) struct Case<'t> {
    pub value: &'t [Token],
    /// Empty for "otherwise".
    pub condition: Vec<Token>,
}

/// The matrix that a side is, if it is one matrix and nothing more.
pub(crate) fn grid(side: &[Token]) -> Option<Grid<'_>> {
    let Some(begin) = side.iter().position(|token| matches!(token.kind, Kind::Begin(_))) else {
        return plain_grid(side);
    };
    let (inside, after) = tokens::enclosed(&side[begin..])?;
    let Kind::Begin(name) = &side[begin].kind else { return None };
    let is_fence =
        |token: &&Token| matches!(token.kind, Kind::Open(_) | Kind::Close(_) | Kind::Other('|'));
    let opened = side[..begin]
        .iter()
        .rev()
        .take_while(|token| is_fence(token) && tokens::step(token) >= 0)
        .count();
    if name.ends_with("cases") || !after.iter().all(|token| is_fence(&token)) {
        return None;
    }
    let (factor, fences) = side[..begin].split_at(begin - opened);
    let has_bars = fences
        .iter()
        .any(|fence| matches!(fence.kind, Kind::Open(Bracket::Bars) | Kind::Other('|')));
    let has_det = matches!(factor, [det] if det.kind == Kind::Command("det".into()) || det.word() == Some("det"));
    let rows =
        tokens::split_on(inside, &[ROW]).into_iter().filter(|row| !tokens::trim(row).is_empty());
    let rows =
        rows.map(|row| tokens::split_on(row, &[COLUMN]).into_iter().map(tokens::trim).collect());
    let is_determinant = has_bars || has_det || name == "vmatrix";
    Some(Grid { factor: if has_det { &[] } else { factor }, rows: rows.collect(), is_determinant })
}

/// `[a, b; c, d]`, `[a b; c d]`, `[[a, b], [c, d]]` or `Matrix([[a, b], [c, d]])`.
fn plain_grid(side: &[Token]) -> Option<Grid<'_>> {
    let is_named = side.first()?.word().is_some_and(|word| word.eq_ignore_ascii_case("matrix"));
    let side = &side[usize::from(is_named)..];
    let inside = tokens::trim(tokens::bare(side));
    let rows = bracketed_rows(inside).or_else(|| {
        let rows = tokens::split_on(inside, &[Kind::Other(';'), SOFT_ROW]);
        (side[0].kind == Kind::Open(Bracket::Square)).then_some(rows)
    })?;
    let rows: Vec<Vec<&[Token]>> =
        rows.into_iter().map(tokens::trim).filter(|row| !row.is_empty()).map(cells).collect();
    let has_commas =
        inside.iter().any(|token| token.kind == COMMA || token.kind == Kind::Other(';'));
    let is_square = rows.iter().all(|row| row.len() == rows.len());
    (rows.len() > 1 && (has_commas || is_square)).then_some(Grid {
        factor: &[],
        rows,
        is_determinant: false,
    })
}

fn bracketed_rows(mut rest: &[Token]) -> Option<Vec<&[Token]>> {
    let mut rows = Vec::new();
    while !rest.is_empty() {
        let (row, after) = tokens::bracketed(rest, Bracket::Square)?;
        rows.push(row);
        rest = tokens::trim(after);
    }
    rows.iter().all(|row| cells(row).len() == rows.len()).then_some(rows)
}

/// The cells of a plain row: between commas, or else between spaces as MATLAB reads them.
fn cells(row: &[Token]) -> Vec<&[Token]> {
    let by_commas = tokens::split_on(row, &[COMMA]);
    if by_commas.len() > 1 {
        return by_commas;
    }
    let mut depth = 0;
    let mut gaps: Vec<(usize, usize)> = Vec::new();
    for at in 1..row.len() {
        depth += tokens::step(&row[at - 1]);
        let (before, token) = (&row[at - 1], &row[at]);
        let is_sign =
            token.kind == Kind::Minus && row.get(at + 1).is_some_and(|next| token.touches(next));
        let ends = !tokens::is_operator(before) && !matches!(before.kind, Kind::Star | Kind::Caret);
        if depth == 0 && ends && (is_sign || token.kind.starts_factor()) && !before.touches(token) {
            gaps.push((at, token.span.start - before.span.end));
        }
    }
    // Where columns are lined up, a single space is a product.
    let has_stars = row.iter().any(|token| token.kind == Kind::Star);
    let least = if !has_stars && gaps.iter().any(|&(_, width)| width > 1) { 2 } else { 1 };
    let cuts =
        gaps.into_iter().filter(|&(_, width)| width >= least).map(|(at, _)| at).chain([row.len()]);
    let mut start = 0;
    cuts.map(|at| &row[std::mem::replace(&mut start, at)..at]).collect()
}

/// The entries of `(a, b, c)` or of a single row or column, perhaps after a name such as `E_0`.
pub(crate) fn tuple(side: &[Token]) -> Option<Vec<&[Token]>> {
    if let Some(Grid { factor: [], rows, .. }) = grid(side) {
        let is_flat = rows.len() == 1 || rows.iter().all(|row| row.len() == 1);
        return is_flat.then(|| rows.concat());
    }
    let (inside, after) = tokens::enclosed(side)?;
    let is_transposed = after.is_empty()
        || after[0].kind == Kind::Prime
        || after[0].kind == Kind::Caret && after.len() <= 4;
    let entries: Vec<_> =
        tokens::items(tokens::bare(inside)).into_iter().map(tokens::trim).collect();
    (is_transposed && entries.len() > 1 && matches!(side[0].kind, Kind::Open(_))).then_some(entries)
}

/// The lines of a definition by cases: in LaTeX, or as `{ a if p; b if q; c otherwise }`.
pub(crate) fn cases(side: &[Token]) -> Option<Vec<Case<'_>>> {
    let (inside, _) = tokens::enclosed(side)?;
    let rows = match &side[0].kind {
        Kind::Begin(name) if name.ends_with("cases") => tokens::split_on(inside, &[ROW]),
        Kind::Open(_) if inside.iter().any(is_if) => {
            tokens::split_on(inside, &[Kind::Other(';'), COMMA, SOFT_ROW])
        }
        _ => return None,
    };
    Some(rows.into_iter().map(tokens::trim).filter(|row| !row.is_empty()).map(case).collect())
}

fn is_if(token: &Token) -> bool {
    const WORDS: [&str; 11] = [
        "if",
        "when",
        "for",
        "jika",
        "untuk",
        "bila",
        "otherwise",
        "else",
        "lainnya",
        "and",
        "dan",
    ];
    matches!(token.kind, Kind::Text(_)) || token.word().is_some_and(|word| WORDS.contains(&word))
}

fn case(row: &[Token]) -> Case<'_> {
    let ends_value = |&at: &usize| {
        is_if(&row[at])
            || [COLUMN, Kind::Gap, Kind::Other(';')].contains(&row[at].kind)
            || row[at].kind == COMMA && !tokens::is_decimal_comma(row, at)
    };
    let cut = tokens::outermost(row).find(ends_value).unwrap_or(row.len());
    let condition: Vec<Token> = row[cut..].iter().filter(|token| !is_if(token)).cloned().collect();
    Case { value: &row[..cut], condition: tokens::trim(&condition).to_vec() }
}
