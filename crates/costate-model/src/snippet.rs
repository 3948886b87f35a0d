//! A diagnostic drawn for a terminal, above the line that it points into.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError,
    MietteSpanContents, Report, SourceCode, SourceSpan, SpanContents,
};

use crate::{Diagnostic, Severity, Source, Span};

/// The most bytes of a long line that are shown on each side of a place.
const MARGIN: usize = 44;
/// The most bytes of a place that are shown.
const LONGEST: usize = 100;
/// The most bytes of a message or a hint that are shown.
const LONGEST_MESSAGE: usize = 2000;

impl Diagnostic {
    /// The message for a terminal, with the line that it points into. It ends without a newline.
    pub fn render(&self, colour: bool) -> String {
        let (severity, word) = match self.severity {
            Severity::Error => (miette::Severity::Error, "error"),
            Severity::Warning => (miette::Severity::Warning, "warning"),
            Severity::Note => (miette::Severity::Advice, "note"),
        };
        // A note is one line: there may be many, and none asks for a change.
        if self.severity == Severity::Note {
            return format!("{word}: {}", abridged(&self.to_string()));
        }
        let mut shown = MietteDiagnostic::new(abridged(&self.message)).with_severity(severity);
        if !self.hints.is_empty() {
            let hints: Vec<String> = self.hints.iter().map(|hint| abridged(hint)).collect();
            shown = shown.with_help(hints.join("\n"));
        }
        let report = match self.place.as_ref().map(|(source, span)| Snippet::new(source, *span)) {
            Some(snippet) => {
                let label = LabeledSpan::underline(snippet.marked.start..snippet.marked.end);
                Report::new(shown.with_label(label)).with_source_code(snippet)
            }
            None => Report::new(shown),
        };
        let mut theme =
            if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        theme.characters.error = format!("{word}:");
        theme.characters.warning = format!("{word}:");
        let handler =
            GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0);
        let mut text = String::new();
        match handler.render_report(&mut text, report.as_ref()) {
            Ok(()) => text.trim().to_owned(),
            Err(_) => format!("{word}: {self}"),
        }
    }
}

/// A message without its middle, if it quotes a great deal of the input.
fn abridged(message: &str) -> String {
    if message.len() <= LONGEST_MESSAGE {
        return printable(message);
    }
    let head = &message[..message.floor_char_boundary(2 * LONGEST)];
    let tail = &message[message.floor_char_boundary(message.len() - 2 * LONGEST)..];
    printable(&format!("{head} … {tail}"))
}

/// Replaces what a terminal would act on, byte for byte.
fn printable(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { plain.push_str(&" ".repeat(c.len_utf8())) } else { plain.push(c) }
    }
    plain
}

/// The part of one line that is around a place.
struct Snippet {
    name: String,
    text: String,
    marked: Span,
    position: (usize, usize),
}

impl Snippet {
    fn new(source: &Source, span: Span) -> Self {
        let text = source.text();
        let start = text.floor_char_boundary(span.start);
        // A line's ends are sought only as far as anything is shown.
        let first = text.floor_char_boundary(start.saturating_sub(2 * LONGEST));
        let last = text.floor_char_boundary(start + 2 * LONGEST);
        let line_start = text[first..start].rfind('\n').map_or(first, |at| first + at + 1);
        let line_end = text[start..last].find('\n').map_or(last, |length| start + length);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end).min(start + LONGEST));
        let spare = (LONGEST - (end - start)).max(MARGIN);
        let from = text.floor_char_boundary(start.saturating_sub(spare).max(line_start));
        let to = text.floor_char_boundary((end + MARGIN).min(line_end));
        let (before, after) =
            (if from > line_start { "…" } else { "" }, if to < line_end { "…" } else { " " });
        let offset = before.len() + start - from;
        Self {
            name: printable(source.name()),
            text: format!("{before}{}{after}", printable(&text[from..to])),
            marked: Span::new(offset, offset + end - start),
            position: source.position(start),
        }
    }
}

impl SourceCode for Snippet {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (data, (line, column)) = (self.text.as_bytes(), self.position);
        let whole = (0..data.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            data,
            whole,
            line - 1,
            column - 1,
            1,
        )))
    }
}
