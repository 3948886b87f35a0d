//! Fills a program's template, and breaks its long lines.

use super::names::Names;
use super::system::System;

const WIDTH: usize = 100;

/// What differs between the languages.
pub(super) trait Syntax {
    /// The program, with each `«field»` to be filled. A line with a field that is not given is dropped.
    fn template(&self) -> &'static str;
    /// What starts a comment.
    fn comment(&self) -> char;
    /// What ends a line that goes on, within brackets.
    fn continuation(&self) -> &'static str;
    /// The keywords, and the names that [`Self::system`] and [`Self::guess`] use.
    fn keywords(&self) -> &'static str;
    fn power(&self) -> &'static str;
    fn column_separator(&self) -> &'static str;
    fn first_index(&self) -> usize;
    /// The spelling of a built-in function or constant. Other words stay as they are.
    fn builtin<'w>(&self, word: &'w str) -> &'w str;
    fn string(&self, text: &str) -> String;
    fn constant(&self, name: &str, value: &str, about: &str) -> String;
    /// The functions that the template calls.
    fn system(&self, names: &Names, system: &System) -> String;
    /// The statement that sets `controls` from one value, or several, for each.
    fn guess(&self, values: &[Vec<String>]) -> String;

    /// The names that a model may not take: these keywords, and every word of the template's code.
    fn reserved(&self) -> Vec<&'static str> {
        let code =
            self.template().lines().filter_map(|line| line.split([self.comment(), '"']).next());
        let code = code.filter(|line| !line.contains("fprintf(") && !line.contains("error("));
        let unfilled = code.flat_map(|line| line.split(['«', '»']).step_by(2));
        let formulas = "exp log sqrt sin cos tan tanh abs min max sign pi";
        unfilled.chain([self.keywords(), formulas]).flat_map(words).collect()
    }
}

/// The names and numbers in a text, and each other character alone.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut rest = text;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let length = if is_letter(first) {
            rest.find(|c| !is_letter(c)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        let word;
        (word, rest) = rest.split_at(length);
        Some(word)
    })
}

/// A user's text, such that it cannot leave a comment or a string.
pub(super) fn one_line(text: &str) -> String {
    let parts = text.split(|c: char| c.is_control() || c.is_whitespace());
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

pub(super) fn fill(syntax: &dyn Syntax, fields: &[(&str, String)]) -> String {
    let fill_line = |line: &str| -> Option<String> {
        let value = |name: &str| {
            fields.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str())
        };
        line.split(['«', '»'])
            .enumerate()
            .map(|(k, part)| if k % 2 == 0 { Some(part) } else { value(part) })
            .collect()
    };
    let filled: Vec<String> = syntax.template().lines().filter_map(fill_line).collect();
    filled.join("\n").lines().map(|line| broken(line, syntax) + "\n").collect()
}

/// A line of code broken to the page's width, within brackets and as far outside as it can be.
fn broken(line: &str, syntax: &dyn Syntax) -> String {
    let indent = line.len() - line.trim_start().len();
    // A line that does not open its bracket itself is an item of a list.
    let mut depth = i32::from(line.ends_with(',') || syntax.comment() == '%');
    let (mut places, mut quote, mut escaped) = (Vec::new(), None, false);
    for (at, c) in line.char_indices() {
        match (quote, c) {
            (Some(open), _) if c == open && !escaped => quote = None,
            (Some(_), _) => {}
            (None, '"' | '\'') => quote = Some(c),
            (None, _) if c == syntax.comment() => break,
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ' ') if depth > 0 && at > indent && is_between_terms(line, at) => {
                places.push((at, 2 * depth))
            }
            (None, '*' | '/')
                if depth > 0 && line[..at].ends_with(')') && !line[at..].starts_with("**") =>
            {
                places.push((at, 2 * depth + 1));
            }
            _ => {}
        }
        escaped = c == '\\' && !escaped && quote == Some('"');
    }
    places.retain(|(at, _)| !line[*at..].trim_start().starts_with(syntax.comment()));
    let (mut text, mut from, mut room) = (String::new(), 0, WIDTH - 4);
    while line.len() - from > room + 4 {
        let later = || places.iter().filter(|(at, _)| *at > from + room / 3);
        let fitting =
            later().filter(|(at, _)| *at <= from + room).max_by_key(|(at, depth)| (-depth, *at));
        let Some(&(at, _)) = fitting.or_else(|| later().next()) else { break };
        text += &format!("{}{}\n{:indent$}    ", &line[from..at], syntax.continuation(), "");
        (from, room) = (at + usize::from(line[at..].starts_with(' ')), WIDTH - 8 - indent);
    }
    text + &line[from..]
}

/// Whether the space at `at` follows an item of a list or comes before a term of a sum.
fn is_between_terms(line: &str, at: usize) -> bool {
    line[..at].ends_with([',', ';'])
        || ["+ ", "- "].iter().any(|sign| line[at + 1..].starts_with(sign))
}
