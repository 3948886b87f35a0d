//! HTML with MathML and SVG. Each formula carries its LaTeX in `data-latex`.

use costate_model::typeset::{Math, Style, break_lines, escape_html};

use super::fit::{self, PAGE};
use super::{RenderOptions, Voice, latex};
use crate::document::{Block, Matrix};
use crate::text::Span;
use crate::{Document, Table, Text, Tone, text};

impl Document {
    /// The style sheet for documents rendered as HTML.
    pub const STYLE_SHEET: &str = include_str!("document.css");
}

pub(super) fn render(document: &Document, voice: Voice, options: &RenderOptions) -> String {
    let element = |tag: &str, words: &Text| format!("<{tag}>{}</{tag}>\n", text(words, voice));
    let mut body = String::new();
    let mut figures = 0;
    for block in &document.blocks {
        body += &match block {
            Block::Heading(level, words) => element(&format!("h{}", (level + 1).min(6)), words),
            Block::Paragraph(words) if words.spans(voice).is_empty() => continue,
            Block::Paragraph(words) => element("p", words),
            Block::Warning(words) => element("aside", &text!("Warning: {}", words)),
            Block::List(items) => format!(
                "<ul>\n{}</ul>\n",
                items.iter().map(|i| element("li", i)).collect::<String>()
            ),
            Block::Equations(list) => equations(list, voice),
            Block::Matrix(shown) => matrix(shown, voice),
            Block::Table(shown) => table(shown, voice),
            Block::Code(code) => format!("<pre>{}</pre>\n", escape_html(code)),
            Block::Figure(figure) => {
                figures += 1;
                let caption =
                    element("figcaption", &text!("Figure {}: {}", figures, figure.caption()));
                format!("<figure>\n{}{caption}</figure>\n", figure.svg_element(voice))
            }
            Block::Sketch(_) => continue,
        };
    }
    if !options.standalone {
        return body;
    }
    let (language, style) = (voice.language.code(), Document::STYLE_SHEET);
    let (title, heading) = match document.title.is_empty() {
        true => ("Costate".to_owned(), String::new()),
        false => (escape_html(&voice.plain(&document.title)), element("h1", &document.title)),
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"{language}\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{style}</style>\n</head>\n<body>\n<article class=\"paper numbered\">\n{heading}{body}</article>\n</body>\n</html>\n"
    )
}

fn text(words: &Text, voice: Voice) -> String {
    let span = |span: Span| match span {
        Span::Plain(words) => escape_html(&words),
        Span::Code(code) => format!("<code>{}</code>", escape_html(&code)),
        Span::Mark(tone) => {
            let class = match tone {
                Tone::Good => "good",
                Tone::Bad => "bad",
                Tone::Unsure => "unsure",
            };
            format!("<span class=\"{class}\">{}</span>&nbsp;", fit::mark(tone))
        }
        // Browsers do not break MathML, so a long formula is several elements.
        Span::Math(math) => {
            let mut pieces = voice.typesetter(Style::MathMl).inline().pieces(&math, 24.0);
            pieces.iter_mut().for_each(|piece| piece.at_line_start = None);
            let parts = break_lines(&pieces, 24.0, 24.0);
            let parts: Vec<String> =
                parts.iter().map(|part| format!("<math>{part}</math>")).collect();
            let latex = escape_html(&voice.typesetter(Style::Latex).line(&math));
            format!("<span data-latex=\"{latex}\">{}</span>", parts.join("<wbr>"))
        }
    };
    words.spans(voice).into_iter().map(span).collect()
}

fn formula(mathml: &str) -> String {
    format!("<math displaystyle=\"true\">{mathml}</math>")
}

fn equations(equations: &[Math], voice: Voice) -> String {
    let aligned = fit::align(equations, voice.typesetter(Style::MathMl), PAGE * 1.12);
    let row = |(equation, lines): (&Math, &fit::Aligned)| {
        let latex = escape_html(&voice.typesetter(Style::Latex).line(equation));
        let right: String =
            lines.right.iter().map(|line| format!("<div>{}</div>", formula(line))).collect();
        format!(
            "<div class=\"equation\" data-latex=\"{latex}\"><div>{}</div><div>{right}</div></div>\n",
            formula(&lines.left)
        )
    };
    format!(
        "<div class=\"equations\">\n{}</div>\n",
        equations.iter().zip(&aligned).map(row).collect::<String>()
    )
}

fn matrix(matrix: &Matrix, voice: Voice) -> String {
    let setter = voice.typesetter(Style::MathMl);
    let fitted = fit::fit_matrix(matrix, setter, PAGE * 1.12, 2.0);
    let mut html = String::new();
    if let Some(rows) = &fitted.rows {
        let cell = |entry: &Math| format!("<mtd>{}</mtd>", setter.line(entry));
        let rows: String = rows
            .iter()
            .map(|row| format!("<mtr>{}</mtr>", row.iter().map(cell).collect::<String>()))
            .collect();
        let display = |rows: &str| format!("\\begin{{aligned}}\n{rows}\n\\end{{aligned}}");
        let latex = latex::matrix(matrix, voice, display, |_| "\\\\".to_owned()).join("\n");
        let grid = formula(&format!("<mtable displaystyle=\"true\">{rows}</mtable>"));
        html += &format!(
            "<div class=\"matrix\" data-latex=\"{}\">{}<div>{grid}</div></div>\n",
            escape_html(&latex),
            formula(&format!("{}<mo form=\"infix\">=</mo>", setter.line(&matrix.name)))
        );
    }
    if !fitted.entries.is_empty() {
        html += &format!(
            "<p>{}</p>\n{}",
            text(&fitted.lead(matrix), voice),
            equations(&fitted.entries, voice)
        );
    }
    html
}

fn table(table: &Table, voice: Voice) -> String {
    let columns = table.filled_columns();
    let line = |row: &Vec<Text>, tag: &str| {
        let cell = |&c: &usize| {
            let class = if table.numeric.contains(&c) { " class=\"number\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", text(&row[c], voice))
        };
        format!("<tr>{}</tr>\n", columns.iter().map(cell).collect::<String>())
    };
    let head = if table.has_header() {
        format!("<thead>{}</thead>\n", line(&table.header, "th"))
    } else {
        String::new()
    };
    let body: String = table.rows.iter().map(|row| line(row, "td")).collect();
    format!("<div class=\"table\"><table>\n{head}<tbody>\n{body}</tbody></table></div>\n")
}
