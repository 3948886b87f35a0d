//! A place in a run of characters, for the scanners.

use costate_model::Span;
use costate_model::notation::Letter;

pub(super) fn text_of(letters: &[Letter]) -> String {
    letters.iter().map(|letter| letter.0).collect()
}

#[derive(Clone)]
pub(super) struct Cursor<'l> {
    letters: &'l [Letter],
    at: usize,
}

impl<'l> Cursor<'l> {
    pub fn new(letters: &'l [Letter]) -> Self {
        Self { letters, at: 0 }
    }

    pub fn peek(&self) -> Option<char> {
        self.letters.get(self.at).map(|letter| letter.0)
    }

    /// The place of the last character taken.
    pub fn last_place(&self) -> Span {
        self.letters[..self.at].last().map(|letter| letter.1).unwrap_or_default()
    }

    pub fn take(&mut self, count: usize) -> &'l [Letter] {
        let start = self.at;
        self.at = (start + count).min(self.letters.len());
        &self.letters[start..self.at]
    }

    pub fn take_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'l [Letter] {
        self.take(self.letters[self.at..].iter().take_while(|letter| wanted(letter.0)).count())
    }

    pub fn looking_at(&self, text: &str) -> bool {
        let mut rest = self.letters[self.at..].iter();
        text.chars().all(|c| rest.next().is_some_and(|letter| letter.0 == c))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.looking_at(text) && !self.take(text.chars().count()).is_empty()
    }

    /// Takes all up to `end` and gives it; then takes `end`. A backslash hides the character after it.
    pub fn until(&mut self, end: &str) -> &'l [Letter] {
        self.until_either(end, end)
    }

    /// As [`Self::until`], but also stops before `stop`.
    pub fn until_either(&mut self, end: &str, stop: &str) -> &'l [Letter] {
        let start = self.at;
        while let Some(c) = self.peek().filter(|_| !self.looking_at(end) && !self.looking_at(stop))
        {
            self.take(if c == '\\' { 2 } else { 1 });
        }
        let inside = &self.letters[start..self.at];
        self.eat(end);
        inside
    }

    /// Takes a LaTeX command, with its backslash, if one is next.
    pub fn command(&mut self) -> Option<&'l [Letter]> {
        let mut ahead = self.clone();
        ahead
            .eat("\\")
            .then(|| self.take(1 + ahead.take_while(|c| c.is_ascii_alphabetic()).len().max(1)))
    }

    /// Takes a LaTeX argument: what is in braces, or a command, or one character.
    pub fn argument(&mut self) -> &'l [Letter] {
        self.take_while(char::is_whitespace);
        if !self.eat("{") {
            return self.command().unwrap_or_else(|| self.take(1));
        }
        let (mut open, mut escaped) = (1, false);
        let inside = self.take_while(|c| {
            open += i32::from(c == '{' && !escaped) - i32::from(c == '}' && !escaped);
            escaped = c == '\\' && !escaped;
            open > 0
        });
        self.take(1);
        inside
    }
}
