//! Dense matrices of rationals.

use flint3_sys as sys;
use rug::Rational;

use super::Univariate;
use super::scalar::Scalar;

/// A matrix of rationals.
pub(crate) struct Dense {
    raw: sys::fmpq_mat_struct,
}

impl Dense {
    fn zero(height: sys::slong, width: sys::slong) -> Self {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank, and neither size is negative.
        unsafe { sys::fmpq_mat_init(&mut raw, height, width) };
        Self { raw }
    }

    /// The matrix with these entries, row by row.
    pub(crate) fn new(height: usize, width: usize, entries: &[Rational]) -> Self {
        assert_eq!(Some(entries.len()), height.checked_mul(width));
        let result = Self::zero(height as _, width as _);
        for (place, value) in entries.iter().enumerate().filter(|(_, value)| !value.is_zero()) {
            // SAFETY: the entry exists, and nothing else refers to the new matrix.
            unsafe { sys::fmpq_set(result.entry(place), &Scalar::new(value).raw) };
        }
        result
    }

    fn entry(&self, place: usize) -> *mut sys::fmpq {
        let place = place as sys::slong;
        assert!(place < self.raw.r * self.raw.c);
        // SAFETY: the row and the column exist.
        unsafe { sys::fmpq_mat_entry(&self.raw, place / self.raw.c, place % self.raw.c) }
    }

    /// The entries, row by row.
    pub(crate) fn entries(&self) -> Vec<Rational> {
        // SAFETY: `entry` points into this matrix.
        let read = |place| Scalar::read(|value| unsafe { sys::fmpq_set(value, self.entry(place)) });
        (0..(self.raw.r * self.raw.c) as usize).map(read).collect()
    }

    /// The reduced row echelon form.
    pub(crate) fn echelon(&self) -> Self {
        let mut result = Self::zero(self.raw.r, self.raw.c);
        // SAFETY: the two have one shape.
        unsafe { sys::fmpq_mat_rref(&mut result.raw, &self.raw) };
        result
    }

    pub(crate) fn determinant(&self) -> Rational {
        assert_eq!(self.raw.r, self.raw.c);
        // SAFETY: the matrix is square.
        Scalar::read(|value| unsafe { sys::fmpq_mat_det(value, &self.raw) })
    }

    pub(crate) fn characteristic(&self) -> Univariate {
        assert_eq!(self.raw.r, self.raw.c);
        let mut result = Univariate::zero();
        // SAFETY: the matrix is square.
        unsafe { sys::fmpq_mat_charpoly(&mut result.raw, &self.raw) };
        result
    }
}

impl Drop for Dense {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised.
        unsafe { sys::fmpq_mat_clear(&mut self.raw) }
    }
}
