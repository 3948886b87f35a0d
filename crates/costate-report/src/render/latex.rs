//! LaTeX that defines no command of its own, so that any part of it can be pasted into a thesis.

use costate_model::typeset::{Math, Style, escape_latex};

use super::fit::{self, Column, PAGE};
use super::{RenderOptions, Voice};
use crate::document::{Block, Matrix};
use crate::text::Span;
use crate::{Document, Table, Text, Tone, text};

const PACKAGES: &str = "amsmath,amssymb,array,booktabs,longtable";
/// The space between two columns, in halves of an em.
const GAP: f64 = 2.5;

pub(super) fn render(document: &Document, voice: Voice, options: &RenderOptions) -> String {
    let has_figures = options.figures && document.figures().next().is_some();
    let packages = format!("\\usepackage{{{PACKAGES}{}}}", if has_figures { ",tikz" } else { "" });
    let blocks = document.blocks.iter().map(|part| block(part, voice, options));
    let body = join_blocks(blocks.filter(|latex| !latex.is_empty()));
    let title = text(&document.title, voice);
    if !options.standalone {
        let title = if title.is_empty() { title } else { format!("% {title}\n") };
        // A section of a report has long formulas in its sentences, which need looser lines.
        let (open, close) = if options.figures {
            ("\\begingroup\\setlength{\\emergencystretch}{4em}\n", "\n\\par\\endgroup")
        } else {
            ("", "")
        };
        return format!("{title}% Needs {packages}\n\n{open}{body}{close}\n");
    }
    let (figure, make_title) =
        (text(&text!("Figure"), voice), if title.is_empty() { "" } else { "\\maketitle\n" });
    format!(
        "\\documentclass[11pt,a4paper]{{article}}\n\\usepackage[T1]{{fontenc}}\n\
         \\IfFileExists{{lmodern.sty}}{{\\usepackage{{lmodern}}}}{{}}\n\
         \\usepackage[margin=2.8cm]{{geometry}}\n{packages}\n\\usepackage{{float}}\n\\allowdisplaybreaks\n\\addtolength{{\\jot}}{{2pt}}\n\
         \\setlength{{\\emergencystretch}}{{4em}}\n\\setlength{{\\parindent}}{{0pt}}\n\
         \\setlength{{\\parskip}}{{0.5\\baselineskip}}\n\\renewcommand{{\\figurename}}{{{figure}}}\n\
         \\title{{{title}}}\n\\author{{}}\n\\date{{}}\n\n\
         \\begin{{document}}\n{make_title}\n{body}\n\n\\end{{document}}\n"
    )
}

/// A display belongs to the paragraph before it, and a sentence that goes on to the display.
fn join_blocks(blocks: impl Iterator<Item = String>) -> String {
    let joined = blocks.fold(String::new(), |body, block| {
        let goes_on = block.starts_with("\\begin{align*}") || block.starts_with(char::is_lowercase);
        body + if goes_on { "\n" } else { "\n\n" } + &block
    });
    joined.trim_start().to_owned()
}

fn block(block: &Block, voice: Voice, options: &RenderOptions) -> String {
    match block {
        Block::Heading(level, words) => {
            let star = if options.figures && *level < 3 { "" } else { "*" };
            format!("\\{}section{star}{{{}}}", "sub".repeat(level.min(&3) - 1), text(words, voice))
        }
        Block::Paragraph(words) => text(words, voice),
        Block::Warning(words) => format!(
            "\\begin{{quote}}\n{}\n\\end{{quote}}",
            text(&text!("Warning: {}", words), voice)
        ),
        Block::List(items) => {
            let items: String =
                items.iter().map(|item| format!("\\item {}\n", text(item, voice))).collect();
            format!("\\begin{{itemize}}\n{items}\\end{{itemize}}")
        }
        Block::Equations(list) => display(&equations(list, voice)),
        Block::Matrix(shown) => {
            matrix(shown, voice, display, |words| text(words, voice)).join("\n")
        }
        Block::Table(shown) => table(shown, voice),
        Block::Code(lines) => {
            let lines: Vec<String> =
                lines.lines().map(|line| format!("\\mbox{{}}{}", code(line))).collect();
            format!(
                "\\begin{{flushleft}}\\ttfamily\\footnotesize\n{}\n\\end{{flushleft}}",
                lines.join("\\\\\n")
            )
        }
        Block::Figure(figure) if options.figures => format!(
            "\\begin{{figure}}[{}]\n\\centering\n{}\\caption{{{}}}\n\\end{{figure}}",
            // A report has so many figures that floating ones would drift into other sections.
            if options.standalone { "H" } else { "!htbp" },
            figure.to_tikz(voice),
            text(figure.caption(), voice)
        ),
        Block::Figure(_) | Block::Sketch(_) => String::new(),
    }
}

fn display(rows: &str) -> String {
    format!("\\begin{{align*}}\n{rows}\n\\end{{align*}}")
}

/// Running text, in which a long formula may break between its factors too.
pub(crate) fn text(words: &Text, voice: Voice) -> String {
    let span = |span: Span| match span {
        Span::Plain(words) => breakable(&words),
        Span::Code(typed) => format!("\\texttt{{{}}}", code(&typed)),
        Span::Mark(Tone::Good) => "$\\checkmark$~".to_owned(),
        Span::Mark(Tone::Bad) => "$\\times$~".to_owned(),
        Span::Mark(Tone::Unsure) => "?~".to_owned(),
        Span::Math(math) if math.is_empty() => String::new(),
        Span::Math(math) => format!("${}$", inline(&math, voice)),
    };
    words.spans(voice).into_iter().map(span).collect()
}

fn inline(math: &Math, voice: Voice) -> String {
    let mut latex = String::new();
    let mut unbroken = 0.0;
    for piece in voice.typesetter(Style::Latex).inline().pieces(math, 30.0) {
        // TeX breaks after these signs by itself.
        if piece.text.starts_with(" + ")
            || piece.text.starts_with(" - ")
            || piece.text.starts_with(" = ")
        {
            unbroken = 0.0;
        } else if piece.break_cost.is_some() && unbroken > 8.0 {
            latex += "\\allowbreak ";
            unbroken = 0.0;
        }
        unbroken += piece.width;
        latex += &piece.text;
    }
    latex.trim().to_owned()
}

/// Escaped words, of which a very long one, such as an address, may break anywhere.
fn breakable(words: &str) -> String {
    let word = |word: &str| match word.chars().collect::<Vec<_>>() {
        letters if letters.len() > 24 => {
            let parts = letters.chunks(6).map(|part| escape_latex(&String::from_iter(part)));
            parts.collect::<Vec<_>>().join("\\allowbreak{}")
        }
        _ => escape_latex(word),
    };
    words.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn code(typed: &str) -> String {
    breakable(typed).replace(' ', "\\ ")
}

/// The rows of an `align*` or `aligned` environment.
pub(super) fn equations(equations: &[Math], voice: Voice) -> String {
    let mut rows = Vec::new();
    for equation in fit::align(equations, voice.typesetter(Style::Latex), PAGE) {
        for (place, right) in equation.right.iter().enumerate() {
            rows.push(match place {
                0 => format!("{} &{right}", equation.left).trim_start().to_owned(),
                _ if right.starts_with('=') => format!("  &{right}"),
                _ => format!("  &\\quad {right}"),
            });
        }
    }
    rows.join(" \\\\\n")
}

/// The matrix and the entries named in it, as displays and the words between them.
pub(super) fn matrix(
    matrix: &Matrix,
    voice: Voice,
    display: impl Fn(&str) -> String,
    words: impl Fn(&Text) -> String,
) -> Vec<String> {
    let setter = voice.typesetter(Style::Latex);
    let fitted = fit::fit_matrix(matrix, setter, PAGE, 2.0);
    let mut parts = Vec::new();
    if let Some(rows) = &fitted.rows {
        let entry = |math: &Math| setter.line(math).replace("\\frac", "\\dfrac");
        let lines: Vec<String> =
            rows.iter().map(|row| row.iter().map(entry).collect::<Vec<_>>().join(" & ")).collect();
        let is_tall = lines.iter().any(|line| line.contains("\\dfrac"));
        let body = lines.join(if is_tall { " \\\\[2.2ex]\n" } else { " \\\\\n" });
        // `pmatrix` takes ten columns at most.
        let (open, close) = match rows.first().map_or(0, Vec::len) {
            ..=10 => ("\\begin{pmatrix}".to_owned(), "\\end{pmatrix}"),
            many => {
                (format!("\\left(\\begin{{array}}{{{}}}", "c".repeat(many)), "\\end{array}\\right)")
            }
        };
        parts.push(display(&format!("{} &= {open}\n{body}\n{close}", setter.line(&matrix.name))));
    }
    if !fitted.entries.is_empty() {
        parts.extend([words(&fitted.lead(matrix)), display(&equations(&fitted.entries, voice))]);
    }
    parts
}

fn table(table: &Table, voice: Voice) -> String {
    // Tables are set `\small`, which leaves a little more room.
    let room = PAGE * 1.08;
    let part = |columns: &Vec<Column>| {
        let shape = |column: &Column| match (column.wraps, table.numeric.contains(&column.index)) {
            (false, false) => "l".to_owned(),
            (false, true) => "r".to_owned(),
            (true, right) => format!(
                ">{{\\ragged{}\\arraybackslash}}p{{{:.3}\\linewidth}}",
                if right { "left" } else { "right" },
                column.width / room
            ),
        };
        let line = |row: &Vec<Text>| {
            let cells: Vec<String> =
                columns.iter().map(|column| text(&row[column.index], voice)).collect();
            format!("{} \\\\\n", cells.join(" & "))
        };
        let head =
            if table.has_header() { line(&table.header) + "\\midrule\n" } else { String::new() };
        let shapes: String = columns.iter().map(shape).collect();
        let rows: String = table.rows.iter().map(line).collect();
        // A short table stays on one page, with its heading. A long one repeats its head on each.
        let most_rows = if columns.iter().any(|column| column.wraps) { 7 } else { 14 };
        let (kind, repeat) = if table.rows.len() <= most_rows {
            ("tabular", "")
        } else {
            ("longtable", "\\endhead\n")
        };
        let (open, close) =
            if repeat.is_empty() { ("\\begin{center}", "\n\\end{center}") } else { ("{", "}") };
        format!(
            "{open}\\small\n\\begin{{{kind}}}{{@{{}}{shapes}@{{}}}}\n\\toprule\n{head}{repeat}{rows}\\bottomrule\n\\end{{{kind}}}{close}"
        )
    };
    fit::fit_table(table, voice, Style::Latex, room, GAP)
        .iter()
        .map(part)
        .collect::<Vec<_>>()
        .join("\n\n")
}
