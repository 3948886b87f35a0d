//! The results of `costate scan`. A scan may be too long to keep, so each form takes rows as they
//! come.

mod chart;

use costate_model::Model;
use costate_numeric::study::{Along, Measure, Points, ScanRow, Summary};

pub use chart::Chart;

use super::model::Extent;
use crate::json::Value;
use crate::{Document, Field, Math, Table, Text, csv_line, math, text};

/// The most rows in a summary's table.
const MOST_ROWS: usize = 60;

/// The columns of a scan: a file's labels, the varied names, the measures, and the reason for a gap.
#[derive(Clone, Debug)]
pub struct Columns<'a> {
    model: &'a Model,
    points: &'a Points,
    measures: Vec<Measure>,
    /// Each column's name in CSV and JSON.
    keys: Vec<String>,
}

impl<'a> Columns<'a> {
    /// The columns for measures that come with their names.
    pub fn new(model: &'a Model, points: &'a Points, measures: &[(String, Measure)]) -> Self {
        let varied = points.names().iter().map(ToString::to_string);
        let own = varied
            .chain(measures.iter().map(|(name, _)| name.clone()))
            .chain(["reason".to_owned()]);
        let mut keys: Vec<String> = Vec::new();
        for mut key in own.chain(points.label_names().iter().cloned()) {
            while keys.contains(&key) {
                key.push('_');
            }
            keys.push(key);
        }
        keys.rotate_right(points.label_names().len());
        Self {
            model,
            points,
            measures: measures.iter().map(|(_, measure)| measure.clone()).collect(),
            keys,
        }
    }

    fn fields(&self, row: &ScanRow) -> impl Iterator<Item = Field> {
        let labels = self.points.labels(row.index).iter().cloned().map(Field::from);
        let readings = row.readings.iter().map(|reading| reading.as_ref().ok().copied().into());
        let reason = row.reason().map_or(Field::Empty, Field::from);
        labels.chain(row.values.iter().map(|&value| value.into())).chain(readings).chain([reason])
    }

    /// The first line of the CSV file.
    pub fn csv_header(&self) -> String {
        csv_line(self.keys.iter().cloned())
    }

    /// A row's line in the CSV file.
    pub fn csv_row(&self, row: &ScanRow) -> String {
        csv_line(self.fields(row))
    }

    /// A row's entry in the JSON list `rows`. It has a `reason` only if a measure is missing.
    pub fn json_row(&self, row: &ScanRow) -> Value {
        let entries = self.keys.iter().zip(self.fields(row)).enumerate();
        crate::json::object(entries.filter_map(|(column, (key, field))| match field {
            Field::Number(value) => Some((key, value.into())),
            Field::Text(words) => Some((key, words.into())),
            _ => (column + 1 < self.keys.len()).then_some((key, Value::Null)),
        }))
    }
}

/// A measure's name in a table or on an axis.
pub(super) fn label(measure: &Measure) -> Text {
    match measure {
        Measure::Objective(Along::Optimum) => text!("optimal $J$"),
        Measure::Objective(Along::Baseline) => text!("$J$ without control"),
        Measure::Path(along, summary, expr) => {
            let summed = match summary {
                Summary::Peak => text!("peak of {}", expr),
                Summary::PeakTime => text!("time of the peak of {}", expr),
                Summary::Final => text!("final {}", expr),
                _ => text!("integral of {}", expr),
            };
            if *along == Along::Optimum {
                text!("{}, under optimal control", summed)
            } else {
                summed
            }
        }
        Measure::Value(expr) => expr.into(),
        _ => math!("R0").into(),
    }
}

/// The first rows of a scan, and the extremes of all of them.
#[derive(Clone, Debug)]
pub struct Digest {
    extent: Extent,
    rows: Vec<ScanRow>,
    count: usize,
    failures: usize,
    /// For each measure its least and its greatest value, each with the point that has it.
    extremes: Vec<Option<[(f64, usize); 2]>>,
}

impl Digest {
    /// A digest of no rows yet.
    pub fn new(extent: Extent) -> Self {
        Self { extent, rows: Vec::new(), count: 0, failures: 0, extremes: Vec::new() }
    }

    /// Takes in the next row.
    pub fn add(&mut self, row: &ScanRow) {
        self.count += 1;
        self.failures += usize::from(row.readings.iter().any(Result::is_err));
        self.extremes.resize(row.readings.len(), None);
        for (extremes, reading) in self.extremes.iter_mut().zip(&row.readings) {
            let Ok(&value) = reading.as_ref() else { continue };
            let new = (value, row.index);
            let [least, most] = extremes.unwrap_or([new; 2]);
            *extremes = Some([
                if value < least.0 { new } else { least },
                if value > most.0 { new } else { most },
            ]);
        }
        if self.extent == Extent::All || self.rows.len() < MOST_ROWS {
            self.rows.push(row.clone());
        }
    }

    /// How many rows lack a measure.
    pub fn failures(&self) -> usize {
        self.failures
    }

    /// The rows as a table, and the range of each measure.
    pub fn document(&self, columns: &Columns<'_>) -> Document {
        let (points, mut document) = (columns.points, Document::about(columns.model));
        let labels = points.label_names().iter().map(Text::from);
        let numbers =
            points.names().iter().map(Text::from).chain(columns.measures.iter().map(label));
        let header: Vec<Text> = labels.chain(numbers).chain([text!("Why not")]).collect();
        let mut table =
            Table::new(header.clone()).numeric(points.label_names().len()..header.len() - 1);
        for row in &self.rows {
            table.row(columns.fields(row).map(|field| match field {
                Field::Number(value) => Math::rounded(value, 6).into(),
                Field::Text(words) => words.into(),
                _ => Text::default(),
            }));
        }
        document.table(table);
        if self.rows.len() < self.count {
            let shown = self.rows.len();
            document.paragraph(text!(
                "These are the first {} of {} rows; `--all` or `-o FILE.csv` gives them all.",
                shown,
                self.count
            ));
        }
        document.table(self.ranges(columns));
        document
    }

    fn ranges(&self, columns: &Columns<'_>) -> Table {
        let header =
            [text!("Measure"), text!("Least"), text!("At"), text!("Greatest"), text!("At")];
        let mut table = Table::new(header).numeric([1, 3]);
        for (measure, extremes) in columns.measures.iter().zip(&self.extremes) {
            let cells = extremes.iter().flatten().flat_map(|&(value, index)| {
                let place = columns.points.names().iter().zip(columns.points.values(index));
                [
                    Math::rounded(value, 6).into(),
                    Text::join(place.map(|(name, value)| math!("{} = {}", name, value)), ", "),
                ]
            });
            table.row([label(measure)].into_iter().chain(cells));
        }
        table
    }
}
