//! Panels laid out as a scene: axes, layers and the legend.

use super::axis::Scale;
use super::font;
use super::panel::{Axis, Heat, Kind, Layer, Panel};
use super::pen::{self, GRID, INK, Pen};
use super::scene::{Anchor, Frame, Point, Scene};
use crate::Text;
use crate::render::Voice;

/// The width of a figure in points: that of a page's text.
pub(super) const WIDTH: f64 = 450.0;
const RULE: f64 = 0.6;

pub(super) fn lay_out(panels: &[Panel], voice: Voice) -> Scene {
    let (columns, height, size) = match panels.len() {
        0 | 1 => (1, 270.0, 9.5),
        2 => (2, 185.0, 8.0),
        3..=6 => (2, 140.0, 8.0),
        _ => (3, 118.0, 7.0),
    };
    let width = WIDTH / columns as f64;
    let mut scene = Scene { width: WIDTH, ..Scene::default() };
    let margins: Vec<f64> =
        panels.iter().map(|panel| left_margin(panel, height, size, voice)).collect();
    for row in panels.chunks(columns) {
        let bars = row.iter().map(|panel| panel.y.names.len()).max().unwrap_or(0);
        let top = scene.height;
        scene.height += if bars > 0 { 60.0 + 1.7 * size * bars as f64 } else { height };
        for (column, panel) in row.iter().enumerate() {
            // The last panel of a short row takes what is left of it.
            let right = if column + 1 == row.len() { WIDTH } else { width * (column + 1) as f64 };
            let cell = Frame::between((width * column as f64, top), (right, scene.height));
            let margin = margins.iter().skip(column).step_by(columns).copied().fold(0.0, f64::max);
            Axes::new(panel, cell, margin.min(width * 0.5), size, voice).draw(height, &mut scene);
        }
    }
    legend(panels, size, voice, &mut scene);
    scene
}

fn y_ticks(panel: &Panel, height: f64) -> Vec<(f64, Text)> {
    Scale::of(panel).1.ticks(&panel.y, (height / 36.0).clamp(4.5, 8.0))
}

fn left_margin(panel: &Panel, height: f64, size: f64, voice: Voice) -> f64 {
    let widest = y_ticks(panel, height)
        .iter()
        .map(|(_, label)| font::width(label, size, voice))
        .fold(0.0, f64::max);
    widest + if panel.y.label.is_empty() { 9.0 } else { 11.0 + 1.4 * size }
}

struct Axes<'a> {
    panel: &'a Panel,
    cell: Frame,
    frame: Frame,
    x: Scale,
    y: Scale,
    size: f64,
    voice: Voice<'a>,
}

impl<'a> Axes<'a> {
    fn new(panel: &'a Panel, cell: Frame, margin: f64, size: f64, voice: Voice<'a>) -> Self {
        let frame = Frame {
            left: cell.left + margin,
            top: cell.top + if panel.title.is_empty() { 7.0 } else { 6.0 + 1.5 * size },
            right: cell.right - if panel.heat.is_some() { 8.5 * size } else { 1.5 * size },
            bottom: cell.bottom - 7.0 - 2.7 * size,
        };
        let (x, y) = Scale::of(panel);
        Self { panel, cell, frame, x, y, size, voice }
    }

    fn place(&self, (x, y): Point) -> Point {
        let Frame { left, top, right, bottom } = self.frame;
        (left + self.x.share(x) * (right - left), bottom + self.y.share(y) * (top - bottom))
    }

    /// `text`, at a smaller size if that is what it takes to fit `room`.
    fn fitted_size(&self, text: &Text, room: f64) -> f64 {
        self.size * (room / font::width(text, self.size, self.voice)).clamp(0.5, 1.0)
    }

    fn draw(&self, height: f64, scene: &mut Scene) {
        let (behind, above): (Vec<&Layer>, Vec<&Layer>) =
            self.panel.layers.iter().partition(|l| l.kind == Kind::Band);
        behind.iter().for_each(|layer| self.layer(layer, scene));
        self.ticks(height, scene);
        if let Some(heat) = &self.panel.heat {
            self.heat(heat, scene);
        }
        above.iter().for_each(|layer| self.layer(layer, scene));
        self.notes(scene);
        scene.line(self.frame.outline(), Pen::plain(INK, RULE));
        let (Panel { title, x, y, .. }, Frame { left, top, right, bottom }) =
            (self.panel, self.frame);
        let (centre, across) = (self.frame.centre(), right - left + 2.0 * self.size);
        scene.label(title, (centre.0, top - 5.0), self.fitted_size(title, across), Anchor::Middle);
        scene.label(
            &x.label,
            (centre.0, bottom + 4.0 + 2.3 * self.size),
            self.fitted_size(&x.label, across),
            Anchor::Middle,
        );
        scene.turned_label(
            &y.label,
            (self.cell.left + 2.0 + self.size, centre.1),
            self.fitted_size(&y.label, bottom - top + 14.0),
        );
    }

    fn ticks(&self, height: f64, scene: &mut Scene) {
        let Frame { left, top, right, bottom } = self.frame;
        let (tick, grid) = (Pen::plain(INK, RULE), Pen::plain(GRID, 0.4));
        let ticks = |count: f64| self.x.ticks(&self.panel.x, count);
        let crowded = |ticks: &[(f64, Text)]| {
            ticks
                .iter()
                .map(|(_, label)| font::width(label, self.size, self.voice) + self.size)
                .sum::<f64>()
                > right - left
        };
        let most = ((right - left) / 24.0).min(9.0);
        let x_ticks = [1.0, 0.6, 0.4]
            .map(|share| ticks(most * share))
            .into_iter()
            .find(|ticks| !crowded(ticks));
        for (value, label) in x_ticks.unwrap_or_else(|| ticks(2.0)) {
            let x = self.place((value, 0.0)).0;
            scene.line([(x, top), (x, bottom)], grid);
            scene.line([(x, bottom), (x, bottom + 2.5)], tick);
            let overhang = x + font::width(&label, self.size, self.voice) / 2.0 - self.cell.right;
            scene.label(
                &label,
                (x - overhang.max(0.0), bottom + 3.5 + self.size),
                self.size,
                Anchor::Middle,
            );
        }
        for (value, label) in y_ticks(self.panel, height) {
            let y = self.place((0.0, value)).1;
            scene.line([(left, y), (right, y)], grid);
            scene.line([(left - 2.5, y), (left, y)], tick);
            scene.label(&label, (left - 4.5, y + 0.35 * self.size), self.size, Anchor::End);
        }
    }

    fn layer(&self, layer: &Layer, scene: &mut Scene) {
        let points: Vec<Point> = layer.points.iter().map(|&point| self.place(point)).collect();
        let (frame, inside) = (self.frame, self.frame.grown(0.01));
        let mut fill = |a: Point, b: Point, colour| {
            scene.fill(Frame::between(frame.confine(a), frame.confine(b)), colour)
        };
        match (layer.kind, &points[..]) {
            (Kind::Band, &[from, to]) => {
                fill((from.0, frame.top), (to.0, frame.bottom), layer.pen.tint())
            }
            (Kind::Bar, &[from, to]) if to.0.is_finite() => {
                fill(
                    (from.0, from.1 - 0.55 * self.size),
                    (to.0, to.1 + 0.55 * self.size),
                    layer.pen.colour,
                );
                scene.line(
                    [(from.0, from.1 - self.size), (from.0, from.1 + self.size)],
                    Pen::plain(INK, RULE),
                );
            }
            (Kind::Rule, &[(_, y)]) => {
                scene.clipped_line(&[(frame.left, y), (frame.right, y)], inside, layer.pen);
            }
            (Kind::Points, _) => points
                .iter()
                .filter(|&&p| inside.holds(p))
                .for_each(|&p| scene.marker(p, layer.pen)),
            (Kind::Line, _) => scene.clipped_line(&points, inside, layer.pen),
            _ => {}
        }
    }

    /// Puts each note at the first corner of its point where it covers no other note or point.
    fn notes(&self, scene: &mut Scene) {
        let size = self.size * 0.9;
        let spots = |kind: Kind| {
            let layers = self.panel.layers.iter().filter(move |layer| layer.kind == kind);
            layers.flat_map(|layer| {
                layer.points.iter().map(move |&point| (self.place(point), &layer.label))
            })
        };
        let mut taken: Vec<Frame> =
            spots(Kind::Points).map(|(at, _)| Frame::between(at, at).grown(3.0)).collect();
        for ((x, y), words) in spots(Kind::Note).filter(|(at, _)| self.frame.grown(0.01).holds(*at))
        {
            let width = font::width(words, size, self.voice);
            let drops = [-3.5, 3.5 + size, -4.5 - size, 4.5 + 2.0 * size, -5.5 - 2.0 * size];
            let boxes = drops.iter().flat_map(|drop| {
                [x + 4.0, x - 4.0 - width]
                    .map(|left| Frame::between((left, y + drop - size), (left + width, y + drop)))
            });
            let boxes: Vec<Frame> = boxes
                .filter(|b| b.outline().iter().all(|&corner| self.frame.holds(corner)))
                .collect();
            if let Some(&chosen) =
                boxes.iter().find(|b| !taken.iter().any(|t| t.overlaps(**b))).or(boxes.first())
            {
                scene.label(words, (chosen.left, chosen.bottom - 0.15 * size), size, Anchor::Start);
                taken.push(chosen);
            }
        }
    }

    fn heat(&self, heat: &Heat, scene: &mut Scene) {
        const KEY_STEPS: usize = 64;
        let scale = Scale::fit(&Axis::default(), heat.values.iter().flatten().copied(), 0.0);
        let columns = cells(heat.xs.iter().map(|&x| self.place((x, 0.0)).0));
        let rows = cells(heat.ys.iter().map(|&y| self.place((0.0, y)).1));
        for &(i, left, right) in &columns {
            for &(j, bottom, top) in &rows {
                if let Some(&value) =
                    heat.values.get(i).and_then(|row| row.get(j)).filter(|value| value.is_finite())
                {
                    // A little overlap hides the seams that smoothing leaves between cells.
                    let cell = Frame::between((left, bottom), (right, top)).grown(0.25);
                    let corners = [(cell.left, cell.top), (cell.right, cell.bottom)]
                        .map(|corner| self.frame.confine(corner));
                    scene.fill(
                        Frame::between(corners[0], corners[1]),
                        pen::heat(scale.share(value)),
                    );
                }
            }
        }
        let key =
            Frame { left: self.frame.right + 8.0, right: self.frame.right + 17.0, ..self.frame };
        let height = |share: f64| key.bottom + share * (key.top - key.bottom);
        for share in (0..KEY_STEPS).map(|step| step as f64 / KEY_STEPS as f64) {
            scene.fill(
                Frame { bottom: height(share), ..key },
                pen::heat(share + 0.5 / KEY_STEPS as f64),
            );
        }
        scene.line(key.outline(), Pen::plain(INK, RULE));
        for (value, label) in scale.ticks(&Axis::default(), 6.0) {
            let y = height(scale.share(value));
            scene.line([(key.right, y), (key.right + 2.5, y)], Pen::plain(INK, RULE));
            scene.label(&label, (key.right + 4.0, y + 0.35 * self.size), self.size, Anchor::Start);
        }
        scene.turned_label(
            &heat.label,
            (self.cell.right - 0.6 * self.size, key.centre().1),
            self.size,
        );
    }
}

/// The index and the two edges of the cell around each place, for at most 120 of them.
fn cells(places: impl ExactSizeIterator<Item = f64>) -> Vec<(usize, f64, f64)> {
    let step = places.len().div_ceil(120).max(1);
    let places: Vec<(usize, f64)> = places.enumerate().step_by(step).collect();
    let edges = |k: usize| {
        let reach = |other: Option<usize>| Some((places.get(other?)?.1 - places[k].1) / 2.0);
        let (before, after) = (reach(k.checked_sub(1)), reach(Some(k + 1)));
        let before = before.or(after.map(|reach| -reach)).unwrap_or(-WIDTH);
        (places[k].0, places[k].1 + before, places[k].1 + after.unwrap_or(-2.0 * before))
    };
    (0..places.len()).map(edges).collect()
}

/// One entry for each label, in centred rows below the panels.
fn legend(panels: &[Panel], size: f64, voice: Voice, scene: &mut Scene) {
    const SAMPLE: f64 = 22.0;
    const GAP: f64 = 14.0;
    let mut seen = std::collections::HashSet::new();
    let mut rows: Vec<Vec<(&Layer, f64)>> = Vec::new();
    let row_width = |row: &[(&Layer, f64)]| row.iter().map(|entry| entry.1).sum::<f64>();
    for layer in panels.iter().flat_map(|panel| &panel.layers) {
        if layer.kind != Kind::Note
            && !layer.label.is_empty()
            && seen.insert(voice.plain(&layer.label))
        {
            let entry = (layer, SAMPLE + 4.0 + font::width(&layer.label, size, voice) + GAP);
            match rows.last_mut() {
                Some(row) if row_width(row) + entry.1 <= WIDTH => row.push(entry),
                _ => rows.push(vec![entry]),
            }
        }
    }
    for row in rows {
        let (mut x, y) =
            (((WIDTH - row_width(&row) + GAP) / 2.0).max(0.0), scene.height + 0.7 * size);
        scene.height += 1.6 * size;
        for (layer, width) in row {
            match layer.kind {
                Kind::Points => scene.marker((x + SAMPLE - 6.0, y), layer.pen),
                Kind::Band => scene
                    .fill(Frame::between((x, y - 4.0), (x + SAMPLE, y + 4.0)), layer.pen.tint()),
                _ => scene.line([(x, y), (x + SAMPLE, y)], layer.pen),
            }
            scene.label(&layer.label, (x + SAMPLE + 4.0, y + 0.35 * size), size, Anchor::Start);
            x += width;
        }
    }
}
