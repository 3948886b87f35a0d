//! Rationals on their way into and out of FLINT.

use std::ffi::c_ulong;

use flint3_sys as sys;
use rug::integer::Order;
use rug::{Integer, Rational};

/// A FLINT rational in lowest terms.
pub(super) struct Scalar {
    pub(super) raw: sys::fmpq,
}

impl Scalar {
    pub(super) fn zero() -> Self {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank.
        unsafe { sys::fmpq_init(&mut raw) };
        Self { raw }
    }

    pub(super) fn new(value: &Rational) -> Self {
        let mut scalar = Self::zero();
        write(&mut scalar.raw.num, value.numer());
        write(&mut scalar.raw.den, value.denom());
        scalar
    }

    /// The number that `compute` leaves in its argument.
    pub(super) fn read(compute: impl FnOnce(&mut sys::fmpq)) -> Rational {
        let mut scalar = Self::zero();
        compute(&mut scalar.raw);
        let (above, below) = (read(&scalar.raw.num), read(&scalar.raw.den));
        // SAFETY: FLINT leaves a rational in lowest terms with a positive denominator.
        unsafe { Rational::from_canonical(above, below) }
    }
}

impl Drop for Scalar {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised.
        unsafe { sys::fmpq_clear(&mut self.raw) }
    }
}

fn write(target: &mut sys::fmpz, value: &Integer) {
    let target = std::ptr::from_mut(target);
    if let Some(small) = value.to_i64() {
        // SAFETY: `target` is part of an initialised scalar.
        return unsafe { sys::fmpz_set_si(target, small) };
    }
    let limbs: &[c_ulong] = value.as_limbs();
    // SAFETY: `target` is part of an initialised scalar, and `limbs` is not empty.
    unsafe {
        sys::fmpz_set_ui_array(target, limbs.as_ptr(), limbs.len() as sys::slong);
        if value.is_negative() {
            sys::fmpz_neg(target, target);
        }
    }
}

fn read(source: &sys::fmpz) -> Integer {
    // SAFETY: `source` is part of an initialised scalar. `fmpz_get_ui_array` is given a positive
    // number and as many limbs as it has.
    unsafe {
        if sys::fmpz_fits_si(source) != 0 {
            return sys::fmpz_get_si(source).into();
        }
        let mut size = Scalar::zero();
        sys::fmpz_abs(&mut size.raw.num, source);
        let mut limbs: Vec<c_ulong> = vec![0; sys::fmpz_size(source) as usize];
        sys::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as sys::slong, &size.raw.num);
        Integer::from_digits(&limbs, Order::Lsf) * sys::fmpz_sgn(source)
    }
}
