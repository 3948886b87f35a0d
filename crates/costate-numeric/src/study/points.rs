//! The points of a scan: a grid, or rows that a user gives.

use costate_algebra::Symbol;
use costate_model::{Diagnostic, Diagnostics, Model, Source, limits};

/// The most points in a grid.
const MOST_POINTS: usize = 1_000_000_000;

/// The values that one name takes in a grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    name: Symbol,
    spacing: Spacing,
}

#[derive(Clone, Debug, PartialEq)]
enum Spacing {
    Range { low: f64, high: f64, count: usize, logarithmic: bool },
    Listed(Vec<f64>),
}

impl Axis {
    /// Reads `NAME=LOW:HIGH:COUNT`, the same with `:log` after it, or `NAME=A,B,C`.
    ///
    /// # Errors
    /// If it has another form, the name is unknown or a value is not a number.
    pub fn parse(model: &Model, text: &str) -> Result<Self, Diagnostics> {
        let source = Source::new("--vary", text);
        let fault = |message: &str| -> Diagnostics {
            let forms = "write NAME=LOW:HIGH:COUNT as in beta=0.1:0.5:21, add :log for equal ratios, or list values as in beta=1,2,5";
            Diagnostic::error(message).at(&source, source.whole()).hint(forms).into()
        };
        let number = |text: &str| {
            let expr = model.read_expr(&Source::new("--vary", text))?;
            model.values().number(&expr).ok_or_else(|| fault(&format!("`{text}` is not a number")))
        };
        let (name, values) = text.split_once('=').ok_or_else(|| fault("this gives no values"))?;
        let name = model.lookup(name.trim())?;
        let parts: Vec<&str> = values.split(':').map(str::trim).collect();
        let spacing = match parts[..] {
            [list] => Spacing::Listed(list.split(',').map(number).collect::<Result<_, _>>()?),
            [low, high, count] | [low, high, count, "log"] => {
                let (low, high, logarithmic) = (number(low)?, number(high)?, parts.len() == 4);
                let count =
                    count.parse().ok().filter(|&count| count > 1 || (count == 1 && low == high));
                let count =
                    count.ok_or_else(|| fault("the count must be a whole number, 2 or more"))?;
                if logarithmic && !(low > 0.0 && high > 0.0) {
                    return Err(fault("a logarithmic range needs positive ends"));
                }
                Spacing::Range { low, high, count, logarithmic }
            }
            _ => return Err(fault("a range has a low end, a high end and a count")),
        };
        Ok(Self { name, spacing })
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        match &self.spacing {
            Spacing::Range { count, .. } => *count,
            Spacing::Listed(values) => values.len(),
        }
    }

    /// Whether the values are spaced by equal ratios.
    pub fn is_logarithmic(&self) -> bool {
        matches!(self.spacing, Spacing::Range { logarithmic: true, .. })
    }

    /// The value with this index. It is rounded to 14 digits, so that 0.3 is not 0.30000000000000004.
    pub fn value(&self, index: usize) -> f64 {
        match self.spacing {
            Spacing::Listed(ref values) => values[index],
            Spacing::Range { low, .. } if index == 0 => low,
            Spacing::Range { high, count, .. } if index + 1 == count => high,
            Spacing::Range { low, high, count, logarithmic } => {
                let share = index as f64 / (count - 1) as f64;
                let value = if logarithmic {
                    low * (high / low).powf(share)
                } else {
                    low + share * (high - low)
                };
                let is_rounding = !logarithmic && value.abs() < 1e-15 * low.abs();
                if is_rounding { 0.0 } else { format!("{value:.13e}").parse().unwrap_or(value) }
            }
        }
    }
}

/// The values at which a scan measures a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Points {
    pub(super) names: Vec<Symbol>,
    axes: Vec<Axis>,
    /// The headings of a file's columns that name nothing in the model.
    pub(super) label_names: Vec<String>,
    /// A file's rows: the values, and the labels.
    pub(super) rows: Vec<(Vec<f64>, Vec<String>)>,
}

impl Points {
    /// Every combination of the axes' values, with the last axis changing fastest.
    ///
    /// # Errors
    /// If a name has two axes, or the grid is past the limit.
    pub fn grid(axes: Vec<Axis>) -> Result<Self, Diagnostic> {
        let names: Vec<Symbol> = axes.iter().map(|axis| axis.name.clone()).collect();
        if let Some(twice) = (0..names.len()).find(|&place| names[..place].contains(&names[place]))
        {
            return Err(Diagnostic::error(format!("`{}` is varied twice", names[twice])));
        }
        if axes.iter().fold(1_usize, |total, axis| total.saturating_mul(axis.count())) > MOST_POINTS
        {
            return Err(limits::exceeded("the number of points in the grid", MOST_POINTS));
        }
        Ok(Self { names, axes, ..Self::default() })
    }

    /// The names that are varied.
    pub fn names(&self) -> &[Symbol] {
        &self.names
    }

    /// The grid's axes, or none if the points are a file's rows.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The headings of a file's other columns, which are carried along.
    pub fn label_names(&self) -> &[String] {
        &self.label_names
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        if self.axes.is_empty() {
            self.rows.len()
        } else {
            self.axes.iter().map(Axis::count).product()
        }
    }

    /// The names' values at a point.
    pub fn values(&self, index: usize) -> Vec<f64> {
        if let Some((values, _)) = self.rows.get(index) {
            return values.clone();
        }
        let (mut values, mut rest) = (vec![0.0; self.axes.len()], index);
        for (value, axis) in values.iter_mut().zip(&self.axes).rev() {
            *value = axis.value(rest % axis.count());
            rest /= axis.count();
        }
        values
    }

    /// The cells of a file's other columns at a point.
    pub fn labels(&self, index: usize) -> &[String] {
        self.rows.get(index).map_or(&[], |(_, labels)| labels)
    }
}
