//! TOML as people type it, rewritten as strict TOML.
//!
//! Keys such as `β` and `S'` and values such as `0,29` and `mu*N` get quotes, curly quotes are
//! straightened, and the backslashes of LaTeX are doubled. Strict TOML keeps its meaning, except
//! that `"\beta"` is LaTeX and not a backspace.

use crate::notation::is_command;
use crate::{Diagnostic, Source, Span};

/// Strict TOML, and the way back to the user's text.
pub(super) struct Mended {
    pub text: String,
    /// For each byte, the offset in the source that it came from; then the source's length.
    origins: Vec<usize>,
}

impl Mended {
    /// Rewrites a file. Quotes that are never closed are closed, with an error.
    pub fn new(source: &Source, remarks: &mut Vec<Diagnostic>) -> Self {
        let room = source.text().len() * 5 / 4;
        let out = Self { text: String::with_capacity(room), origins: Vec::with_capacity(room) };
        let mut mender = Mender { source, at: 0, out, open: Vec::new(), remarks };
        mender.run();
        mender.out.origins.push(source.text().len());
        mender.out
    }

    /// The place in the source of a range of the rewritten text.
    pub fn origin(&self, range: std::ops::Range<usize>) -> Span {
        let at = |offset: usize| self.origins[offset.min(self.text.len())];
        Span::new(at(range.start), at(range.end))
    }
}

struct Mender<'m> {
    source: &'m Source,
    at: usize,
    out: Mended,
    /// The arrays and inline tables that are open.
    open: Vec<char>,
    remarks: &'m mut Vec<Diagnostic>,
}

const DOUBLE_QUOTES: [char; 7] = ['"', '“', '”', '„', '‟', '«', '»'];
const SINGLE_QUOTES: [char; 3] = ['\'', '‘', '’'];

fn is_quote(c: char) -> bool {
    !c.is_ascii_alphanumeric() && (DOUBLE_QUOTES.contains(&c) || SINGLE_QUOTES.contains(&c))
}

fn is_blank(c: char) -> bool {
    c != '\n' && (c.is_whitespace() || c == '\u{200b}')
}

impl<'m> Mender<'m> {
    fn rest(&self) -> &'m str {
        &self.source.text()[self.at..]
    }

    fn line(&self) -> &'m str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    /// Writes `text` in place of the next `length` bytes.
    fn replace(&mut self, length: usize, text: &str) {
        self.out.text.push_str(text);
        self.out.origins.extend(std::iter::repeat_n(self.at, text.len()));
        self.at += length;
    }

    fn copy(&mut self, length: usize) {
        self.out.text.push_str(&self.rest()[..length]);
        self.out.origins.extend(self.at..self.at + length);
        self.at += length;
    }

    fn run(&mut self) {
        let mut wants_key = true;
        while let Some(c) = self.rest().chars().next() {
            match c {
                '\n' | ',' => {
                    wants_key = self.open.last() != Some(&'[');
                    self.copy(1);
                }
                _ if is_blank(c) => self.replace(c.len_utf8(), " "),
                '#' | '%' => self.replace(self.line().len(), ""),
                '`' if wants_key && self.rest().starts_with("```") => {
                    self.replace(self.line().len(), "")
                }
                ';' if self.open.is_empty() => self.replace(1, " "),
                '=' | '.' if wants_key => {
                    wants_key = c == '.';
                    self.copy(1);
                }
                '[' if wants_key => self.copy(1),
                '[' | '{' if !wants_key && !self.starts_formula() => {
                    self.open.push(c);
                    wants_key = c == '{';
                    self.copy(1);
                }
                ']' | '}' => {
                    self.open.pop();
                    self.copy(1);
                }
                _ if is_quote(c) => self.string(c),
                _ if wants_key => self.bare_key(),
                _ => self.bare_value(),
            }
        }
    }

    /// Whether a bracket here opens a formula without quotes, such as `[a + b] S`.
    fn starts_formula(&self) -> bool {
        if !self.open.is_empty() || !self.out.text.trim_end_matches(' ').ends_with('=') {
            return false;
        }
        let rest = self.rest();
        let end = rest.find(|c| matches!(c, '\n' | '#' | ',' | '=') || is_quote(c));
        let (value, after) = rest.split_at(end.unwrap_or(rest.len()));
        (after.is_empty() || after.starts_with(['\n', '#']))
            && value.contains([']', '}'])
            && value.contains(['+', '-', '*', '/'])
    }

    fn bare_key(&mut self) {
        let mut braces = 0;
        let ends = |c: char| {
            braces += i32::from(c == '{') - i32::from(c == '}');
            matches!(c, '=' | '.' | ']' | '#' | '\n') || braces < 0 || c == ',' && braces == 0
        };
        let length = self.rest().find(ends).unwrap_or(self.rest().len());
        self.quote(self.rest()[..length].trim_end_matches(is_blank).len());
    }

    /// A number or a formula without quotes. Every one becomes a string, which keeps its digits.
    fn bare_value(&mut self) {
        let (rest, mut depth) = (self.rest(), 0);
        let ends = |&(at, c): &(usize, char)| {
            depth +=
                i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
            let after_digit = rest[..at].ends_with(|c: char| c.is_ascii_digit());
            let is_decimal = || {
                after_digit
                    && self.open.last() == Some(&'{')
                    && rest[at + 1..].starts_with(|c: char| c.is_ascii_digit())
            };
            match c {
                '\n' | '#' => true,
                '%' => !after_digit,
                ';' => self.open.is_empty() && depth <= 0,
                ',' => !self.open.is_empty() && depth <= 0 && !is_decimal(),
                ']' | '}' => !self.open.is_empty() && depth < 0,
                _ => false,
            }
        };
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        self.quote(rest[..length].trim_end_matches(is_blank).len());
    }

    /// Puts quotes around the next `length` bytes, or around one character if there are none.
    fn quote(&mut self, length: usize) {
        let end = self.at + self.rest().ceil_char_boundary(length.max(1));
        self.replace(0, "\"");
        self.content(end, false);
        self.replace(0, "\"");
    }

    fn string(&mut self, quote: char) {
        let rest = self.rest();
        if rest.starts_with("'''") || rest.starts_with("\"\"\"") {
            return self.long_string(&rest[..3]);
        }
        let family: &[char] =
            if DOUBLE_QUOTES.contains(&quote) { &DOUBLE_QUOTES } else { &SINGLE_QUOTES };
        let (opening, escapes) = (quote.len_utf8(), family.contains(&'"'));
        let inside = &rest[opening..];
        let exact = closing(inside, escapes, |c| {
            if quote.is_ascii() { c == quote } else { !c.is_ascii() && family.contains(&c) }
        });
        let close = exact.or_else(|| closing(inside, escapes, |c| family.contains(&c)));
        let (length, closing) = close.unwrap_or_else(|| {
            let line = self.line();
            let error = Diagnostic::error("this quote is not closed on its line").hint(
                "close it; a formula over several lines goes between three quotes, \"\"\"…\"\"\"",
            );
            self.remarks.push(error.at(self.source, Span::new(self.at, self.at + line.len())));
            (line.len() - opening, 0)
        });
        self.replace(opening, "\"");
        self.content(self.at + length, escapes);
        self.replace(closing, "\"");
    }

    fn long_string(&mut self, quotes: &str) {
        let escapes = quotes.starts_with('"');
        self.replace(3, "\"\"\"");
        let rest = self.rest();
        let is_close =
            |&at: &usize| rest[at..].starts_with(quotes) && !rest[at + 1..].starts_with(quotes);
        let close = rest.char_indices().map(|(at, _)| at).find(is_close);
        self.content(self.at + close.unwrap_or(rest.len()), escapes);
        if close.is_some() {
            self.replace(3, "\"\"\"");
        }
    }

    /// Writes the text up to `end` as the inside of a basic string.
    fn content(&mut self, end: usize, escapes: bool) {
        while let Some(c) = self.source.text()[self.at..end].chars().next() {
            match c {
                '\\' => {
                    match escape_length(&self.source.text()[self.at + 1..end]).filter(|_| escapes) {
                        Some(length) => self.copy(1 + length),
                        None => self.replace(1, "\\\\"),
                    }
                }
                '"' => self.replace(1, "\\\""),
                _ if c.is_ascii_control() && c != '\n' => self.replace(1, " "),
                _ => {
                    let after = &self.source.text().as_bytes()[self.at + 1..end];
                    let is_plain = |b: &&u8| !matches!(b, b'\\' | b'"') && !b.is_ascii_control();
                    self.copy(1 + after.iter().take_while(is_plain).count());
                }
            }
        }
    }
}

/// The offset and length of the quote that closes a string on this line.
fn closing(inside: &str, escapes: bool, closes: impl Fn(char) -> bool) -> Option<(usize, usize)> {
    let mut escaped = false;
    let found = inside.char_indices().take_while(|&(_, c)| c != '\n').find(|&(_, c)| {
        let is_close = !escaped && closes(c);
        escaped = escapes && !escaped && c == '\\';
        is_close
    });
    found.map(|(at, c)| (at, c.len_utf8()))
}

/// The length of the TOML escape that follows a backslash, unless it is LaTeX.
fn escape_length(after: &str) -> Option<usize> {
    let hex = |digits: usize| {
        let code = after.get(1..=digits)?;
        code.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(1 + digits)
    };
    let word = after.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    match after.chars().next()? {
        '\\' | '"' => Some(1),
        'u' => hex(4),
        'U' => hex(8),
        'n' | 't' | 'r' if !is_command(word) => Some(1),
        _ => after.trim_start_matches(' ').starts_with('\n').then_some(0),
    }
}
