//! The formulas in a file of LaTeX, Markdown or plain text, apart from its prose.

use costate_model::notation::{Letter, letters};
use costate_model::{Diagnostic, Source, Span};

use super::cursor::{Cursor, text_of};
use super::{lines, macros};

#[rustfmt::skip]
const MATHEMATICS: &[&str] = &[
    "equation", "align", "alignat", "flalign", "eqnarray", "gather", "multline", "displaymath", "math",
    "dmath", "IEEEeqnarray", "empheq", "aligned", "split", "cases", "array", "pmatrix", "bmatrix",
];
const IGNORED: &[&str] = &["comment", "tikzpicture", "picture", "thebibliography"];
const LISTINGS: &[&str] = &["verbatim", "lstlisting", "minted"];

/// How much of the prose before a formula is kept, in characters.
const LEAD: usize = 200;
/// How far the end of a title or the start of a line is sought, in characters.
const REACH: usize = 400;

/// One formula, or one block of them.
pub(super) struct Display {
    pub letters: Vec<Letter>,
    pub span: Span,
    /// Whether it stands in running text, where formulas are often remarks rather than claims.
    pub inline: bool,
    /// Whether it is a line of plain text, which may hold prose too.
    pub plain: bool,
    /// The prose just before it, in lower case.
    pub lead: String,
    /// The title of the LaTeX section that it is in, in lower case.
    pub section: String,
}

/// The formulas of a file, in order.
///
/// # Errors
/// If its own commands cannot be written out.
pub(super) fn find(source: &Source) -> Result<Vec<Display>, Diagnostic> {
    let text = source.text();
    let is_latex = source.name().ends_with(".tex")
        || ["\\documentclass", "\\section", "\\chapter"]
            .iter()
            .any(|command| text.contains(command));
    let letters = macros::without_comments(&letters(source, source.whole()), is_latex);
    let letters = macros::expand(&letters).map_err(|(error, span)| error.at(source, span))?;
    let mut scanner = Scanner {
        cursor: Cursor::new(&letters),
        is_latex,
        displays: Vec::new(),
        prose: Vec::new(),
        section: String::new(),
    };
    scanner.run();
    Ok(scanner.displays)
}

struct Scanner<'l> {
    cursor: Cursor<'l>,
    is_latex: bool,
    displays: Vec<Display>,
    /// What has been passed since the last formula.
    prose: Vec<Letter>,
    section: String,
}

impl Scanner<'_> {
    fn run(&mut self) {
        while let Some(c) = self.cursor.peek() {
            let cursor = &mut self.cursor;
            if cursor.eat("$$") {
                let inside = cursor.until("$$");
                self.formula(inside, false);
            } else if cursor.eat("\\[") {
                let inside = cursor.until("\\]");
                self.formula(inside, false);
            } else if cursor.eat("\\(") {
                let inside = cursor.until_either("\\)", "\n\n");
                self.formula(inside, true);
            } else if cursor.eat("$") {
                // A lone dollar sign must not swallow the rest of the file.
                let inside = cursor.until_either("$", "\n\n");
                self.formula(inside, true);
            } else if !self.is_latex && (cursor.eat("```math") || cursor.eat("```latex")) {
                let inside = cursor.until("```");
                self.formula(inside, false);
            } else if cursor.looking_at("\\begin") {
                self.environment();
            } else if cursor.eat("\\end{document}") {
                break;
            } else if cursor.eat("\\section") || cursor.eat("\\chapter") {
                cursor.eat("*");
                self.section = lead(Cursor::new(cursor.clone().take(REACH)).argument());
            } else if cursor.eat("\\iffalse") {
                cursor.until("\\fi");
            } else {
                self.prose.extend(cursor.take(if c == '\\' { 2 } else { 1 }));
            }
        }
        self.flush();
    }

    fn environment(&mut self) {
        let mut whole = self.cursor.clone();
        self.cursor.command();
        let name = text_of(self.cursor.argument());
        let (kind, end) = (name.trim_end_matches('*'), format!("\\end{{{name}}}"));
        if kind == "document" {
            self.prose.clear();
            self.displays.clear();
        } else if IGNORED.contains(&kind) {
            self.cursor.until(&end);
        } else if LISTINGS.contains(&kind) {
            self.displays.extend(lines::formulas(self.cursor.until(&end), true));
        } else if MATHEMATICS.contains(&kind) {
            let mut ahead = whole.clone();
            let length = ahead.until(&end).len() + end.chars().count();
            let inside = whole.take(length);
            self.cursor = whole;
            self.formula(inside, false);
        }
    }

    fn formula(&mut self, letters: &[Letter], inline: bool) {
        let before = self.prose.iter().rev().take(REACH).map(|letter| letter.0);
        let opens_line = before.take_while(|c| c.is_whitespace()).any(|c| c == '\n');
        let rest = self.cursor.clone().take_while(|c| c == ' ' || c == '.' || c == ',').len();
        let closes_line =
            self.cursor.clone().take(rest + 1).get(rest).is_none_or(|next| next.0 == '\n');
        let stands_alone = opens_line && closes_line;
        // A symbol in running text is a part of the prose.
        if inline && !stands_alone && !has_equation(letters) {
            return self
                .prose
                .extend(letters.iter().map(|&(c, span)| (if c == '\n' { ' ' } else { c }, span)));
        }
        let lead = lead(&self.prose);
        self.flush();
        let span = letters
            .iter()
            .filter(|letter| !letter.0.is_whitespace())
            .map(|letter| letter.1)
            .reduce(Span::join);
        let inline = inline && !stands_alone;
        self.displays.extend(span.map(|span| Display {
            letters: letters.to_vec(),
            span,
            inline,
            plain: false,
            lead,
            section: self.section.clone(),
        }));
    }

    /// Takes the plain formulas out of the prose so far.
    fn flush(&mut self) {
        let prose = std::mem::take(&mut self.prose);
        if !self.is_latex {
            self.displays.extend(lines::formulas(&prose, false));
        }
    }
}

pub(super) fn has_equation(letters: &[Letter]) -> bool {
    let text = text_of(letters);
    text.contains(['=', '≈', '≡', '≔']) || text.contains("\\approx") || text.contains("\\equiv")
}

pub(super) fn lead(prose: &[Letter]) -> String {
    text_of(&prose[prose.len().saturating_sub(LEAD)..]).to_lowercase()
}
