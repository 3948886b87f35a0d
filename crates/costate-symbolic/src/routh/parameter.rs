//! How the roots move with one parameter.
//!
//! A root can reach the axis or infinity only where a coefficient or an entry of the first column
//! is zero or undefined. So the counts are constant between those values, and one exact count in
//! each interval and at each such value settles them all.

use costate_algebra::{
    Algebraic, Exact, Failure, Field, Polynomial, Rational, RationalFunction, Sign, Symbol,
};

use super::count::{RootCount, Verdict, count_roots, roots};

/// The most values of the parameter at which the array may change.
const MAX_BOUNDARIES: usize = 64;

/// The counts of roots for every real value of the one parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParameterStudy {
    /// The parameter.
    pub parameter: Symbol,
    /// The open intervals, ascending.
    pub intervals: Vec<Interval>,
    /// The values between them.
    pub boundaries: Vec<Boundary>,
    /// The values inside an interval at which a pivot vanishes although no root reaches the axis.
    pub harmless: Vec<Algebraic>,
}

/// An open interval over which the counts do not change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end, if there is one.
    pub low: Option<Algebraic>,
    /// The upper end, if there is one.
    pub high: Option<Algebraic>,
    /// Where the roots lie.
    pub count: RootCount,
}

/// A value at which the counts change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Boundary {
    /// The value.
    pub value: Algebraic,
    /// Where the roots lie, unless the polynomial is undefined or zero there.
    pub count: Option<RootCount>,
    /// The distinct ω ≥ 0 for which ±iω is a root.
    pub frequencies: Vec<f64>,
}

impl ParameterStudy {
    /// The intervals over which every root lies to the left.
    pub fn stable(&self) -> impl Iterator<Item = &Interval> {
        self.intervals.iter().filter(|interval| interval.count.verdict() == Verdict::Stable)
    }

    /// The verdict, which is conditional unless it is the same for every value.
    pub(super) fn verdict(&self) -> Verdict {
        let at_boundaries = self.boundaries.iter().filter_map(|boundary| boundary.count);
        let mut counts = self.intervals.iter().map(|interval| interval.count).chain(at_boundaries);
        let first = self.intervals[0].count.verdict();
        if counts.all(|count| count.verdict() == first) { first } else { Verdict::Conditional }
    }
}

/// `coefficients` and `pivots` are functions of the ring's variable at `place` alone.
pub(super) fn study(
    parameter: Symbol,
    place: usize,
    coefficients: &[RationalFunction],
    pivots: &[RationalFunction],
) -> Exact<ParameterStudy> {
    let at = |value: &Algebraic| -> Exact<Vec<Algebraic>> {
        let point = vec![value.clone(); coefficients[0].ring().variables().len()];
        let values: Vec<_> = coefficients.iter().map(|c| c.value(&point)).collect::<Exact<_>>()?;
        Ok(values.into_iter().skip_while(Field::is_zero).collect())
    };
    let parts = pivots.iter().map(RationalFunction::numerator);
    let parts = parts.chain(coefficients.iter().map(RationalFunction::denominator));
    let critical = real_roots(parts, place)?;
    let interval = |k: usize| -> Exact<Interval> {
        let (low, high) = (k.checked_sub(1).map(|k| critical[k].clone()), critical.get(k).cloned());
        let count = count_roots(&at(&between(low.as_ref(), high.as_ref())?)?)?;
        Ok(Interval { low, high, count })
    };
    let (mut intervals, mut boundaries, mut harmless) =
        (vec![interval(0)?], Vec::new(), Vec::new());
    for (k, value) in critical.iter().enumerate() {
        let (boundary, next) = (boundary(value, at(value))?, interval(k + 1)?);
        match intervals.last_mut() {
            Some(last) if last.count == next.count && boundary.count == Some(next.count) => {
                last.high = next.high;
                harmless.push(boundary.value);
            }
            _ => {
                boundaries.push(boundary);
                intervals.push(next);
            }
        }
    }
    Ok(ParameterStudy { parameter, intervals, boundaries, harmless })
}

fn boundary(value: &Algebraic, coefficients: Exact<Vec<Algebraic>>) -> Exact<Boundary> {
    let mut boundary = Boundary { value: value.clone(), count: None, frequencies: Vec::new() };
    let coefficients = match coefficients {
        Err(Failure::Undefined) => Vec::new(),
        other => other?,
    };
    if !coefficients.is_empty() {
        let count = count_roots(&coefficients)?;
        if count.axis > 0 {
            let on_axis =
                roots(&coefficients)?.into_iter().filter(|&(re, im)| re == 0.0 && im >= 0.0);
            boundary.frequencies = on_axis.map(|(_, im)| im).collect();
            boundary.frequencies.dedup();
        }
        boundary.count = Some(count);
    }
    Ok(boundary)
}

/// The distinct real roots of any of the polynomials, ascending.
fn real_roots<'p>(
    parts: impl Iterator<Item = &'p Polynomial>,
    place: usize,
) -> Exact<Vec<Algebraic>> {
    let mut found = Vec::new();
    for part in parts {
        let roots = part.to_univariate(place).ok_or(Failure::NotRational)?.real_roots()?;
        found.extend(roots.into_iter().map(|(root, _)| root));
    }
    found.sort_by(Algebraic::compare);
    found.dedup();
    if found.len() > MAX_BOUNDARIES { Err(Failure::GaveUp) } else { Ok(found) }
}

/// A rational strictly inside an interval.
fn between(low: Option<&Algebraic>, high: Option<&Algebraic>) -> Exact<Algebraic> {
    for bits in (3..18).map(|power| 1 << power) {
        let near = |end: Option<&Algebraic>| end.and_then(|value| value.enclose(bits).midpoint());
        let candidate = Algebraic::from(match (near(low), near(high)) {
            (Some(low), Some(high)) => (low + high) / 2,
            (Some(low), None) => low.abs() * 2 + 1,
            (None, Some(high)) => -high.abs() * 2 - 1,
            (None, None) => Rational::new(),
        });
        let side = |end: &Algebraic| Sign::from(candidate.compare(end));
        if low.is_none_or(|end| side(end) == Sign::Positive)
            && high.is_none_or(|end| side(end) == Sign::Negative)
        {
            return Ok(candidate);
        }
    }
    Err(Failure::GaveUp)
}
