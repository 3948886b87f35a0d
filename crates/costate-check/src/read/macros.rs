//! A LaTeX source without its comments, and with its own simple commands written out.

use costate_model::notation::Letter;
use costate_model::{Diagnostic, Span, limits};
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, text_of};

/// How deeply one command may use another.
const DEPTH: usize = 20;
/// The most characters that the uses of commands may stand for, together.
const GROWTH: usize = 1_000_000;

struct Macro {
    arguments: usize,
    body: Vec<Letter>,
}

/// Drops `%` comments and `<!-- -->` comments. A line that held only a comment goes with it.
pub(super) fn without_comments(letters: &[Letter], is_latex: bool) -> Vec<Letter> {
    let mut kept: Vec<Letter> = Vec::with_capacity(letters.len());
    let mut cursor = Cursor::new(letters);
    while let Some(c) = cursor.peek() {
        let before = kept.last().map(|letter| letter.0);
        // Outside LaTeX, the sign in `5%` is a sign.
        if c == '%' && (is_latex || !before.is_some_and(|c| c.is_ascii_digit())) {
            cursor.take_while(|c| c != '\n');
            if before.is_none_or(|c| c == '\n') {
                cursor.eat("\n");
            }
        } else if cursor.eat("<!--") {
            cursor.until("-->");
        } else {
            kept.extend(cursor.take(if c == '\\' { 2 } else { 1 }));
        }
    }
    kept
}

/// Removes the definitions of commands, and puts each one's body at the place of its use.
///
/// # Errors
/// If commands use each other without end, or stand for too much.
pub(super) fn expand(letters: &[Letter]) -> Result<Vec<Letter>, (Diagnostic, Span)> {
    let mut expander = Expander { macros: standard(), out: Vec::new(), work: 0 };
    expander.run(letters, 0)?;
    Ok(expander.out)
}

/// Commands for derivatives from the packages `physics`, `derivative` and `esdiff`.
fn standard() -> FxHashMap<String, Macro> {
    let (total, partial) = (r"\frac{d #1}{d #2}", r"\frac{\partial #1}{\partial #2}");
    let bodies =
        [("dv", total), ("odv", total), ("diff", total), ("pdv", partial), ("diffp", partial)];
    let define = |(name, body): (&str, &str)| {
        let body = body.chars().map(|c| (c, Span::default())).collect();
        (name.to_owned(), Macro { arguments: 2, body })
    };
    bodies.into_iter().map(define).collect()
}

struct Expander {
    macros: FxHashMap<String, Macro>,
    out: Vec<Letter>,
    work: usize,
}

impl Expander {
    fn run(&mut self, letters: &[Letter], depth: usize) -> Result<(), (Diagnostic, Span)> {
        let mut cursor = Cursor::new(letters);
        while cursor.peek().is_some() {
            let Some(command) = cursor.command() else {
                self.out.extend(cursor.take(1));
                continue;
            };
            let (name, place) =
                (text_of(&command[1..]), command[0].1.join(command[command.len() - 1].1));
            if matches!(
                &*name,
                "newcommand" | "renewcommand" | "providecommand" | "def" | "DeclareMathOperator"
            ) {
                self.define(&mut cursor);
            } else if let Some(used) = self.macros.get(&name) {
                let written = write_out(used, place, &mut cursor, GROWTH - self.work);
                self.work += written.len().max(used.body.len() / 2) + 1;
                if depth >= DEPTH {
                    let what = format!("the depth of the commands inside `\\{name}`");
                    return Err((limits::exceeded(&what, DEPTH), place));
                }
                if self.work >= GROWTH {
                    let what = format!("the size of `\\{name}`, written out,");
                    return Err((limits::exceeded(&what, GROWTH), place));
                }
                self.run(&written, depth + 1)?;
                // Keeps `\b S` from becoming `\betaS`, and leaves room for a subscript.
                if cursor.peek().is_some_and(char::is_alphanumeric) {
                    self.out.push((' ', place));
                }
            } else {
                self.out.extend(command);
            }
        }
        Ok(())
    }

    fn define(&mut self, cursor: &mut Cursor) {
        cursor.eat("*");
        let name = text_of(cursor.argument());
        let mut arguments = 0;
        if cursor.eat("[") {
            arguments = text_of(cursor.until("]")).trim().parse().unwrap_or(0);
        }
        let has_default = cursor.eat("[") && !cursor.until("]").is_empty();
        while cursor.eat("#") {
            cursor.take(1);
            arguments += 1;
        }
        let body = cursor.argument().to_vec();
        let name = name.trim().trim_start_matches('\\');
        // A command that is redefined in terms of itself only changes how it looks.
        let mentions = |rest: &str| !rest.starts_with(char::is_alphabetic);
        let is_circular = text_of(&body).split(&format!("\\{name}")).skip(1).any(mentions);
        if !has_default && !is_circular && arguments <= 9 {
            self.macros.insert(name.to_owned(), Macro { arguments, body });
        }
    }
}

/// The body of a command with its arguments, cut off at `room`. Arguments keep their own places.
fn write_out(used: &Macro, name: Span, cursor: &mut Cursor, room: usize) -> Vec<Letter> {
    let arguments: Vec<&[Letter]> = (0..used.arguments).map(|_| cursor.argument()).collect();
    let place = name.join(cursor.last_place());
    let mut written = Vec::new();
    let mut body = used.body.iter().map(|letter| letter.0).peekable();
    while let Some(c) = body.next().filter(|_| written.len() < room) {
        let digit =
            body.next_if(|next| c == '#' && next.is_ascii_digit()).and_then(|d| d.to_digit(10));
        let Some(digit) = digit else {
            written.push((c, place));
            continue;
        };
        if written.last().is_some_and(|last: &Letter| last.0.is_alphabetic()) {
            written.push((' ', place));
        }
        written
            .extend(arguments.get((digit as usize).wrapping_sub(1)).copied().unwrap_or_default());
    }
    written
}
