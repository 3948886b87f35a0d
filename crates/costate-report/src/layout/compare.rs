//! The results of `costate compare`.

use costate_model::Model;
use costate_numeric::study::{Burden, Comparison, Dominance, Strategy, Summary};

use super::model::time_label;
use crate::json::{Value, json};
use crate::plot::{Figure, Panel, Pen};
use crate::{Document, Field, Math, Rows, Table, Text, Tone, text};

/// The most strategies that are drawn apart, beside doing nothing.
const MOST_DRAWN: usize = 8;

/// What is counted, each strategy's outcome, and the ranking by cost-effectiveness.
pub fn document(model: &Model, comparison: &Comparison) -> Document {
    let mut document = Document::about(model);
    document.heading(text!("Strategies")).paragraph(setting(model, comparison));
    document.list(counted(model, comparison)).table(outcomes(model, comparison));
    let failed = comparison
        .strategies
        .iter()
        .enumerate()
        .filter_map(|(place, s)| Some((place, s.failure.as_ref()?)));
    document.list(
        failed.map(|(place, why)| text!("No answer for {}: {}.", mark(comparison, place), why)),
    );
    if comparison.strategies.iter().any(|strategy| strategy.appraisal.is_some()) {
        document.heading(text!("Cost-effectiveness")).table(ranking(model, comparison));
        document.paragraph(text!(
            "The ACER is the cost for each unit averted. The ICER is the extra cost for each further unit, against the previous strategy on the frontier. A dominated strategy averts no more than a cheaper one; under extended dominance a mix of two others is cheaper."
        ));
        if comparison
            .strategies
            .iter()
            .filter_map(|strategy| strategy.averted)
            .all(|averted| averted <= 0.0)
        {
            document.warning(text!(
                "No strategy lowers what is counted. It may not be what the objective is about."
            ));
        }
        document.paragraph(text!("`--effect` and `--cost` count something else.").tip());
    } else if comparison.burden.is_none() {
        document.paragraph(
            text!("For cost-effectiveness ratios, name what is to be averted with `--effect`.")
                .tip(),
        );
    } else if comparison.cost.is_none() {
        document.paragraph(
            text!("For cost-effectiveness ratios, give the rate of spending with `--cost`.").tip(),
        );
    }
    document.figure(figure(model, comparison));
    document
}

/// The letter of the strategy at a place, or its number if there are too many. Doing nothing has none.
fn mark(comparison: &Comparison, place: usize) -> Text {
    match place {
        0 => text!("no control"),
        _ if comparison.strategies.len() > 27 => place.into(),
        _ => char::from(b'A' + place as u8 - 1).to_string().into(),
    }
}

fn name(model: &Model, comparison: &Comparison, place: usize) -> Text {
    let strategy = &comparison.strategies[place];
    let has_scenarios = comparison.strategies.iter().any(|other| other.scenario.is_some());
    let content: Text = match &strategy.scenario {
        _ if place == 0 => return mark(comparison, 0),
        Some(scenario) => scenario.into(),
        None if has_scenarios => text!("the model's own values"),
        None => Math::list(strategy.controls.iter().map(|&u| &model.controls[u].symbol)).into(),
    };
    Text::join([mark(comparison, place), content], ": ")
}

fn setting(model: &Model, comparison: &Comparison) -> Text {
    let strategies = &comparison.strategies;
    let has_scenarios = strategies.iter().any(|strategy| strategy.scenario.is_some());
    let mut sentences = vec![match (
        has_scenarios,
        strategies.iter().any(|s| !s.controls.is_empty()),
    ) {
        (false, _) => text!(
            "Each strategy optimises the controls that it names, and holds the others at their baseline."
        ),
        (true, true) => text!(
            "Each scenario optimises all the controls, and is compared with the model's own values without control."
        ),
        (true, false) => text!(
            "Each scenario holds the controls at its baseline, and is compared with the model's own values."
        ),
    }];
    if !(model.constraints.is_empty() && model.final_conditions.is_empty()) {
        sentences.push(text!(
            "A path that is not optimised need not meet the constraints or the final conditions."
        ));
    }
    Text::join(sentences, " ")
}

fn counted(model: &Model, comparison: &Comparison) -> Vec<Text> {
    // A formula over many groups would fill the page.
    let short = |expr: &costate_algebra::Expr| {
        if expr.size() < 150 { expr.into() } else { text!("a sum of {} terms", expr.terms().len()) }
    };
    let burden = comparison.burden.as_ref().map(|burden| {
        let (summary, expr) = burden.parts();
        let expr = expr.as_symbol().and_then(|name| model.definitions.get(name)).unwrap_or(expr);
        match (burden, summary) {
            (Burden::Infections(_), _) => text!("Infections are the integral of {}.", short(expr)),
            (Burden::TimeInfected(_), _) => {
                text!("The burden is the time spent infected, the integral of {}.", short(expr))
            }
            (_, Summary::Peak) => text!("The burden is the peak of {}.", short(expr)),
            (_, Summary::PeakTime) => {
                text!("The burden is the time of the peak of {}.", short(expr))
            }
            (_, Summary::Final) => text!("The burden is the final value of {}.", short(expr)),
            _ => text!("The burden is the integral of {}.", short(expr)),
        }
    });
    let cost = comparison
        .cost
        .as_ref()
        .map(|cost| text!("The cost of control is the integral of {}.", short(cost)));
    burden.into_iter().chain(cost).collect()
}

fn number(value: Option<f64>, digits: usize) -> Text {
    value.map(|value| Math::rounded(value, digits).into()).unwrap_or_default()
}

/// The heads of the columns for the burden and for what is averted.
fn burden_heads(comparison: &Comparison) -> [Text; 2] {
    match comparison.burden {
        Some(Burden::Infections(_)) => [text!("Infections"), text!("Infections averted")],
        _ => [text!("Burden"), text!("Burden averted")],
    }
}

fn outcomes(model: &Model, comparison: &Comparison) -> Table {
    let [burden, averted] = burden_heads(comparison);
    let mut table =
        Table::new([text!("Strategy"), text!("$J$"), text!("Cost of control"), burden, averted])
            .numeric(1..5);
    for (place, strategy) in comparison.strategies.iter().enumerate() {
        let others =
            [strategy.cost, strategy.burden, strategy.averted].map(|value| number(value, 4));
        table.row(
            [name(model, comparison, place), number(strategy.objective, 7)]
                .into_iter()
                .chain(others),
        );
    }
    table
}

/// The strategies that were appraised, least effective first.
fn by_effect(comparison: &Comparison) -> Vec<(usize, &Strategy, (f64, f64))> {
    let point = |(place, strategy): (usize, &'_ Strategy)| {
        Some((place, strategy.averted.zip(strategy.cost)?))
    };
    let mut points: Vec<_> = comparison.strategies.iter().enumerate().filter_map(point).collect();
    points.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
    points.into_iter().map(|(place, point)| (place, &comparison.strategies[place], point)).collect()
}

fn dominance(strategy: &Strategy) -> Option<Dominance> {
    strategy.appraisal.map(|appraisal| appraisal.dominance)
}

fn incremental(strategy: &Strategy) -> Option<f64> {
    match dominance(strategy)? {
        Dominance::Frontier { incremental, .. } => Some(incremental),
        _ => None,
    }
}

fn is_on_frontier(strategy: &Strategy) -> bool {
    matches!(dominance(strategy), Some(Dominance::First | Dominance::Frontier { .. }))
}

fn ranking(model: &Model, comparison: &Comparison) -> Table {
    let header = [
        text!("Strategy"),
        text!("Averted"),
        text!("Cost"),
        text!("ACER"),
        text!("ICER"),
        text!("Verdict"),
    ];
    let mut table = Table::new(header).numeric(1..5);
    for (place, strategy, _) in by_effect(comparison) {
        let verdict = match dominance(strategy) {
            Some(Dominance::Dominated(by)) => {
                text!("dominated by {}", mark(comparison, by)).toned(Tone::Bad)
            }
            Some(Dominance::Extended(below, above)) => text!(
                "extended dominance by {} and {}",
                mark(comparison, below),
                mark(comparison, above)
            )
            .toned(Tone::Bad),
            _ => text!("on the frontier").toned(Tone::Good),
        };
        let average = strategy.appraisal.and_then(|appraisal| appraisal.average);
        let numbers = [strategy.averted, strategy.cost, average, incremental(strategy)]
            .map(|value| number(value, 4));
        table.row([name(model, comparison, place)].into_iter().chain(numbers).chain([verdict]));
    }
    table
}

/// The strategies over time, and the cost-effectiveness plane.
pub fn figure(model: &Model, comparison: &Comparison) -> Figure {
    let strategies = &comparison.strategies;
    let mut drawn: Vec<usize> =
        (1..strategies.len()).filter(|&place| strategies[place].failure.is_none()).collect();
    if drawn.len() > MOST_DRAWN {
        drawn.sort_by_key(|&place| (!is_on_frontier(&strategies[place]), std::cmp::Reverse(place)));
        drawn.truncate(MOST_DRAWN);
        drawn.sort_unstable();
    }
    let pen = |place: usize| {
        drawn.iter().position(|&shown| shown == place).map_or(Pen::reference(), Pen::nth)
    };
    let followed = &comparison.followed;
    let mut course = Panel::new(
        time_label(model),
        if followed.size() < 16 { followed.into() } else { text!("total") },
    );
    for &place in [0].iter().chain(&drawn) {
        course.line(
            strategies[place].curve.iter().copied(),
            pen(place),
            name(model, comparison, place),
        );
    }
    let points = by_effect(comparison);
    if points.is_empty() {
        return Figure::new(model, text!("The strategies over time."), [course]);
    }
    let [_, averted] = burden_heads(comparison);
    let mut plane = Panel::new(averted, text!("Cost of control"));
    let frontier = points.iter().filter(|(_, strategy, _)| is_on_frontier(strategy));
    plane.line(frontier.map(|&(.., point)| point), Pen::black(), text!("frontier"));
    for &(place, _, point) in &points {
        let label = if drawn.contains(&place) { mark(comparison, place) } else { Text::default() };
        plane.points([point], pen(place), label);
    }
    Figure::new(
        model,
        text!("The strategies over time, and the cost-effectiveness plane."),
        [course, plane],
    )
}

const NUMBERS: [&str; 6] = ["objective", "cost", "burden", "averted", "acer", "icer"];

fn numbers(strategy: &Strategy) -> [Option<f64>; 6] {
    let average = strategy.appraisal.and_then(|appraisal| appraisal.average);
    [
        strategy.objective,
        strategy.cost,
        strategy.burden,
        strategy.averted,
        average,
        incremental(strategy),
    ]
}

fn verdict(strategy: &Strategy) -> Option<&'static str> {
    Some(match dominance(strategy)? {
        Dominance::Dominated(_) => "dominated",
        Dominance::Extended(..) => "extended-dominance",
        _ => "frontier",
    })
}

fn control_names<'m>(model: &'m Model, strategy: &Strategy) -> Vec<&'m str> {
    strategy.controls.iter().map(|&control| model.controls[control].symbol.name()).collect()
}

/// The strategies, and the formulas that were counted.
pub fn json(model: &Model, comparison: &Comparison) -> Value {
    let entry = |strategy: &Strategy| {
        let mut entry =
            json!({ "controls": control_names(model, strategy), "scenario": strategy.scenario });
        NUMBERS
            .into_iter()
            .zip(numbers(strategy))
            .for_each(|(key, value)| entry[key] = value.into());
        entry["verdict"] = verdict(strategy).into();
        entry["reason"] = strategy.failure.clone().into();
        entry
    };
    json!({
        "burden": comparison.burden.as_ref().map(|burden| crate::json::expr(burden.parts().1)),
        "cost": comparison.cost.as_ref().map(crate::json::expr),
        "strategies": comparison.strategies.iter().map(entry).collect::<Value>(),
    })
}

/// A row for each strategy.
pub fn rows(model: &Model, comparison: &Comparison) -> Rows {
    let mut rows =
        Rows::new([&["controls", "scenario"][..], &NUMBERS, &["verdict", "reason"]].concat());
    for strategy in &comparison.strategies {
        let words = |words: Option<&str>| Field::from(words.unwrap_or_default());
        let names =
            [control_names(model, strategy).join(" ").into(), words(strategy.scenario.as_deref())];
        let last = [words(verdict(strategy)), words(strategy.failure.as_deref())];
        rows.row(names.into_iter().chain(numbers(strategy).map(Field::from)).chain(last));
    }
    rows
}
