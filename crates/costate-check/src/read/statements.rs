//! Displays cut into statements: chains `a = b = c`, joined over rows and displays.

use costate_model::Span;
use costate_model::notation::{Bracket, Builtin, Comparison, Kind, Names, Token, lex};

use super::displays::Display;
use super::tokens::{self, COLUMN, append, comparison, is_equals, is_operator};
use super::{code, rows};

/// Words of prose, in English and Indonesian, that end a formula in plain text.
#[rustfmt::skip]
const CONNECTIVES: &[&str] = &[
    "where", "with", "and", "or", "so", "thus", "hence", "then", "therefore", "gives", "for", "which",
    "is", "are", "at", "in", "the", "as", "since", "because", "when", "if", "let", "we", "get", "per",
    "from", "that", "by", "dengan", "dan", "atau", "dimana", "mana", "maka", "sehingga", "jadi",
    "untuk", "yang", "adalah", "pada", "karena", "diperoleh", "misalkan", "jika", "yaitu",
];

/// A chain of equal sides.
pub(crate) struct Statement {
    /// Two or more, unless the statement is an inequality or a matrix that stands alone.
    pub sides: Vec<Side>,
    pub span: Span,
    /// The displays that it starts and ends in.
    pub displays: (usize, usize),
    pub inline: bool,
    /// The prose before its display, in lower case.
    pub lead: String,
    /// The title of its section, in lower case.
    pub section: String,
}

pub(crate) struct Side {
    pub tokens: Vec<Token>,
    pub span: Span,
}

/// Tokens that belong together, while they are being gathered.
struct Piece {
    tokens: Vec<Token>,
    displays: (usize, usize),
    /// Whether punctuation or prose ended it.
    closed: bool,
    /// The brackets that it leaves open.
    open: i32,
    /// Whether it has a comparison.
    has_head: bool,
}

pub(super) fn find(displays: &[Display], names: &Names) -> Vec<Statement> {
    let mut pieces: Vec<Piece> = Vec::new();
    for (index, display) in displays.iter().enumerate() {
        for row in rows::of(code::in_notation(tidied(lex(&display.letters), names), display, names))
        {
            let row = without_number(&row);
            for (place, (tokens, closed)) in
                parts(row, display.plain, names).into_iter().enumerate()
            {
                let (open, has_head) =
                    (tokens::balance(tokens), tokens.iter().any(|t| comparison(t).is_some()));
                match pieces.last_mut() {
                    Some(last) if last.goes_on_with(tokens, index, place == 0, display) => {
                        append(&mut last.tokens, tokens);
                        (last.displays.1, last.closed) = (index, closed);
                        (last.open, last.has_head) = (last.open + open, last.has_head || has_head);
                    }
                    _ => {
                        let (tokens, displays) = (tokens.to_vec(), (index, index));
                        pieces.push(Piece { tokens, displays, closed, open, has_head });
                    }
                }
            }
        }
    }
    pieces.iter().filter_map(|piece| piece.statement(&displays[piece.displays.0], names)).collect()
}

/// Makes functions of the words that name them, and drops the `{}` that only spaces a sign.
fn tidied(mut tokens: Vec<Token>, names: &Names) -> Vec<Token> {
    for token in &mut tokens {
        if let Some(function) =
            token.word().filter(|word| names.find(word).is_empty()).and_then(Builtin::named)
        {
            token.kind = Kind::Function(function);
        }
    }
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        let is_empty = |open: &mut Token| {
            open.kind == Kind::Open(Bracket::Group) && token.kind == Kind::Close(Bracket::Group)
        };
        if kept.pop_if(is_empty).is_none() {
            kept.push(token);
        }
    }
    kept
}

impl Piece {
    fn goes_on_with(
        &self,
        next: &[Token],
        display: usize,
        starts_row: bool,
        within: &Display,
    ) -> bool {
        let (last, first) = (&self.tokens[self.tokens.len() - 1], &next[0]);
        let compares = signs(next).iter().any(|&at| is_equals(&next[at]));
        let same_display = self.displays.1 == display;
        let is_open = self.open > 0;
        if !same_display && self.displays.1 + 1 != display {
            return false;
        }
        if comparison(first).is_some() || comparison(last).is_some() {
            return true;
        }
        let is_follow_on = same_display && !self.closed && signs(next).is_empty();
        let leads_with_sign = is_operator(first)
            && (is_open || !compares || !self.has_head || first.kind != Kind::Minus);
        starts_row
            && !within.inline
            && (is_operator(last)
                || leads_with_sign && !self.closed
                || is_follow_on
                || is_open && !compares)
    }

    /// The first chain of equal sides. An inequality ends it.
    fn statement(&self, display: &Display, names: &Names) -> Option<Statement> {
        let tokens = if display.plain { without_prose(&self.tokens, names) } else { &self.tokens };
        let mut sides: Vec<Side> = Vec::new();
        let mut start = 0;
        for at in signs(tokens).into_iter().chain([tokens.len()]) {
            let side = tokens::trim(&tokens[start..at]);
            sides.extend(Token::span_of(side).map(|span| Side { tokens: side.to_vec(), span }));
            start = at + 1;
            if tokens.get(at).is_some_and(|sign| !is_equals(sign)) {
                break;
            }
        }
        let span = sides.iter().map(|side| side.span).reduce(Span::join)?;
        let compares = start <= tokens.len();
        let is_matrix = sides[0].tokens.iter().any(|token| matches!(token.kind, Kind::Begin(_)));
        let (inline, lead) = (display.inline, display.lead.clone());
        (sides.len() > 1 || is_matrix || compares).then_some(Statement {
            sides,
            span,
            displays: self.displays,
            inline,
            lead,
            section: display.section.clone(),
        })
    }
}

/// Where a formula compares. A bracket that is never closed hides nothing.
fn signs(tokens: &[Token]) -> Vec<usize> {
    let mut open: Vec<usize> = Vec::new();
    let mut found: Vec<usize> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match tokens::step(token) {
            1 => open.push(at),
            -1 => {
                let from = open.pop().unwrap_or(at);
                found.truncate(found.partition_point(|&sign| sign < from));
            }
            _ => found.extend(comparison(token).map(|_| at)),
        }
    }
    found
}

/// A row without an equation number such as `(3.1)` that is set apart at its end.
fn without_number(row: &[Token]) -> &[Token] {
    let Some(open) =
        row.iter().rposition(|token| token.kind == Kind::Open(Bracket::Round)).filter(|&at| at > 0)
    else {
        return row;
    };
    let (before, inside) = (&row[open - 1], tokens::enclosed(&row[open..]));
    let is_count =
        matches!(inside, Some(([number] | [number, _], [])) if tokens::is_number(number));
    let is_apart = tokens::trim(&row[open - 1..open]).is_empty()
        || row[open].span.start >= before.span.end + 2;
    let is_operand =
        is_operator(before) || comparison(before).is_some() || before.kind == Kind::Star;
    if is_count && is_apart && !is_operand { &row[..open] } else { row }
}

fn is_connective(token: &Token, names: &Names) -> bool {
    token.word().is_some_and(|word| {
        CONNECTIVES.contains(&word.to_lowercase().as_str())
            && word.chars().skip(1).all(char::is_lowercase)
            && names.find(word).is_empty()
    })
}

/// The separate formulas in a row, each with whether punctuation or prose ends it.
fn parts<'t>(row: &'t [Token], plain: bool, names: &Names) -> Vec<(&'t [Token], bool)> {
    let is_hard = |at: usize| match &row[at].kind {
        Kind::Other(',') => !tokens::is_decimal_comma(row, at),
        Kind::Other(';' | '⇒' | ':' | '∀' | '∨' | '∧') | Kind::Text(_) => true,
        Kind::Other('.') => row.get(at + 1).is_none_or(|next| !row[at].touches(next)),
        Kind::Command(name) => matches!(
            name.as_str(),
            "forall" | "vee" | "wedge" | "lor" | "land" | "intertext" | "to"
        ),
        Kind::Word(_) => {
            is_connective(&row[at], names)
                && (plain || row[at].word().is_some_and(|word| word.len() > 2))
        }
        _ => false,
    };
    let hard = tokens::split(row, is_hard);
    let mut parts: Vec<(&[Token], bool)> = Vec::new();
    for (place, run) in hard.iter().enumerate() {
        let closed = place + 1 < hard.len();
        parts.extend(side_by_side(run).into_iter().map(|part| (tokens::trim(part), closed)));
    }
    parts.retain(|(part, _)| !part.is_empty());
    parts
}

/// Equations that only a gap or a column parts.
fn side_by_side(run: &[Token]) -> Vec<&[Token]> {
    let signs = signs(run);
    let mut cuts = Vec::new();
    let mut gaps: Vec<usize> = Vec::new();
    for at in tokens::outermost(run).filter(|&at| [Kind::Gap, COLUMN].contains(&run[at].kind)) {
        // Of gaps with nothing between them, the last stands for all.
        gaps.pop_if(|last| tokens::trim(&run[*last..at]).is_empty());
        gaps.push(at);
    }
    for pair in signs.windows(2) {
        let between = &gaps
            [gaps.partition_point(|&at| at < pair[0])..gaps.partition_point(|&at| at < pair[1])];
        let parts_them = |&&at: &&usize| {
            let (before, after) =
                (tokens::trim(&run[pair[0] + 1..at]), tokens::trim(&run[at..pair[1]]));
            before.last().is_some_and(|last| !is_operator(last))
                && after.first().is_some_and(|first| !is_operator(first))
        };
        cuts.extend(between.iter().rfind(parts_them));
    }
    tokens::split(run, |at| cuts.binary_search(&at).is_ok())
}

/// A plain formula without the words of a sentence before and after it.
fn without_prose<'t>(tokens: &'t [Token], names: &Names) -> &'t [Token] {
    let is_prose = |token: &Token| match &token.kind {
        Kind::Word(word) => {
            let text = word.spelling();
            let is_plain = text.len() > 2
                && !["det", "trace"].contains(&text)
                && text.chars().skip(1).all(|c| c.is_ascii_lowercase());
            is_plain
                && token.span.end - token.span.start == text.len()
                && names.find(text).is_empty()
                && !costate_model::notation::is_notation_word(text)
        }
        _ => false,
    };
    let first =
        tokens.iter().position(|token| comparison(token) == Some(Comparison::Equal)).unwrap_or(0);
    let is_apart =
        |at: usize| tokens[at + 1].kind.starts_factor() && !tokens[at].touches(&tokens[at + 1]);
    let start = (0..first.saturating_sub(1))
        .rfind(|&at| is_prose(&tokens[at]) && is_apart(at))
        .map_or(0, |at| at + 1);
    let starts_aside = |at: usize| match &tokens[at..] {
        [word, next, ..] if is_prose(word) => is_prose(next),
        [open, word, next, ..] if open.kind == Kind::Open(Bracket::Round) => {
            !tokens[at - 1].touches(open)
                && is_prose(word)
                && (is_prose(next)
                    || next.kind == Kind::Close(Bracket::Round) && at + 3 == tokens.len())
        }
        [unit] => is_prose(unit) && tokens::is_number(&tokens[at - 1]),
        _ => false,
    };
    let end =
        (first + 2..tokens.len()).find(|&at| starts_aside(at) && !is_operator(&tokens[at - 1]));
    &tokens[start..end.unwrap_or(tokens.len())]
}

impl Statement {
    pub fn tokens(&self) -> impl Iterator<Item = &Token> {
        self.sides.iter().flat_map(|side| &side.tokens)
    }

    /// Whether the prose before it holds one of `words`.
    pub fn is_led_by(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.lead.contains(word))
    }
}
