//! A file's keys and values, each with its place in the user's text.

use toml_edit::{Document, Item, TableLike, TomlError, Value};

use super::mend::Mended;
use crate::notation::{Letter, Token, letters, lex};
use crate::{Diagnostic, Source, Span};

/// After this many lines that are not TOML, the file is probably something else.
const MOST_BROKEN_LINES: usize = 10;

/// A key and its value.
pub(super) struct Entry {
    pub key: Text,
    pub value: Content,
}

pub(super) enum Content {
    Text(Text),
    List(Vec<Content>, Span),
    Table(Vec<Entry>, Span),
}

/// A key, a string or a number.
pub(super) struct Text {
    pub text: String,
    /// The place, without the quotes.
    pub span: Span,
    /// The characters, where escapes make them differ from those at the place.
    escaped: Option<Vec<Letter>>,
}

impl Text {
    pub fn tokens(&self, source: &Source) -> Vec<Token> {
        match &self.escaped {
            Some(escaped) => lex(escaped),
            None => lex(&letters(source, self.span)),
        }
    }
}

impl Content {
    pub fn span(&self) -> Span {
        match self {
            Self::Text(text) => text.span,
            Self::List(_, span) | Self::Table(_, span) => *span,
        }
    }
}

/// The entries at the top of a file.
///
/// # Errors
/// One for each line that is not TOML, even leniently read.
pub(super) fn read(source: &Source) -> Result<Vec<Entry>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mended = Mended::new(source, &mut errors);
    let mut text = mended.text.clone();
    while errors.len() < MOST_BROKEN_LINES {
        let error = match Document::parse(text.as_str()) {
            Ok(document) if errors.is_empty() => {
                return Ok(Converter { source, mended: &mended }.table(document.as_table()));
            }
            Ok(_) => break,
            Err(error) => error,
        };
        let at = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
        let line = mended.origin(start..end);
        if !errors.iter().any(|known| known.span().is_some_and(|span| line.join(span) == line)) {
            errors.push(explain(&error, source.slice(line).trim()).at(source, line));
        }
        // Without its header, the rest of a section would seem wrong too.
        if text[start..end].trim_start().chars().next().is_none_or(|first| first != '"') {
            break;
        }
        text.replace_range(start..end, &" ".repeat(end - start));
    }
    Err(errors)
}

fn explain(error: &TomlError, line: &str) -> Diagnostic {
    let cause = error.message().trim().replace('\n', ": ");
    let (key, value) = line.split_once('=').unwrap_or((line, ""));
    if cause.contains("duplicate") {
        Diagnostic::error(format!("`{}` is given twice", key.trim())).hint("keep one of them")
    } else if cause.contains("recurs") {
        Diagnostic::error("this is past the limit on the nesting of lists and tables")
    } else if line.starts_with(['+', '-', '*', '/']) {
        Diagnostic::error("this line continues a formula")
            .hint("a formula over several lines goes between three quotes, \"\"\"…\"\"\"")
    } else if !line.contains('=')
        && !line.starts_with('[')
        && !line.is_empty()
        && !cause.contains("array")
    {
        Diagnostic::error("this line has no `=`")
            .hint("write `name = value`, or start a comment with `#`")
    } else if line.contains('=')
        && value.split('#').next().is_some_and(|value| value.trim().is_empty())
    {
        Diagnostic::error(format!("`{}` has no value", key.trim()))
            .hint("give one, or write `{}` to leave a parameter or a state without one")
    } else {
        Diagnostic::error(format!("this line cannot be read: {cause}"))
    }
}

struct Converter<'c> {
    source: &'c Source,
    mended: &'c Mended,
}

impl Converter<'_> {
    fn table(&self, table: &dyn TableLike) -> Vec<Entry> {
        let entry = |(name, item): (&str, &Item)| {
            let key = self.text(name, table.key(name).and_then(toml_edit::Key::span));
            let value = match item {
                Item::Value(value) => self.value(value),
                Item::Table(inner) => Content::Table(self.table(inner), key.span),
                _ => Content::List(Vec::new(), key.span),
            };
            Entry { key, value }
        };
        table.iter().map(entry).collect()
    }

    fn value(&self, value: &Value) -> Content {
        let span = self.mended.origin(value.span().unwrap_or_default());
        match value {
            Value::Array(items) => {
                Content::List(items.iter().map(|item| self.value(item)).collect(), span)
            }
            Value::InlineTable(table) => Content::Table(self.table(table), span),
            _ => Content::Text(self.text(value.as_str().unwrap_or_default(), value.span())),
        }
    }

    /// A string of the rewritten text, which is always in one or three double quotes.
    fn text(&self, text: &str, range: Option<std::ops::Range<usize>>) -> Text {
        let range = range.unwrap_or_default();
        let raw = self.mended.text.get(range.clone()).unwrap_or_default();
        let quotes = if raw.starts_with("\"\"\"") { 3 } else { 1 }.min(raw.len() / 2);
        let span = self.mended.origin(range.start + quotes..range.end - quotes);
        let typed = self.source.slice(span);
        let escaped = (typed != text).then(|| align(text, &letters(self.source, span)));
        Text { text: text.to_owned(), span, escaped }
    }
}

/// Gives each character of a decoded string the place of what was typed for it.
fn align(decoded: &str, mut typed: &[Letter]) -> Vec<Letter> {
    let mut last = Span::default();
    let place = |c: char| {
        let length = loop {
            match typed {
                [('\\', _), ('\\' | '"', _), ..] => break 2,
                [(first, _), ..] if *first == c => break 1,
                [('\\', _), ('u', _), ..] => break 6,
                [('\\', _), ('U', _), ..] => break 10,
                [('\\', _), ('n' | 't' | 'r', _), ..] => break 2,
                [(first, _), rest @ ..] if first.is_whitespace() && c != ' ' || *first == '\\' => {
                    typed = rest
                }
                _ => break 1,
            }
        };
        let (taken, rest) = typed.split_at(length.min(typed.len()));
        typed = rest;
        last = taken.iter().map(|letter| letter.1).reduce(Span::join).unwrap_or(last);
        (c, last)
    };
    decoded.chars().map(place).collect()
}
