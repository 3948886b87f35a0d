//! Line breaking that prefers the outermost sign.

/// A stretch of output that is never split.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The markup.
    pub text: String,
    /// Its width: columns in a terminal, and otherwise halves of an em.
    pub width: f64,
    /// How bad it is to start a line with this piece, or `None` where that is not allowed.
    pub break_cost: Option<u32>,
    /// What stands for `text` at the start of a line.
    pub at_line_start: Option<&'static str>,
}

impl Piece {
    /// A piece that stays with the one before it.
    pub fn glued(text: impl Into<String>, width: f64) -> Self {
        Self { text: text.into(), width, break_cost: None, at_line_start: None }
    }
}

/// Fills lines of at most `first` and then `rest` in width, unless a piece is wider.
pub fn break_lines(mut pieces: &[Piece], first: f64, rest: f64) -> Vec<String> {
    let mut lines = Vec::new();
    loop {
        let (line, after) =
            pieces.split_at(line_end(pieces, if lines.is_empty() { first } else { rest }));
        let texts = line.iter().enumerate().map(|(place, piece)| match piece.at_line_start {
            Some(text) if place == 0 && !lines.is_empty() => text,
            _ => piece.text.as_str(),
        });
        lines.push(texts.collect::<String>().trim().to_owned());
        if after.is_empty() {
            return lines;
        }
        pieces = after;
    }
}

/// The place of the cheapest break that fits, where a short line costs more the shorter it is.
fn line_end(pieces: &[Piece], room: f64) -> usize {
    const EMPTY_LINE_COST: f64 = 7.0;
    let mut best: Option<(f64, usize)> = None;
    let mut used = 0.0;
    for (place, piece) in pieces.iter().enumerate() {
        if let Some(cost) = piece.break_cost.filter(|_| place > 0) {
            let cost = f64::from(cost) + EMPTY_LINE_COST * (1.0 - used / room).max(0.0).powi(3);
            if best.is_none_or(|(least, _)| cost <= least) {
                best = Some((cost, place));
            }
        }
        used += piece.width;
        if let Some((_, end)) = best.filter(|_| used > room + 1e-9) {
            return end;
        }
    }
    pieces.len()
}
