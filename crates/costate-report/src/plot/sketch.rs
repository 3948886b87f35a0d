//! A panel's lines in Braille characters, for a terminal.

use unicode_width::UnicodeWidthStr;

use super::axis::Scale;
use super::panel::{Kind, Panel};
use super::scene::Frame;
use crate::Math;
use crate::render::Voice;

const ROWS: usize = 5;
/// The bit of each dot in a character, by column and row.
const DOTS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Solid pens are drawn as lines and the others as dots, so two series can be told apart.
pub(crate) fn sketch(panel: &Panel, voice: Voice, width: usize) -> Vec<String> {
    const MARGIN: usize = 12;
    let columns = width.saturating_sub(MARGIN + 4).clamp(10, 64);
    let lines = || panel.layers.iter().filter(|layer| layer.kind == Kind::Line);
    let points = || lines().flat_map(|layer| &layer.points);
    let x = Scale::fit(&panel.x, points().map(|point| point.0), 0.0);
    let y = Scale::fit(&panel.y, points().map(|point| point.1), 0.0);
    let canvas = Frame::between((0.0, 0.0), ((2 * columns - 1) as f64, (4 * ROWS - 1) as f64));
    let place =
        |(a, b): (f64, f64)| (x.share(a) * canvas.right, (1.0 - y.share(b)) * canvas.bottom);
    let mut cells = vec![vec![0u32; columns]; ROWS];
    for layer in lines() {
        let segments = layer
            .points
            .windows(2)
            .filter_map(|pair| canvas.grown(0.4).clip(place(pair[0]), place(pair[1])));
        for (from, to) in segments {
            let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
            for share in (0..=steps as usize).map(|step| step as f64 / steps) {
                let dot = |from: f64, to: f64| (from + share * (to - from)).round() as usize;
                let (column, row) = (dot(from.0, to.0), dot(from.1, to.1));
                if layer.pen.dashes.is_empty() || column % 4 == 0 {
                    cells[row / 4][column / 2] |= DOTS[column % 2][row % 4];
                }
            }
        }
    }
    let number = |value: f64| voice.plain(&Math::rounded(value, 3).into());
    let heading = [&panel.title, &panel.y.label].map(|words| voice.plain(words)).join(" ");
    let mut text = vec![format!("  {}", heading.trim())];
    for (row, cells) in cells.iter().enumerate() {
        let (label, edge) = match row {
            0 => (number(y.value(1.0)), '┤'),
            _ if row == ROWS - 1 => (number(y.value(0.0)), '┤'),
            _ => (String::new(), '│'),
        };
        let dots: String = cells
            .iter()
            .map(|&bits| char::from_u32(0x2800 + bits).filter(|_| bits != 0).unwrap_or(' '))
            .collect();
        text.push(format!("{label:>MARGIN$} {edge}{dots}").trim_end().to_owned());
    }
    let (first, last, label) =
        (number(x.value(0.0)), number(x.value(1.0)), voice.plain(&panel.x.label));
    let between = (columns + 1).saturating_sub(first.width() + last.width());
    text.push(format!("{:MARGIN$} └{}", "", "─".repeat(columns)));
    text.push(format!("{:MARGIN$} {first}{label:^between$}{last}", ""));
    text
}
