//! Dense polynomials in one variable over the rationals.

use std::fmt;
use std::ops::{Add, Mul, Sub};

use flint3_sys as sys;
use rug::Rational;

use super::scalar::Scalar;

type Raw = sys::fmpq_poly_struct;

/// A polynomial in one variable with rational coefficients.
pub struct Univariate {
    pub(super) raw: Raw,
}

// SAFETY: see the module above this one.
unsafe impl Send for Univariate {}
// SAFETY: see the module above this one.
unsafe impl Sync for Univariate {}

impl Univariate {
    /// The zero polynomial.
    pub fn zero() -> Self {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank.
        unsafe { sys::fmpq_poly_init(&mut raw) };
        Self { raw }
    }

    /// The polynomial with these coefficients, the constant first.
    pub fn new(coefficients: &[Rational]) -> Self {
        let mut result = Self::zero();
        for (power, value) in coefficients.iter().enumerate().rev() {
            let value = Scalar::new(value);
            // SAFETY: both are initialised, and FLINT makes room for the power.
            unsafe { sys::fmpq_poly_set_coeff_fmpq(&mut result.raw, power as _, &value.raw) };
        }
        result
    }

    /// Whether every coefficient is 0.
    pub fn is_zero(&self) -> bool {
        self.raw.length == 0
    }

    /// The degree, which is 0 for every constant.
    pub fn degree(&self) -> usize {
        (self.raw.length as usize).saturating_sub(1)
    }

    /// What multiplies a power.
    pub fn coefficient(&self, power: usize) -> Rational {
        let power = power.min(self.degree() + 1) as sys::slong;
        // SAFETY: FLINT gives 0 past the degree.
        Scalar::read(|value| unsafe { sys::fmpq_poly_get_coeff_fmpq(value, &self.raw, power) })
    }

    /// The coefficients, the constant first. There are none for the zero polynomial.
    pub fn coefficients(&self) -> Vec<Rational> {
        (0..self.raw.length as usize).map(|power| self.coefficient(power)).collect()
    }

    /// A bound on the length of a coefficient.
    pub(crate) fn bits(&self) -> usize {
        // SAFETY: `coeffs` holds `length` integers.
        unsafe {
            sys::_fmpz_vec_max_bits(self.raw.coeffs, self.raw.length).unsigned_abs() as usize
                + sys::fmpz_bits(&self.raw.den[0]) as usize
        }
    }

    fn unary(&self, operation: unsafe extern "C" fn(*mut Raw, *const Raw)) -> Self {
        let mut result = Self::zero();
        // SAFETY: the operations passed here accept any polynomial.
        unsafe { operation(&mut result.raw, &self.raw) };
        result
    }

    fn binary(
        &self,
        other: &Self,
        operation: unsafe extern "C" fn(*mut Raw, *const Raw, *const Raw),
    ) -> Self {
        let mut result = Self::zero();
        // SAFETY: the operations passed here accept any two polynomials.
        unsafe { operation(&mut result.raw, &self.raw, &other.raw) };
        result
    }

    /// The negative.
    pub fn negated(&self) -> Self {
        self.unary(sys::fmpq_poly_neg)
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        self.unary(sys::fmpq_poly_derivative)
    }

    /// The multiple whose leading coefficient is 1, or zero.
    pub fn monic(&self) -> Self {
        self.unary(sys::fmpq_poly_make_monic)
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        self.binary(other, sys::fmpq_poly_gcd)
    }

    /// The quotient and the remainder, unless the divisor is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        if divisor.is_zero() {
            return None;
        }
        let (mut quotient, mut rest) = (Self::zero(), Self::zero());
        // SAFETY: the divisor is not zero.
        unsafe { sys::fmpq_poly_divrem(&mut quotient.raw, &mut rest.raw, &self.raw, &divisor.raw) };
        Some((quotient, rest))
    }

    /// The polynomial whose product with this one leaves the remainder 1, if there is one.
    pub(crate) fn inverse_modulo(&self, modulus: &Self) -> Option<Self> {
        let mut parts = [(); 3].map(|()| Self::zero());
        let [common, inverse, other] = parts.each_mut().map(|part| &raw mut part.raw);
        // SAFETY: the five are initialised and distinct; FLINT handles zeros.
        unsafe { sys::fmpq_poly_xgcd(common, inverse, other, &self.raw, &modulus.raw) };
        let [common, inverse, _] = parts;
        (common.raw.length == 1).then_some(inverse)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $function:ident) => {
        impl $name for &Univariate {
            type Output = Univariate;
            fn $method(self, other: Self) -> Univariate {
                self.binary(other, sys::$function)
            }
        }
    };
}

operator!(Add, add, fmpq_poly_add);
operator!(Sub, sub, fmpq_poly_sub);
operator!(Mul, mul, fmpq_poly_mul);

impl Clone for Univariate {
    fn clone(&self) -> Self {
        self.unary(sys::fmpq_poly_set)
    }
}

impl PartialEq for Univariate {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: both are initialised.
        unsafe { sys::fmpq_poly_equal(&self.raw, &other.raw) != 0 }
    }
}

impl Eq for Univariate {}

impl fmt::Debug for Univariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.coefficients().fmt(f)
    }
}

impl Drop for Univariate {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised.
        unsafe { sys::fmpq_poly_clear(&mut self.raw) }
    }
}
