//! Unicode text for a terminal.

use std::iter::repeat_n;

use costate_model::typeset::{Math, Style, break_lines};
use unicode_width::UnicodeWidthStr;

use super::fit::{self, Column};
use super::{RenderOptions, Voice};
use crate::document::{Block, Matrix};
use crate::{Document, Table, Text, text};

const INDENT: &str = "  ";
const GAP: usize = 2;

pub(super) fn render(document: &Document, voice: Voice, options: &RenderOptions) -> String {
    let page = Page { voice, width: options.width.max(30), colour: options.colour };
    let title = (!document.title.is_empty()).then(|| page.heading(&document.title, Some('═')));
    let blocks = title.into_iter().chain(document.blocks.iter().map(|block| page.block(block)));
    let blocks: Vec<String> =
        blocks.filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n")).collect();
    let text = blocks.join("\n\n") + "\n";
    match page.colour {
        true => text.replace('✓', "\x1b[32m✓\x1b[0m").replace('✗', "\x1b[1;31m✗\x1b[0m"),
        false => text,
    }
}

struct Page<'a> {
    voice: Voice<'a>,
    width: usize,
    colour: bool,
}

impl Page<'_> {
    fn block(&self, block: &Block) -> Vec<String> {
        match block {
            Block::Heading(level, words) => self.heading(words, ['─', '┈'].get(level - 1).copied()),
            Block::Paragraph(words) => self.wrap(words, self.width),
            Block::Warning(words) => self.hanging("! ", &text!("Warning: {}", words)),
            Block::List(items) => {
                items.iter().flat_map(|item| self.hanging("  • ", item)).collect()
            }
            Block::Equations(equations) => self.equations(equations),
            Block::Matrix(matrix) => self.matrix(matrix),
            Block::Table(table) => self.table(table),
            Block::Code(code) => code
                .lines()
                .map(|line| format!("{INDENT}{}", line.replace(char::is_control, " ")))
                .collect(),
            Block::Sketch(panel) => crate::plot::sketch(panel, self.voice, self.width),
            Block::Figure(_) => Vec::new(),
        }
    }

    fn wrap(&self, words: &Text, width: usize) -> Vec<String> {
        break_lines(&fit::pieces(words, self.voice, Style::Unicode), width as f64, width as f64)
    }

    fn hanging(&self, lead: &str, words: &Text) -> Vec<String> {
        let blank = " ".repeat(lead.width());
        let lines = self.wrap(words, self.width - blank.len()).into_iter().enumerate();
        lines
            .map(|(place, line)| format!("{}{line}", if place == 0 { lead } else { &blank }))
            .collect()
    }

    fn heading(&self, words: &Text, rule: Option<char>) -> Vec<String> {
        let mut lines = self.wrap(words, self.width);
        let length = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        if self.colour {
            lines.iter_mut().for_each(|line| *line = format!("\x1b[1m{line}\x1b[0m"));
        }
        lines.extend(rule.map(|rule| rule.to_string().repeat(length)));
        lines
    }

    fn room(&self) -> f64 {
        (self.width - INDENT.len()) as f64
    }

    fn equations(&self, equations: &[Math]) -> Vec<String> {
        let aligned = fit::align(equations, self.voice.typesetter(Style::Unicode), self.room());
        let margin = aligned.iter().map(|equation| equation.left_width as usize).max().unwrap_or(0);
        let mut lines = Vec::new();
        for equation in &aligned {
            let lead = if equation.left.is_empty() {
                String::new()
            } else {
                pad(&equation.left, margin + 1)
            };
            for (place, right) in equation.right.iter().enumerate() {
                let is_step = right.starts_with(['=', '≈', '≤', '≥', '<', '>']);
                let blank = " ".repeat(lead.width() + if is_step { 0 } else { 2 });
                lines.push(format!("{INDENT}{}{right}", if place == 0 { &lead } else { &blank }));
            }
        }
        lines
    }

    fn matrix(&self, matrix: &Matrix) -> Vec<String> {
        let setter = self.voice.typesetter(Style::Unicode);
        let fitted = fit::fit_matrix(matrix, setter, self.room() - 1.0, 3.0);
        let mut lines = Vec::new();
        if let Some(rows) = &fitted.rows {
            let cells: Vec<Vec<String>> =
                rows.iter().map(|row| row.iter().map(|m| setter.line(m)).collect()).collect();
            let width = |c: usize| cells.iter().map(|row| row[c].width()).max().unwrap_or(0);
            let name = format!("{} = ", setter.line(&matrix.name));
            for (r, row) in cells.iter().enumerate() {
                let (open, close) = match (r == 0, r + 1 == cells.len()) {
                    (true, true) => ('[', ']'),
                    (true, false) => ('⎡', '⎤'),
                    (false, true) => ('⎣', '⎦'),
                    (false, false) => ('⎢', '⎥'),
                };
                let row: Vec<String> =
                    row.iter().enumerate().map(|(c, cell)| centre(cell, width(c))).collect();
                let lead = pad(if r == (cells.len() - 1) / 2 { &name } else { "" }, name.width());
                lines.push(format!("{INDENT}{lead}{open} {} {close}", row.join("   ")));
            }
        }
        if !fitted.entries.is_empty() {
            lines.extend(fitted.rows.as_ref().map(|_| String::new()));
            lines.extend(self.wrap(&fitted.lead(matrix), self.width));
            lines.push(String::new());
            lines.extend(self.equations(&fitted.entries));
        }
        lines
    }

    fn table(&self, table: &Table) -> Vec<String> {
        let parts = fit::fit_table(table, self.voice, Style::Unicode, self.room(), GAP as f64);
        parts
            .iter()
            .map(|columns| self.table_part(table, columns))
            .collect::<Vec<_>>()
            .join(&String::new())
    }

    fn table_part(&self, table: &Table, columns: &[Column]) -> Vec<String> {
        let header = table.has_header().then_some(&table.header);
        let cells = |row: &Vec<Text>| -> Vec<Vec<String>> {
            columns.iter().map(|c| self.wrap(&row[c.index], c.width as usize)).collect()
        };
        let rows: Vec<_> = header.into_iter().chain(&table.rows).map(cells).collect();
        let widest = |c: usize| {
            rows.iter().flat_map(|row| &row[c]).map(|line| line.width()).fold(1, usize::max)
        };
        let widths: Vec<usize> = (0..columns.len()).map(widest).collect();
        let line = |row: &[Vec<String>], depth: usize| {
            let mut line = INDENT.to_owned();
            for ((cell, column), width) in row.iter().zip(columns).zip(&widths) {
                let text = cell.get(depth).map_or("", String::as_str);
                let spare = width - text.width();
                let before = if table.numeric.contains(&column.index) { spare } else { 0 };
                line.extend(repeat_n(' ', before));
                line += text;
                line.extend(repeat_n(' ', spare - before + GAP));
            }
            line.truncate(line.trim_end().len());
            line
        };
        let mut lines = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            let height = row.iter().map(Vec::len).max().unwrap_or(0);
            lines.extend((0..height).map(|depth| line(row, depth)));
            if place == 0 && header.is_some() {
                let length = widths.iter().map(|width| width + GAP).sum::<usize>() - GAP;
                lines.push(format!("{INDENT}{}", "─".repeat(length)));
            }
        }
        lines
    }
}

fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn centre(text: &str, width: usize) -> String {
    pad(&format!("{}{text}", " ".repeat(width.saturating_sub(text.width()) / 2)), width)
}
