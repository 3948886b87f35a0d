//! A panel's lines in Braille characters, for a terminal.

use unicode_width::UnicodeWidthStr;

use super::axis::Scale;
use super::panel::{Kind, Layer, Panel};
use super::scene::Frame;
use crate::Math;
use crate::render::Voice;

const ROWS: usize = 6;
/// The columns for the numbers at the left.
const MARGIN: usize = 12;
/// The bit of each dot in a character, by column and row.
const DOTS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
/// A label of at most this many characters is written on its line.
const SHORT_LABEL: usize = 5;

/// The dots of one line, by row and column of characters.
type Trace = Vec<Vec<u32>>;

/// Lines with short labels carry them. Otherwise a dashed pen is drawn as dots, over a legend.
pub(crate) fn sketch(panel: &Panel, voice: Voice, width: usize) -> Vec<String> {
    let columns = width.saturating_sub(MARGIN + 4).clamp(10, 64);
    let lines: Vec<&Layer> = panel.layers.iter().filter(|layer| layer.kind == Kind::Line).collect();
    let labels: Vec<String> = lines.iter().map(|line| voice.plain(&line.label)).collect();
    let has_legend = labels.iter().any(|label| label.width() > SHORT_LABEL);
    let is_dotted = |line: &Layer| has_legend && !line.pen.dashes.is_empty();
    let points = || lines.iter().flat_map(|line| &line.points);
    let x = Scale::fit(&panel.x, points().map(|point| point.0), 0.0);
    let y = Scale::fit(&panel.y, points().map(|point| point.1), 0.0);
    let traces: Vec<Trace> =
        lines.iter().map(|line| trace(line, (x, y), columns, is_dotted(line))).collect();
    let cell = |row: usize, column: usize| match traces
        .iter()
        .fold(0, |bits, trace| bits | trace[row][column])
    {
        0 => ' ',
        bits => char::from_u32(0x2800 + bits).unwrap_or(' '),
    };
    let mut canvas: Vec<Vec<char>> =
        (0..ROWS).map(|row| (0..columns).map(|column| cell(row, column)).collect()).collect();
    for (trace, label) in traces.iter().zip(&labels).filter(|_| !has_legend) {
        write_on(trace, label, &mut canvas);
    }

    let number = |value: f64| voice.plain(&Math::rounded(value, 3).into());
    let heading = [&panel.title, &panel.y.label].map(|words| voice.plain(words)).join(" ");
    let mut text = vec![format!("  {}", heading.trim())];
    for (row, cells) in canvas.iter().enumerate() {
        let (label, edge) = match row {
            0 => (number(y.value(1.0)), '┤'),
            _ if row == ROWS - 1 => (number(y.value(0.0)), '┤'),
            _ => (String::new(), '│'),
        };
        text.push(
            format!("{label:>MARGIN$} {edge}{}", String::from_iter(cells)).trim_end().to_owned(),
        );
    }
    let (first, last, label) =
        (number(x.value(0.0)), number(x.value(1.0)), voice.plain(&panel.x.label));
    let between = (columns + 1).saturating_sub(first.width() + last.width());
    text.push(format!("{:MARGIN$} └{}", "", "─".repeat(columns)));
    text.push(format!("{:MARGIN$} {first}{label:^between$}{last}", ""));
    let listed = lines.iter().zip(&labels).filter(|(_, label)| has_legend && !label.is_empty());
    text.extend(listed.map(|(line, label)| {
        format!("{:MARGIN$}  {} {label}", "", if is_dotted(line) { "⠂ ⠂" } else { "⠒⠒⠒" })
    }));
    text
}

fn trace(line: &Layer, (x, y): (Scale, Scale), columns: usize, dotted: bool) -> Trace {
    let canvas = Frame::between((0.0, 0.0), ((2 * columns - 1) as f64, (4 * ROWS - 1) as f64));
    let place =
        |(a, b): (f64, f64)| (x.share(a) * canvas.right, (1.0 - y.share(b)) * canvas.bottom);
    let mut cells = vec![vec![0; columns]; ROWS];
    // A coordinate is above −½ here, so adding ½ rounds it.
    let mut mark = |x: f64, y: f64| {
        let (column, row) = ((x + 0.5) as u32 as usize, (y + 0.5) as u32 as usize);
        if !dotted || column % 4 == 0 {
            cells[row / 4][column / 2] |= DOTS[column % 2][row % 4];
        }
    };
    let frame = canvas.grown(0.4);
    let places: Vec<_> = line.points.iter().map(|&point| place(point)).collect();
    for pair in places.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let is_short = (to.0 - from.0).abs() <= 1.0 && (to.1 - from.1).abs() <= 1.0;
        if is_short && frame.holds(from) && frame.holds(to) {
            mark(from.0, from.1);
            mark(to.0, to.1);
        } else if let Some((from, to)) = frame.clip(from, to) {
            let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
            for share in (0..=steps as usize).map(|step| step as f64 / steps) {
                mark(from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            }
        }
    }
    cells
}

/// Writes `label` over its own line, at the place that has the fewest other marks around it.
fn write_on(trace: &Trace, label: &str, canvas: &mut [Vec<char>]) {
    let length = label.chars().count();
    let spots =
        (0..ROWS).flat_map(|row| (0..=trace[row].len() - length).map(move |column| (row, column)));
    let weight = |(&drawn, &own): (&char, &u32)| match drawn {
        ' ' => 0,
        dots @ '⠀'..='⣿' => (u32::from(dots) & 0xff & !own).count_ones(),
        _ => 100,
    };
    let weights: Vec<Vec<u32>> = (canvas.iter().zip(trace))
        .map(|(drawn, own)| drawn.iter().zip(own).map(weight).collect())
        .collect();
    let crowd = |&(row, column): &(usize, usize)| {
        let near = column.saturating_sub(3)..(column + length + 3).min(trace[row].len());
        let rows = &weights[row.saturating_sub(1)..ROWS.min(row + 2)];
        let marks = rows.iter().map(|row| row[near.clone()].iter().sum::<u32>());
        // Lines run together along a bound, so the first and the last row come last.
        (
            marks.sum::<u32>() + 20 * u32::from(row == 0 || row == ROWS - 1),
            column.abs_diff(trace[row].len() / 3),
        )
    };
    if let Some((row, column)) = spots
        .filter(|&(row, column)| trace[row].get(column).is_some_and(|&dots| dots != 0))
        .min_by_key(crowd)
    {
        canvas[row].splice(column..column + length, label.chars());
    }
}
