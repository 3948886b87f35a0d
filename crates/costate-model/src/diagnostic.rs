//! One type for everything that Costate says about a user's input.

use std::fmt;
use std::sync::{Arc, OnceLock};

/// The bytes from one remembered position in a source to the next.
const STRIDE: usize = 1024;

/// A text that a user gave: a file, or the value of a flag.
#[derive(Clone)]
pub struct Source(Arc<Contents>);

struct Contents {
    name: String,
    text: String,
    /// The line and column at every [`STRIDE`] bytes, so that no message reads a long text again.
    positions: OnceLock<Vec<(usize, usize)>>,
    is_guessed: bool,
}

impl Source {
    /// A text, and the name by which messages call it.
    pub fn new(name: &str, text: &str) -> Self {
        Self::decoded(name, text.to_owned(), false)
    }

    pub(crate) fn decoded(name: &str, text: String, is_guessed: bool) -> Self {
        Self(Arc::new(Contents {
            name: name.to_owned(),
            text,
            positions: OnceLock::new(),
            is_guessed,
        }))
    }

    /// Whether the text was decoded from a code page that its file did not name.
    pub(crate) fn is_guessed(&self) -> bool {
        self.0.is_guessed
    }

    /// The file's name, or the flag's.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text, which spans index.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The text at a place; none if the place is not in this source.
    pub fn slice(&self, span: Span) -> &str {
        self.0.text.get(span.start..span.end).unwrap_or_default()
    }

    /// The place of the whole text.
    pub fn whole(&self) -> Span {
        Span::new(0, self.0.text.len())
    }

    /// The line and the column, both from 1, of a byte offset.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let (bytes, offset) = (self.0.text.as_bytes(), self.0.text.floor_char_boundary(offset));
        let positions = self.0.positions.get_or_init(|| {
            let ends = bytes.chunks_exact(STRIDE).scan((1, 1), |position, chunk| {
                *position = advanced(*position, chunk);
                Some(*position)
            });
            [(1, 1)].into_iter().chain(ends).collect()
        });
        advanced(positions[offset / STRIDE], &bytes[offset - offset % STRIDE..offset])
    }
}

/// The line and the column after some more bytes of UTF-8.
fn advanced(position: (usize, usize), bytes: &[u8]) -> (usize, usize) {
    bytes.iter().fold(position, |(line, column), byte| match byte {
        b'\n' => (line + 1, 1),
        0x80..0xc0 => (line, column),
        _ => (line, column + 1),
    })
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name)
    }
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The smallest span that holds both.
    pub fn join(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A choice that was made for the user.
    Note,
    /// Probably a mistake, but the work goes on.
    Warning,
    /// The work cannot go on.
    Error,
}

/// A message about input: the cause, the place and the mend.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The place, where there is one.
    pub place: Option<(Source, Span)>,
    /// Ways to mend it.
    pub hints: Vec<String>,
}

impl Diagnostic {
    fn new(severity: Severity, message: String) -> Self {
        Self { severity, message, place: None, hints: Vec::new() }
    }

    /// An error.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    /// A warning.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    /// A note.
    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    /// Points it at a place.
    #[must_use]
    pub fn at(mut self, source: &Source, span: Span) -> Self {
        self.place = Some((source.clone(), span));
        self
    }

    /// Adds a way to mend it.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// Whether it stops the work.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The range that it points at, if any.
    pub fn span(&self) -> Option<Span> {
        self.place.as_ref().map(|(_, span)| *span)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((source, span)) = &self.place {
            let (line, column) = source.position(span.start);
            write!(f, "{}:{line}:{column}: ", source.name())?;
        }
        f.write_str(&self.message)?;
        self.hints.iter().try_for_each(|hint| write!(f, " ({hint})"))
    }
}

impl std::error::Error for Diagnostic {}

/// Everything that was found wrong with an input, with at least one error among it.
#[derive(Clone, Debug)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// The diagnostics, in the order of the input.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }
}

impl From<Vec<Diagnostic>> for Diagnostics {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.iter().map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}
