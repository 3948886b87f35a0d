//! What one pair of axes shows.

use super::contour::level_lines;
use super::pen::Pen;
use super::scene::Point;
use crate::Text;

/// One pair of axes and what is drawn in it. An empty label keeps a layer out of the legend.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    pub(super) title: Text,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) layers: Vec<Layer>,
    pub(super) heat: Option<Heat>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    pub label: Text,
    pub range: Option<(f64, f64)>,
    pub logarithmic: bool,
    /// The names of the bars, from the top.
    pub names: Vec<Text>,
}

#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub kind: Kind,
    pub points: Vec<Point>,
    pub pen: Pen,
    pub label: Text,
}

/// A coordinate that a kind does not use is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Line,
    Points,
    /// Words beside a point.
    Note,
    /// A level line across the whole panel.
    Rule,
    /// A strip of the whole height between two x.
    Band,
    /// A bar from one point to another.
    Bar,
}

#[derive(Clone, Debug)]
pub(super) struct Heat {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    pub values: Vec<Vec<f64>>,
    pub label: Text,
}

impl Panel {
    /// Empty axes with these labels, units included.
    pub fn new(x_label: Text, y_label: Text) -> Self {
        let axis = |label| Axis { label, ..Axis::default() };
        Self { x: axis(x_label), y: axis(y_label), ..Self::default() }
    }

    /// Puts words above the axes.
    pub fn title(&mut self, title: Text) -> &mut Self {
        self.title = title;
        self
    }

    /// Fixes the range of x, which otherwise follows the data.
    pub fn x_range(&mut self, low: f64, high: f64) -> &mut Self {
        self.x.range = Some((low, high));
        self
    }

    /// Chooses which axes are logarithmic.
    pub fn logarithmic(&mut self, x: bool, y: bool) -> &mut Self {
        (self.x.logarithmic, self.y.logarithmic) = (x, y);
        self
    }

    fn add(
        &mut self,
        kind: Kind,
        points: impl IntoIterator<Item = Point>,
        pen: Pen,
        label: Text,
    ) -> &mut Self {
        self.layers.push(Layer { kind, points: points.into_iter().collect(), pen, label });
        self
    }

    /// Draws a line through the points. One that is not finite leaves a gap.
    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        pen: Pen,
        label: Text,
    ) -> &mut Self {
        self.add(Kind::Line, points, pen, label)
    }

    /// Draws `ys` against `xs` as a line.
    pub fn curve(&mut self, xs: &[f64], ys: &[f64], pen: Pen, label: Text) -> &mut Self {
        self.line(xs.iter().copied().zip(ys.iter().copied()), pen, label)
    }

    /// Marks the points.
    pub fn points(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        pen: Pen,
        label: Text,
    ) -> &mut Self {
        self.add(Kind::Points, points, pen, label)
    }

    /// Writes a few words beside a point, clear of other notes where it can.
    pub fn note(&mut self, at: (f64, f64), words: Text) -> &mut Self {
        self.add(Kind::Note, [at], Pen::black(), words)
    }

    /// Draws a level line at `y`.
    pub fn horizontal(&mut self, y: f64, pen: Pen, label: Text) -> &mut Self {
        self.add(Kind::Rule, [(f64::NAN, y)], pen, label)
    }

    /// Shades the strip between two values of x.
    pub fn band(&mut self, from: f64, to: f64, pen: Pen, label: Text) -> &mut Self {
        self.add(Kind::Band, [(from, f64::NAN), (to, f64::NAN)], pen, label)
    }

    /// Adds a level bar from 0 to `value` below those before it, with whiskers over `interval`.
    pub fn bar(&mut self, name: Text, value: f64, interval: Option<(f64, f64)>) -> &mut Self {
        let y = -(self.y.names.len() as f64);
        self.y.names.push(name);
        self.add(
            Kind::Bar,
            [(0.0, y), (value, y)],
            Pen::nth(usize::from(value >= 0.0)),
            Text::default(),
        );
        if let Some((low, high)) = interval {
            let cap = |x: f64| [(x, y - 0.16), (x, y + 0.16), (x, y)];
            self.line(
                cap(low).into_iter().chain(cap(high).into_iter().rev()),
                Pen::plain(super::pen::INK, 0.8),
                Text::default(),
            );
        }
        self
    }

    /// Colours the plane by `values[i][j]`, the value at `xs[i]` and `ys[j]`, beside a labelled key.
    pub fn heat(&mut self, xs: &[f64], ys: &[f64], values: &[Vec<f64>], label: Text) -> &mut Self {
        self.heat = Some(Heat { xs: xs.to_vec(), ys: ys.to_vec(), values: values.to_vec(), label });
        self
    }

    /// Draws the line on which `values`, given as for [`Panel::heat`], equal `level`.
    pub fn contour(
        &mut self,
        xs: &[f64],
        ys: &[f64],
        values: &[Vec<f64>],
        level: f64,
        label: Text,
    ) -> &mut Self {
        let points = level_lines(xs, ys, values, level);
        if points.is_empty() {
            self
        } else {
            self.line(points, Pen::plain([200, 30, 30], 1.8), label)
        }
    }
}
