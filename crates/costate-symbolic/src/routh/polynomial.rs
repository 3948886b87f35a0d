//! Everything that the Routh-Hurwitz criterion says about one polynomial.

use costate_algebra::{
    Algebraic, Ball, Budget, Exact, Expr, Failure, PolynomialOver, RationalFunction, Ring, Sign,
    Symbol,
};

use super::array::{RouthArray, minors, routh_array};
use super::conditions::{Condition, conditions, constant_sign};
use super::count::{RootCount, Verdict, arranged, count_roots, roots, rounded_roots};
use super::parameter::{ParameterStudy, study};
use super::radicals::{Folded, in_prime_roots};
use crate::readable::tidy_signs;

/// The highest degree that [`analyse_polynomial`] takes.
pub const MAX_DEGREE: usize = 60;

/// The criterion applied to one polynomial.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RouthAnalysis {
    /// The polynomial's variable.
    pub variable: Symbol,
    /// The coefficients, the leading one first.
    pub coefficients: Vec<Expr>,
    /// What was divided by, if the input was a ratio in the variable. Its numerator is analysed.
    pub denominator: Option<Expr>,
    /// The other symbols, which may take any real value.
    pub parameters: Vec<Symbol>,
    /// The array.
    pub array: RouthArray<Expr>,
    /// The sign of each entry of its first column, where that holds no symbol.
    pub signs: Vec<Option<Sign>>,
    /// Δ₁, …, Δₙ.
    pub determinants: Vec<Expr>,
    /// What must be positive for stability, without what always is.
    pub conditions: Vec<Condition>,
    /// Where the roots lie, if that does not depend on a parameter.
    pub count: Option<RootCount>,
    /// The roots' real and imaginary parts, if there is no parameter.
    pub roots: Vec<(f64, f64)>,
    /// With one parameter, the counts for each of its values, or why they were not found.
    pub study: Option<Exact<ParameterStudy>>,
    /// The conclusion.
    pub verdict: Verdict,
}

/// Why an expression cannot be analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouthError {
    /// The variable stands inside a function or a root.
    NotPolynomial,
    /// The variable does not appear, or cancels.
    Constant,
    /// The degree, which is past [`MAX_DEGREE`].
    Degree(usize),
    /// A coefficient is not a real number, or a pivot is too near zero for its sign to be found.
    Undecided,
    /// An exact step failed.
    Exact(Failure),
}

impl From<Failure> for RouthError {
    fn from(failure: Failure) -> Self {
        Self::Exact(failure)
    }
}

/// Applies the criterion to a polynomial in `variable`.
pub fn analyse_polynomial(
    polynomial: &Expr,
    variable: &Symbol,
    budget: Budget,
) -> Result<RouthAnalysis, RouthError> {
    match analyse(polynomial, variable, budget) {
        // A pivot such as √2 √3 − √6 is seen to be zero only in roots of primes.
        Err(RouthError::Undecided) => analyse(&in_prime_roots(polynomial), variable, budget),
        result => result,
    }
}

fn analyse(
    polynomial: &Expr,
    variable: &Symbol,
    budget: Budget,
) -> Result<RouthAnalysis, RouthError> {
    let (coefficients, denominator) = read(polynomial, variable, budget)?;
    let style = if polynomial.has_decimals() { as_decimals } else { Expr::clone };
    let written = |value: &Folded| style(&value.written());
    let array = routh_array(&coefficients)?;
    let determinants = minors(&coefficients, &array)?;
    let shown: Vec<Expr> = determinants.iter().map(written).collect();
    let mut analysis = RouthAnalysis {
        variable: variable.clone(),
        coefficients: coefficients.iter().map(written).collect(),
        denominator,
        parameters: polynomial.symbols(),
        array: array.map(|entry| signed_like(&written(entry), &shown)),
        signs: array.first_column().map(|pivot| constant_sign(&pivot.0.to_expr())).collect(),
        determinants: shown,
        conditions: conditions(&coefficients, &determinants)?,
        count: None,
        roots: Vec::new(),
        study: None,
        verdict: Verdict::Conditional,
    };
    let exprs = &analysis.coefficients;
    analysis.parameters.retain(|symbol| exprs.iter().any(|value| value.contains(symbol)));
    if analysis.parameters.is_empty() {
        analysis.locate_roots(&coefficients)?;
    } else {
        analysis.judge_symbols(&coefficients, &array);
    }
    Ok(analysis)
}

impl RouthAnalysis {
    fn locate_roots(&mut self, coefficients: &[Folded]) -> Result<(), RouthError> {
        let rational: Option<Vec<Algebraic>> =
            self.coefficients.iter().map(|c| Some(c.as_rational()?.clone().into())).collect();
        let count = if let Some(values) = rational {
            self.roots = roots(&values)?;
            count_roots(&values)?
        } else {
            let count = self.count_from_signs().ok_or(RouthError::Undecided)?;
            let enclose =
                |value: &Folded, bits| value.0.to_expr().enclose(bits, |_| Ball::undefined());
            let roots = rounded_roots(&PolynomialOver::new(coefficients.to_vec()), &enclose);
            self.roots = arranged(roots.or(Err(RouthError::Undecided))?, count.axis);
            count
        };
        (self.count, self.verdict) = (Some(count), count.verdict());
        Ok(())
    }

    fn count_from_signs(&self) -> Option<RootCount> {
        let known = |sign: &Option<Sign>| sign.filter(|sign| *sign != Sign::Zero);
        Some(RootCount::of(&self.array, &self.signs.iter().map(known).collect::<Option<Vec<_>>>()?))
    }

    fn judge_symbols(&mut self, coefficients: &[Folded], array: &RouthArray<Folded>) {
        if let [parameter] = &self.parameters[..] {
            let values: Vec<_> = coefficients.iter().map(|value| value.0.clone()).collect();
            let pivots: Vec<_> = array.first_column().map(|pivot| pivot.0.clone()).collect();
            let ring = values[0].ring();
            let place = ring
                .index(parameter)
                .filter(|_| ring.variables().iter().all(|v| v.as_symbol().is_some()));
            let place = place.ok_or(Failure::NotRational);
            self.study =
                Some(place.and_then(|place| study(parameter.clone(), place, &values, &pivots)));
        }
        if let Some(Ok(study)) = &self.study {
            self.count = study.boundaries.is_empty().then(|| study.intervals[0].count);
            self.verdict = study.verdict();
        } else if let Some(count) = self.count_from_signs() {
            (self.count, self.verdict) = (Some(count), count.verdict());
        } else if self.always_has_a_root_to_the_right() {
            self.verdict = Verdict::Unstable;
        }
    }

    /// With no root to the right, no two coefficients differ in sign and no condition is negative.
    fn always_has_a_root_to_the_right(&self) -> bool {
        let signs: Vec<_> = self.coefficients.iter().filter_map(constant_sign).collect();
        (signs.contains(&Sign::Positive) && signs.contains(&Sign::Negative))
            || self.conditions.first().is_some_and(|first| first.sign == Some(Sign::Negative))
    }
}

/// The coefficients, and the part of the denominator that holds the variable.
fn read(
    polynomial: &Expr,
    variable: &Symbol,
    budget: Budget,
) -> Result<(Vec<Folded>, Option<Expr>), RouthError> {
    let ring = Ring::new(std::slice::from_ref(variable), [polynomial], budget);
    if ring.variables()[1..].iter().any(|atom| atom.contains(variable)) {
        return Err(RouthError::NotPolynomial);
    }
    let fraction = Folded::new(ring.fraction(polynomial)?).0;
    let (above, below) = (fraction.numerator(), fraction.denominator());
    match above.degree(0) {
        0 => return Err(RouthError::Constant),
        degree if degree > MAX_DEGREE => return Err(RouthError::Degree(degree)),
        _ => {}
    }
    let scale = if below.contains(0) { ring.constant(&1.into()) } else { below.clone() };
    let coefficient = |part| RationalFunction::new(part, scale.clone()).map(Folded::new);
    let coefficients = above.coefficients(0).into_iter().rev().map(coefficient);
    let denominator = below.contains(0).then(|| Folded(below.clone().into()).written());
    Ok((coefficients.collect::<Exact<_>>()?, denominator))
}

/// An entry whose denominator is a determinant, and not the negative of one.
fn signed_like(entry: &Expr, determinants: &[Expr]) -> Expr {
    let below = entry.fraction().denominator.into_iter().filter(Expr::is_sum);
    below
        .filter(|sum| determinants.contains(&sum.negate_terms()))
        .fold(entry.clone(), |entry, sum| tidy_signs(&(-entry * &sum / sum.negate_terms())))
}

/// Writes the numbers of the terms as decimals where their expansions end.
fn as_decimals(expr: &Expr) -> Expr {
    Expr::sum(expr.terms().iter().map(|term| {
        let (number, rest) = term.split_coefficient();
        Expr::decimal(number.value().clone()) * rest
    }))
}
