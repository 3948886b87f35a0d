//! When the formulas of a family give no negative state.

use costate_algebra::{Expr, Symbol};

use super::shorthand::Shorthand;
use super::signs::Range;
use super::with_r0::{Levels, added_first};

/// When the states of a family are non-negative.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Existence {
    /// For all admissible constants.
    Always,
    /// When this reproduction number exceeds 1.
    AboveOne(Symbol),
    /// At least where these are all positive.
    Where(Vec<Expr>),
    /// The formulas do not say.
    Unknown,
}

/// Finds when all of `values` are non-negative, and assumes that in `short` if it is R0 > 1.
pub(super) fn existence(short: &mut Shorthand, levels: &Levels, values: &[Expr]) -> Existence {
    let mut doubtful: Vec<&Expr> =
        values.iter().filter(|value| !short.sign(value).is_not_negative()).collect();
    let level = levels.told_by(doubtful.clone());
    let mut above = short.clone();
    level.inspect(|level| above.signs.assume(level.gauge.clone(), Range::AboveOne));
    let mut sign = |factor: &Expr| {
        let pivots = level
            .into_iter()
            .flat_map(|level| &level.pivots)
            .map(|(constant, value)| factor.with(constant, value));
        let signs = std::iter::once(factor.clone()).chain(pivots).map(|form| above.sign(&form));
        signs.into_iter().find_map(|sign| {
            (sign.is_not_negative() || sign.is_not_positive()).then_some(sign.is_not_negative())
        })
    };
    // Each factor of unknown sign is taken with the sign that the simplest state needs of it.
    doubtful.sort_by_key(|value| value.size());
    let mut needed: Vec<(Expr, bool)> = Vec::new();
    for value in &doubtful {
        let known = needed.len();
        let mut positive = true;
        for (base, exponent) in value.factors().iter().map(Expr::base_and_exponent) {
            if exponent.as_integer().is_none_or(|power| power % 2 != 0) {
                let assumed =
                    needed.iter().find(|(other, _)| *other == base).map(|(_, sign)| *sign);
                positive ^= !assumed.or_else(|| sign(&base)).unwrap_or_else(|| {
                    needed.push((base, true));
                    true
                });
            }
        }
        match needed[known..].last_mut() {
            Some((_, sign)) => *sign = positive,
            None if !positive => return Existence::Unknown,
            None => {}
        }
    }
    match level {
        None if needed.is_empty() => Existence::Always,
        Some(level) if needed.is_empty() && is_needed(short, &level.excess(), values) => {
            *short = above;
            Existence::AboveOne(level.number.clone())
        }
        _ => {
            let needed: Vec<Expr> = needed
                .into_iter()
                .map(|(factor, positive)| if positive { factor } else { factor.negate_terms() })
                .collect();
            *short = above;
            needed.iter().for_each(|factor| short.signs.assume_positive(factor.clone()));
            let others = needed.iter().map(|factor| added_first(&short.show(factor)));
            Existence::Where(
                level
                    .map(|level| Expr::from(&level.number) - Expr::one())
                    .into_iter()
                    .chain(others)
                    .collect(),
            )
        }
    }
}

/// Whether some state, or the ratio of two, has the sign of `excess` for all constants.
fn is_needed(short: &mut Shorthand, excess: &Expr, values: &[Expr]) -> bool {
    let divisors: Vec<Expr> =
        values.iter().filter(|value| !value.is_zero()).cloned().chain([Expr::one()]).collect();
    let mut holders = values.iter().filter(|value| value.factors().contains(excess));
    holders.any(|value| {
        divisors
            .iter()
            .rev()
            .any(|divisor| short.sign(&(value / excess / divisor)).is_not_negative())
    })
}
