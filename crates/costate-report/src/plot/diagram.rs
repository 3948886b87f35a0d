//! A diagram of boxes and labelled arrows, laid out as a scene.

use super::pen::{INK, Pen};
use super::scene::{Anchor, Frame, Point, Scene, Shape, distance};
use super::{font, placement};
use crate::Text;
use crate::render::Voice;

/// The distances between columns and between rows.
const PITCH: Point = (122.0, 98.0);
const NAME_SIZE: f64 = 11.0;
const RATE_SIZE: f64 = 8.0;
/// The length of an arrow from or to the outside.
const STUB: f64 = 19.0;

#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    /// Each box's name, and whether it is shaded.
    pub boxes: Vec<(Text, bool)>,
    /// The box that an arrow leaves, the one that it enters, and its label.
    pub arrows: Vec<(Option<usize>, Option<usize>, Text)>,
}

/// What has been drawn, so that the next thing can keep clear of it.
struct Board<'a> {
    voice: Voice<'a>,
    scene: Scene,
    boxes: Vec<Frame>,
    labels: Vec<Frame>,
    lines: Vec<(Point, Point)>,
}

impl Diagram {
    pub(super) fn lay_out(&self, voice: Voice) -> Scene {
        let links: Vec<(usize, usize, &Text)> = self
            .arrows
            .iter()
            .filter_map(|(from, to, rate)| Some(((*from)?, (*to)?, rate)))
            .collect();
        let mut pairs: Vec<(usize, usize)> =
            links.iter().map(|&(a, b, _)| (a.min(b), a.max(b))).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut board = Board {
            voice,
            scene: Scene::default(),
            boxes: Vec::new(),
            labels: Vec::new(),
            lines: Vec::new(),
        };
        for ((name, shaded), (column, row)) in
            self.boxes.iter().zip(placement::place(self.boxes.len(), &pairs))
        {
            board.draw_box(name, *shaded, (column * PITCH.0, row * PITCH.1));
        }
        let has_twin = |from: usize, to: usize| links.iter().any(|&(a, b, _)| (a, b) == (to, from));
        let lines: Vec<_> = links
            .iter()
            .map(|&(from, to, _)| board.draw_link(from, to, has_twin(from, to)))
            .collect();
        for (line, (.., rate)) in lines.into_iter().zip(&links) {
            board.label_link(line, rate);
        }
        for (from, to, rate) in &self.arrows {
            if let (Some(index), None) | (None, Some(index)) = (from, to) {
                board.draw_stub(*index, from.is_some(), rate);
            }
        }
        let corners = board.boxes.iter().chain(&board.labels).flat_map(|frame| frame.outline());
        let bounds = corners.map(|corner| Frame::between(corner, corner)).reduce(Frame::joined);
        board.scene.cropped(bounds.unwrap_or(Frame::between((0.0, 0.0), PITCH)).grown(6.0))
    }
}

impl Board<'_> {
    fn draw_box(&mut self, name: &Text, shaded: bool, (x, y): Point) {
        let width = font::width(name, NAME_SIZE, self.voice);
        let (half, size) =
            ((width / 2.0 + 6.0).clamp(17.0, 36.0), NAME_SIZE * (64.0 / width).min(1.0));
        let frame = Frame::between((x - half, y - 13.0), (x + half, y + 13.0));
        if shaded {
            self.scene.fill(frame, Pen::nth(1).tint());
        }
        self.scene.line(frame.outline(), Pen::plain(INK, 0.9));
        self.scene.label(name, (x, y + 0.35 * size), size, Anchor::Middle);
        self.boxes.push(frame);
    }

    /// Where a line from inside a box to `towards` leaves it.
    fn edge(&self, index: usize, inside: Point, towards: Point) -> Point {
        self.boxes[index].grown(1.0).clip(inside, towards).map_or(inside, |(_, exit)| exit)
    }

    fn draw_link(&mut self, from: usize, to: usize, has_twin: bool) -> (Point, Point) {
        let (a, b) = (self.boxes[from].centre(), self.boxes[to].centre());
        let aside = if has_twin { 4.0 } else { 0.0 };
        let (a, b) = (step(a, left_of(a, b), aside), step(b, left_of(a, b), aside));
        let line = (self.edge(from, a, b), self.edge(to, b, a));
        self.draw_arrow(line);
        line
    }

    fn draw_arrow(&mut self, (tail, tip): (Point, Point)) {
        let (base, side) = (step(tip, direction(tip, tail), 6.0), left_of(tail, tip));
        self.scene.line([tail, base], Pen::plain(INK, 0.7));
        self.scene
            .shapes
            .push(Shape::Area(vec![tip, step(base, side, 2.3), step(base, side, -2.3)], INK));
        self.lines.push((tail, tip));
    }

    /// The room that `rate` takes when it stands just off `point`, in the direction `away`.
    fn label_frame(&self, rate: &Text, point: Point, away: Point) -> Frame {
        let (half_width, half_height) =
            (font::width(rate, RATE_SIZE, self.voice) / 2.0, 0.65 * RATE_SIZE);
        let lean = |share: f64| if share.abs() < 0.1 { 0.0 } else { share.signum() };
        let (x, y) = step(point, away, 2.5);
        let (x, y) = (x + lean(away.0) * half_width, y + lean(away.1) * half_height);
        Frame::between((x - half_width, y - half_height), (x + half_width, y + half_height))
    }

    /// How much of what is already drawn `frame` would cover or crowd.
    fn clutter(&self, frame: Frame) -> f64 {
        let count = |margin: f64| {
            let covered = self
                .boxes
                .iter()
                .chain(&self.labels)
                .filter(|other| other.overlaps(frame.grown(margin)));
            (covered.count()
                + self
                    .lines
                    .iter()
                    .filter(|(a, b)| frame.grown(margin).clip(*a, *b).is_some())
                    .count()) as f64
        };
        10.0 * count(0.5) + count(6.0)
    }

    fn write(&mut self, rate: &Text, frame: Frame) {
        let (x, y) = frame.centre();
        self.scene.label(rate, (x, y + 0.3 * RATE_SIZE), RATE_SIZE, Anchor::Middle);
        self.labels.push(frame);
    }

    fn label_link(&mut self, (tail, tip): (Point, Point), rate: &Text) {
        let left = left_of(tail, tip);
        let spots = [0.5, 0.4, 0.6, 0.28, 0.72].into_iter().flat_map(|share| {
            let point = (tail.0 + share * (tip.0 - tail.0), tail.1 + share * (tip.1 - tail.1));
            [left, (-left.0, -left.1)].map(|away| self.label_frame(rate, point, away))
        });
        if let Some(frame) = spots.min_by(|a, b| self.clutter(*a).total_cmp(&self.clutter(*b))) {
            self.write(rate, frame);
        }
    }

    /// An arrow from or to the outside, on the side of the box that has the most room.
    fn draw_stub(&mut self, index: usize, leaves: bool, rate: &Text) {
        let centre = self.boxes[index].centre();
        let eighths = if leaves { [2, 6, 0, 1, 7, 3, 5, 4] } else { [4, 6, 2, 5, 3, 7, 1, 0] };
        let options = eighths.map(|eighth| {
            let (down, right) = (f64::from(eighth) * std::f64::consts::FRAC_PI_4).sin_cos();
            let near = self.edge(index, centre, step(centre, (right, down), 100.0));
            let far = step(near, (right, down), STUB);
            let frame = self.label_frame(rate, far, (right, down));
            let middle = step(near, (right, down), 0.6 * STUB);
            let grazed = self.lines.iter().filter(|(a, b)| distance(middle, *a, *b) < 7.0).count();
            let covered = self
                .labels
                .iter()
                .filter(|label| label.grown(1.0).clip(near, far).is_some())
                .count();
            (self.clutter(frame) + 10.0 * (grazed + covered) as f64, near, far, frame)
        });
        if let Some((_, near, far, frame)) = options.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
        {
            self.draw_arrow(if leaves { (near, far) } else { (far, near) });
            self.write(rate, frame);
        }
    }
}

fn direction(from: Point, to: Point) -> Point {
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(1e-9);
    ((to.0 - from.0) / length, (to.1 - from.1) / length)
}

fn left_of(from: Point, to: Point) -> Point {
    let (right, down) = direction(from, to);
    (down, -right)
}

fn step(from: Point, direction: Point, length: f64) -> Point {
    (from.0 + length * direction.0, from.1 + length * direction.1)
}
