//! The results of `costate bifurcation`: the points, the branches and the direction at R0 = 1.

mod figure;
mod onset;

use costate_model::Model;
use costate_numeric::bifurcation::{Bifurcation, Branch, Diagram, PointKind, Sample, Stretch};

pub use figure::{Against, figure, observed};

use super::model::Extent;
use crate::json::{Value, expr, json, object};
use crate::{Document, Field, Math, Rows, Table, Text, math, text};

/// The digits to which a bifurcation point is printed.
const DIGITS: usize = 10;

/// The bifurcation points, the branches, the direction at R0 = 1 and the diagram.
pub fn document(model: &Model, diagram: &Diagram, against: Against, extent: Extent) -> Document {
    let mut document = Document::about(model);
    let varied = &diagram.varied;
    for warning in warnings(diagram) {
        document.warning(warning);
    }
    let range = math!("{} <= {} <= {}", varied.low, &varied.name, varied.high);
    document.heading(text!("Bifurcation points")).paragraph(match diagram.points.is_empty() {
        true => text!("No eigenvalue crosses the imaginary axis for {}.", range),
        false => text!("For {}, eigenvalues cross the imaginary axis at these points.", range),
    });
    document.table(points(diagram));
    branches(document.heading(text!("Branches")), diagram);
    for point in &diagram.points {
        onset::describe(&mut document, diagram, point, extent);
    }
    if !diagram.branches.is_empty() {
        document.figure(figure(model, diagram, against));
    }
    document
}

/// What may be missing from a diagram.
pub fn warnings(diagram: &Diagram) -> Vec<Text> {
    let gaps = diagram
        .has_gaps
        .then(|| text!("Some equilibria could not be followed, so the diagram has gaps."));
    let search = (!diagram.seeds_proved)
        .then(|| text!("The branches start from a numerical search, so some may be missing."));
    gaps.into_iter().chain(search).collect()
}

fn kind(kind: PointKind) -> Text {
    match kind {
        PointKind::Transcritical => text!("transcritical"),
        PointKind::Fold => text!("fold"),
        PointKind::Hopf => text!("Hopf"),
        _ => text!("pitchfork"),
    }
}

fn exactly(value: Option<f64>) -> Text {
    value.map(|value| Math::rounded(value, DIGITS).into()).unwrap_or_default()
}

fn points(diagram: &Diagram) -> Table {
    let observed = diagram.observed.iter().map(figure::label);
    let heads = [text!("Kind"), (&diagram.varied.name).into(), math!("R0").into()]
        .into_iter()
        .chain(observed);
    let mut table =
        Table::new(heads.chain([text!("Remark")])).numeric(1..3 + diagram.observed.len());
    for point in &diagram.points {
        let remark = match (point.frequency, point.onset.as_ref().and_then(|onset| onset.backward))
        {
            (Some(frequency), _) => text!("period {}", std::f64::consts::TAU / frequency),
            (_, Some(true)) => text!("backward"),
            (_, Some(false)) => text!("forward"),
            _ => Text::default(),
        };
        let place =
            [kind(point.kind), exactly(Some(point.sample.parameter)), exactly(point.sample.r0)];
        table.row(
            place
                .into_iter()
                .chain(point.sample.observed.iter().map(|&value| value.into()))
                .chain([remark]),
        );
    }
    table
}

fn branches(document: &mut Document, diagram: &Diagram) {
    if diagram.branches.is_empty() {
        document.paragraph(text!("No branch of admissible equilibria was found."));
        return;
    }
    let name = &diagram.varied.name;
    let heads = [
        text!("Branch"),
        text!("Zero states"),
        text!("From {}", name),
        text!("To {}", name),
        text!("Stability"),
    ];
    let mut table = Table::new(heads).numeric([2, 3]);
    for (index, branch) in diagram.branches.iter().enumerate() {
        for (place, stretch) in branch.stretches.iter().enumerate() {
            let ends = [stretch.samples.first(), stretch.samples.last()]
                .map(|end| end.map(|end| end.parameter.into()).unwrap_or_default());
            let stability = match stretch.unstable {
                0 if stretch.neutral => text!("neutral"),
                0 => text!("stable"),
                1 => text!("unstable in 1 direction"),
                count => text!("unstable in {} directions", count),
            };
            let about =
                if place == 0 { [(index + 1).into(), absent(branch)] } else { Default::default() };
            table.row(about.into_iter().chain(ends).chain([stability]));
        }
    }
    let method = text!(
        "The branches were followed from every equilibrium found at {} values of {}, and from each branch point.",
        diagram.seeds,
        name
    );
    let region =
        diagram.non_negative.then(|| text!("Equilibria with a negative state are left out."));
    let conserved = diagram.conserved.iter().take(4).map(|quantity| {
        text!("{} keeps its initial level, and stability is within that level.", quantity)
    });
    document
        .table(table)
        .paragraph(Text::join([method].into_iter().chain(region).chain(conserved), " "));
}

fn absent(branch: &Branch) -> Text {
    match branch.absent.len() {
        0 => text!("none"),
        1..=8 => Math::list(&branch.absent).into(),
        count => text!("{} states", count),
    }
}

fn stability_name(stretch: &Stretch) -> &'static str {
    match stretch.unstable {
        0 if stretch.neutral => "non-hyperbolic",
        0 => "stable",
        _ => "unstable",
    }
}

/// The diagram as JSON.
pub fn json(model: &Model, diagram: &Diagram) -> Value {
    let series = |stretch: &Stretch, of: &dyn Fn(&Sample) -> Option<f64>| {
        stretch.samples.iter().map(of).collect::<Value>()
    };
    let stretches =
        diagram.branches.iter().enumerate().flat_map(|(index, branch)| {
            branch.stretches.iter().map(move |stretch| (index, stretch))
        });
    let stretches = stretches.map(|(index, stretch)| {
        json!({
            "branch": index + 1,
            "verdict": stability_name(stretch),
            "unstable_directions": stretch.unstable,
            "parameter": series(stretch, &|sample| Some(sample.parameter)),
            "r0": series(stretch, &|sample| sample.r0),
            "states": object(model.states.iter().enumerate().map(|(i, state)| (&state.symbol, series(stretch, &|sample| Some(sample.states[i]))))),
        })
    });
    let formulas = diagram.points.iter().find_map(|point| point.onset.as_ref()?.formulas.as_ref());
    json!({
        "vary": diagram.varied.name.name(),
        "points": diagram.points.iter().map(|point| point_json(model, point)).collect::<Value>(),
        "branches": stretches.collect::<Value>(),
        "where": object(formulas.iter().flat_map(|found| &found.abbreviations).map(|(name, body)| (name, expr(body)))),
    })
}

fn point_json(model: &Model, point: &Bifurcation) -> Value {
    let onset = point.onset.as_ref();
    let formulas = onset.and_then(|onset| onset.formulas.as_ref());
    json!({
        "kind": match point.kind {
            PointKind::Transcritical => "transcritical",
            PointKind::Fold => "fold",
            PointKind::Hopf => "hopf",
            _ => "pitchfork",
        },
        "parameter": point.sample.parameter,
        "r0": point.sample.r0,
        "point": object(model.states.iter().map(|state| &state.symbol).zip(point.sample.states.iter().copied())),
        "frequency": point.frequency,
        "direction": onset.and_then(|onset| onset.backward).map(|backward| if backward { "backward" } else { "forward" }),
        "a": onset.map(|onset| json!({"formula": formulas.map(|found| expr(&found.a.formula)), "value": onset.a})),
        "b": onset.map(|onset| json!({"formula": formulas.map(|found| expr(&found.b.formula)), "value": onset.b})),
        "backward_when": formulas.map(|found| expr(&found.backward.excess())),
    })
}

/// One row for each point of each branch.
pub fn rows(model: &Model, diagram: &Diagram) -> Rows {
    let heads = ["branch", diagram.varied.name.name(), "R0", "verdict", "largest_real_part"];
    let mut rows =
        Rows::new(heads.into_iter().chain(model.states.iter().map(|state| state.symbol.name())));
    for (index, branch) in diagram.branches.iter().enumerate() {
        for stretch in &branch.stretches {
            for sample in &stretch.samples {
                let place: [Field; 5] = [
                    ((index + 1) as f64).into(),
                    sample.parameter.into(),
                    sample.r0.into(),
                    stability_name(stretch).into(),
                    sample.growth.into(),
                ];
                rows.row(place.into_iter().chain(sample.states.iter().map(|&x| x.into())));
            }
        }
    }
    rows
}
