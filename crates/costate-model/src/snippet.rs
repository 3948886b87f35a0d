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
            return format!("{word}: {}", printable(&self.to_string()));
        }
        let mut shown = MietteDiagnostic::new(printable(&self.message)).with_severity(severity);
        if !self.hints.is_empty() {
            let hints: Vec<String> = self.hints.iter().map(|hint| printable(hint)).collect();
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
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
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
