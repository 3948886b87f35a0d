//! The shortest form of the Hurwitz conditions.

use costate_algebra::{Ball, Exact, Expr, Field, RationalFunction, Sign};

use super::radicals::Folded;

/// Something that must be positive for every root to lie to the left.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// The order of the Hurwitz determinant that it comes from.
    pub order: usize,
    /// What must be positive, given that the earlier conditions hold.
    pub expr: Expr,
    /// Its sign, if that does not depend on a symbol. Then it is not positive.
    pub sign: Option<Sign>,
}

/// The sign of an expression without symbols, if a ball decides it.
pub(super) fn constant_sign(expr: &Expr) -> Option<Sign> {
    [128, 4096].into_iter().find_map(|bits| expr.enclose(bits, |_| Ball::undefined()).sign())
}

/// Conditions that are all positive exactly when the polynomial is stable.
///
/// Each determinant is taken for a positive leading coefficient. The last is the one before it
/// times the constant coefficient, so that stands in for it. Factors that an earlier condition
/// makes positive are divided out, and what is then a positive number is dropped.
pub(super) fn conditions(
    coefficients: &[Folded],
    determinants: &[Folded],
) -> Exact<Vec<Condition>> {
    let (leading, degree) = (&coefficients[0], determinants.len());
    let orientation = match constant_sign(&leading.written()) {
        Some(Sign::Negative) => leading.constant(-1),
        Some(_) => leading.constant(1),
        None => leading.clone(),
    };
    let (mut positive, mut conditions) = (Vec::new(), Vec::new());
    for (order, determinant) in (1..).zip(determinants) {
        let value = match order {
            _ if order == degree => coefficients[degree].times(&orientation)?,
            _ if order % 2 == 1 => determinant.times(&orientation)?,
            _ => determinant.clone(),
        };
        let value = without_known_factors(value.0, &positive)?;
        let expr = Folded(value.clone()).written();
        let sign = constant_sign(&expr);
        if sign != Some(Sign::Positive) {
            conditions.push(Condition { order, expr, sign });
        }
        if sign.is_none() {
            positive.push(value);
        }
    }
    Ok(conditions)
}

fn without_known_factors(
    mut value: RationalFunction,
    positive: &[RationalFunction],
) -> Exact<RationalFunction> {
    if value.as_constant().is_some() {
        return Ok(value);
    }
    for known in positive {
        while value.numerator().divide_exactly(known.numerator())?.is_some()
            && value.denominator().divide_exactly(known.denominator())?.is_some()
        {
            value = value.over(known)?;
        }
    }
    let scale = RationalFunction::new(value.numerator().primitive(), value.numerator().clone())?;
    value.times(&value.embed(scale.as_constant().unwrap_or_else(|| 1.into()).abs()))
}
