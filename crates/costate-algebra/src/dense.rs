//! Polynomials in one variable over any exact field.

use crate::{Exact, Failure, Field};

/// A polynomial in one variable whose coefficients lie in a [`Field`].
#[derive(Clone, Debug, PartialEq)]
pub struct PolynomialOver<T> {
    /// The first is not zero.
    coefficients: Vec<T>,
}

impl<T: Field> PolynomialOver<T> {
    /// The polynomial with these coefficients, the leading one first.
    pub fn new(coefficients: impl IntoIterator<Item = T>) -> Self {
        Self { coefficients: coefficients.into_iter().skip_while(T::is_zero).collect() }
    }

    /// The coefficients, the leading one first. There are none for the zero polynomial.
    pub fn coefficients(&self) -> &[T] {
        &self.coefficients
    }

    /// The degree, which is 0 for every constant.
    pub fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    /// The value at a point.
    pub fn value(&self, point: &T) -> Exact<T> {
        self.coefficients
            .iter()
            .try_fold(point.constant(0), |sum, next| sum.times(point)?.plus(next))
    }

    /// The derivative.
    pub fn derivative(&self) -> Exact<Self> {
        let terms = self.coefficients.iter().zip((1..=self.degree() as i64).rev());
        let terms = terms.map(|(value, power)| value.times(&value.constant(power)));
        Ok(Self { coefficients: terms.collect::<Exact<_>>()? })
    }

    /// The multiple whose leading coefficient is 1, or zero.
    pub fn monic(&self) -> Exact<Self> {
        let Some(leading) = self.coefficients.first() else { return Ok(self.clone()) };
        let scale = leading.reciprocal()?;
        let scaled = self.coefficients.iter().map(|value| value.times(&scale));
        Ok(Self { coefficients: scaled.collect::<Exact<_>>()? })
    }

    /// The quotient and the remainder.
    pub fn div_rem(&self, divisor: &Self) -> Exact<(Self, Self)> {
        let (leading, lower) = divisor.coefficients.split_first().ok_or(Failure::Undefined)?;
        let (scale, mut work) = (leading.reciprocal()?, self.coefficients.clone());
        let steps = work.len().saturating_sub(lower.len());
        for step in 0..steps {
            work[step] = work[step].times(&scale)?;
            for (offset, value) in lower.iter().enumerate() {
                let place = step + 1 + offset;
                work[place] = work[place].minus(&work[step].times(value)?)?;
            }
        }
        let remainder = work.split_off(steps);
        Ok((Self::new(work), Self::new(remainder)))
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Exact<Self> {
        let (mut high, mut low) = (self.monic()?, other.monic()?);
        while !low.coefficients.is_empty() {
            let remainder = high.div_rem(&low)?.1.monic()?;
            high = std::mem::replace(&mut low, remainder);
        }
        Ok(high)
    }

    /// The polynomial with the same roots, each simple, and the factor that this takes out.
    pub fn split_repeats(&self) -> Exact<(Self, Self)> {
        let repeats = self.gcd(&self.derivative()?)?;
        Ok((self.div_rem(&repeats)?.0, repeats))
    }
}
