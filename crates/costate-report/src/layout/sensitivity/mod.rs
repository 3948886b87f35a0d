//! The results of `costate sensitivity`: indices at the model's values, and rank correlations.

mod figure;
mod json;

use costate_algebra::Symbol;
use costate_model::Model;
use costate_numeric::study::{
    Along, Design, Local, Measure, Sensitivity, Slope, Slopes, Study, Variability,
};
use costate_symbolic::stability::Indices;

pub use figure::figure;
pub use json::{json, rows, sample_rows};

use super::model::Extent;
use super::scan::label;
use super::stability::{Glossary, about, cell, threshold_warnings, valued};
use crate::{Document, Math, Table, Text, math, text};

/// A section for each measure, and the tornado plots.
pub fn document(model: &Model, result: &Sensitivity, extent: Extent) -> Document {
    let mut document = Document::about(model);
    for warning in warnings(result) {
        document.warning(warning);
    }
    for study in &result.studies {
        let name = name(study);
        match &study.local {
            Ok(Local::Formulas(indices)) => formulas(
                document.heading(text!("Sensitivity indices of {}", &name)),
                indices,
                extent,
            ),
            Ok(Local::Numbers(slopes)) => numbers(
                document.heading(text!("Sensitivity indices of {}", &name)),
                &name,
                slopes,
                extent,
            ),
            _ => {}
        }
        if let Some((design, variability)) = result.design.as_ref().zip(study.sampled.as_ref()) {
            sampled(
                document.heading(text!("Rank correlations of {}", &name)),
                study,
                &name,
                design,
                variability,
                extent,
            );
        }
    }
    document.figure(figure(model, result));
    document
}

/// What a reader must know before relying on the results.
pub fn warnings(result: &Sensitivity) -> Vec<Text> {
    let mut found = Vec::new();
    for study in &result.studies {
        match &study.local {
            Ok(Local::Formulas(indices)) => found.extend(threshold_warnings(&indices.threshold)),
            Err(failure) => found.push(text!(
                "{} has no indices at the model's values: {}.",
                Text::code(&study.name),
                failure.reason()
            )),
            _ => {}
        }
        let failures: Vec<&String> = study
            .sampled
            .iter()
            .flat_map(|all| &all.readings)
            .filter_map(|reading| reading.as_ref().err())
            .collect();
        if let Some(&first) = failures.first() {
            found.push(text!(
                "{} has no value at {} of the samples, which are left out. The first reason: {}.",
                Text::code(&study.name),
                failures.len(),
                first
            ));
        }
    }
    found
}

fn name(study: &Study) -> Text {
    match &study.local {
        Ok(Local::Formulas(indices)) => (&indices.threshold.symbol).into(),
        _ if matches!(study.measure, Measure::Path(..) | Measure::Objective(Along::Optimum)) => {
            text!("the {}", label(&study.measure))
        }
        _ => label(&study.measure),
    }
}

/// The items from the largest size of `value` down, with those that have none last.
fn ranked<T>(items: impl IntoIterator<Item = T>, value: impl Fn(&T) -> Option<f64>) -> Vec<T> {
    // Sizes that agree to nine digits keep the model's order.
    let size = |item: &T| {
        value(item).map_or(-1.0_f64, |value| format!("{:.8e}", value.abs()).parse().unwrap_or(0.0))
    };
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_by(|a, b| size(b).total_cmp(&size(a)));
    items
}

/// How many rows of a table of parameters are shown.
fn shown(count: usize, extent: Extent) -> usize {
    if extent == Extent::Summary { count.min(40) } else { count }
}

fn note_the_rest(document: &mut Document, count: usize, extent: Extent) {
    if shown(count, extent) < count {
        document.paragraph(text!(
            "These are the first {} of {}; `--all` shows them all.",
            shown(count, extent),
            count
        ));
    }
}

fn formulas(document: &mut Document, found: &Indices, extent: Extent) {
    let threshold = &found.threshold;
    let strain = &threshold.strains[found.strain];
    let number = &strain.symbol;
    let mut glossary = Glossary::new(&threshold.abbreviations);
    if threshold.strains.len() > 1 {
        document.paragraph(text!(
            "{} is the largest of several strains' numbers. These are the indices of {}.",
            &threshold.symbol,
            number
        ));
    }
    match (&strain.formula, strain.value) {
        (Some(formula), value) => drop(document.equation(valued(number, formula, value))),
        (None, Some(value)) => drop(document.equation(math!("{} {}", number, about(value)))),
        _ => {}
    }
    glossary.shown(number);
    glossary.explain(document, &strain.formula, extent);
    document.paragraph(text!(
        "The index of $p$ is $\\frac{p}{{}} {}$: raising $p$ alone by 1% changes {} by about that many percent.",
        number, Math::partial(number, math!("p")), number
    ));
    let (absent, present): (Vec<_>, Vec<_>) = found
        .indices
        .iter()
        .partition(|index| index.formula.as_ref().is_some_and(|formula| formula.is_zero()));
    let present = ranked(present, |index| index.value);
    let listed = &present[..shown(present.len(), extent)];
    let mut table = Table::new([text!("Parameter"), text!("Index"), text!("Formula")]).numeric([1]);
    for index in listed {
        table.row([
            (&index.constant).into(),
            cell(index.value),
            index.formula.as_ref().map(Text::from).unwrap_or_default(),
        ]);
    }
    note_the_rest(document.table(table), present.len(), extent);
    glossary.explain(document, listed.iter().flat_map(|index| &index.formula), extent);
    let numerical = present
        .iter()
        .any(|index| index.formula.is_none())
        .then(|| text!("Indices without a formula are worked out in numbers."));
    let absent: Vec<&Symbol> = absent.iter().map(|index| &index.constant).collect();
    let absent =
        (!absent.is_empty()).then(|| text!("{} does not depend on {}.", number, Text::and(absent)));
    document.paragraph(Text::join(numerical.into_iter().chain(absent), " "));
}

fn numbers(document: &mut Document, name: &Text, slopes: &Slopes, extent: Extent) {
    let from_costates = !slopes.initial.is_empty();
    document.paragraph(Text::join(
        [
            text!("At the model's values, {} is {}. Raising one parameter by 1% changes it by about its index, in percent.", name, slopes.value),
            match from_costates {
                true => text!("The derivatives come from one solve, as the integral of $\\partial H/\\partial p$ along the optimal states and costates."),
                false => text!("The derivatives come from central differences."),
            },
        ],
        " ",
    ));
    let mut add = |head: Text, entries: &[Slope]| {
        let mut table = Table::new([head, text!("Index"), text!("Derivative"), Text::default()])
            .numeric([1, 2]);
        for slope in
            ranked(entries, |slope| slope.index).into_iter().take(shown(entries.len(), extent))
        {
            let remark = (from_costates && slope.by_differences).then(|| text!("by solving again"));
            let rounded = |value: Option<f64>| {
                value.map(|value| Math::rounded(value, 4).into()).unwrap_or_default()
            };
            table.row([
                (&slope.name).into(),
                rounded(slope.index),
                rounded(slope.derivative),
                remark.unwrap_or_default(),
            ]);
        }
        note_the_rest(document.table(table), entries.len(), extent);
    };
    add(text!("Parameter"), &slopes.parameters);
    add(text!("Initial value of"), &slopes.initial);
}

/// The sample, and how a measure spreads over it.
fn spread(study: &Study, name: &Text, design: &Design, variability: &Variability) -> Text {
    let brief = |value: f64| Math::rounded(value, 4);
    let mut sentences = vec![text!(
        "The Latin hypercube has {} points, with seed {}, and each parameter is uniform over its range.",
        design.samples,
        design.seed.to_string()
    )];
    if let (Some(mean), [Some(low), Some(median), Some(high)]) =
        (variability.mean(), [0.025, 0.5, 0.975].map(|share| variability.quantile(share)))
    {
        sentences.push(text!("Over it, {} has the mean {} and the median {}, and 95% of its values lie from {} to {}.", name, brief(mean), brief(median), brief(low), brief(high)));
        if study.measure == Measure::ReproductionNumber {
            let above = variability.sorted.iter().filter(|&&value| value > 1.0).count();
            sentences.push(text!(
                "It exceeds 1 at ${}%$ of the points.",
                Math::rounded(100.0 * above as f64 / variability.sorted.len() as f64, 3)
            ));
        }
    }
    Text::join(sentences, " ")
}

fn sampled(
    document: &mut Document,
    study: &Study,
    name: &Text,
    design: &Design,
    variability: &Variability,
    extent: Extent,
) {
    let brief = |value: f64| Math::rounded(value, 4);
    document.paragraph(spread(study, name, design, variability));
    let Some(correlations) = &variability.correlations else {
        document.paragraph(text!(
            "There are no correlations, since it is constant or has too few values."
        ));
        return;
    };
    let heads = [
        text!("Parameter"),
        text!("From"),
        text!("To"),
        text!("PRCC"),
        text!("95% interval"),
        text!("p-value"),
    ];
    let mut table = Table::new(heads).numeric(1..=5);
    let fixed = |value: f64| Math::rounded((value * 1000.0).round() / 1000.0 + 0.0, 3);
    for (range, found) in
        ranked(design.ranges.iter().zip(correlations), |(_, found)| Some(found.value))
            .into_iter()
            .take(shown(correlations.len(), extent))
    {
        let p_value = if found.p_value < 1e-3 { math!("< 0.001") } else { fixed(found.p_value) };
        let interval = math!("[{}, {}]", fixed(found.interval.0), fixed(found.interval.1));
        table.row(
            [
                Math::from(&range.name),
                brief(range.low),
                brief(range.high),
                fixed(found.value),
                interval,
                p_value,
            ]
            .map(Text::from),
        );
    }
    note_the_rest(document.table(table), correlations.len(), extent);
    document.paragraph(text!("A partial rank correlation coefficient (PRCC) measures a monotone effect with the other parameters allowed for. It can miss an effect that rises and then falls."));
}
