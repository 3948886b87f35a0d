//! Formulas typed as lines of plain text or of MATLAB.

use costate_model::Span;
use costate_model::notation::Letter;

use super::cursor::{Cursor, text_of};
use super::displays::{Display, has_equation, lead};

/// The formulas among some lines. One goes on over the next line where that is plainly meant.
pub(super) fn formulas(text: &[Letter], inline: bool) -> Vec<Display> {
    let mut displays: Vec<Display> = Vec::new();
    let mut prose: Vec<Letter> = Vec::new();
    let mut open = Open::default();
    let mut is_adjacent = false;
    for line in text.split(|letter| letter.0 == '\n') {
        let (formula, is_cut) = without_markup(line);
        let Some(span) = formula.iter().map(|letter| letter.1).reduce(Span::join) else {
            prose.extend(line);
            is_adjacent = false;
            continue;
        };
        match displays.last_mut() {
            Some(last) if is_adjacent && open.continues_with(&formula) => {
                let starts_row = open.square > 0 && !open.is_cut && !open.dangles && !open.ends_row;
                last.letters.push((
                    if starts_row { '\u{1e}' } else { ' ' },
                    Span::new(last.span.end, last.span.end),
                ));
                last.letters.extend(&formula);
                last.span = last.span.join(span);
            }
            _ if has_equation(&formula) => {
                let letters = without_label(&formula).to_vec();
                displays.push(Display {
                    letters,
                    span,
                    inline,
                    plain: true,
                    lead: lead(&prose),
                    section: String::new(),
                });
                prose.clear();
                open = Open::default();
            }
            _ => {
                prose.extend(line);
                is_adjacent = false;
                continue;
            }
        }
        open.pass(&formula, is_cut);
        is_adjacent = true;
    }
    displays
}

/// What the lines of a formula so far have left open.
#[derive(Default)]
struct Open {
    brackets: i32,
    square: i32,
    /// The line ended with MATLAB's `...`.
    is_cut: bool,
    /// The line ended with a sign.
    dangles: bool,
    ends_row: bool,
    ends_bracket: bool,
}

impl Open {
    fn pass(&mut self, line: &[Letter], is_cut: bool) {
        for &(c, _) in line {
            self.brackets += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            self.square += i32::from(c == '[') - i32::from(c == ']');
        }
        let last = line.last().map_or(' ', |letter| letter.0);
        let after_name = line.len() > 1 && !" )]".contains(line[line.len() - 2].0);
        self.dangles = "+-−/=·×([{".contains(last) || last == '*' && !after_name;
        self.ends_row = ";,".contains(last);
        self.ends_bracket = last == ']';
        self.is_cut = is_cut;
    }

    fn continues_with(&self, line: &[Letter]) -> bool {
        let first = line[0].0;
        let is_bullet = "-*+".contains(first)
            && line.get(1).is_some_and(|next| next.0 == ' ')
            && has_equation(line);
        let leads_with_sign =
            "+-−*/·×".contains(first) && line.iter().any(|letter| letter.0.is_alphanumeric());
        self.is_cut
            || "=≈".contains(first)
            || first == '[' && self.ends_bracket && !has_equation(line)
            || !is_bullet && (leads_with_sign || self.dangles)
            || self.brackets > 0 && (!has_equation(line) || text_of(line).contains(" if "))
    }
}

/// A line without its comment and Markdown marks, and whether it ended with `...`.
fn without_markup(line: &[Letter]) -> (Vec<Letter>, bool) {
    let mut cursor = Cursor::new(line);
    cursor.take_while(|c| c.is_whitespace() || c == '>');
    let mut kept: Vec<Letter> =
        cursor.until_either("#", "//").iter().copied().filter(|l| l.0 != '`').collect();
    // Markdown's bold type, around a label or around the whole formula.
    let text = text_of(&kept);
    if let Some((before, rest)) =
        text.split_once("**").filter(|(before, _)| !before.contains(char::is_alphabetic))
        && let Some((bold, _)) =
            rest.rsplit_once("**").filter(|_| rest.ends_with("**")).or(rest.split_once("**"))
    {
        let (open, length) = (before.chars().count(), bold.chars().count());
        kept.drain(open + 2 + length..open + 4 + length);
        kept.drain(open..open + 2 + if bold.contains('=') { 0 } else { length });
    }
    let trim =
        |kept: &mut Vec<Letter>| while kept.pop_if(|last| last.0.is_whitespace()).is_some() {};
    trim(&mut kept);
    let text = text_of(&kept);
    let is_cut = text.ends_with("...") || text.ends_with(" \\");
    kept.truncate(kept.len() - if text.ends_with("...") { 3 } else { usize::from(is_cut) });
    trim(&mut kept);
    if !text.contains(char::is_alphanumeric) && !text.contains([')', ']', '}']) {
        kept.clear();
    }
    (kept, is_cut)
}

/// A line without a leading bullet or number: `- `, `1. `, `(2) `, `a) `.
fn without_label(line: &[Letter]) -> &[Letter] {
    let length = line.iter().position(|letter| letter.0.is_whitespace()).unwrap_or(0);
    let label = text_of(&line[..length]);
    let inside = label.trim_start_matches('(').trim_end_matches(['.', ')']);
    let is_count = inside.chars().all(|c| c.is_ascii_digit() || c == '.') || inside.len() == 1;
    let next = line[length..].iter().map(|letter| letter.0).find(|c| !c.is_whitespace());
    let is_label =
        matches!(&*label, "-" | "*" | "+" | "•") || label.ends_with(['.', ')']) && is_count;
    if is_label && next.is_some_and(|c| c != '=') { &line[length..] } else { line }
}
