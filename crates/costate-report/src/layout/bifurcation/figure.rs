//! The bifurcation diagram as a picture.

use costate_algebra::Expr;
use costate_model::Model;
use costate_numeric::bifurcation::{Diagram, PointKind, Sample};

use crate::layout::model::axis_label;
use crate::plot::{Figure, Panel, Pen};
use crate::{Text, math, text};

/// What the level axis shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Against {
    /// The varied parameter.
    #[default]
    Parameter,
    /// R0.
    ReproductionNumber,
}

/// What a diagram shows unless the user says: all the infected, or else the first states.
pub fn observed(model: &Model) -> Vec<Expr> {
    let state = |place: usize| Expr::from(&model.states[place].symbol);
    match &model.epidemic {
        Some(epidemic) => vec![Expr::sum(epidemic.infected.iter().map(|&place| state(place)))],
        None => (0..model.states.len().min(4)).map(state).collect(),
    }
}

pub(super) fn label(observed: &Expr) -> Text {
    let (terms, count) = (observed.terms(), observed.terms().len());
    if count > 6 {
        math!("{} + ... + {}", &terms[0], &terms[count - 1]).into()
    } else {
        observed.into()
    }
}

/// A panel for each observed expression, with stable stretches solid and unstable ones dashed.
pub fn figure(model: &Model, diagram: &Diagram, against: Against) -> Figure {
    let name = &diagram.varied.name;
    let panel = |(index, observed): (usize, &Expr)| {
        let (across, up) = match against {
            Against::Parameter => (axis_label(model, name), observed),
            Against::ReproductionNumber => (math!("R0").into(), observed),
        };
        let mut panel = Panel::new(
            across,
            up.as_symbol().map_or_else(|| label(up), |state| axis_label(model, state)),
        );
        let place = |sample: &Sample| match against {
            Against::Parameter => (sample.parameter, sample.observed[index]),
            Against::ReproductionNumber => (sample.r0.unwrap_or(f64::NAN), sample.observed[index]),
        };
        let mut stretches: Vec<_> =
            diagram.branches.iter().flat_map(|branch| &branch.stretches).collect();
        stretches.sort_by_key(|stretch| stretch.unstable == 0);
        for stretch in stretches {
            let (pen, words) = match stretch.unstable {
                0 if stretch.neutral => (Pen::nth(2), text!("neutral")),
                0 => (Pen::nth(0).solid(), text!("stable")),
                _ => (Pen::nth(1).dashed(), text!("unstable")),
            };
            panel.line(stretch.samples.iter().map(place), pen, words);
        }
        for (pen, kind) in
            [PointKind::Transcritical, PointKind::Fold, PointKind::Hopf, PointKind::Pitchfork]
                .into_iter()
                .enumerate()
        {
            let points: Vec<_> = diagram
                .points
                .iter()
                .filter(|point| point.kind == kind)
                .map(|point| place(&point.sample))
                .collect();
            if !points.is_empty() {
                panel.points(points, Pen::marker(pen), super::kind(kind));
            }
        }
        panel
    };
    let caption =
        text!("The equilibria as {} varies: solid where stable and dashed where unstable.", name);
    Figure::new(model, caption, diagram.observed.iter().enumerate().map(panel))
}
