//! The polynomial whose roots give a family's equilibria, and what its signs say about them.

use costate_algebra::{Expr, Symbol};

use super::shorthand::Shorthand;
use super::with_r0::{Levels, turn_sign};

/// The most coefficients of unknown sign whose cases are listed.
const OPEN_SIGNS: usize = 3;

/// A polynomial in one state or force of infection.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condensed {
    /// The unknown.
    pub unknown: Symbol,
    /// The coefficients, from the highest power.
    pub coefficients: Vec<Coefficient>,
    /// The reproduction number that sets the sign of a coefficient.
    pub number: Option<Symbol>,
    /// The ways that the signs can fall, unless there are too many.
    pub cases: Vec<SignCase>,
}

/// A named coefficient.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coefficient {
    /// Its name.
    pub symbol: Symbol,
    /// Its formula.
    pub formula: Expr,
    /// Its value.
    pub value: Option<f64>,
    /// What is proved of its sign.
    pub sign: CoefficientSign,
}

/// The sign of a coefficient for all admissible constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoefficientSign {
    /// It is zero.
    Zero,
    /// It is never negative if `true`, and never positive if `false`.
    Fixed(bool),
    /// It has the sign of R0 − 1 if `true`, and that of 1 − R0 if `false`.
    Threshold(bool),
    /// It can have either sign, or no proof was found.
    Open,
}

/// One pattern of signs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SignCase {
    /// Whether the reproduction number is above 1, if it matters.
    pub above: Option<bool>,
    /// Whether each coefficient is positive; `None` for one that is zero.
    pub positive: Vec<Option<bool>>,
    /// The changes of sign. By Descartes' rule, the positive roots are as many, or fewer by an
    /// even number.
    pub changes: usize,
    /// Whether the model's values fall in this case.
    pub current: bool,
}

/// The coefficients in their shortest forms, without a common factor and with a positive first one.
pub(super) fn normalised(short: &mut Shorthand, levels: &Levels, raw: &[Expr]) -> Vec<Expr> {
    let turned = short.guide(&raw[0]) < 0.0;
    let mut formulas: Vec<Expr> = raw
        .iter()
        .map(|c| short.tidy(&if turned { c.negate_terms() } else { c.clone() }))
        .collect();
    if let Some(last) = formulas.last_mut() {
        *last = levels.rewrite(short, last);
    }
    let common = |factor: &&Expr| {
        formulas.iter().all(|formula| formula.factors().contains(factor)) && !factor.is_constant()
    };
    let common = Expr::product(formulas[0].factors().iter().filter(common).cloned());
    if short.guide(&common) > 0.0 {
        formulas.iter_mut().for_each(|formula| *formula = &*formula / &common);
    }
    formulas
}

pub(super) fn condense(
    short: &mut Shorthand,
    levels: &Levels,
    unknown: Symbol,
    formulas: &[Expr],
) -> Condensed {
    let level = levels.told_by(formulas);
    let stem = short.taken.unused_stem(&["A", "C", "Q", "G", "H", "T", "L"]);
    let mut coefficients = Vec::new();
    for (index, formula) in formulas.iter().enumerate() {
        let excess =
            level.map(|level| level.excess()).filter(|excess| formula.factors().contains(excess));
        let rest =
            short.sign(&excess.as_ref().map_or_else(|| formula.clone(), |excess| formula / excess));
        let sign = match rest.is_not_negative() {
            _ if formula.is_zero() => CoefficientSign::Zero,
            false if !rest.is_not_positive() => CoefficientSign::Open,
            positive if excess.is_some() => CoefficientSign::Threshold(positive),
            positive => CoefficientSign::Fixed(positive),
        };
        let symbol = short.fresh(&format!("{stem}{}", formulas.len() - 1 - index));
        coefficients.push(Coefficient {
            symbol,
            formula: short.show(&turn_sign(formula)),
            value: short.value(formula),
            sign,
        });
    }
    let above = level.and_then(|level| short.value(&level.excess())).map(|excess| excess > 0.0);
    let cases = cases(&coefficients, level.is_some(), above);
    Condensed { unknown, coefficients, number: level.map(|level| level.number.clone()), cases }
}

fn cases(
    coefficients: &[Coefficient],
    by_threshold: bool,
    now_above: Option<bool>,
) -> Vec<SignCase> {
    let open = coefficients.iter().filter(|c| c.sign == CoefficientSign::Open).count();
    let sides: &[Option<bool>] = if by_threshold { &[Some(true), Some(false)] } else { &[None] };
    let case = |above: Option<bool>, mut pattern: usize| {
        let sign = |coefficient: &Coefficient| match coefficient.sign {
            CoefficientSign::Zero => None,
            CoefficientSign::Fixed(positive) => Some(positive),
            CoefficientSign::Threshold(with) => Some(Some(with) == above),
            CoefficientSign::Open => {
                let positive = pattern.is_multiple_of(2);
                pattern /= 2;
                Some(positive)
            }
        };
        let positive: Vec<Option<bool>> = coefficients.iter().map(sign).collect();
        let signs: Vec<bool> = positive.iter().flatten().copied().collect();
        let agrees = |(c, sign): (&Coefficient, &Option<bool>)| {
            c.value.is_some_and(|v| sign.is_none_or(|positive| (v >= 0.0) == positive))
        };
        let current = above == now_above && coefficients.iter().zip(&positive).all(agrees);
        SignCase {
            above,
            changes: signs.windows(2).filter(|pair| pair[0] != pair[1]).count(),
            positive,
            current,
        }
    };
    let patterns = if open <= OPEN_SIGNS { 1 << open } else { 0 };
    sides
        .iter()
        .flat_map(|&above| (0..patterns).map(move |pattern| (above, pattern)))
        .map(|(above, pattern)| case(above, pattern))
        .collect()
}
