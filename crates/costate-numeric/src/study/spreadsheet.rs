//! Rows of values from a CSV file, as spreadsheets in any country save it.

use costate_algebra::Symbol;
use costate_model::{Diagnostic, Diagnostics, Model, Source, Span, limits};

use super::points::Points;

/// How many lines may come before the header, and how many faults are reported.
const PREAMBLE: usize = 20;
const MOST_FAULTS: usize = 10;
const MOST_COLUMNS: usize = 2000;
const MOST_CELLS: usize = 10_000_000;

/// A line's cells, without their quotes and outer spaces.
struct Line {
    span: Span,
    cells: Vec<String>,
}

/// The header: its line, and the model's name for each column that has one.
struct Header {
    delimiter: u8,
    line: usize,
    names: Vec<Option<Symbol>>,
}

impl Points {
    /// Reads a table whose header names parameters, states or controls. Other columns become labels,
    /// each with a note.
    ///
    /// Commas, semicolons or tabs may part the cells. Numbers may have a decimal comma, grouped
    /// thousands, a per cent sign or a fraction bar.
    ///
    /// # Errors
    /// If there is no such header, or a cell under one of its names is not certainly one number.
    pub fn from_csv(
        model: &Model,
        source: &Source,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostics> {
        let header = [b',', b'\t', b';']
            .into_iter()
            .filter_map(|delimiter| find_header(model, source, delimiter));
        let Some(header) =
            header.max_by_key(|header| (header.names.iter().flatten().count(), header.names.len()))
        else {
            let error = Diagnostic::error(format!(
                "no line of `{}` names a parameter, a state or a control",
                source.name()
            ));
            return Err(error.hint("start the file with a header such as `beta,gamma`").into());
        };
        let mut lines: Vec<Line> = lines(source, header.delimiter).skip(header.line).collect();
        let title = lines.remove(0);
        lines.retain(|line| line.cells != title.cells);
        let mut points = Self::default();
        let (label_columns, mut notes) = points
            .name_columns(model, &header, &title.cells)
            .map_err(|error| error.at(source, title.span))?;
        notes = notes.into_iter().map(|note| note.at(source, title.span)).collect();
        if !label_columns.is_empty() {
            notes.extend(source.encoding_note());
        }
        if let Some(summary) = lines.pop_if(|line| is_summary(line)) {
            notes.push(
                Diagnostic::warning("this row sums up the others, and is left out")
                    .at(source, summary.span),
            );
        }
        if lines.is_empty() {
            return Err(Diagnostic::error("there are no rows under this header")
                .at(source, title.span)
                .into());
        }
        if lines.len() * header.names.len() > MOST_CELLS {
            return Err(limits::exceeded("the number of cells", MOST_CELLS).into());
        }

        let mark = decimal_mark(&header, &lines);
        let mut faults = Vec::new();
        for line in &lines {
            let label = |&column: &usize| line.cells.get(column).cloned().unwrap_or_default();
            match header.values(line, mark) {
                Ok(values) => points.rows.push((values, label_columns.iter().map(label).collect())),
                Err(_) if faults.len() == MOST_FAULTS => break,
                Err(fault) => faults.push(fault.at(source, line.span)),
            }
        }
        if faults.is_empty() { Ok((points, notes)) } else { Err(faults.into()) }
    }

    /// Takes the names and the labels from a header. Returns the labels' columns, and a note on each.
    fn name_columns(
        &mut self,
        model: &Model,
        header: &Header,
        headings: &[String],
    ) -> Result<(Vec<usize>, Vec<Diagnostic>), Diagnostic> {
        let (mut label_columns, mut notes) = (Vec::new(), Vec::new());
        for (column, (heading, name)) in headings.iter().zip(&header.names).enumerate() {
            match name {
                Some(name) if self.names.contains(name) => {
                    return Err(Diagnostic::error(format!("`{name}` has two columns")));
                }
                Some(name) => {
                    if model.lookup(without_unit(heading)).is_err() {
                        notes.push(Diagnostic::note(format!(
                            "the column `{heading}` is taken for `{name}`"
                        )));
                    }
                    self.names.push(name.clone());
                }
                None if heading.is_empty() => {}
                None => {
                    let mut note = Diagnostic::warning(format!(
                        "the column `{heading}` sets nothing, and is only copied"
                    ));
                    note.hints = model
                        .lookup(heading)
                        .err()
                        .map(|unknown| unknown.hints)
                        .unwrap_or_default();
                    notes.push(note);
                    self.label_names.push(heading.clone());
                    label_columns.push(column);
                }
            }
        }
        Ok((label_columns, notes))
    }
}

fn is_summary(line: &Line) -> bool {
    let words = ["total", "sum", "mean", "average", "jumlah", "rata-rata"];
    line.cells.first().is_some_and(|cell| words.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}

/// A heading up to its unit, as in `beta (1/day)`.
fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or(heading).trim()
}

/// The name that a heading spells. Spreadsheets add capitals, so a longer name may be in any case.
fn name_in(model: &Model, heading: &str) -> Option<Symbol> {
    let bare = without_unit(heading);
    if bare.len() > limits::NAME_LENGTH || !bare.starts_with(|first: char| !first.is_ascii_digit())
    {
        return None;
    }
    model.lookup(bare).ok().or_else(|| {
        let mut alike = model
            .declared()
            .filter(|name| bare.len() > 1 && name.name().eq_ignore_ascii_case(bare));
        alike.next().filter(|_| alike.next().is_none()).cloned()
    })
}

/// The lines that hold something and are not comments.
fn lines(source: &Source, delimiter: u8) -> impl Iterator<Item = Line> {
    let text = source.text();
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().filter_map(move |record| {
        let from =
            text.floor_char_boundary(record.position().map_or(0, |place| place.byte() as usize));
        let start = text.len() - text[from..].trim_start_matches('\n').len();
        let span = Span::new(start, start + text[start..].find('\n').unwrap_or(text.len() - start));
        let mut cells: Vec<String> =
            record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let is_comment = text[start..].starts_with("# ") || cells.first()?.starts_with("sep=");
        (!is_comment).then_some(Line { span, cells })
    })
}

/// The first line with the most of the model's names.
fn find_header(model: &Model, source: &Source, delimiter: u8) -> Option<Header> {
    let headers = lines(source, delimiter)
        .take(PREAMBLE)
        .enumerate()
        .filter(|(_, line)| line.cells.len() <= MOST_COLUMNS);
    let headers = headers.map(|(line, Line { cells, .. })| Header {
        delimiter,
        line,
        names: cells.iter().map(|heading| name_in(model, heading)).collect(),
    });
    let named = |header: &Header| header.names.iter().flatten().count();
    headers.filter(|header| named(header) > 0).min_by_key(|header| std::cmp::Reverse(named(header)))
}

impl Header {
    fn values(&self, line: &Line, mark: Option<char>) -> Result<Vec<f64>, Diagnostic> {
        if line.cells.len() > self.names.len() {
            let (cells, columns) = (line.cells.len(), self.names.len());
            let error = Diagnostic::error(format!(
                "this row has {cells} cells, and the header has {columns}"
            ));
            return Err(error.hint("with decimal commas, part the cells by semicolons"));
        }
        let named = self
            .names
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, name.as_ref()?)));
        let value = |(column, name): (usize, &Symbol)| {
            let cell = line.cells.get(column).map_or("", String::as_str);
            let readings = ['.', ','].map(|mark| number(cell, mark));
            match (readings, mark) {
                ([Some(point), Some(comma)], None) if point != comma => {
                    let error = Diagnostic::error(format!(
                        "`{cell}` under `{name}` could be {point} or {comma}"
                    ));
                    Err(error.hint(
                        "write it without a mark for thousands, or with another number of decimals",
                    ))
                }
                ([_, Some(value)], Some(',')) | ([Some(value), _] | [_, Some(value)], _) => {
                    Ok(value)
                }
                _ if cell.is_empty() => {
                    Err(Diagnostic::error(format!("this row has no value for `{name}`")))
                }
                _ => Err(Diagnostic::error(format!("`{cell}` under `{name}` is not a number"))),
            }
        };
        named.map(value).collect()
    }
}

/// The file's decimal mark, from the numbers that have only one reading, or else from its delimiter.
fn decimal_mark(header: &Header, lines: &[Line]) -> Option<char> {
    let cells = lines.iter().flat_map(|line| line.cells.iter().zip(&header.names));
    let cells: Vec<&String> =
        cells.filter_map(|(cell, name)| name.as_ref().and(Some(cell))).collect();
    let shows = |mark, other| {
        cells.iter().any(|cell| number(cell, mark).is_some() && number(cell, other).is_none())
    };
    let has = |mark: char| cells.iter().any(|cell| cell.contains(mark));
    let semicolons = header.delimiter == b';' && header.names.len() > 1;
    match (shows('.', ','), shows(',', '.')) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        (false, false) if semicolons && !has('.') => Some(','),
        (false, false) if !semicolons && !has(',') => Some('.'),
        _ => None,
    }
}

/// A cell's value if `mark` is the decimal mark.
fn number(cell: &str, mark: char) -> Option<f64> {
    let cell = cell.replace('−', "-");
    let value = match (cell.strip_suffix('%'), cell.split_once('/')) {
        (Some(share), _) => decimal(share.trim(), mark)? / 100.0,
        (_, Some((above, below))) => decimal(above.trim(), mark)? / decimal(below.trim(), mark)?,
        _ => decimal(&cell, mark)?,
    };
    value.is_finite().then_some(value)
}

fn decimal(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) =
        text.split_once(mark).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    if let [first, later @ ..] = &groups[..]
        && !later.is_empty()
    {
        let lead = first.trim_start_matches(['-', '+']);
        let is_triple =
            |group: &&str| group.len() == 3 && group.bytes().all(|digit| digit.is_ascii_digit());
        if !(1..=3).contains(&lead.len()) || lead.starts_with('0') || !later.iter().all(is_triple) {
            return None;
        }
    }
    (groups.concat() + &fraction.map_or(String::new(), |digits| format!(".{digits}"))).parse().ok()
}
