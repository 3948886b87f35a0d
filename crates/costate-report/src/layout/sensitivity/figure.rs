//! Tornado plots of the indices and the rank correlations.

use costate_algebra::Symbol;
use costate_model::Model;
use costate_numeric::study::{Local, Sensitivity};

use super::{name, ranked};
use crate::plot::{Figure, Panel};
use crate::{Text, text};

/// The most bars in a panel.
const BARS: usize = 24;

type Bar<'a> = (&'a Symbol, f64, Option<(f64, f64)>);

/// A panel for each measure's indices, and one for its rank correlations.
pub fn figure(model: &Model, result: &Sensitivity) -> Figure {
    let mut panels = Vec::new();
    for study in &result.studies {
        let name = name(study);
        let indices: Vec<(&Symbol, Option<f64>)> = match &study.local {
            Ok(Local::Formulas(found)) => {
                found.indices.iter().map(|index| (&index.constant, index.value)).collect()
            }
            Ok(Local::Numbers(found)) => {
                found.parameters.iter().map(|slope| (&slope.name, slope.index)).collect()
            }
            _ => Vec::new(),
        };
        let bars = indices.into_iter().filter_map(|(constant, value)| {
            Some((constant, value.filter(|&value| value != 0.0)?, None))
        });
        panels.extend(tornado(text!("sensitivity index of {}", &name), bars.collect()));
        let correlations =
            study.sampled.iter().flat_map(|sampled| sampled.correlations.iter().flatten());
        let ranges = result.design.iter().flat_map(|design| &design.ranges);
        let bars = ranges
            .zip(correlations)
            .map(|(range, found)| (&range.name, found.value, Some(found.interval)));
        panels.extend(tornado(text!("PRCC with {}", &name), bars.collect()).map(|mut panel| {
            panel.x_range(-1.0, 1.0);
            panel
        }));
    }
    let caption = match result.design {
        Some(_) => {
            text!("Sensitivity indices, and partial rank correlations with their 95% intervals.")
        }
        None => text!("Sensitivity indices, from the largest in size down."),
    };
    Figure::new(model, caption, panels)
}

fn tornado(label: Text, bars: Vec<Bar<'_>>) -> Option<Panel> {
    let mut panel = Some(Panel::new(label, Text::default())).filter(|_| !bars.is_empty())?;
    for (constant, value, interval) in ranked(bars, |bar| Some(bar.1)).into_iter().take(BARS) {
        panel.bar(constant.into(), value, interval);
    }
    Some(panel)
}
