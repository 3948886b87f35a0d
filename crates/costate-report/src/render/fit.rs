//! Fitting text, equations, matrices and tables to a width, for every format.

use costate_model::typeset::{Math, Piece, Style, Typesetter};
use unicode_width::UnicodeWidthStr;

use super::Voice;
use crate::document::Matrix;
use crate::text::Span;
use crate::{Table, Text, Tone, math};

/// The width of a page in halves of an em: a thesis's 14 cm at 12 points.
pub(super) const PAGE: f64 = 67.0;

/// `text` as words and parts of formulas, measured for `style`. Only formulas are in its markup.
pub(super) fn pieces(text: &Text, voice: Voice, style: Style) -> Vec<Piece> {
    let letter = if style == Style::Unicode { 1.0 } else { 1.04 };
    let mut pieces = Vec::new();
    for span in text.spans(voice) {
        match span {
            Span::Plain(words) => push_words(&words, letter, &mut pieces),
            Span::Code(code) => push_words(&format!("`{code}`"), letter * letter, &mut pieces),
            Span::Mark(tone) => pieces.push(Piece::glued(format!("{} ", mark(tone)), 2.0)),
            Span::Math(math) => {
                let parts = voice.typesetter(style).inline().pieces(&math, 30.0);
                pieces.extend(parts.into_iter().map(|mut piece| {
                    piece.break_cost = piece.break_cost.map(|cost| cost + 2);
                    piece
                }));
            }
        }
    }
    pieces
}

fn push_words(words: &str, letter: f64, pieces: &mut Vec<Piece>) {
    for (place, word) in words.split(|c: char| c.is_control() || c == ' ').enumerate() {
        if place > 0 {
            pieces.push(Piece { break_cost: Some(0), ..Piece::glued(" ", letter) });
        }
        pieces.push(Piece::glued(word, word.width() as f64 * letter));
    }
}

pub(super) fn mark(tone: Tone) -> char {
    match tone {
        Tone::Good => '✓',
        Tone::Bad => '✗',
        Tone::Unsure => '?',
    }
}

/// An equation in lines. The first of `right` follows `left`, and the others stand below it.
pub(super) struct Aligned {
    pub left: String,
    pub left_width: f64,
    pub right: Vec<String>,
}

/// Lines the equations up at their first relation, and breaks them to fit `room`.
pub(super) fn align(equations: &[Math], setter: Typesetter, room: f64) -> Vec<Aligned> {
    let split = |equation: &Math| {
        let (left, right) = equation.split_at_relation();
        match setter.width(&left) {
            width if width > room * 0.4 => (Math::default(), 0.0, equation.clone()),
            width => (left, width, right),
        }
    };
    let sides: Vec<(Math, f64, Math)> = equations.iter().map(split).collect();
    let margin = sides.iter().map(|side| side.1).fold(0.0, f64::max);
    let line = |(left, left_width, right): &(Math, f64, Math)| Aligned {
        left: setter.line(left),
        left_width: *left_width,
        right: setter.lines(right, room - margin, room - margin - 3.0),
    };
    sides.iter().map(line).collect()
}

/// A matrix that fits, and the entries that were taken out of it.
pub(super) struct FittedMatrix {
    /// `None` when even the entries' names are too wide: then every entry but 0 is listed.
    pub rows: Option<Vec<Vec<Math>>>,
    pub entries: Vec<Math>,
}

/// Names the widest entries until the matrix fits `room`, with `gap` between its columns.
pub(super) fn fit_matrix(matrix: &Matrix, setter: Typesetter, room: f64, gap: f64) -> FittedMatrix {
    let columns = matrix.rows.first().map_or(0, Vec::len);
    let room = room - setter.width(&matrix.name) - 6.0 - gap * columns.saturating_sub(1) as f64;
    let comma = if columns.max(matrix.rows.len()) > 9 { "_" } else { "" };
    let name =
        |r: usize, c: usize| Math::name(&format!("{}_{}{comma}{}", matrix.letter, r + 1, c + 1));
    let mut cells: Vec<(usize, usize, f64)> = Vec::new();
    for (r, row) in matrix.rows.iter().enumerate() {
        let filled = row.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
        cells.extend(filled.map(|(c, entry)| (r, c, setter.width(entry))));
    }
    let named_width =
        setter.width(&name(matrix.rows.len().saturating_sub(1), columns.saturating_sub(1)));
    let fits = |limit: f64| {
        let mut widths = vec![1.0f64; columns];
        for &(_, c, width) in &cells {
            widths[c] = widths[c].max(if width > limit { named_width } else { width });
        }
        widths.iter().sum::<f64>() <= room
    };
    let mut limits: Vec<f64> =
        cells.iter().map(|cell| cell.2).filter(|&w| w > named_width).collect();
    limits.push(named_width);
    limits.sort_by(|a, b| b.total_cmp(a));
    limits.dedup();
    let limit = limits.into_iter().find(|&limit| matrix.rows.len() <= 24 && fits(limit));
    let mut rows = limit.map(|_| matrix.rows.clone());
    let mut entries = Vec::new();
    for &(r, c, _) in cells.iter().filter(|cell| limit.is_none_or(|limit| cell.2 > limit)) {
        entries.push(math!("{} = {}", name(r, c), &matrix.rows[r][c]));
        if let Some(rows) = &mut rows {
            rows[r][c] = name(r, c);
        }
    }
    FittedMatrix { rows, entries }
}

impl FittedMatrix {
    /// The words before the listed entries.
    pub fn lead(&self, matrix: &Matrix) -> Text {
        match self.rows {
            Some(_) => crate::text!("where"),
            None => crate::text!("The entries of {} that are not zero are", &matrix.name),
        }
    }
}

/// A column of a table, and the width that it gets.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub width: f64,
    pub wraps: bool,
}

/// Shares `room` among the columns. Too many columns make several tables, each led by the first.
pub(super) fn fit_table(
    table: &Table,
    voice: Voice,
    style: Style,
    room: f64,
    gap: f64,
) -> Vec<Vec<Column>> {
    let measure = |index: usize| {
        let (mut least, mut natural) = (0.0f64, 0.0f64);
        for row in std::iter::once(&table.header).chain(&table.rows) {
            let pieces = pieces(&row[index], voice, style);
            let width = |pieces: &[Piece]| pieces.iter().map(|piece| piece.width).sum::<f64>();
            let unbroken = pieces.chunk_by(|_, next| next.break_cost.is_none());
            least = unbroken.map(width).fold(least, f64::max);
            natural = natural.max(width(&pieces));
        }
        let tidy = if table.numeric.contains(&index) { 0.0 } else { natural.min(10.0) };
        (index, least.max(tidy).min(room / 2.0 - gap), natural)
    };
    let mut parts: Vec<Vec<(usize, f64, f64)>> = vec![Vec::new()];
    for column in table.filled_columns().into_iter().map(measure) {
        let last = parts.len() - 1;
        let used: f64 = parts[last].iter().map(|(_, least, _)| least + gap).sum();
        if parts[last].len() > 1 && used + column.1 > room {
            parts.push(vec![parts[0][0], column]);
        } else {
            parts[last].push(column);
        }
    }
    parts.iter().map(|part| share(part, room - gap * part.len().saturating_sub(1) as f64)).collect()
}

/// Caps every column at one width, the largest that fits, but none below its least.
fn share(columns: &[(usize, f64, f64)], room: f64) -> Vec<Column> {
    let capped = |cap: f64| {
        columns.iter().map(move |&(index, least, natural)| {
            let width = natural.min(cap.max(least));
            Column { index, width, wraps: width < natural }
        })
    };
    let fits = |cap: &f64| capped(*cap).map(|column| column.width).sum::<f64>() <= room;
    let widest = columns.iter().map(|column| column.2.ceil()).fold(0.0, f64::max);
    capped((0..=room.min(widest) as usize).rev().map(|cap| cap as f64).find(fits).unwrap_or(0.0))
        .collect()
}
