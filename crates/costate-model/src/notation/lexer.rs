//! Characters to tokens. It never fails: what it does not know, it passes on for the parser to name.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::letters::{DOT_ABOVE, greek_name, lowered, normalise, raised};
use super::{Bracket, Builtin, Comparison, Kind, Letter, Token, Word};
use crate::Span;

/// How far a subscript or the argument of a style may reach, in characters.
const ARGUMENT_REACH: usize = 400;
/// How deeply subscripts and styles may nest.
const ARGUMENT_DEPTH: usize = 8;

/// The tokens of a formula.
pub fn lex(letters: &[Letter]) -> Vec<Token> {
    let failed = RefCell::default();
    match letters.iter().all(|letter| letter.0.is_ascii()) {
        true => Lexer::run(letters, 0, &failed),
        false => Lexer::run(&normalise(letters), 0, &failed),
    }
}

type Places = RefCell<FxHashSet<*const Letter>>;

pub(super) struct Lexer<'l> {
    letters: &'l [Letter],
    pub(super) at: usize,
    depth: usize,
    /// The underscores that start no subscript. Each is tried once, however deeply it is nested.
    failed: &'l Places,
    pub(super) tokens: Vec<Token>,
}

impl<'l> Lexer<'l> {
    fn run(letters: &'l [Letter], depth: usize, failed: &'l Places) -> Vec<Token> {
        let mut lexer = Self { letters, at: 0, depth, failed, tokens: Vec::new() };
        while let Some(c) = lexer.peek(0) {
            lexer.token(c);
        }
        lexer.tokens
    }

    /// The tokens of an argument.
    pub(super) fn inner(&self, letters: &[Letter]) -> Vec<Token> {
        Lexer::run(letters, self.depth + 1, self.failed)
    }

    pub(super) fn peek(&self, ahead: usize) -> Option<char> {
        self.letters.get(self.at + ahead).map(|letter| letter.0)
    }

    fn is_digit(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|c| c.is_ascii_digit())
    }

    pub(super) fn looking_at(&self, text: &str) -> bool {
        text.chars().enumerate().all(|(ahead, c)| self.peek(ahead) == Some(c))
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let run: String = self.letters[self.at..]
            .iter()
            .map(|letter| letter.0)
            .take_while(|&c| wanted(c))
            .collect();
        self.at += run.chars().count();
        run
    }

    /// The place of what was taken since `start`.
    pub(super) fn since(&self, start: usize) -> Span {
        self.letters[start].1.join(self.letters[self.at - 1].1)
    }

    pub(super) fn push(&mut self, kind: Kind, start: usize) {
        self.tokens.push(Token::new(kind, self.since(start)));
    }

    pub(super) fn token(&mut self, c: char) {
        let start = self.at;
        match c {
            _ if c.is_whitespace() || c == '~' || c == '$' => self.at += 1,
            _ if c.is_ascii_digit() || (c == '.' && self.starts_decimal()) => self.number(),
            _ if c.is_ascii_alphabetic() => self.word(Word::default(), start),
            '\\' if !self.looking_at("\\_") => self.command(),
            _ if c == '_' || c == '\\' || lowered(c).is_some() => self.late_subscript(),
            _ if raised(c).is_some() => self.superscript(),
            '¼'..='¾' | '⅐'..='⅞' => self.vulgar_fraction(c),
            _ => match greek_name(c) {
                Some(name) => {
                    self.at += 1;
                    self.greek_word(name, start);
                }
                None => {
                    let (kind, length) = self.sign(c);
                    self.at += length;
                    self.push(kind, start);
                }
            },
        }
    }

    /// Whether a point starts a number such as `.5`, rather than ending a name or a sentence.
    fn starts_decimal(&self) -> bool {
        let before = self.at.checked_sub(1).map(|before| self.letters[before].0);
        self.is_digit(1) && !before.is_some_and(|c| c.is_alphanumeric() || ")]}.".contains(c))
    }

    fn sign(&self, c: char) -> (Kind, usize) {
        let compare = Kind::Comparison;
        let pair = match (c, self.peek(1).unwrap_or(' ')) {
            ('*', '*') | ('.', '^') => Some(Kind::Caret),
            ('.', '*') => Some(Kind::Times),
            ('.', '/') => Some(Kind::Slash),
            ('=' | ':', '=') => Some(compare(Comparison::Equal)),
            ('<', '=') | ('=', '<') => Some(compare(Comparison::Below)),
            ('>', '=') => Some(compare(Comparison::Above)),
            ('!', '=') | ('=', '\u{338}') => Some(compare(Comparison::Unequal)),
            ('=' | '-', '>') => Some(Kind::Other('⇒')),
            _ => None,
        };
        if let Some(kind) = pair {
            return (kind, 2);
        }
        let kind = match c {
            '+' => Kind::Plus,
            '-' => Kind::Minus,
            '*' => Kind::Star,
            '·' => Kind::Times,
            '/' => Kind::Slash,
            '^' => Kind::Caret,
            '\'' | DOT_ABOVE => Kind::Prime,
            '\u{304}' | '\u{305}' => Kind::Accent('¯'),
            '\u{302}' => Kind::Accent('^'),
            '\u{303}' => Kind::Accent('~'),
            '√' => Kind::Function(Builtin::Sqrt),
            '(' => Kind::Open(Bracket::Round),
            '[' => Kind::Open(Bracket::Square),
            '{' => Kind::Open(Bracket::Group),
            ')' => Kind::Close(Bracket::Round),
            ']' => Kind::Close(Bracket::Square),
            '}' => Kind::Close(Bracket::Group),
            '=' | '≡' | '≔' => compare(Comparison::Equal),
            '≈' | '≃' | '≅' => compare(Comparison::About),
            '<' | '≤' | '⩽' | '≦' => compare(Comparison::Below),
            '>' | '≥' | '⩾' | '≧' => compare(Comparison::Above),
            '⇔' | '⟹' | '⟺' | '→' | '↔' | '∴' => Kind::Other('⇒'),
            _ => Kind::Other(c),
        };
        (kind, 1)
    }

    fn number(&mut self) {
        let start = self.at;
        let mut text = String::new();
        loop {
            text += &self.take_while(|c| c.is_ascii_digit());
            let (separator, length) = match self.peek(0) {
                Some(c @ ('.' | '_')) => (c, 1),
                Some('{') if self.looking_at("{,}") => (',', 3),
                _ => break,
            };
            if !self.is_digit(length) {
                break;
            }
            text.push(separator);
            self.at += length;
        }
        let signed = usize::from(matches!(self.peek(1), Some('+' | '-')));
        if matches!(self.peek(0), Some('e' | 'E')) && self.is_digit(1 + signed) {
            text.extend((0..=signed).filter_map(|ahead| self.peek(ahead)));
            self.at += 1 + signed;
            text += &self.take_while(|c| c.is_ascii_digit());
        }
        self.push(Kind::Number(text), start);
    }

    fn vulgar_fraction(&mut self, c: char) {
        let parts: String = c.nfkd().collect();
        self.at += 1;
        self.push(Kind::Fraction, self.at - 1);
        for part in parts.split('⁄') {
            self.push(Kind::Number(part.to_owned()), self.at - 1);
        }
    }

    fn superscript(&mut self) {
        let start = self.at;
        let rest = self.letters[start..].iter();
        let run: Vec<Letter> = rest.map_while(|&(c, span)| Some((raised(c)?, span))).collect();
        self.at += run.len();
        self.push(Kind::Caret, start);
        self.push(Kind::Open(Bracket::Group), start);
        self.tokens.extend(self.inner(&run));
        self.push(Kind::Close(Bracket::Group), start);
    }

    /// A word whose first letter, a Greek one, has been taken.
    pub(super) fn greek_word(&mut self, name: &str, start: usize) {
        let mut word = Word::default();
        word.push(name, self.since(start));
        self.word(word, start);
    }

    fn word(&mut self, mut word: Word, start: usize) {
        self.extend(&mut word);
        self.push(Kind::Word(word), start);
    }

    /// Adds the letters, digits and subscripts that follow. A braced or lowered subscript is the last.
    fn extend(&mut self, word: &mut Word) {
        while let Some(c) = self.peek(0) {
            let start = self.at;
            if c.is_ascii_alphanumeric() {
                self.at += 1;
                word.push(c.encode_utf8(&mut [0; 4]), self.since(start));
            } else if let Some((text, closed)) = self.subscript() {
                word.push(&["_", &text].concat(), self.since(start));
                if closed {
                    break;
                }
            } else {
                break;
            }
        }
    }

    /// Takes a subscript, and says whether its end is marked.
    fn subscript(&mut self) -> Option<(String, bool)> {
        if lowered(self.peek(0)?).is_some() {
            let run = self.take_while(|c| lowered(c).is_some());
            return Some((run.chars().filter_map(lowered).collect(), true));
        }
        let (start, place) = (self.at, std::ptr::from_ref(&self.letters[self.at]));
        let mark = ["_", "\\_"].into_iter().find(|mark| self.looking_at(mark))?;
        if self.failed.borrow().contains(&place) {
            return None;
        }
        self.at += mark.len();
        let closed = matches!(self.peek(0), Some('{' | '\\' | ' '));
        let text = match self.argument() {
            Some([(c, _)]) if c.is_ascii_alphanumeric() => Some(c.to_string()),
            argument => argument.and_then(|argument| subscript_text(&self.inner(argument))),
        };
        if text.is_none() {
            self.at = start;
            self.failed.borrow_mut().extend((self.depth < ARGUMENT_DEPTH).then_some(place));
        }
        Some((text?, closed))
    }

    /// A subscript that stands apart from its letter, as in `u^*_1`, `\dot{x}_1` and `{\beta}_1`.
    fn late_subscript(&mut self) {
        let start = self.at;
        let marks =
            self.tokens.iter().rev().take(2).take_while(|token| token.kind == Kind::Prime).count();
        let marks = self.tokens.split_off(self.tokens.len() - marks);
        let owner = self.subscript_owner();
        self.tokens.extend(marks);
        if let Some(owner) = owner
            && let Kind::Word(word) = &mut self.tokens[owner].kind
        {
            let mut word = std::mem::take(word);
            self.extend(&mut word);
            self.tokens[owner].kind = Kind::Word(word);
            if self.at > start {
                self.tokens[owner].span = self.tokens[owner].span.join(self.since(start));
                return;
            }
        }
        self.at += 1;
        self.push(Kind::Other('_'), start);
    }

    /// The word that a subscript here belongs to. Braces around that word are dropped.
    fn subscript_owner(&mut self) -> Option<usize> {
        const REACH: usize = 8;
        let mut end = self.tokens.len();
        let recent = end.saturating_sub(REACH);
        if self.tokens.last()?.kind == Kind::Close(Bracket::Group) {
            let open =
                (recent..end).rfind(|&at| self.tokens[at].kind == Kind::Open(Bracket::Group))?;
            if open > 0 && self.tokens[open - 1].kind == Kind::Caret {
                end = open - 1;
            } else {
                self.tokens[open + 1].word()?;
                if !self.tokens[open + 2..end - 1].iter().all(is_mark) {
                    return None;
                }
                let braces = self.tokens.remove(open).span.join(self.tokens.pop()?.span);
                self.tokens[open].span = braces;
                return Some(open);
            }
        } else if end > 2 && self.tokens[end - 2].kind == Kind::Caret {
            end -= 2;
        }
        (recent..end).rfind(|&at| !is_mark(&self.tokens[at]))
    }

    /// Takes a LaTeX argument: what is in braces, or a command, or one character.
    pub(super) fn argument(&mut self) -> Option<&'l [Letter]> {
        if self.depth >= ARGUMENT_DEPTH {
            return None;
        }
        self.take_while(|c| c == ' ');
        let start = self.at;
        let first = self.peek(0)?;
        if first == '{' {
            self.at = self.closing_brace()? + 1;
            return Some(&self.letters[start + 1..self.at - 1]);
        }
        self.at += 1;
        if first == '\\' {
            let name = self.take_while(|c| c.is_ascii_alphabetic());
            if super::latex::is_style(&name) && self.peek(0) == Some('{') {
                self.at = self.closing_brace()? + 1;
            }
        }
        Some(&self.letters[start..self.at])
    }

    fn closing_brace(&self) -> Option<usize> {
        let mut open = 0;
        (self.at..self.letters.len()).take(ARGUMENT_REACH).find(|&at| {
            open += i32::from(self.letters[at].0 == '{') - i32::from(self.letters[at].0 == '}');
            open == 0
        })
    }
}

fn is_mark(token: &Token) -> bool {
    matches!(token.kind, Kind::Prime | Kind::Accent(_) | Kind::Star)
}

/// The spelling of a subscript, if it is made of letters and digits.
fn subscript_text(tokens: &[Token]) -> Option<String> {
    let parts = tokens.iter().map(|token| match &token.kind {
        Kind::Word(word) => Some(word.spelling()),
        Kind::Number(digits) if !digits.contains(['.', ',', '-', '+']) => Some(digits.as_str()),
        Kind::Function(function) => Some(function.name()),
        Kind::Other(',' | '_') => Some("_"),
        Kind::Open(Bracket::Group) | Kind::Close(Bracket::Group) => Some(""),
        _ => None,
    });
    parts.collect::<Option<String>>().filter(|text| text.contains(char::is_alphanumeric))
}
