//! A picture as paths and labels, in points from the top left.

use super::pen::{Colour, Pen};
use crate::Text;

pub(super) type Point = (f64, f64);

#[derive(Debug, Default)]
pub(super) struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

#[derive(Debug)]
pub(super) enum Shape {
    Line(Vec<Point>, Pen),
    /// A closed outline, filled.
    Area(Vec<Point>, Colour),
    Label(Label),
}

#[derive(Debug)]
pub(super) struct Label {
    pub text: Text,
    /// A point on the baseline.
    pub at: Point,
    pub size: f64,
    pub anchor: Anchor,
    /// Whether it reads upwards.
    pub turned: bool,
}

/// Which part of a label is at its point.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// A rectangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Scene {
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        self.shapes.push(Shape::Line(points.into_iter().collect(), pen));
    }

    pub fn fill(&mut self, frame: Frame, colour: Colour) {
        self.shapes.push(Shape::Area(frame.outline()[..4].to_vec(), colour));
    }

    pub fn label(&mut self, text: &Text, at: Point, size: f64, anchor: Anchor) {
        if !text.is_empty() {
            self.shapes.push(Shape::Label(Label {
                text: text.clone(),
                at,
                size,
                anchor,
                turned: false,
            }));
        }
    }

    pub fn turned_label(&mut self, text: &Text, at: Point, size: f64) {
        let label = Label { text: text.clone(), at, size, anchor: Anchor::Middle, turned: true };
        self.shapes.extend((!text.is_empty()).then_some(Shape::Label(label)));
    }

    /// The part inside `frame`, as a scene of its own.
    pub fn cropped(mut self, frame: Frame) -> Self {
        for shape in &mut self.shapes {
            let points = match shape {
                Shape::Line(points, _) | Shape::Area(points, _) => &mut points[..],
                Shape::Label(label) => std::slice::from_mut(&mut label.at),
            };
            points
                .iter_mut()
                .for_each(|point| *point = (point.0 - frame.left, point.1 - frame.top));
        }
        Self { width: frame.right - frame.left, height: frame.bottom - frame.top, ..self }
    }

    /// A circle, square, triangle or diamond, by the pen.
    pub fn marker(&mut self, (x, y): Point, pen: Pen) {
        let (corners, radius, turn) =
            [(16, 2.8, 0.0), (4, 3.5, 0.5), (3, 4.0, 0.0), (4, 3.7, 0.0)][pen.shape % 4];
        let corner = |k: i32| {
            let angle = std::f64::consts::TAU * (f64::from(k) + turn) / f64::from(corners);
            (x + radius * angle.sin(), y - radius * angle.cos())
        };
        self.shapes.push(Shape::Area((0..corners).map(corner).collect(), pen.colour));
    }

    /// Draws the parts of a line that lie inside `frame`, without points that would not be seen.
    pub fn clipped_line(&mut self, points: &[Point], frame: Frame, pen: Pen) {
        let mut runs: Vec<Vec<Point>> = Vec::new();
        for (from, to) in points.windows(2).filter_map(|pair| frame.clip(pair[0], pair[1])) {
            match runs.last_mut() {
                Some(run) if run.last() == Some(&from) => run.push(to),
                _ => runs.push(vec![from, to]),
            }
        }
        runs.iter().for_each(|run| self.line(thinned(run), pen));
    }
}

impl Frame {
    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub fn joined(self, other: Self) -> Self {
        let top_left = (self.left.min(other.left), self.top.min(other.top));
        Self::between(top_left, (self.right.max(other.right), self.bottom.max(other.bottom)))
    }

    pub fn outline(self) -> [Point; 5] {
        let Self { left, top, right, bottom } = self;
        [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    }

    pub fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn grown(self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub fn holds(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The nearest point inside.
    pub fn confine(self, (x, y): Point) -> Point {
        (x.max(self.left).min(self.right), y.max(self.top).min(self.bottom))
    }

    /// The part of a segment that lies inside, by Liang and Barsky's method.
    pub fn clip(self, from: Point, to: Point) -> Option<(Point, Point)> {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        let sides = [
            (-dx, from.0 - self.left),
            (dx, self.right - from.0),
            (-dy, from.1 - self.top),
            (dy, self.bottom - from.1),
        ];
        for (outward, distance) in sides {
            if outward < 0.0 {
                enter = enter.max(distance / outward);
            } else if outward > 0.0 {
                leave = leave.min(distance / outward);
            } else if distance < 0.0 {
                return None;
            }
        }
        let at =
            |share: f64| if share == 1.0 { to } else { (from.0 + share * dx, from.1 + share * dy) };
        (enter <= leave && (dx + dy).is_finite()).then(|| (at(enter), at(leave)))
    }
}

/// Douglas and Peucker's simplification, to a twentieth of a point.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut keep = vec![false; points.len()];
    let mut spans = vec![(0, points.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        (keep[first], keep[last]) = (true, true);
        let distances =
            (first + 1..last).map(|k| (k, distance(points[k], points[first], points[last])));
        if let Some((far, _)) =
            distances.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|far| far.1 > 0.05)
        {
            spans.extend([(first, far), (far, last)]);
        }
    }
    points.iter().zip(keep).filter_map(|(&point, keep)| keep.then_some(point)).collect()
}

/// From a point to the segment between `a` and `b`.
pub(super) fn distance(point: Point, a: Point, b: Point) -> f64 {
    let (dx, dy, px, py) = (b.0 - a.0, b.1 - a.1, point.0 - a.0, point.1 - a.1);
    let share = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
    let (across, down) = (px - share * dx, py - share * dy);
    (across * across + down * down).sqrt()
}
