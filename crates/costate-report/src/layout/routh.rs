//! The Routh-Hurwitz criterion for a bare polynomial.

use costate_algebra::{Algebraic, Expr, Failure, Sign, Symbol};
use costate_symbolic::routh::{
    Boundary, Interval, Origin, ParameterStudy, RootCount, RouthAnalysis, RouthRow, Verdict,
};

use crate::json::{self, Value, json};
use crate::{Document, Math, Table, Text, Tone, math, text};

/// The array, what it shows, and the verdict.
pub fn document(analysis: &RouthAnalysis) -> Document {
    let mut document = Document::new(text!("Routh-Hurwitz criterion"));
    let (s, degree) = (&analysis.variable, analysis.coefficients.len() - 1);
    if let Some(denominator) = &analysis.denominator {
        document.paragraph(text!(
            "The roots are those of the numerator over {}, in lowest terms:",
            denominator
        ));
    }
    document.equation(math!("p({}) = {}", s, in_powers(s, &analysis.coefficients, degree, 1)));
    document.heading(text!("Routh array")).table(array(analysis)).list(special_rows(analysis));
    if analysis.parameters.is_empty() {
        numerical(&mut document, analysis);
    } else {
        symbolic(&mut document, analysis);
    }
    document
}

/// The polynomial whose coefficients start at the power `top` and go down by `step`.
fn in_powers(variable: &Symbol, coefficients: &[Expr], top: usize, step: usize) -> Expr {
    let powers = (0..=top as i64).rev().step_by(step);
    Expr::sum(
        coefficients
            .iter()
            .zip(powers)
            .map(|(value, power)| value * Expr::from(variable).powi(power)),
    )
}

fn row_name(analysis: &RouthAnalysis, row: &RouthRow<Expr>) -> Math {
    math!("{}^{}", &analysis.variable, Expr::integer(row.power as i64))
}

/// The decimal of a number that is too long to read.
fn rounded(value: &Expr) -> Option<f64> {
    value.to_f64().filter(|_| value.to_string().len() > 16)
}

fn entry(value: &Expr) -> Text {
    match rounded(value) {
        Some(number) => math!("~= {}", number).into(),
        None => value.into(),
    }
}

fn array(analysis: &RouthAnalysis) -> Table {
    let width = analysis.array.rows[0].entries.len();
    let header = std::iter::once(text!("Row")).chain((1..=width).map(Text::from));
    let mut table = Table::new(header.chain([text!("Sign")]));
    for (row, sign) in analysis.array.rows.iter().zip(&analysis.signs) {
        let mut cells = vec![row_name(analysis, row).into()];
        cells.extend(row.entries.iter().map(entry));
        cells.resize(width + 1, Text::default());
        cells.extend(
            sign.map(|sign| if sign == Sign::Negative { math!("-") } else { math!("+") }.into()),
        );
        table.row(cells);
    }
    table
}

fn special_rows(analysis: &RouthAnalysis) -> Vec<Text> {
    let (s, rows) = (&analysis.variable, &analysis.array.rows);
    let note = |(above, row): (&RouthRow<Expr>, &RouthRow<Expr>)| match &row.origin {
        Origin::Regular => None,
        Origin::ZeroRow => Some(text!(
            "Row {} comes out as zeros. It is replaced by the derivative of the auxiliary polynomial {} from the row above, which has the roots that are symmetric about the origin.",
            row_name(analysis, row),
            in_powers(s, &above.entries, above.power, 2)
        )),
        Origin::ZeroPivot { original, zeros } => Some(text!(
            "Row {} comes out as {}, with a zero pivot. Its polynomial is multiplied by {}, which is positive on the imaginary axis and so changes no count of roots.",
            row_name(analysis, row),
            Math::tuple(original),
            Expr::one() + (-Expr::from(s).powi(2)).powi(*zeros as i64)
        )),
    };
    rows.iter().zip(&rows[1..]).filter_map(note).collect()
}

fn determinant_name(order: usize) -> Math {
    Math::name(&format!("Delta{order}"))
}

fn determinants(document: &mut Document, analysis: &RouthAnalysis) {
    let line = |(order, value): (usize, &Expr)| match rounded(value) {
        Some(number) => math!("{} ~= {}", determinant_name(order), number),
        None => math!("{} = {}", determinant_name(order), value),
    };
    document
        .heading(text!("Hurwitz determinants"))
        .equations((1..).zip(&analysis.determinants).map(line));
}

/// A real root, or a pair of complex ones.
pub(crate) fn root(re: f64, im: f64) -> Math {
    match (re, im) {
        (_, 0.0) => re.into(),
        (0.0, _) => math!("+-{} i", im.abs()),
        _ => math!("{} +- {} i", re, im.abs()),
    }
}

fn numerical(document: &mut Document, analysis: &RouthAnalysis) {
    determinants(document, analysis);
    document.heading(text!("Roots"));
    let mut table = Table::new([text!("Root"), text!("Multiplicity"), text!("Place")]).numeric([1]);
    let upper: Vec<_> = analysis.roots.iter().filter(|(_, im)| *im >= 0.0).collect();
    for same in upper.chunk_by(|a, b| a == b) {
        let &(re, im) = same[0];
        let side = match re {
            0.0 => text!("on the axis"),
            ..0.0 => text!("left"),
            _ => text!("right"),
        };
        table.row([root(re, im).into(), same.len().into(), side]);
    }
    document.table(table).heading(text!("Verdict"));
    conclusion(document, analysis);
}

fn conclusion(document: &mut Document, analysis: &RouthAnalysis) {
    let Some(count) = analysis.count else { return };
    document.paragraph(text!(
        "Sign changes in the first column: {}. Roots to the left of the imaginary axis: {}; on it: {}; to the right: {}.",
        count.right,
        count.left,
        count.axis,
        count.right
    ));
    document.paragraph(match count.verdict() {
        Verdict::Stable => text!("Stable: every root has a negative real part.").toned(Tone::Good),
        Verdict::Marginal => {
            text!("Marginally stable: no root lies to the right, and those on the axis are simple.")
                .toned(Tone::Unsure)
        }
        _ if count.right == 0 => {
            text!("Unstable: a root on the axis is repeated.").toned(Tone::Bad)
        }
        _ => text!("Unstable: a root has a positive real part.").toned(Tone::Bad),
    });
}

fn symbolic(document: &mut Document, analysis: &RouthAnalysis) {
    if analysis.signs.iter().rev().skip(1).any(Option::is_none) {
        document.paragraph(text!(
            "The array holds where no entry of its first column is zero. Where one below the first is, the polynomial is not stable. The determinants hold everywhere."
        ));
    }
    determinants(document, analysis);
    if let Some(Ok(study)) = &analysis.study {
        document.heading(text!("Roots for each {}", &study.parameter)).table(ranges(study));
        if !study.harmless.is_empty() {
            let values =
                study.harmless.iter().map(|value| math!("{} = {}", &study.parameter, end(value)));
            document.paragraph(text!(
                "A pivot vanishes at {}, but no root reaches the axis there.",
                Text::and(values)
            ));
        }
    }
    document.heading(text!("Verdict"));
    conditions(document, analysis);
    match &analysis.study {
        Some(Ok(study)) if analysis.verdict == Verdict::Conditional => {
            stable_ranges(document, study)
        }
        Some(Err(Failure::NotRational)) => {
            document.paragraph(text!("Exact intervals need coefficients that are ratios of polynomials with rational numbers."));
        }
        Some(Err(_)) => {
            document.paragraph(text!(
                "Gave up on the exact intervals: the formulas grow past the budget."
            ));
        }
        _ => {}
    }
    conclusion(document, analysis);
}

fn conditions(document: &mut Document, analysis: &RouthAnalysis) {
    let symbols = Text::and(&analysis.parameters);
    if analysis.verdict == Verdict::Unstable {
        document.paragraph(text!("It is unstable for all values of {}.", symbols).toned(Tone::Bad));
    } else if let Some(failed) =
        analysis.conditions.iter().find(|condition| condition.sign.is_some())
    {
        let name = determinant_name(failed.order);
        document.paragraph(
            text!(
                "No values of {} put every root to the left: the condition on {} cannot hold.",
                symbols,
                name
            )
            .toned(Tone::Bad),
        );
    } else if !analysis.conditions.is_empty() {
        document.paragraph(text!("Every root has a negative real part exactly when"));
        document.equations(
            analysis.conditions.iter().map(|condition| math!("{} > 0", &condition.expr)),
        );
    }
    if !analysis.coefficients[0].is_constant() {
        document.paragraph(text!(
            "This takes the leading coefficient {} not to be zero. Where it is, the degree drops.",
            &analysis.coefficients[0]
        ));
    }
}

fn stable_ranges(document: &mut Document, study: &ParameterStudy) {
    let stable = study.stable().map(|interval| Text::from(range(&study.parameter, interval)));
    document.paragraph(match stable.reduce(|a, b| text!("{} or {}", a, b)) {
        Some(ranges) => text!("Stable for {}.", ranges).toned(Tone::Good),
        None => text!("There is no stable interval of {}.", &study.parameter).toned(Tone::Bad),
    });
}

/// The formula of an algebraic number where it has a short one, and otherwise its decimal.
fn end(value: &Algebraic) -> Math {
    value
        .to_expr()
        .filter(|exact| exact.to_string().len() <= 40)
        .map_or_else(|| value.to_f64().into(), Math::from)
}

fn range(parameter: &Symbol, interval: &Interval) -> Math {
    match (interval.low.as_ref().map(end), interval.high.as_ref().map(end)) {
        (Some(low), Some(high)) => math!("{} < {} < {}", low, parameter, high),
        (Some(low), None) => math!("{} > {}", parameter, low),
        (None, Some(high)) => math!("{} < {}", parameter, high),
        (None, None) => math!("-\\infty < {} < \\infty", parameter),
    }
}

fn ranges(study: &ParameterStudy) -> Table {
    let header = [
        (&study.parameter).into(),
        text!("Left"),
        text!("Axis"),
        text!("Right"),
        text!("Verdict"),
        text!("Remark"),
    ];
    let mut table = Table::new(header).numeric(1..=3);
    let cells = |count: RootCount| {
        let verdict = match count.verdict() {
            Verdict::Stable => text!("stable").toned(Tone::Good),
            Verdict::Marginal => text!("marginal").toned(Tone::Unsure),
            _ => text!("unstable").toned(Tone::Bad),
        };
        [count.left.into(), count.axis.into(), count.right.into(), verdict]
    };
    for (place, interval) in study.intervals.iter().enumerate() {
        table.row(
            [range(&study.parameter, interval).into()].into_iter().chain(cells(interval.count)),
        );
        if let Some(boundary) = study.boundaries.get(place) {
            let value = match boundary.value.to_expr() {
                Some(exact) if exact.as_rational().is_some() => {
                    math!("{} = {}", &study.parameter, exact)
                }
                _ => math!("{} ~= {}", &study.parameter, boundary.value.to_f64()),
            };
            let counts = boundary.count.map(cells).unwrap_or_default();
            table.row([value.into()].into_iter().chain(counts).chain([remark(
                study,
                boundary,
                interval.count,
            )]));
        }
    }
    table
}

fn remark(study: &ParameterStudy, boundary: &Boundary, before: RootCount) -> Text {
    let degree = |count: RootCount| count.left + count.axis + count.right;
    let mut parts = Vec::new();
    match boundary.count {
        None => parts.push(text!("the polynomial is zero or undefined")),
        Some(count) if degree(count) < degree(before) => parts.push(text!("the degree drops")),
        Some(_) => {}
    }
    if !boundary.frequencies.is_empty() {
        parts.push(text!(
            "on the axis: {}",
            Math::list(boundary.frequencies.iter().map(|&im| root(0.0, im)))
        ));
    }
    if boundary.value.to_expr().is_none() {
        let mut coefficients = boundary.value.minimal_polynomial().coefficients();
        let scale = coefficients
            .iter()
            .fold(costate_algebra::Integer::from(1), |scale, c| scale.lcm(c.denom()));
        coefficients.reverse();
        let whole: Vec<Expr> =
            coefficients.into_iter().map(|c| Expr::rational(c * &scale)).collect();
        let minimal = in_powers(&study.parameter, &whole, whole.len() - 1, 1);
        parts.extend((minimal.to_string().len() <= 80).then(|| math!("{} = 0", minimal).into()));
    }
    Text::join(parts, "; ")
}

/// The JSON.
pub fn json(analysis: &RouthAnalysis) -> Value {
    let count =
        |count: RootCount| json!({"left": count.left, "axis": count.axis, "right": count.right});
    let study = analysis.study.as_ref().and_then(|study| study.as_ref().ok());
    let ends = |interval: &Interval| {
        json!([&interval.low, &interval.high].map(|end| end.as_ref().map(Algebraic::to_f64)))
    };
    let rows = &analysis.array.rows;
    let auxiliary = analysis
        .array
        .auxiliary_rows()
        .map(|k| in_powers(&analysis.variable, &rows[k].entries, rows[k].power, 2));
    json!({
        "variable": analysis.variable.name(),
        "coefficients": json::exprs(&analysis.coefficients),
        "array": rows.iter().map(|row| json::exprs(&row.entries)).collect::<Value>(),
        "first_column": json::exprs(analysis.array.first_column()),
        "auxiliary": json::exprs(&auxiliary.collect::<Vec<_>>()),
        "hurwitz": json::exprs(&analysis.determinants),
        "roots": analysis.count.map(count),
        "root_values": analysis.parameters.is_empty().then_some(&analysis.roots),
        "verdict": analysis.verdict.name(),
        "conditions": json::exprs(analysis.conditions.iter().map(|condition| &condition.expr)),
        "stable_for": study.map(|study| json::object([(&study.parameter, study.stable().map(ends).collect::<Value>())])),
    })
}
