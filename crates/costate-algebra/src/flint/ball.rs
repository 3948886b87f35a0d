//! Real intervals that are certain to hold the true value.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use flint3_sys as sys;
use rug::Rational;

use super::scalar::Scalar;
use crate::{Function, Number, Sign};

type Raw = sys::arb_struct;

/// A midpoint and a radius. Every operation widens the radius enough to cover its rounding, and
/// works at the greater precision of its operands. What is undefined is a ball that is not finite.
pub struct Ball {
    pub(super) raw: Raw,
    bits: u32,
}

// SAFETY: see the module above this one.
unsafe impl Send for Ball {}
// SAFETY: see the module above this one.
unsafe impl Sync for Ball {}

impl Ball {
    /// The ball that `compute` leaves in its first argument, given the precision as its second.
    fn computed(bits: u32, compute: impl FnOnce(&mut Raw, sys::slong)) -> Self {
        let mut ball = Self { raw: super::blank(), bits: bits.clamp(2, 1 << 24) };
        // SAFETY: `raw` is blank.
        unsafe { sys::arb_init(&mut ball.raw) };
        compute(&mut ball.raw, ball.bits.into());
        ball
    }

    /// # Safety
    /// `raw` must be initialised.
    pub(super) unsafe fn copied(raw: &Raw, bits: u32) -> Self {
        // SAFETY: both are initialised.
        Self::computed(bits, |result, _| unsafe { sys::arb_set(result, raw) })
    }

    /// A ball around `value`, with `bits` of precision.
    pub fn new(value: &Rational, bits: u32) -> Self {
        let value = Scalar::new(value);
        // SAFETY: both are initialised.
        Self::computed(bits, |result, bits| unsafe { sys::arb_set_fmpq(result, &value.raw, bits) })
    }

    /// A ball around the binary value of a floating-point number.
    pub fn from_f64(value: f64, bits: u32) -> Self {
        Rational::from_f64(value).map_or_else(Self::undefined, |value| Self::new(&value, bits))
    }

    /// A ball that holds everything from `low` to `high`.
    pub fn between(low: &Rational, high: &Rational, bits: u32) -> Self {
        Self::new(low, bits).binary(&Self::new(high, bits), sys::arb_union)
    }

    /// The ball that says nothing.
    pub fn undefined() -> Self {
        // SAFETY: the result is initialised.
        Self::computed(2, |result, _| unsafe { sys::arb_indeterminate(result) })
    }

    pub(crate) fn pi(bits: u32) -> Self {
        // SAFETY: the result is initialised.
        Self::computed(bits, |result, bits| unsafe { sys::arb_const_pi(result, bits) })
    }

    fn unary(&self, operation: unsafe extern "C" fn(*mut Raw, *const Raw, sys::slong)) -> Self {
        // SAFETY: the operations passed here accept any ball.
        Self::computed(self.bits, |result, bits| unsafe { operation(result, &self.raw, bits) })
    }

    fn unrounded(&self, operation: unsafe extern "C" fn(*mut Raw, *const Raw)) -> Self {
        // SAFETY: the operations passed here accept any ball.
        Self::computed(self.bits, |result, _| unsafe { operation(result, &self.raw) })
    }

    fn binary(
        &self,
        other: &Self,
        operation: unsafe extern "C" fn(*mut Raw, *const Raw, *const Raw, sys::slong),
    ) -> Self {
        // SAFETY: the operations passed here accept any two balls.
        Self::computed(self.bits.max(other.bits), |result, bits| unsafe {
            operation(result, &self.raw, &other.raw, bits);
        })
    }

    fn test(&self, predicate: unsafe extern "C" fn(*const Raw) -> std::ffi::c_int) -> bool {
        // SAFETY: the predicates passed here accept any ball.
        unsafe { predicate(&self.raw) != 0 }
    }

    /// This to a power. A negative base needs an exponent that is exactly whole.
    pub fn pow(&self, exponent: &Self) -> Self {
        if !self.is_finite() || !exponent.is_finite() {
            return Self::undefined();
        }
        self.binary(exponent, sys::arb_pow)
    }

    /// A built-in function. One of one argument ignores `second`.
    pub(crate) fn apply(&self, function: Function, second: &Self) -> Self {
        if !self.is_finite() || !second.is_finite() {
            return Self::undefined();
        }
        match function {
            Function::Exp => self.unary(sys::arb_exp),
            Function::Log => self.unary(sys::arb_log),
            Function::Sin => self.unary(sys::arb_sin),
            Function::Cos => self.unary(sys::arb_cos),
            Function::Tan => self.unary(sys::arb_tan),
            Function::Tanh => self.unary(sys::arb_tanh),
            Function::Abs => self.abs(),
            Function::Sign => self.unrounded(sys::arb_sgn),
            Function::Min => self.binary(second, sys::arb_min),
            Function::Max => self.binary(second, sys::arb_max),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        self.unrounded(sys::arb_abs)
    }

    /// Takes `left` times `right` from this, in place.
    pub fn subtract_product(&mut self, left: &Self, right: &Self) {
        self.bits = self.bits.max(left.bits).max(right.bits);
        // SAFETY: all are initialised, and `&mut` keeps this apart from the other two.
        unsafe { sys::arb_submul(&mut self.raw, &left.raw, &right.raw, self.bits.into()) }
    }

    /// Whether this is exactly 0.
    pub fn is_zero(&self) -> bool {
        self.test(sys::arb_is_zero)
    }

    /// Whether the midpoint and the radius are finite.
    pub fn is_finite(&self) -> bool {
        self.test(sys::arb_is_finite)
    }

    /// Whether 0 cannot be ruled out.
    pub fn contains_zero(&self) -> bool {
        !self.is_finite() || self.test(sys::arb_contains_zero)
    }

    /// The sign, if every number in the ball has the same.
    pub fn sign(&self) -> Option<Sign> {
        match (self.is_zero(), self.contains_zero()) {
            (true, _) => Some(Sign::Zero),
            (_, true) => None,
            _ if self.test(sys::arb_is_positive) => Some(Sign::Positive),
            _ => Some(Sign::Negative),
        }
    }

    /// Whether the two could hold the same number.
    pub fn overlaps(&self, other: &Self) -> bool {
        // SAFETY: both are initialised.
        unsafe { sys::arb_overlaps(&self.raw, &other.raw) != 0 }
    }

    /// The midpoint, rounded to floating point. NaN if the ball is not finite.
    pub fn to_f64(&self) -> f64 {
        // SAFETY: FLINT rounds any midpoint, to an infinity if need be.
        let value = unsafe { sys::arf_get_d(&self.raw.mid, sys::arf_rnd_t_ARF_RND_NEAR) };
        if self.is_finite() { value } else { f64::NAN }
    }

    /// An upper bound on the radius.
    pub fn radius(&self) -> f64 {
        // SAFETY: FLINT rounds any radius.
        unsafe { sys::mag_get_d(&self.raw.rad) }
    }

    /// How many leading bits of the midpoint are certain: very many for an exact number.
    pub fn accuracy(&self) -> i64 {
        // SAFETY: `raw` is initialised.
        unsafe { sys::arb_rel_accuracy_bits(&self.raw) }
    }

    /// The midpoint, unless the ball is not finite or the number is too long to write out.
    pub fn midpoint(&self) -> Option<Rational> {
        // SAFETY: `raw` is initialised.
        let scale = unsafe { sys::arf_abs_bound_lt_2exp_si(&self.raw.mid) };
        // SAFETY: `raw` is initialised.
        let zero = unsafe { sys::arf_is_zero(&self.raw.mid) != 0 };
        let fits = self.is_finite() && (zero || scale.unsigned_abs() < u64::from(Number::MAX_BITS));
        // SAFETY: the midpoint is finite and its exponent is small.
        fits.then(|| Scalar::read(|value| unsafe { sys::arf_get_fmpq(value, &self.raw.mid) }))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $function:ident) => {
        impl $name for &Ball {
            type Output = Ball;
            fn $method(self, other: Self) -> Ball {
                self.binary(other, sys::$function)
            }
        }
    };
}

operator!(Add, add, arb_add);
operator!(Sub, sub, arb_sub);
operator!(Mul, mul, arb_mul);
operator!(Div, div, arb_div);

impl Neg for &Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        self.unrounded(sys::arb_neg)
    }
}

impl Clone for Ball {
    fn clone(&self) -> Self {
        self.unrounded(sys::arb_set)
    }
}

impl fmt::Debug for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:e} ± {:.1e}]", self.to_f64(), self.radius())
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised.
        unsafe { sys::arb_clear(&mut self.raw) }
    }
}
