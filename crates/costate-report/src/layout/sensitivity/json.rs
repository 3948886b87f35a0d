//! The indices and correlations as JSON and as rows.

use costate_algebra::{Expr, Symbol};
use costate_numeric::study::{Design, Local, Sensitivity, Slope, Study, Variability};

use crate::json::{Value, expr, json, object};
use crate::layout::stability::abbreviations;
use crate::{Field, Rows};

/// The indices of R0 under `indices`, and every measure's results under `measures`.
pub fn json(result: &Sensitivity) -> Value {
    let formulas = result.studies.iter().find_map(|study| match &study.local {
        Ok(Local::Formulas(found)) => Some(found),
        _ => None,
    });
    let measures = result.studies.iter().map(|study| {
        let (value, indices, initial) = match &study.local {
            Ok(Local::Formulas(found)) => (
                found.threshold.value,
                object(
                    found
                        .indices
                        .iter()
                        .map(|index| (&index.constant, json!({"value": index.value}))),
                ),
                Value::Null,
            ),
            Ok(Local::Numbers(found)) => (
                Some(found.value),
                slopes(&found.parameters),
                if found.initial.is_empty() { Value::Null } else { slopes(&found.initial) },
            ),
            _ => (None, Value::Null, Value::Null),
        };
        let sample = result
            .design
            .as_ref()
            .zip(study.sampled.as_ref())
            .map(|(design, variability)| sample(design, variability));
        (
            &study.name,
            json!({"value": value, "indices": indices, "initial": initial, "sample": sample}),
        )
    });
    let indices = formulas.map(|found| {
        object(found.indices.iter().map(|index| {
            (
                &index.constant,
                json!({"formula": index.formula.as_ref().map(expr), "value": index.value}),
            )
        }))
    });
    json!({
        "indices": indices,
        "measures": object(measures),
        "where": formulas.map(|found| abbreviations(&found.threshold.abbreviations, Some(&found.threshold))).unwrap_or_default(),
    })
}

fn slopes(entries: &[Slope]) -> Value {
    object(
        entries.iter().map(|slope| {
            (&slope.name, json!({"value": slope.index, "derivative": slope.derivative}))
        }),
    )
}

fn sample(design: &Design, variability: &Variability) -> Value {
    let correlations = variability.correlations.as_ref().map(|all| {
        object(design.ranges.iter().zip(all).map(|(range, found)| {
            (&range.name, json!({"range": [range.low, range.high], "value": found.value, "interval": found.interval, "p_value": found.p_value}))
        }))
    });
    json!({
        "points": design.samples,
        "failed": design.samples - variability.sorted.len(),
        "seed": design.seed,
        "mean": variability.mean(),
        "median": variability.quantile(0.5),
        "interval": [variability.quantile(0.025), variability.quantile(0.975)],
        "prcc": correlations,
    })
}

/// One row for each measure and parameter.
pub fn rows(result: &Sensitivity) -> Rows {
    let mut rows = Rows::new([
        "measure",
        "parameter",
        "index",
        "formula",
        "low",
        "high",
        "prcc",
        "prcc_low",
        "prcc_high",
        "p_value",
    ]);
    for study in &result.studies {
        let mut local = local_indices(study);
        let ranges = result.design.as_ref().map_or(&[][..], |design| &design.ranges);
        let others: Vec<_> = ranges
            .iter()
            .filter(|range| local.iter().all(|entry| *entry.0 != range.name))
            .collect();
        local.extend(others.into_iter().map(|range| (&range.name, None, Field::Empty)));
        for (name, index, formula) in local {
            let place = ranges.iter().position(|range| range.name == *name);
            let found =
                place.and_then(|place| Some(study.sampled.as_ref()?.correlations.as_ref()?[place]));
            let range =
                [place.map(|place| ranges[place].low), place.map(|place| ranges[place].high)];
            let sampled = found.map_or([None; 4], |found| {
                [found.value, found.interval.0, found.interval.1, found.p_value].map(Some)
            });
            let first = [study.name.as_str().into(), name.name().into(), index.into(), formula];
            rows.row(first.into_iter().chain(range.into_iter().chain(sampled).map(Field::from)));
        }
    }
    rows
}

/// Each name with its local index and the formula of that.
fn local_indices(study: &Study) -> Vec<(&Symbol, Option<f64>, Field)> {
    match &study.local {
        Ok(Local::Formulas(found)) => {
            // Brackets keep a spreadsheet from taking a leading minus sign for a formula.
            let written = |formula: &Expr| {
                Field::Text(format!("({})", found.threshold.definitions.expand(formula)))
            };
            let formula = |formula: &Option<Expr>| formula.as_ref().map_or(Field::Empty, written);
            found.indices.iter().map(|i| (&i.constant, i.value, formula(&i.formula))).collect()
        }
        Ok(Local::Numbers(found)) => {
            let slopes = found.parameters.iter().chain(&found.initial);
            slopes.map(|slope| (&slope.name, slope.index, Field::Empty)).collect()
        }
        _ => Vec::new(),
    }
}

/// One row for each point of the sample: its parameters and its measures.
pub fn sample_rows(result: &Sensitivity) -> Option<Rows> {
    let design = result.design.as_ref()?;
    let names = design.ranges.iter().map(|range| range.name.name());
    let mut rows = Rows::new(names.chain(result.studies.iter().map(|study| study.name.as_str())));
    let columns = design.columns();
    for index in 0..design.samples {
        let readings = result
            .studies
            .iter()
            .map(|study| study.sampled.as_ref()?.readings[index].as_ref().ok().copied());
        rows.row(columns.iter().map(|column| Some(column[index])).chain(readings));
    }
    Some(rows)
}
