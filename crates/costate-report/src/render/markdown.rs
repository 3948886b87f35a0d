//! Markdown with formulas between dollar signs, as GitHub, Jupyter and Pandoc read it.

use costate_model::typeset::Style;

use super::{RenderOptions, Voice, fit, latex};
use crate::document::Block;
use crate::text::Span;
use crate::{Document, Table, Text, text};

pub(super) fn render(document: &Document, voice: Voice, options: &RenderOptions) -> String {
    let words = |words: &Text| text(words, voice);
    let display = |rows: &str| {
        // A line that began with a sign would start a list.
        let rows = rows.replace("\n-", "\n{}-");
        format!("$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$")
    };
    let mut parts = Vec::from_iter(
        (!document.title.is_empty()).then(|| format!("# {}", words(&document.title))),
    );
    let mut figures = 0;
    for block in &document.blocks {
        parts.push(match block {
            Block::Heading(level, heading) => {
                format!("{} {}", "#".repeat(level + 1), words(heading))
            }
            Block::Paragraph(paragraph) => words(paragraph),
            Block::Warning(warning) => format!("> {}", words(&text!("Warning: {}", warning))),
            Block::List(items) => {
                items.iter().map(|item| format!("- {}", words(item))).collect::<Vec<_>>().join("\n")
            }
            Block::Equations(equations) => display(&latex::equations(equations, voice)),
            Block::Matrix(matrix) => latex::matrix(matrix, voice, display, words).join("\n\n"),
            Block::Table(shown) => table(shown, voice),
            Block::Code(code) => format!("{0}\n{code}\n{0}", fence(code, 3)),
            Block::Figure(figure) if options.figures => {
                figures += 1;
                let caption = words(&text!("Figure {}: {}", figures, figure.caption()));
                let file = options.figure_file(figures).replace(['<', '>'], "");
                format!("![{}](<{file}>)\n\n{caption}", escape(&voice.plain(figure.caption())))
            }
            Block::Figure(_) | Block::Sketch(_) => continue,
        });
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

fn text(words: &Text, voice: Voice) -> String {
    let span = |span: Span| match span {
        Span::Plain(words) => escape(&words),
        Span::Code(code) => {
            let (fence, gap) = (fence(&code, 1), if code.contains('`') { " " } else { "" });
            format!("{fence}{gap}{}{gap}{fence}", code.replace(char::is_control, " "))
        }
        Span::Mark(tone) => format!("{} ", fit::mark(tone)),
        Span::Math(math) if math.is_empty() => String::new(),
        Span::Math(math) => format!("${}$", voice.typesetter(Style::Latex).inline().line(&math)),
    };
    let line: String = words.spans(voice).into_iter().map(span).collect();
    if line.starts_with(['-', '+', '=']) { format!("\\{line}") } else { line }
}

fn escape(words: &str) -> String {
    let mut escaped = String::new();
    for c in words.chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '|' => escaped += "&#124;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '#' | '$' | '~' => escaped.extend(['\\', c]),
            _ => escaped.push(if c.is_control() { ' ' } else { c }),
        }
    }
    escaped
}

/// More backticks than `code` has in a row.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn table(table: &Table, voice: Voice) -> String {
    let columns = table.filled_columns();
    let line = |cell: &dyn Fn(usize) -> String| {
        format!("| {} |", columns.iter().map(|&c| cell(c)).collect::<Vec<_>>().join(" | "))
    };
    let row = |row: &Vec<Text>| line(&|c| text(&row[c], voice).replace('|', "\\|"));
    let rule = line(&|c| if table.numeric.contains(&c) { "---:" } else { "---" }.to_owned());
    [row(&table.header), rule]
        .into_iter()
        .chain(table.rows.iter().map(row))
        .collect::<Vec<_>>()
        .join("\n")
}
