//! Studies that solve or simulate a model many times: scans over values, and comparisons.

mod compare;
mod cost_effectiveness;
mod gauge;
mod incidence;
mod measure;
mod parallel;
mod points;
mod reproduction;
mod scan;
mod spreadsheet;

pub use compare::{
    Burden, CompareOptions, Comparison, Strategy, compare_controls, compare_scenarios,
};
pub use cost_effectiveness::{Appraisal, Dominance, appraise};
pub use gauge::{Gauge, Reading};
pub use measure::{Along, Measure, Summary};
pub use points::{Axis, Points};
pub use scan::{Scan, ScanRow};
