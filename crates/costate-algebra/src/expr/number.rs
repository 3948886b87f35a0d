//! Exact numbers that remember whether they were written as decimals.

use std::fmt;

use rug::ops::Pow;
use rug::{Float, Integer, Rational};

/// An exact rational. One that was typed as `0.3` prints as `0.3`, and `3/10` as a fraction.
#[derive(Clone, Debug)]
pub struct Number {
    value: Rational,
    decimal: bool,
}

impl Number {
    /// The most bits that a numerator or a denominator may have: about 79,000 digits.
    pub const MAX_BITS: u32 = 1 << 18;

    pub(super) fn new(value: Rational, decimal: bool) -> Self {
        Self { value, decimal }
    }

    /// The exact value.
    pub fn value(&self) -> &Rational {
        &self.value
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        const EXACT: u32 = f64::MANTISSA_DIGITS;
        if self.bits() <= EXACT {
            self.value.numer().to_f64() / self.value.denom().to_f64()
        } else {
            Float::with_val(EXACT, &self.value).to_f64()
        }
    }

    /// Whether it prints as a decimal with a point or an exponent, rather than as a fraction.
    pub fn is_decimal(&self) -> bool {
        self.decimal && !self.value.is_integer() && self.decimal_places().is_some()
    }

    /// The value of a small whole number that was not written as a decimal.
    pub(super) fn small(&self) -> Option<i8> {
        self.value.numer().to_i8().filter(|_| !self.decimal && self.value.is_integer())
    }

    pub(super) fn bits(&self) -> u32 {
        self.value.numer().significant_bits().max(self.value.denom().significant_bits())
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::new((&self.value + &other.value).into(), self.decimal || other.decimal)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::new((&self.value * &other.value).into(), self.decimal || other.decimal)
    }

    pub(super) fn with_value(&self, value: Rational) -> Self {
        Self::new(value, self.decimal)
    }

    /// The length of the decimal expansion, if it ends.
    fn decimal_places(&self) -> Option<u32> {
        let (rest, twos) = self.value.denom().clone().remove_factor(&Integer::from(2));
        let (rest, fives) = rest.remove_factor(&Integer::from(5));
        (rest == 1).then_some(twos.max(fives))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = match self.decimal_places() {
            Some(places) if self.is_decimal() => places,
            _ => return write!(f, "{}", self.value),
        };
        let scaled = Integer::from(10).pow(places) * self.value.numer() / self.value.denom();
        let sign = if scaled.is_negative() { "-" } else { "" };
        let (digits, places) = (scaled.abs().to_string(), places as usize);
        if places >= digits.len() + 6 {
            let (first, rest) = digits.split_at(1);
            let point = if rest.is_empty() { "" } else { "." };
            return write!(f, "{sign}{first}{point}{rest}e-{}", places - rest.len());
        }
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        write!(f, "{sign}{whole}.{fraction}")
    }
}
