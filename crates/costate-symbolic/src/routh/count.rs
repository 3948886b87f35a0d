//! Where the roots of a polynomial with numerical coefficients lie.

use costate_algebra::{
    Algebraic, Ball, Exact, Failure, Field, PolynomialOver, Rational, Sign, Univariate,
};

use super::array::{RouthArray, degree, hurwitz_determinants, routh_array};

/// How many roots lie on each side of the imaginary axis and on it, with their multiplicities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RootCount {
    /// With a negative real part.
    pub left: usize,
    /// With a real part of exactly zero.
    pub axis: usize,
    /// With a positive real part.
    pub right: usize,
    /// Whether a root on the axis is repeated.
    pub repeated_on_axis: bool,
}

/// What the roots of a characteristic polynomial say about a linear equation's solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every root lies to the left.
    Stable,
    /// No root lies to the right, and those on the axis are simple.
    Marginal,
    /// A root lies to the right, or is repeated on the axis.
    Unstable,
    /// It depends on the symbols in the coefficients.
    Conditional,
}

impl Verdict {
    /// The word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stable => "stable",
            Self::Marginal => "marginal",
            Self::Unstable => "unstable",
            Self::Conditional => "conditional",
        }
    }
}

impl RootCount {
    /// Stable, marginal or unstable.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self { right: 1.., .. } | Self { repeated_on_axis: true, .. } => Verdict::Unstable,
            Self { axis: 1.., .. } => Verdict::Marginal,
            _ => Verdict::Stable,
        }
    }

    /// The count from an array and the signs of its first column.
    ///
    /// The roots of an auxiliary polynomial are symmetric about the origin, so those that the sign
    /// changes below it do not account for, on the right and mirrored, are on the axis. A second
    /// auxiliary polynomial holds the repeated ones.
    pub(super) fn of<T>(array: &RouthArray<T>, signs: &[Sign]) -> Self {
        let mut on_axis =
            array.auxiliary_rows().map(|row| array.rows[row].power - 2 * changes(&signs[row..]));
        let (axis, right) = (on_axis.next().unwrap_or(0), changes(signs));
        let repeated_on_axis = on_axis.any(|count| count > 0);
        Self { left: signs.len() - 1 - axis - right, axis, right, repeated_on_axis }
    }
}

fn changes(signs: &[Sign]) -> usize {
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The exact count, for coefficients that lie in one number field.
pub fn count_roots(coefficients: &[Algebraic]) -> Exact<RootCount> {
    let degree = degree(coefficients)?;
    if let Some(count) = count_in_balls(coefficients, 128 + 32 * degree as u32) {
        return Ok(count);
    }
    // The array of a factor has far shorter entries than that of the whole.
    let parts = rational_factors(coefficients)?.unwrap_or_else(|| vec![(coefficients.to_vec(), 1)]);
    let mut total = RootCount::default();
    for (part, times) in parts {
        let count = match count_in_balls(&part, 1024 + 128 * part.len() as u32) {
            Some(count) => count,
            None => {
                let array = routh_array(&part)?;
                RootCount::of(
                    &array,
                    &array.first_column().map(Algebraic::sign).collect::<Vec<_>>(),
                )
            }
        };
        total.left += times * count.left;
        total.axis += times * count.axis;
        total.right += times * count.right;
        total.repeated_on_axis |= count.repeated_on_axis || (times > 1 && count.axis > 0);
    }
    Ok(total)
}

/// The first column of the array, if interval arithmetic proves that none of it is zero.
fn pivots_in_balls(coefficients: &[Algebraic], bits: u32) -> Option<Vec<Ball>> {
    let row = |start: usize| -> Vec<Ball> {
        coefficients.iter().skip(start).step_by(2).map(|value| value.enclose(bits)).collect()
    };
    let (mut upper, mut lower) = (row(0), row(1));
    let mut pivots = vec![upper[0].clone()];
    while let Some(pivot) = lower.first() {
        pivots.push(Some(pivot).filter(|pivot| !pivot.contains_zero())?.clone());
        let next = eliminated(&upper, &lower);
        upper = std::mem::replace(&mut lower, next);
    }
    Some(pivots)
}

fn count_in_balls(coefficients: &[Algebraic], bits: u32) -> Option<RootCount> {
    let signs: Vec<Sign> =
        pivots_in_balls(coefficients, bits)?.iter().map(Ball::sign).collect::<Option<_>>()?;
    let right = changes(&signs);
    Some(RootCount { left: signs.len() - 1 - right, right, ..RootCount::default() })
}

/// The nearest floating-point number to each Hurwitz determinant, with its exact sign. Balls give
/// those without the long divisions of a number field, unless a determinant is zero.
pub(crate) fn hurwitz_values(coefficients: &[Algebraic]) -> Exact<Vec<(f64, Sign)>> {
    let bits = 128 + 32 * degree(coefficients)? as u32;
    let in_balls = || {
        let mut minor = Ball::new(Rational::ONE, bits);
        let next = |pivot: &Ball| {
            minor = &minor * pivot;
            Some((minor.to_f64(), minor.sign().filter(|_| minor.accuracy() >= 96)?))
        };
        pivots_in_balls(coefficients, bits)?[1..].iter().map(next).collect::<Option<_>>()
    };
    let exactly = || {
        let minors = hurwitz_determinants(coefficients)?;
        Ok(minors.iter().map(|minor| (minor.to_f64(), minor.sign())).collect())
    };
    in_balls().map_or_else(exactly, Ok)
}

fn as_univariate(coefficients: &[Algebraic]) -> Option<Univariate> {
    let values: Option<Vec<Rational>> =
        coefficients.iter().rev().map(Algebraic::as_rational).collect();
    Some(Univariate::new(&values?))
}

/// The irreducible factors with their multiplicities, if the coefficients are rational.
#[expect(clippy::type_complexity, reason = "a list of pairs")]
fn rational_factors(coefficients: &[Algebraic]) -> Exact<Option<Vec<(Vec<Algebraic>, usize)>>> {
    let Some(polynomial) = as_univariate(coefficients) else { return Ok(None) };
    let parts = polynomial.factors()?.into_iter().map(|(factor, times)| {
        (factor.coefficients().into_iter().rev().map(Algebraic::from).collect(), times as usize)
    });
    Ok(Some(parts.collect()))
}

/// The roots as real and imaginary parts, repeated by multiplicity, from right to left.
///
/// The real part is exactly zero on the axis, and the imaginary part is for a real root.
pub fn roots(coefficients: &[Algebraic]) -> Exact<Vec<(f64, f64)>> {
    let axis = count_roots(coefficients)?.axis;
    let found = match as_univariate(coefficients) {
        Some(polynomial) => floating_roots(&polynomial)?,
        None => rounded_roots(&PolynomialOver::new(coefficients.to_vec()), &Algebraic::enclose)?,
    };
    Ok(arranged(found, axis))
}

/// The roots of a polynomial whose coefficients `enclose` can bound to any number of bits.
///
/// Rounding the coefficients would scatter a repeated root, so those are first split off exactly.
pub(super) fn rounded_roots<T: Field>(
    polynomial: &PolynomialOver<T>,
    enclose: &dyn Fn(&T, u32) -> Ball,
) -> Exact<Vec<(f64, f64)>> {
    let bits = 256 + 16 * polynomial.degree() as u32;
    let balls: Vec<Ball> = polynomial.coefficients().iter().map(|c| enclose(c, bits)).collect();
    if !has_simple_roots(&balls, bits) {
        let (simple, repeats) = polynomial.split_repeats()?;
        if repeats.degree() > 0 {
            return Ok(
                [rounded_roots(&simple, enclose)?, rounded_roots(&repeats, enclose)?].concat()
            );
        }
    }
    let values: Option<Vec<Rational>> = balls.iter().rev().map(Ball::midpoint).collect();
    floating_roots(&Univariate::new(&values.ok_or(Failure::GaveUp)?))
}

/// Whether Euclid's algorithm in balls proves that there is no root in common with the derivative.
fn has_simple_roots(coefficients: &[Ball], bits: u32) -> bool {
    let slope = |(value, power): (&Ball, usize)| value * &Ball::new(&power.into(), bits);
    let derivative = coefficients.iter().zip((1..coefficients.len()).rev()).map(slope);
    let (mut high, mut low): (_, Vec<Ball>) = (coefficients.to_vec(), derivative.collect());
    while let Some(leading) = low.first() {
        if leading.contains_zero() {
            return false;
        }
        let remainder = eliminated(&eliminated(&high, &low), &low);
        high = std::mem::replace(&mut low, remainder);
    }
    true
}

/// What is left of `upper` after a multiple of `lower` has cancelled its first entry.
fn eliminated(upper: &[Ball], lower: &[Ball]) -> Vec<Ball> {
    let ratio = &upper[0] / &lower[0];
    let entry = |j: usize| {
        lower.get(j).map_or_else(|| upper[j].clone(), |below| &upper[j] - &(&ratio * below))
    };
    (1..upper.len()).map(entry).collect()
}

fn floating_roots(polynomial: &Univariate) -> Exact<Vec<(f64, f64)>> {
    let roots = polynomial.complex_roots(128)?.into_iter().flat_map(|root| {
        std::iter::repeat_n((root.re.to_f64(), root.im.to_f64()), root.multiplicity as usize)
    });
    Ok(roots.collect())
}

/// Puts the `axis` roots that are nearest to the axis on it, and sorts all from right to left.
pub(super) fn arranged(mut roots: Vec<(f64, f64)>, axis: usize) -> Vec<(f64, f64)> {
    let slant = |&(re, im): &(f64, f64)| if re == 0.0 { 0.0 } else { re.abs() / re.hypot(im) };
    roots.sort_by(|a, b| slant(a).total_cmp(&slant(b)));
    roots.iter_mut().take(axis).for_each(|root| root.0 = 0.0);
    roots.sort_by(|a, b| {
        b.0.total_cmp(&a.0).then(a.1.abs().total_cmp(&b.1.abs())).then(b.1.total_cmp(&a.1))
    });
    roots
}
