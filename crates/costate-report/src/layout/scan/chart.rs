//! A scan as lines over one name, or as a heat map over two.

use costate_model::{Diagnostic, limits};
use costate_numeric::study::{Axis, Measure};

use super::{Columns, label};
use crate::layout::model::axis_label;
use crate::plot::{Figure, Panel, Pen};
use crate::{Text, text};

const MOST_POINTS: usize = 1_000_000;

/// The measures of a whole scan, kept to be drawn.
#[derive(Clone, Debug)]
pub struct Chart {
    /// For each measure its value at each point, or NaN.
    series: Vec<Vec<f64>>,
}

impl Chart {
    /// A chart of no rows yet.
    ///
    /// # Errors
    /// If the scan cannot be drawn.
    pub fn new(columns: &Columns<'_>) -> Result<Self, Diagnostic> {
        if columns.points.axes().len() > 2 {
            return Err(Diagnostic::error("a plot shows a grid over one name or two")
                .hint("fix the others with `--set`"));
        }
        if columns.points.count() > MOST_POINTS {
            return Err(limits::exceeded("the number of points in a plot", MOST_POINTS));
        }
        Ok(Self { series: vec![Vec::new(); columns.measures.len()] })
    }

    /// Takes in the next point's measures.
    pub fn add(&mut self, measures: impl IntoIterator<Item = Option<f64>>) {
        self.series
            .iter_mut()
            .zip(measures)
            .for_each(|(series, value)| series.push(value.unwrap_or(f64::NAN)));
    }

    /// A panel for each measure. A file's rows give one for each measure and name.
    pub fn figure(&self, columns: &Columns<'_>) -> Figure {
        let names = Text::and(columns.points.names());
        let panels: Vec<Panel> = match columns.points.axes() {
            [across, up] => (0..self.series.len())
                .map(|measure| self.heat_map(columns, measure, [across, up]))
                .collect(),
            _ => {
                let pairs = (0..self.series.len()).flat_map(|measure| {
                    (0..columns.points.names().len()).map(move |name| (measure, name))
                });
                pairs.take(24).map(|(measure, name)| self.against(columns, measure, name)).collect()
            }
        };
        Figure::new(columns.model, text!("The measures against {}.", names), panels)
    }

    fn against(&self, columns: &Columns<'_>, measure: usize, name: usize) -> Panel {
        let points = columns.points;
        let mut panel = Panel::new(
            axis_label(columns.model, &points.names()[name]),
            label(&columns.measures[measure]),
        );
        let point = |(index, &value): (usize, &f64)| (points.values(index)[name], value);
        let mut curve: Vec<(f64, f64)> =
            self.series[measure].iter().enumerate().map(point).collect();
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        if columns.measures[measure] == Measure::ReproductionNumber {
            panel.horizontal(1.0, Pen::reference(), text!("$R0 = 1$"));
        }
        if points.names().len() == 1 {
            panel.line(curve.iter().copied(), Pen::nth(0), Text::default());
        }
        if points.names().len() > 1 || curve.len() <= 15 {
            panel.points(curve, Pen::nth(0), Text::default());
        }
        panel.logarithmic(points.axes().iter().any(Axis::is_logarithmic), false);
        panel
    }

    fn heat_map(&self, columns: &Columns<'_>, measure: usize, axes: [&Axis; 2]) -> Panel {
        // The indices of each axis in rising order of value.
        let [across, up] = axes.map(|axis| {
            let mut places: Vec<(usize, f64)> =
                (0..axis.count()).map(|index| (index, axis.value(index))).collect();
            places.sort_by(|a, b| a.1.total_cmp(&b.1));
            places
        });
        let [xs, ys] = [&across, &up]
            .map(|places| places.iter().map(|&(_, value)| value).collect::<Vec<f64>>());
        let grid = |measure: usize| -> Vec<Vec<f64>> {
            let value = |i: usize, j: usize| {
                self.series[measure].get(i * up.len() + j).copied().unwrap_or(f64::NAN)
            };
            across.iter().map(|&(i, _)| up.iter().map(|&(j, _)| value(i, j)).collect()).collect()
        };
        let [x_label, y_label] =
            [0, 1].map(|name| axis_label(columns.model, &columns.points.names()[name]));
        let mut panel = Panel::new(x_label, y_label);
        panel.logarithmic(axes[0].is_logarithmic(), axes[1].is_logarithmic());
        panel.title(label(&columns.measures[measure])).heat(
            &xs,
            &ys,
            &grid(measure),
            Text::default(),
        );
        if let Some(r0) =
            columns.measures.iter().position(|measure| *measure == Measure::ReproductionNumber)
        {
            panel.contour(&xs, &ys, &grid(r0), 1.0, text!("$R0 = 1$"));
        }
        panel
    }
}
