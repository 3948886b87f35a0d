//! Studies that solve or simulate a model many times: scans over values, and comparisons.

mod compare;
mod cost_effectiveness;
mod envelope;
mod following;
mod gauge;
mod incidence;
mod interval;
mod measure;
mod points;
mod rank_correlation;
mod relevance;
mod reproduction;
mod sampling;
mod scan;
mod sensitivity;
mod spreadsheet;

pub use compare::{
    Burden, CompareOptions, Comparison, Strategy, compare_controls, compare_scenarios,
};
pub use cost_effectiveness::{Appraisal, Dominance, appraise};
pub use envelope::{Slope, Slopes};
pub use gauge::{Gauge, Reading};
pub use interval::Interval;
pub use measure::{Along, Measure, Summary};
pub use points::{Axis, Points};
pub use rank_correlation::{Correlation, partial_rank_correlations};
pub use sampling::{Design, Variability};
pub use scan::{Scan, ScanRow};
pub use sensitivity::{Local, Sensitivity, Study, sensitivity};
